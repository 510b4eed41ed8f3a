from datetime import UTC, date, datetime
from zoneinfo import ZoneInfo

import numpy as np
import pytest
from support.files import EXAMPLES, make_plant
from support.stations import PUMP_TYPE, duty, on_converter, signals

from pumphouse import evaluate
from pumphouse._clock import to_ns
from pumphouse._errors import InputError
from pumphouse._readings import DAY_NS, HOUR_NS
from pumphouse.analysis._payback import payback, payback_start_ns
from pumphouse.analysis._results import Totals
from pumphouse.analysis._tariffs import prices
from pumphouse.analysis._version import model_version
from pumphouse.plant._load import load_plant

KYIV = ZoneInfo("Europe/Kyiv")
SERIES = {"file": "prices.csv", "column": "Price", "per": "MWh"}


@pytest.fixture
def priced(tmp_path):
    def station(tariff, more_signals=None, **more):
        own = {"signals": signals("flow", "head") | (more_signals or {}), "pumps": {"P1": on_converter()}, **more}
        content = {"site": {"timezone": KYIV.key}, "tariff": tariff, "pump_types": {"pump": PUMP_TYPE}}
        return make_plant(tmp_path, {**content, "stations": {"s": own}}).stations["s"]

    return station


def at(text):
    return to_ns(datetime.fromisoformat(text).replace(tzinfo=KYIV))


def price_at(station, *times):
    return prices(station, np.array([at(time) for time in times])).per_kwh.tolist()


def write_prices(folder, by_hour):
    rows = "".join(f"01.06.2026 {hour:02}:00;{price}\n" for hour, price in by_hour.items())
    (folder / "prices.csv").write_text(f"Time;Price\n{rows}", encoding="utf-8")


def test_three_zones_give_the_worked_example():
    [station] = load_plant(EXAMPLES / "plant.yaml").stations.values()
    found = prices(station, at("2026-06-01") + np.arange(24) * HOUR_NS)
    peak, night = (found.zone == found.zones.index(name) for name in ("peak", "night"))
    moved = np.where(peak, found.per_kwh[night][0], found.per_kwh)
    assert [found.per_kwh.mean() / 5.75, moved.mean() / 5.75] == pytest.approx([0.908, 0.681], rel=0.001)
    assert 5355 * (found.per_kwh.mean() - moved.mean()) == pytest.approx(6986, rel=0.001)


def test_zones_seasons_holidays_and_changes_agree_with_a_calendar_over_a_year(priced):
    peak = {"hours": "17:00-21:00", "days": "mon-fri", "season": "15 oct-feb"}
    zones = {
        "peak": {"factor": 2, **peak, "also": [{"hours": ["08:00-10:30"], "days": ["Tuesday"], "season": "jul"}]},
        "weekend": {"price": 0.5, "days": "sat-sun"},
    }
    changes = [{"from": "2028-11-01", "zones": {}}, {"from": "2028-04-01", "price": 3, "co2_kg_per_kwh": 0.2}]
    station = priced({"price": 1, "zones": zones, "holidays": ["2028-01-03"], "changes": changes})

    def by_hand(moment):
        day, hour = moment.date(), moment.hour + moment.minute / 60
        base = 1 if day < date(2028, 4, 1) else 3
        if day >= date(2028, 11, 1):
            return base
        if day.weekday() >= 5 or day == date(2028, 1, 3):
            return 0.5
        winter = (day.month <= 2 or day >= date(2028, 10, 15)) and 17 <= hour < 21
        return base * 2 if winter or (day.month == 7 and day.weekday() == 1 and 8 <= hour < 10.5) else base

    time_ns = np.arange(at("2028-01-01"), at("2029-01-01"), HOUR_NS // 2)
    found = prices(station, time_ns)
    assert found.per_kwh.tolist() == [by_hand(datetime.fromtimestamp(time / 1e9, KYIV)) for time in time_ns]
    assert (np.isnan(found.co2_kg_kwh) == (time_ns < at("2028-04-01"))).all()


def test_a_price_file_may_be_negative_and_its_holes_are_told(priced, tmp_path):
    write_prices(tmp_path, {3: "100,5", 4: "-200,0", 5: "300,0", 7: "50,0", 8: "10,0"})
    station = priced({"series": {**SERIES, "plus": 0.01}, "co2_kg_per_kwh": 0.4})
    results = evaluate(station, duty(rows=300).drop(columns="town/pressure"))  # from 03:00 by the site's clock
    found = results.summary()
    assert found["saved_money"] == pytest.approx(found["saved_kwh"] / 5 * (0.1005 - 0.2 + 0.3 + 0.05 + 4 * 0.01))
    assert found["saved_co2_kg"] == pytest.approx(found["saved_kwh"] * 0.4)
    assert "1.00 h of the 5.0 h" in {notice.code: notice.message for notice in results.warnings()}["no_price"]
    assert price_at(station, "2026-06-01T08:59", "2026-06-01T09:00") == pytest.approx([0.02, np.nan], nan_ok=True)


def test_a_price_signal_is_read_like_any_other(priced):
    station = priced({"series": {"signal": "price", "per": "kWh", "factor": 1.2}}, {"price": {"column": "price"}})
    found = evaluate(station, duty(price=np.repeat([2, np.nan, -5], 20)).drop(columns="town/pressure")).summary()
    assert found["saved_money"] == pytest.approx(found["saved_kwh"] / 3 * 1.2 * (2 - 5))
    assert found["priced_share"] == pytest.approx(2 / 3)


def test_the_version_follows_every_price_but_not_the_investment(priced, tmp_path):
    write_prices(tmp_path, {3: 100, 4: 200})
    tariffs = [{"price": 1}, {"price": 1, "changes": [{"from": "2027-01-01", "price": 2}]}, {"series": SERIES}]
    versions = [model_version(priced(tariff)) for tariff in tariffs]
    write_prices(tmp_path, {3: 100, 4: 201})
    assert len({*versions, model_version(priced({"series": SERIES}))}) == 4
    assert model_version(priced({"price": 1}, investment={"cost": 5, "date": "2026-01-01"})) == versions[0]


@pytest.mark.parametrize(
    ("tariff", "cure"),
    [
        ({"currency": "EUR"}, "needs a price"),
        ({"price": 1, "series": SERIES}, "either price or series"),
        ({"series": SERIES}, r"tariff\.series\.file.*prices\.csv"),
        ({"series": {"signal": "cost", "per": "kWh"}}, "no station has a signal 'cost'"),
        ({"price": 1, "co2_kg_per_kwh": 400}, "write 0.4"),
        ({"price": 1, "changes": [{"from": "1.7.2026"}]}, "write it as 2026-07-01"),
        ({"price": 1, "changes": [{"from": "2026-07-01"}] * 2}, "make them one"),
        ({"price": 1, "zones": {"a": {"factor": 1}}}, "add hours, days or season"),
        ({"price": 1, "zones": {"a": {"days": "sat"}}}, "either a factor"),
        ({"price": 1, "zones": {"a": {"factor": 1, "days": "s"}}}, "mon-fri"),
        ({"price": 1, "zones": {"a": {"factor": 1, "season": "30 feb-may"}}}, "nov-mar"),
        (
            {"price": 1, "zones": {"a": {"factor": 1, "days": "fri-mon"}, "b": {"factor": 2, "season": "may"}}},
            "00:00 on Monday in May is also in zone 'a'",
        ),
    ],
)
def test_a_fault_gets_its_cure(priced, tariff, cure):
    with pytest.raises(InputError, match=cure):
        priced(tariff)


def paid(station, saved, priced_days, days):
    totals = Totals.empty(station)
    totals.station |= {"baseline_money": 1000 + saved, "actual_money": 1000, "priced_s": priced_days * 86400}
    return payback(station, totals, payback_start_ns(station) + days * DAY_NS)


def test_payback_counts_only_what_is_known_and_foretells_only_what_it_can(priced):
    station = priced({"price": 1}, investment={"cost": 10_000, "date": "2026-01-01"})
    assert payback_start_ns(station) == to_ns(datetime(2025, 12, 31, 22, tzinfo=UTC))
    found = paid(station, saved=4000, priced_days=40, days=50)
    assert (found.repaid, found.coverage, found.saved_money_a_year) == pytest.approx((0.4, 0.8, 36_525))
    assert (found.payback_years, found.expected) == (pytest.approx(100 / 365.25), date(2026, 4, 21))
    assert (paid(station, 12_000, 40, 50).repaid, paid(station, 12_000, 40, 50).expected) == (1.2, None)
    assert (paid(station, -500, 40, 50).repaid, paid(station, -500, 40, 50).payback_years) == (-0.05, None)
    assert paid(station, 100, 1, 1).payback_years is None
    assert paid(station, 0, 0, 50).saved_money is None
    assert payback(priced({"price": 1}), Totals.empty(station), 0) is None
