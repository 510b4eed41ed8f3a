import logging
from contextlib import closing

import psycopg
from psycopg.conninfo import conninfo_to_dict
from support.net import wait_for
from support.store import T0, as_samples, small_plant, steady_readings

from pumphouse._readings import DAY_NS, HOUR_NS
from pumphouse_services.scheduler._jobs import Scheduler
from pumphouse_services.scheduler._refresh import Refresher
from pumphouse_services.store._database import Database
from pumphouse_services.store._results import read_totals
from pumphouse_services.store._samples import write_samples


def test_it_keeps_results_current_through_an_outage_that_it_logs_once(
    database, database_url, database_server, tmp_path, caplog, monkeypatch
):
    caplog.set_level(logging.INFO)
    plant, name = small_plant(tmp_path), conninfo_to_dict(database_url)["dbname"]
    rounds, one_round = [], Refresher.round
    monkeypatch.setattr(Refresher, "round", lambda self: rounds.append(1) or one_round(self))

    def write_and_wait(start_ns, known_s):
        write_samples(database, as_samples(steady_readings(start_ns=start_ns)))
        stations = plant.stations.values()
        wait_for(
            lambda: read_totals(database, stations, T0, T0 + DAY_NS)["north"].points["hill"]["known_s"] == known_s,
            "results",
        )

    with closing(Database(database_url)) as own, psycopg.connect(database_server, autocommit=True) as admin:
        scheduler = Scheduler(own, plant, every_s=0.05)
        scheduler.start()
        try:
            write_and_wait(T0, 1200)
            admin.execute(f"ALTER DATABASE {name} ALLOW_CONNECTIONS false")
            admin.execute("SELECT pg_terminate_backend(pid) FROM pg_stat_activity WHERE datname = %s", [name])
            wait_for(lambda: scheduler.status().error, "the outage")
            seen = len(rounds)
            wait_for(lambda: len(rounds) > seen + 2, "more tries")
            assert not scheduler.status().ok
            admin.execute(f"ALTER DATABASE {name} ALLOW_CONNECTIONS true")
            write_and_wait(T0 + HOUR_NS, 2400)
            wait_for(lambda: scheduler.status().ok, "recovery")
        finally:
            scheduler.stop()
    assert not scheduler.status().running
    assert [record.levelname for record in caplog.records] == ["ERROR", "INFO"]
