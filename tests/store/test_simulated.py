import httpx
import pytest
from support.processes import started
from support.store import small_plant, steady_readings
from support.store_backups import contents

from pumphouse import InputError
from pumphouse_services.console._app import create_app
from pumphouse_services.console._server import serving
from pumphouse_services.scheduler._refresh import refresh
from pumphouse_services.store._samples import write_readings
from pumphouse_services.store._simulated import claim_for_demo


def test_the_demo_keeps_out_of_a_real_sites_database(database, database_url, tmp_path):
    write_readings(database, steady_readings("second-lift"))  # a name that the demo has too
    before = contents(database_url)
    with started(tmp_path / "log", "demo", "--database", database_url, "--port", 0) as demo:
        assert demo.process.wait(120) == 2
    assert "holds data that is not the demo's" in demo.output
    assert contents(database_url) == before


def test_the_demo_comes_back_to_its_own_database_until_a_real_station_is_in_it(database):
    for _ in range(2):
        claim_for_demo(database, ["north"])
        write_readings(database, steady_readings("north"))
    write_readings(database, steady_readings("south"))
    with pytest.raises(InputError, match="not the demo's"):
        claim_for_demo(database, ["north"])


@pytest.mark.parametrize(("simulated", "warned"), [("north", True), ("south", False)])
def test_a_report_says_if_the_demo_wrote_its_station(database, database_url, tmp_path, cli, simulated, warned):
    plant = small_plant(tmp_path)
    claim_for_demo(database, [simulated])
    write_readings(database, steady_readings("north"))
    refresh(database, plant)
    report = cli("report", plant.path, "--station", "north", "--database", database_url, "--json").json
    assert ("simulated" in [warning["code"] for warning in report["warnings"]]) == warned


def test_a_demo_with_a_login_lets_no_stranger_in_and_still_says_what_it_is(database, tmp_path):
    with serving(create_app(small_plant(tmp_path), database, demo=True, login=True), "127.0.0.1", 0) as address:
        assert httpx.get(f"{address}/api/v1/stations", timeout=60).status_code == 401
        assert httpx.get(f"{address}/health", timeout=60).json()["simulated"] is True
