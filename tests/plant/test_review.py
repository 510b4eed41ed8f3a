"""What `check` warns of in a valid plant file."""

import pytest
from support.files import write_plant
from support.stations import PUMP_TYPE, on_converter, signals

POLLED = {"device": "plc", "register": 0}
REFERENCE = {"reference": {"from": "2025-03-01", "to": "2025-06-01"}}


@pytest.fixture
def warnings_of(cli, tmp_path):
    def check(more_signals, **keys):
        station = {"signals": signals("head") | more_signals, "pumps": {"P1": on_converter()}, **keys}
        devices = {"plc": {"modbus": "tcp://127.0.0.1:5020"}}
        plant = write_plant(
            tmp_path, {"pump_types": {"pump": PUMP_TYPE}, "devices": devices, "stations": {"s": station}}
        )
        status, _, err = cli("check", plant)
        assert status == 0, err
        return err

    return check


def test_a_polled_level_needs_an_alarm_limit(warnings_of):
    level = {"level": POLLED | {"unit": "m"}}
    assert "s/level has no alarm limit" in warnings_of(level)
    assert warnings_of(level, alarms={"level_low": {"limit": "1 m"}}) == ""
    assert warnings_of(signals("level")) == ""


def test_a_reference_period_needs_meters_that_files_can_give(warnings_of):
    assert "needs the flow of the station or of every pump. Add" in warnings_of({}, baseline=REFERENCE)
    assert "no file can give it" in warnings_of({"flow": POLLED | {"unit": "m3/h"}}, baseline=REFERENCE)
    assert warnings_of(signals("flow"), baseline=REFERENCE) == ""
