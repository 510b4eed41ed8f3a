import pytest
from support.console import FLOW_M3H, POWER_KW, bearer, console_plant, fill, served, station


@pytest.mark.parametrize(
    ("signal", "expected"), [("flow", FLOW_M3H), ("P1/power", POWER_KW), ("town/pressure", 30.0), ("head", 50.0)]
)
def test_a_long_trend_reads_the_hourly_columns_that_its_signal_needs(database, tmp_path, signal, expected):
    plant = console_plant(tmp_path, {"north": station("North")})
    fill(database, plant, minutes=range(-180, -30))
    with served(plant, database) as console:
        query = {"id": "north", "trend": f"north/{signal}", "period": "7d"}
        [trace] = console.http.get("/station/trends", params=query, headers=bearer(database)).json()["data"]
    assert len(trace["y"]) >= 3
    assert trace["y"] == pytest.approx([expected] * len(trace["y"]), rel=1e-3)
