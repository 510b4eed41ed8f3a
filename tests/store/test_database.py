from concurrent.futures import ThreadPoolExecutor
from contextlib import closing

import psycopg
import pytest
from support.net import free_port
from support.store import T0, query

from pumphouse import InputError
from pumphouse._readings import Quality
from pumphouse_services.store import _migrations
from pumphouse_services.store._database import Database, StoreUnavailableError, open_database
from pumphouse_services.store._results import KINDS, LEVELS
from pumphouse_services.store._samples import write_samples


def test_result_tables_have_the_columns_of_the_calculation(database):
    text = "SELECT column_name FROM information_schema.columns WHERE table_schema = 'pumphouse' AND table_name = %s"
    for kind in KINDS:
        for level in LEVELS:
            found = {name for (name,) in query(database, text, f"{kind.name}_{level}")}
            assert found == {"time", "station", *kind.keys, *kind.columns}, "add a migration"


def test_timescale_is_used_where_it_is_loaded(database):
    [(loaded,)] = query(database, "SELECT current_setting('shared_preload_libraries') LIKE '%timescaledb%'")
    assert database.hypertables == loaded
    assert query(database, "SELECT relkind = 'p' FROM pg_class WHERE oid = 'sample'::regclass") == [(not loaded,)]


def test_programs_that_start_together_migrate_once(database_url):
    def start(_):
        with closing(Database(database_url)) as database:
            return query(database, "SELECT version FROM schema_version")

    with ThreadPoolExecutor(4) as pool:
        assert list(pool.map(start, range(4))) == [[(max(_migrations.scripts()),)]] * 4


def test_a_later_migration_is_applied_whole_or_not_at_all(database, database_url, monkeypatch):
    known = _migrations.scripts()
    later = {**known, 998: "CREATE TABLE later (x integer)", 999: "SELECT 1 / 0"}
    monkeypatch.setattr(_migrations, "scripts", lambda: later)
    with closing(Database(database_url)) as upgraded:
        with pytest.raises(StoreUnavailableError, match="division by zero"):
            upgraded.check()
        assert query(database, "SELECT version, to_regclass('later') FROM schema_version") == [(max(known), None)]
        del later[999]
        assert query(upgraded, "SELECT version, to_regclass('later') FROM schema_version") == [(998, "later")]


def test_a_newer_database_is_refused(database, database_url):
    query(database, "UPDATE schema_version SET version = 999")
    with closing(Database(database_url)) as older, pytest.raises(InputError, match=r"999.*upgrade Pumphouse") as caught:
        older.check()
    assert isinstance(caught.value, StoreUnavailableError)  # so that a collector keeps its spool


def test_an_absent_server_fails_only_when_used_and_shows_no_password(tmp_path):
    with open_database(tmp_path, f"postgresql://user:hunter2@127.0.0.1:{free_port()}/plant") as database:
        with pytest.raises(StoreUnavailableError, match=r"127\.0\.0\.1") as caught:
            write_samples(database, [("a/x", T0, 1.0, Quality.GOOD, 1.0)])
        assert "hunter2" not in str(caught.value)
    assert not list(tmp_path.iterdir())


@pytest.mark.parametrize(
    "url",
    [
        "",
        "hunter2",
        "mysql://user:hunter2@127.0.0.1/plant",
        "postgresql://user:a@hunter2@127.0.0.1/plant",
        "postgresql://user:12/hunter2@127.0.0.1/plant",
        "postgresql://user:hunter2%zz@127.0.0.1/plant",
        "postgresql://user:hunter2@127.0.0.1:99999/plant",
        "postgresql://user:hunter2@127.0.0.1/plant?colour=red",
    ],
)
def test_a_malformed_url_is_explained_without_being_quoted(url):
    with pytest.raises(InputError, match="write it as postgresql://") as caught:
        Database(url)
    assert "hunter2" not in str(caught.value)


def test_a_dropped_connection_is_replaced_unnoticed(database, database_server):
    [(pid,)] = query(database, "SELECT pg_backend_pid()")
    with psycopg.connect(database_server) as admin:
        admin.execute("SELECT pg_terminate_backend(%s, 60000)", [pid])
    assert [query(database, "SELECT 1") for _ in range(3)] == [[(1,)]] * 3


def test_a_role_that_owns_only_the_schema_is_enough(database_url):
    # A role that every server has, so that the test leaves none behind.
    with psycopg.connect(database_url) as admin:
        admin.execute("CREATE SCHEMA pumphouse AUTHORIZATION pg_checkpoint")
    url = f"{database_url}{'&' if '?' in database_url else '?'}options=-c%20role%3Dpg_checkpoint"
    with closing(Database(url)) as database:
        assert query(database, "SELECT current_user") == [("pg_checkpoint",)]
        assert write_samples(database, [("a/x", T0, 1.0, Quality.GOOD, 1.0)]) == 1
