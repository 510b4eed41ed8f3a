"""The Alarms dashboard, and the two of its panels that Dispatch shows too."""

from pumphouse_dashboards import _panels as show
from pumphouse_dashboards._frame import CONSOLE, Page
from pumphouse_dashboards._sql import FROM, OF_CHOSEN_OR_ALL, TO, Query, Steps, V, chosen

STANDING = "state IN ('unacknowledged', 'acknowledged')"
RANK = "array_position(ARRAY['high', 'medium', 'low'], priority)"
_CHOSEN = chosen("station")
_JOURNAL = f"{V}.alarm_journal WHERE time >= {FROM} AND time < {TO} AND {OF_CHOSEN_OR_ALL}"
_RAISED = f"{_JOURNAL} AND event = 'raised' AND state = 'unacknowledged'"
_PRIORITY = show.badges(show.PRIORITY_COLOURS)
_MOST_ENTRIES = 500


def page() -> Page:
    panels = [counts(12), _statistics(), active(), _over_time(), _most_frequent(), _set_aside(), _journal()]
    return Page("alarms", "Alarms", "Active alarms, their journal and their statistics.", "/alarms", "7d", "1m", panels)


def counts(width: int) -> show.Panel:
    each = (
        f"count(*) FILTER (WHERE priority = '{name}' AND {STANDING}) AS \"{name.title()}\""
        for name in show.PRIORITY_COLOURS
    )
    looks = {name.title(): show.COUNT | show.lit_from(1, colour) for name, colour in show.PRIORITY_COLOURS.items()}
    return show.figures(
        "Alarms now",
        "Active alarms by priority, and those that nobody has acknowledged. Shelved alarms do not count.",
        f"""{_CHOSEN}
        SELECT {", ".join(each)}, count(*) FILTER (WHERE state IN ('unacknowledged', 'returned')) AS "Unacknowledged"
        FROM {V}.alarms WHERE {OF_CHOSEN_OR_ALL}""",
        looks | {"Unacknowledged": show.COUNT | show.lit_from(1, show.MEDIUM)},
        width,
    )


def active() -> show.Panel:
    link = {"title": "Acknowledge or shelve it in the console", "url": f"{CONSOLE}/alarms", "targetBlank": True}
    return show.listing(
        "Active alarms",
        "Worst first, whatever the period. A returned alarm has ended, and waits to be acknowledged.",
        f"""{_CHOSEN}
        SELECT priority AS "Priority", state || CASE WHEN stale THEN ', no data' ELSE '' END AS "State",
        raised_at AS "Raised", text AS "Alarm"
        FROM {V}.alarms WHERE ({STANDING} OR state = 'returned') AND {OF_CHOSEN_OR_ALL}
        ORDER BY array_position(ARRAY['unacknowledged', 'acknowledged'], state), {RANK}, raised_at DESC""",
        {
            "Priority": _PRIORITY | {"custom.width": 90},
            "State": {"links": [link], "custom.width": 190},
            "Raised": {"custom.width": 170},
            "Alarm": show.WIDE,
        },
    ).no_value("No active alarm")


def _statistics() -> show.Panel:
    return show.figures(
        "Alarm load",
        "Alarms raised to an operator in the period. Over ten in ten minutes of the clock is a flood.",
        f"""{_CHOSEN},
        windows AS (SELECT count(*) AS raised FROM {_RAISED} GROUP BY date_bin('10 minutes', time, 'epoch'))
        SELECT coalesce(sum(raised), 0)::float8 AS "Raised",
        (coalesce(sum(raised), 0) * 3600 / greatest(extract(epoch FROM least({TO}, now()) - {FROM}), 1))::float8
        AS "Per hour",
        coalesce(max(raised), 0) AS "Most in 10 min" FROM windows""",
        {
            "Raised": show.COUNT,
            "Per hour": show.measure("none", 2),
            "Most in 10 min": show.COUNT | show.lit_from(11, show.MEDIUM),
        },
        12,
    )


def _over_time() -> show.Panel:
    steps = Steps("100")  # few and wide bars
    each = (f"count(*) FILTER (WHERE priority = '{name}') AS \"{name.title()}\"" for name in show.PRIORITY_COLOURS)
    sql = f"""{_CHOSEN},
        found AS (SELECT {steps.bin} AS time, priority FROM {_RAISED})
        SELECT time, {", ".join(each)}
        FROM {steps.grid} LEFT JOIN found USING (time) GROUP BY time ORDER BY time"""
    looks = {name.title(): show.fixed(colour) for name, colour in show.PRIORITY_COLOURS.items()}
    description = "In each minute, hour or UTC day, by priority."
    return show.bars(show.trend("Alarms raised", description, Query(sql, "time_series"), show.COUNT, looks))


def _most_frequent() -> show.Panel:
    return show.listing(
        "Most frequent",
        "The ten alarms raised most often in the period, each in its latest words.",
        f"""{_CHOSEN},
        worst AS (
            SELECT max(entry) AS entry, count(*) AS raised, (count(*) / sum(count(*)) OVER ())::float8 AS share
            FROM {_RAISED} GROUP BY alarm ORDER BY 2 DESC, alarm LIMIT 10)
        SELECT raised AS "Raised", share AS "Share", priority AS "Priority", text AS "Alarm"
        FROM worst JOIN {V}.alarm_journal USING (entry) ORDER BY raised DESC, alarm""",
        {"Raised": show.COUNT, "Share": show.SHARE, "Priority": _PRIORITY, "Alarm": show.WIDE},
        12,
    )


def _set_aside() -> show.Panel:
    return show.listing(
        "Shelved and out of service",
        "These wake nobody, whatever the plant does.",
        f"""{_CHOSEN}
        SELECT replace(state, '_', ' ') AS "State", shelved_until AS "Until", changed_by AS "By", reason AS "Reason",
        text AS "Alarm"
        FROM {V}.alarms WHERE state IN ('shelved', 'out_of_service') AND {OF_CHOSEN_OR_ALL} ORDER BY changed_at DESC""",
        {"Alarm": show.WIDE},
        height=5,
    )


def _journal() -> show.Panel:
    return show.listing(
        "Journal",
        f"The period's last {_MOST_ENTRIES} entries. The console has them all.",
        f"""{_CHOSEN}
        SELECT time AS "Time", replace(event, '_', ' ') AS "Event", priority AS "Priority", user_name AS "By",
        note AS "Note", text AS "Alarm"
        FROM {_JOURNAL} ORDER BY time DESC, entry DESC LIMIT {_MOST_ENTRIES}""",
        {"Time": {"custom.width": 170}, "Priority": _PRIORITY | {"custom.width": 90}, "Alarm": show.WIDE},
        height=12,
    )
