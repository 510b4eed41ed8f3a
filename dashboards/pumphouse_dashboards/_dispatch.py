"""The Dispatch dashboard: what is wrong, and where."""

from pumphouse_dashboards import _alarms as alarms
from pumphouse_dashboards import _health as health
from pumphouse_dashboards import _panels as show
from pumphouse_dashboards._frame import CONSOLE, Page, uid
from pumphouse_dashboards._sql import FIRST_FEW, JUST_NOW, OF_CHOSEN, V, chosen, mean, rate, trend_of_each

_FLOW = rate("volume_m3", "flow_s")
# A kWh counter gives the energy of an outage, but no power was seen then.
_METERED = rate(*(f"CASE WHEN peak_kw IS NOT NULL THEN {name} END" for name in ("metered_kwh", "metered_s")))
_POWER = f"coalesce({rate('actual_kwh', 'compared_s')}, {_METERED})"


def page() -> Page:
    panels = [
        alarms.counts(12),
        health.summary(12),
        _stations(),
        alarms.active(),
        show.trend("Flow", f"Each station's delivery. {FIRST_FEW}", trend_of_each("station", _FLOW), show.M3H),
        show.trend(
            "Power",
            f"What each station takes; with no baseline, what its meters see. {FIRST_FEW}",
            trend_of_each("station", _POWER),
            show.KW,
        ),
    ]
    return Page("dispatch", "Dispatch", "Every station's state, and the active alarms.", "/", "6h", "10s", panels)


def _stations() -> show.Panel:
    colours = {f"{name} alarm": colour for name, colour in show.PRIORITY_COLOURS.items()} | {"no data": show.UNKNOWN}
    console = f"{CONSOLE}/station?id=${{__data.fields.id:percentencode}}"
    links = [
        {"title": "Console", "url": console, "targetBlank": True},
        *(
            {
                "title": name.capitalize(),
                "url": f"/d/{uid(name)}?var-station=${{__data.fields.key:percentencode}}&${{__url_time_range}}",
            }
            for name in ("pumps", "pressure", "savings", "alarms")
        ),
    ]
    return show.listing(
        "Stations",
        "Worst first, whatever the period. Figures are means of the newest known minute, if it began in the last "
        "three. The margin is the least pressure above its minimum among the station's dictating points.",
        f"""{chosen("station")},
        own AS (
            SELECT DISTINCT ON (station) station, {_FLOW} AS flow_m3h, {mean("head_m", "head_s")} AS head_m,
            {_POWER} AS power_kw
            FROM {V}.station_results WHERE {OF_CHOSEN} AND {JUST_NOW} AND (flow_s > 0 OR peak_kw IS NOT NULL)
            GROUP BY station, time ORDER BY station, time DESC),
        pumps AS (
            SELECT station, count(*) AS known, count(*) FILTER (WHERE running) AS running FROM (
                SELECT DISTINCT ON (station, pump) station, running_s > known_s / 2 AS running
                FROM {V}.pump_results WHERE {OF_CHOSEN} AND {JUST_NOW} AND known_s > 0
                ORDER BY station, pump, time DESC) AS newest GROUP BY station),
        fitted AS (SELECT station, count(*) AS pumps FROM {V}.pumps GROUP BY station),
        points AS (
            SELECT station, min(excess_m) AS margin_m FROM (
                SELECT DISTINCT ON (station, point) station, excess_m
                FROM {V}.point_results WHERE {OF_CHOSEN} AND {JUST_NOW} AND known_s > 0
                ORDER BY station, point, time DESC) AS newest GROUP BY station),
        standing AS (
            SELECT station, count(*) AS alarms, min({alarms.RANK}) AS worst
            FROM {V}.alarms WHERE {alarms.STANDING} GROUP BY station),
        states AS (
            SELECT *, CASE WHEN worst IS NOT NULL THEN (ARRAY['high', 'medium', 'low'])[worst] || ' alarm'
            WHEN running > 0 THEN 'running' WHEN known >= pumps THEN 'stopped'
            WHEN pumps IS NULL AND coalesce(margin_m, flow_m3h) IS NOT NULL THEN 'measuring'
            ELSE 'no data' END AS state
            FROM chosen LEFT JOIN own USING (station) LEFT JOIN pumps USING (station) LEFT JOIN fitted USING (station)
            LEFT JOIN points USING (station) LEFT JOIN standing USING (station))
        SELECT title AS "Station", state AS "State", coalesce(alarms, 0) AS "Alarms",
        running || ' of ' || pumps || CASE WHEN known < pumps THEN ', ' || pumps - known || ' unknown' ELSE '' END
        AS "Pumps running",
        flow_m3h AS "Flow", head_m AS "Head", power_kw AS "Power", margin_m AS "Pressure margin", station AS id, key
        FROM states ORDER BY worst, state <> 'no data', position""",
        {
            "Station": {"links": links},
            "State": show.badges(colours),
            "Alarms": show.COUNT,
            "Flow": show.M3H,
            "Head": show.METRES,
            "Power": show.KW,
            "Pressure margin": show.METRES,
            "id": show.HIDDEN,
            "key": show.HIDDEN,
        },
        height=9,
    )
