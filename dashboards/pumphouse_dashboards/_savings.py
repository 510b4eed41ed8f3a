"""The Savings dashboard."""

from pumphouse_dashboards import _panels as show
from pumphouse_dashboards._frame import Page
from pumphouse_dashboards._sql import OF_CHOSEN, PERIOD, Query, Steps, V, chosen, rate

_CHOSEN = chosen("station")
_STEPS = Steps.of("station")
_PUMPING = f"ARRAY(SELECT station FROM chosen WHERE station IN (SELECT station FROM {V}.pumps))"
_SAVINGS = f"{V}.savings({PERIOD}, {_PUMPING})"
# A measured baseline may refuse the period. Its station then adds to no trend, as it adds to no total.
_CLAIMED = f"""{OF_CHOSEN} AND station <> ALL(ARRAY(
    SELECT station FROM {V}.savings({PERIOD}, ARRAY(SELECT station FROM chosen WHERE baseline = 'measured'))
    WHERE refusal IS NOT NULL))"""
_BAND = "The uncertainty is at 90 % confidence. Stations' uncertainties add in full, since they share a method."
_LOOKS = dict.fromkeys(("Baseline", "Actual", "Saved", "Uncertainty ±"), show.KWH)
_MONEY_LOOKS = dict.fromkeys(("Money saved", "Money ±"), show.MONEY)
_SUMS = """sum(baseline_kwh) AS "Baseline", sum(actual_kwh) AS "Actual", sum(saved_kwh) AS "Saved",
    sum(saved_uncertainty_kwh) AS "Uncertainty ±" """
_MONEY_SUMS = 'sum(saved_money) AS "Money saved", sum(saved_money_uncertainty) AS "Money ±"'


def page() -> Page:
    panels = [
        *_totals(),
        _against_baseline(),
        _specific_energy(),
        _cumulative("Energy saved so far", "sum(baseline_kwh - actual_kwh)", show.KWH),
        _cumulative("Money saved so far, ${currency}", "sum(saved_money)", show.MONEY),
        _by_station(),
        _by_tariff_zone(),
    ]
    description = "What the converters save against each station's baseline, and how sure that is."
    return Page("savings", "Savings", description, "/savings", "7d", "5m", panels)


def _totals() -> list[show.Panel]:
    whole = f"FROM {_SAVINGS} WHERE tariff_zone IS NULL"
    return [
        show.figures(
            "Energy",
            f"Over the time in which both sides are known. A saving may be negative. {_BAND}",
            f"{_CHOSEN}\nSELECT {_SUMS} {whole}",
            _LOOKS,
            12,
        ),
        show.figures(
            "Money, ${currency}",
            f"At each minute's price. {_BAND}",
            f"{_CHOSEN}\nSELECT {_MONEY_SUMS} {whole}",
            _MONEY_LOOKS,
            6,
        ),
        show.figures(
            "Coverage",
            "The share of the period that the saving covers. Nothing is claimed for the rest.",
            f'{_CHOSEN}\nSELECT avg(coverage) AS "Of the period" {whole}',
            {"Of the period": show.SHARE},
            3,
        ),
        show.figures(
            "Specific energy",
            "Energy taken for each m³, while both power and flow are known.",
            f"""{_CHOSEN}
            SELECT sum(paired_kwh) / nullif(sum(paired_m3), 0) AS "Mean"
            FROM {V}.station_results_in({PERIOD}) WHERE {OF_CHOSEN}""",
            {"Mean": show.KWH_M3},
            3,
        ),
    ]


def _against_baseline() -> show.Panel:
    sql = f"""{_CHOSEN},
        found AS (
            SELECT {_STEPS.bin} AS time, {rate("actual_kwh", "compared_s")} AS actual_kw,
            {rate("baseline_kwh", "compared_s")} AS baseline_kw
            FROM {_STEPS.rows("station")} WHERE {_CLAIMED} GROUP BY 1, station),
        together AS (SELECT time, sum(actual_kw) AS actual_kw, sum(baseline_kw) AS baseline_kw FROM found GROUP BY time)
        SELECT time, baseline_kw AS "Baseline", actual_kw AS "Actual"
        FROM {_STEPS.grid} LEFT JOIN together USING (time) ORDER BY time"""
    looks = {"Baseline": show.dashed(show.CALM), "Actual": show.fixed("blue") | {"custom.fillOpacity": 15}}
    description = "Mean power. A station for which either side is unknown is left out of both."
    return show.trend("Actual against baseline", description, Query(sql, "time_series"), show.KW, looks).axis_soft_min(
        0
    )


def _specific_energy() -> show.Panel:
    sql = f"""{_CHOSEN},
        found AS (
            SELECT {_STEPS.bin} AS time, sum(paired_kwh) / nullif(sum(paired_m3), 0) AS value
            FROM {_STEPS.rows("station")} WHERE {OF_CHOSEN} GROUP BY 1)
        SELECT time, value AS "Specific energy" FROM {_STEPS.grid} LEFT JOIN found USING (time) ORDER BY time"""
    description = "Energy taken for each m³ by the chosen stations together."
    looks = {"Specific energy": show.fixed("blue")}
    return show.trend("Specific energy over time", description, Query(sql, "time_series"), show.KWH_M3, looks)


def _cumulative(title: str, value: str, unit: show.Look) -> show.Panel:
    sql = f"""{_CHOSEN},
        found AS (
            SELECT {_STEPS.bin} AS time, {value} AS value
            FROM {_STEPS.rows("station")} WHERE {_CLAIMED} GROUP BY 1)
        SELECT time, CASE WHEN value IS NOT NULL THEN sum(value) OVER (ORDER BY time) END AS "Saved"
        FROM {_STEPS.grid} LEFT JOIN found USING (time) ORDER BY time"""
    description = "From the start of the period to the end of each step. A gap adds nothing."
    looks = {"Saved": show.fixed("green") | {"custom.fillOpacity": 15}}
    return show.trend(title, description, Query(sql, "time_series"), unit, looks)


def _by_station() -> show.Panel:
    return show.listing(
        "By station (money in ${currency})",
        "The figures of the console and the API. Model error is modelled over measured energy, less one. "
        "Where a measured baseline refuses the period, the console says what to do.",
        f"""{_CHOSEN}
        SELECT title AS "Station", replace(baseline || coalesce(', refused: ' || refusal, ''), '_', ' ') AS "Method",
        baseline_kwh AS "Baseline", actual_kwh AS "Actual", saved_kwh AS "Saved",
        saved_uncertainty_kwh AS "Uncertainty ±", saved_money AS "Money saved", saved_money_uncertainty AS "Money ±",
        coverage AS "Coverage", volume_m3 AS "Water", specific_energy_kwh_m3 AS "Specific energy",
        model_error AS "Model error"
        FROM {_SAVINGS} JOIN chosen USING (station) WHERE tariff_zone IS NULL ORDER BY position""",
        _LOOKS
        | _MONEY_LOOKS
        | {"Coverage": show.SHARE, "Water": show.M3, "Specific energy": show.KWH_M3, "Model error": show.SHARE},
    )


def _by_tariff_zone() -> show.Panel:
    return show.listing(
        "By tariff zone (money in ${currency})",
        f"The zones follow the site's clock. {_BAND}",
        f"""{_CHOSEN}
        SELECT tariff_zone AS "Zone", {_SUMS}, {_MONEY_SUMS}
        FROM {_SAVINGS} WHERE tariff_zone IS NOT NULL GROUP BY 1 ORDER BY 1""",
        _LOOKS | _MONEY_LOOKS,
        height=6,
    )
