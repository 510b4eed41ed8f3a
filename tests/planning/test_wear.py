"""Wear that is put into the simulator, or into readings by hand."""

import numpy as np
import pytest
from pytest import approx
from support.planning import code_of, record_of
from support.simulator import MONDAY_NS, plant_from
from support.stations import frame, hand_head, hand_supply, make_station, on_converter

from pumphouse._readings import DAY_NS, Series
from pumphouse.analysis._learning import source_of
from pumphouse.analysis.calibration._calibrate import calibrate
from pumphouse_services.planning._answers import find_wear, wear_shape
from pumphouse_services.planning._records import Files
from pumphouse_services.simulator._faults import Fault
from pumphouse_services.simulator._utility import Utility

WORN = ("second-lift/P2", "booster/P2", "reservoir/P1")


@pytest.fixture(scope="module")
def quarter(tmp_path_factory):
    """Thirteen weeks, over which one pump of each station loses 5 % of its efficiency. Weekends are logged."""
    utility, weeks = Utility(seed=3), []
    for week in range(13):
        for pump in WORN if week else ():
            utility.inject(Fault.EFFICIENCY_LOSS, pump, 0.05 * week / 12)
        start_ns = MONDAY_NS + (7 * week + 5) * DAY_NS - 2 * DAY_NS * (week == 0)
        weeks.append(utility.history(start_ns, MONDAY_NS + (week + 1) * 7 * DAY_NS, 900 if week else 60))
    time_ns = np.concatenate([week["booster/flow"].time_ns for week in weeks])
    readings = {name: Series.of(time_ns, np.concatenate([week[name].value for week in weeks])) for name in weeks[0]}
    return plant_from(utility.plant_text(), tmp_path_factory.mktemp("plant")), readings


@pytest.mark.parametrize(
    ("name", "reference"), [("second-lift", "calibration"), ("booster", "calibration"), ("reservoir", "first_days")]
)
def test_five_percent_over_a_quarter_is_found_and_healthy_pumps_are_clear(quarter, name, reference):
    station, readings = quarter[0].stations[name], quarter[1]
    if reference == "calibration":
        first_week = source_of(station, readings)(MONDAY_NS, MONDAY_NS + 7 * DAY_NS)
        station = calibrate({name: station}, {name: first_week})[name].station
    for key, pump in wear_shape(station, find_wear(Files(station, readings)), None)["pumps"].items():
        worn = f"{name}/{key}" in WORN
        print(name, key, pump.get("efficiency_loss"), pump.get("doubt"))
        assert (code_of(pump), pump["reference"], pump["worn"]) == (None, reference, worn)
        assert (pump["efficiency_loss"], pump["head_loss"]) == approx((0.05 * worn, 0), abs=0.015)
        assert (pump["lost_money_per_year"] > 0) == worn
        assert worn or all(week["efficiency_loss"] < week["doubt"] for week in pump["history"])


HOURS = np.arange(8 * 96) / 4
SPEED, LATE = 0.9 + 0.04 * np.sin(HOURS), HOURS >= 5 * 24
FLOW = 2200 * SPEED + 200 * np.cos(HOURS / 2)
POWER = hand_supply(FLOW, SPEED, True)


def judged(station, price=None, **columns):
    own = {"flow": FLOW, "head": hand_head(FLOW, SPEED), "P1_frequency": 50 * SPEED, "P1_power": POWER}
    return wear_shape(station, find_wear(record_of(station, frame(len(HOURS), "15min", **own | columns))), price)[
        "pumps"
    ]


def test_lost_head_is_lost_efficiency_with_a_yearly_cost_and_a_payback():
    station = make_station(top={"tariff": {"price": 2}})
    pump = judged(station, 100_000, head=hand_head(FLOW, SPEED) * (1 - 0.08 * LATE))["P1"]
    assert (pump["head_loss"], pump["efficiency_loss"]) == approx((0.08, 0.08), abs=0.003)
    money = 0.08 * POWER.mean() * 8760 * 2
    years = pump["payback_years"]
    assert (pump["lost_money_per_year"], years["likely"]) == approx((money, 100_000 / money), rel=0.04)
    assert years["least"] < years["likely"] < years["most"]
    assert judged(station, 100_000)["P1"]["payback_years"] is None


def test_a_loss_on_the_last_day_alone_is_not_yet_wear():
    pump = judged(make_station(), P1_power=POWER * (1 + 0.1 * (HOURS >= 7 * 24)))["P1"]
    assert (pump["worn"], pump["unconfirmed"], pump["lost_kwh_per_year"]) == (False, True, 0)


def test_a_counter_that_reads_above_the_power_signal_is_not_taken_for_a_change():
    station = make_station({"P1": on_converter("frequency", "power", "energy")})
    own = {"flow": FLOW, "head": hand_head(FLOW, SPEED), "P1_frequency": 50 * SPEED, "P1_power": 0.95 * POWER}
    readings = record_of(station, frame(len(HOURS), "15min", **own, P1_energy=(np.cumsum(POWER) - POWER) / 4)).readings
    station = calibrate({"s": station}, {"s": source_of(station, readings)(0, 2**62)})["s"].station
    pump = find_wear(Files(station, readings)).pumps["P1"]
    assert (pump.reference, pump.now.efficiency_loss) == ("calibration", approx(0, abs=0.005))


def test_refusals():
    assert code_of(judged(make_station(measured=("head",)))["P1"]) == "not_measured"
    pair = make_station({"P1": on_converter(), "P2": on_converter()})
    assert code_of(judged(pair, P2_frequency=0, P2_power=0)["P2"]) == "little_running"
    late = {"flow": FLOW * (1 + LATE), "P2_frequency": 50 * SPEED * LATE, "P2_power": POWER * LATE}
    assert code_of(judged(pair, **late)["P2"]) in ("no_reference", "not_separable")
    shared = make_station({name: on_converter("frequency") for name in ("P1", "P2")}, ("flow", "head", "power"))
    assert code_of(judged(shared, flow=2 * FLOW, power=2 * POWER, P2_frequency=50 * SPEED)["P1"]) == "not_separable"
