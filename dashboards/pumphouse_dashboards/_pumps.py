"""The Pumps dashboard."""

from pumphouse_dashboards import _panels as show
from pumphouse_dashboards._frame import Page
from pumphouse_dashboards._sql import FIRST_FEW, OF_CHOSEN, PERIOD, Query, Steps, V, chosen, mean, trend_of_each

_ZONES = {  # where two tie, the first is shown
    "no_flow": ("No flow", show.HIGH),
    "left": ("Left", show.MEDIUM),
    "right": ("Right", show.LOW),
    "inside": ("Inside", show.CALM),
    "unknown": ("Zone unknown", show.UNKNOWN),
}
_EFFICIENCY = mean("efficiency", "power_kw * duty_s")
_WIRE_TO_WATER = "Wire to water in steady running: pump, motor and converter together."


def page() -> Page:
    starts = trend_of_each("pump", "sum(starts)")
    panels = [
        _by_pump(),
        _zones(),
        show.trend("Efficiency", f"{_WIRE_TO_WATER} {FIRST_FEW}", trend_of_each("pump", _EFFICIENCY), show.SHARE),
        show.bars(show.trend("Starts", f"In each minute, hour or UTC day. {FIRST_FEW}", starts, show.COUNT)),
        show.for_each("pump", _operating_points(), 3),
    ]
    description = "Whether each pump works inside its zone, how efficiently, and how often it starts."
    return Page("pumps", "Pumps", description, "/", "24h", "1m", panels, "pump")


def _by_pump() -> show.Panel:
    sums = ", ".join(f"sum({zone}_s) AS {zone}_s" for zone in _ZONES)
    hours = ", ".join(f'coalesce({zone}_s, 0) / 3600 AS "{words}"' for zone, (words, _) in _ZONES.items())
    return show.listing(
        "By pump",
        f"The period's totals, and the running hours in each zone. Efficiency is {_WIRE_TO_WATER.lower()}",
        f"""{chosen("pump")},
        sums AS (
            SELECT station, pump, sum(running_s) AS running_s, sum(starts) AS starts, sum(energy_kwh) AS energy_kwh,
            sum(volume_m3) AS volume_m3, {_EFFICIENCY} AS efficiency, {sums}
            FROM {V}.pump_results_in({PERIOD}) WHERE {OF_CHOSEN} GROUP BY station, pump)
        SELECT title AS "Pump", running_s / 3600 AS "Running", round(starts) AS "Starts", energy_kwh AS "Energy",
        volume_m3 AS "Water", efficiency AS "Efficiency", {hours}
        FROM chosen LEFT JOIN sums USING (station, pump) ORDER BY position""",
        {"Pump": {"custom.minWidth": 200}, "Running": show.HOURS, "Starts": show.COUNT, "Energy": show.KWH}
        | {"Water": show.M3, "Efficiency": show.SHARE}
        | {words: show.HOURS for words, _ in _ZONES.values()},
    )


def _zones() -> show.Panel:
    longest = f"greatest({', '.join(f'sum({zone}_s)' for zone in _ZONES)})"
    cases = " ".join(f"WHEN sum({zone}_s) THEN {number}" for number, zone in enumerate(_ZONES, 1))
    state = f"CASE WHEN sum(running_s) = 0 THEN 0 WHEN sum(running_s) > 0 THEN CASE {longest} {cases} END END"
    description = f"The zone in which a pump ran longest in each step. Unknown time is empty. {FIRST_FEW}"
    states = dict(enumerate([("Stopped", show.IDLE), *_ZONES.values()]))
    return show.timeline("Working zone", description, trend_of_each("pump", state), states)


def _operating_points() -> show.Panel:
    steps, pump = Steps("10"), chosen("pump", 1)
    points = f"""{pump}
        SELECT {mean("flow_m3h", "duty_s")} AS "Flow", {mean("head_m", "duty_s")} AS "Operating points"
        FROM {steps.rows("pump")} WHERE {OF_CHOSEN} AND pump = (SELECT pump FROM chosen) AND duty_s > 0
        GROUP BY {steps.bin}"""
    curve = f"""{pump}
        SELECT flow AS "Flow", head AS "Rated speed" FROM chosen, unnest(curve_m3h, curve_m) AS curve (flow, head)
        ORDER BY 1"""
    # By the affinity laws, flow goes with speed and head with its square.
    edges = (
        f"""{pump}
        SELECT {side}_m3h * n / 20 AS "Flow", {side}_m * n * n / 400 AS "{side.title()} edge"
        FROM chosen, generate_series(0, 21) AS n ORDER BY 1"""
        for side in ("left", "right")
    )
    head = show.METRES | {"custom.axisLabel": "Head"}
    line = head | {"custom.show": "lines", "custom.lineWidth": 1}
    return show.scatter(
        "${pump:text}",
        "The pump's own flow and head in steady running, as means of each step. Its zone lies between the edges.",
        [Query(sql, ref_id=name) for name, sql in zip("ABCD", (points, curve, *edges), strict=True)],
        {
            "Flow": show.M3H | {"custom.axisLabel": "Flow"},
            "Operating points": head | show.fixed("blue"),
            "Rated speed": line | show.fixed(show.CALM),
            "Left edge": line | show.fixed(show.MEDIUM),
            "Right edge": line | show.fixed(show.LOW),
        },
    )
