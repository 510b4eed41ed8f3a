"""The Pressure dashboard."""

from pumphouse_dashboards import _panels as show
from pumphouse_dashboards._frame import Page
from pumphouse_dashboards._sql import (
    FIRST_FEW,
    OF_CHOSEN,
    PERIOD,
    PERIOD_S,
    Query,
    Steps,
    V,
    chosen,
    mean,
    trend_of_each,
)

_CHOSEN = chosen("point")
_SUMS = f"""{_CHOSEN},
    sums AS (
        SELECT station, point, sum(known_s) AS known_s, sum(low_s) AS low_s, sum(high_s) AS high_s,
        min(lowest_m) AS lowest_m, {mean("excess_m", "known_s")} AS excess_m
        FROM {V}.point_results_in({PERIOD}) WHERE {OF_CHOSEN} GROUP BY station, point)"""
_STATES = {0: ("In band", show.CALM), 1: ("Low", show.HIGH), 2: ("High", show.MEDIUM)}


def page() -> Page:
    state = "CASE WHEN sum(low_s) > 0 THEN 1 WHEN sum(high_s) > 0 THEN 2 WHEN sum(known_s) > 0 THEN 0 END"
    panels = [
        _totals(),
        _by_point(),
        show.timeline(
            "In and out of band",
            f"A step is low or high if any of it was. Unknown time is empty. {FIRST_FEW}",
            trend_of_each("point", state),
            _STATES,
        ),
        show.trend(
            "Excess head",
            f"Mean pressure above the minimum: head that was pumped and not needed. {FIRST_FEW}",
            trend_of_each("point", mean("excess_m", "known_s")),
            show.METRES,
            width=24,
        ).axis_soft_min(0),
        show.for_each("point", _against_band(), 2),
    ]
    description = "Whether the dictating points have their pressure."
    return Page("pressure", "Pressure", description, "/pressure", "24h", "1m", panels, "point")


def _totals() -> show.Panel:
    return show.figures(
        "Chosen points",
        "Compliance is the share of known time spent within the band. Coverage is the share of time that is known.",
        f"""{_SUMS}
        SELECT 1 - sum(low_s + high_s) / nullif(sum(known_s), 0) AS "Compliance",
        count(*) FILTER (WHERE low_s > 0) AS "Points that fell low", {mean("excess_m", "known_s")} AS "Excess head",
        coalesce(sum(known_s), 0) / nullif(count(*) * {PERIOD_S}, 0) AS "Coverage"
        FROM chosen LEFT JOIN sums USING (station, point)""",
        {
            "Compliance": show.measure("percentunit", 2),
            "Points that fell low": show.COUNT | show.lit_from(1, show.HIGH),
            "Excess head": show.METRES,
            "Coverage": show.SHARE,
        },
        24,
    )


def _by_point() -> show.Panel:
    return show.listing(
        "By dictating point",
        "The worst first. Min and Max are the band in the plant file now.",
        f"""{_SUMS}
        SELECT title AS "Point", 1 - (low_s + high_s) / nullif(known_s, 0) AS "Compliance",
        coalesce(low_s, 0) / 3600 AS "Low", coalesce(high_s, 0) / 3600 AS "High",
        greatest({PERIOD_S} - coalesce(known_s, 0), 0) / 3600 AS "Unknown",
        lowest_m AS "Lowest", min_m AS "Min", max_m AS "Max", excess_m AS "Excess head"
        FROM chosen LEFT JOIN sums USING (station, point) ORDER BY 2 NULLS FIRST, position""",
        {"Compliance": show.measure("percentunit", 2)}
        | dict.fromkeys(("Low", "High", "Unknown"), show.measure("suffix: h", 2))
        | dict.fromkeys(("Lowest", "Min", "Max", "Excess head"), show.METRES),
        height=7,
    )


def _against_band() -> show.Panel:
    steps = Steps()
    sql = f"""{chosen("point", 1)},
        found AS (
            SELECT {steps.bin} AS time, {mean("pressure_m", "known_s")} AS mean_m, min(lowest_m) AS lowest_m,
            max(highest_m) AS highest_m
            FROM {steps.rows("point")} WHERE {OF_CHOSEN} AND point = (SELECT point FROM chosen) GROUP BY 1)
        SELECT time, mean_m AS "Mean", lowest_m AS "Lowest", highest_m AS "Highest", min_m AS "Min", max_m AS "Max"
        FROM chosen CROSS JOIN {steps.grid} LEFT JOIN found USING (time) ORDER BY time"""
    looks = {
        "Mean": show.fixed("blue") | {"custom.lineWidth": 2},
        "Lowest": show.fixed(show.CALM),
        "Highest": show.fixed(show.CALM),
        "Min": show.dashed(show.HIGH),
        "Max": show.dashed(show.MEDIUM),
    }
    description = "Each step's mean, lowest and highest pressure, against the band in the plant file now."
    return show.trend("${point:text}", description, Query(sql, "time_series"), show.METRES, looks, 24)
