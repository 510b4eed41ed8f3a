"""The Acquisition health dashboard."""

from pumphouse_dashboards import _panels as show
from pumphouse_dashboards._frame import Page
from pumphouse_dashboards._sql import FIRST_FEW, FROM, MOST_SERIES, OF_CHOSEN, TO, Steps, V, chosen, trend_of_each

_CHOSEN = chosen("station")
_DEVICES = f"{V}.devices WHERE stations && ARRAY(SELECT station FROM chosen)"
# A role that has never been heard of has no row in the view, and must not pass for a healthy one.
EVERY_ROLE = f"(VALUES ('collector'), ('scheduler')) AS wanted (role) LEFT JOIN {V}.services USING (role)"


def page() -> Page:
    description = "Whether Pumphouse itself is running, and whether its devices and signals answer."
    panels = [summary(24), _services(), _devices(), _signals(), _coverage()]
    return Page("health", "Acquisition health", description, "/system", "24h", "30s", panels)


def summary(width: int) -> show.Panel:
    return show.figures(
        "Acquisition now",
        "While a collector or scheduler is down, the other panels may be out of date and alarms may be missed.",
        f"""{_CHOSEN}
        SELECT (SELECT count(*) FROM {EVERY_ROLE} WHERE state IS DISTINCT FROM 'running') AS "Services in trouble",
        (SELECT count(*) FROM {_DEVICES} AND online IS NOT TRUE) AS "Devices not online",
        (SELECT count(*) FROM {V}.signals WHERE {OF_CHOSEN} AND quality <> 'good') AS "Signals with no value"
        """,
        {
            "Services in trouble": show.COUNT | show.lit_from(1, show.HIGH),
            "Devices not online": show.COUNT | show.lit_from(1, show.MEDIUM),
            "Signals with no value": show.COUNT | show.lit_from(1, show.LOW),
        },
        width,
    )


def _services() -> show.Panel:
    colours = dict.fromkeys(("silent", "stopped", "never heard"), show.HIGH) | {"faulty": show.MEDIUM}
    return show.listing(
        "Collectors and schedulers",
        "What each last said of itself. Samples wait in a collector's spool until the database has them.",
        f"""SELECT role AS "Role", host AS "Host", coalesce(state, 'never heard') AS "State", silent_s AS "Silent for",
        clock_ahead_s AS "Clock ahead", spool_depth AS "Waiting", spool_age_s AS "Oldest", spool_share AS "Spool",
        rejects AS "Rejected", dropped AS "Lost", problem AS "Problem"
        FROM {EVERY_ROLE} ORDER BY role, host""",
        {"State": show.badges(colours), "Spool": show.SHARE, "Problem": show.WIDE}
        | dict.fromkeys(("Silent for", "Clock ahead", "Oldest"), show.SECONDS)
        | dict.fromkeys(("Waiting", "Rejected", "Lost"), show.COUNT),
        height=5,
    )


def _devices() -> show.Panel:
    return show.listing(
        "Devices",
        "Scans are counted since the collector started. A silent collector's devices are unknown.",
        f"""{_CHOSEN}
        SELECT device AS "Device", CASE online WHEN true THEN 'online' WHEN false THEN 'offline' ELSE 'unknown' END
        AS "State", last_answer AS "Last answer", scans AS "Scans", failed_scans AS "Failed", missed_scans AS "Missed",
        host AS "Collector", problem AS "Problem"
        FROM {_DEVICES} ORDER BY online NULLS FIRST, device""",
        {"State": show.badges({"offline": show.HIGH, "unknown": show.UNKNOWN}), "Problem": show.WIDE}
        | dict.fromkeys(("Scans", "Failed", "Missed"), show.COUNT),
        height=10,
    )


def _signals() -> show.Panel:
    return show.listing(
        "Signals with no value",
        "Polled signals whose newest sample is bad or too old. A sample over a day old is not shown.",
        f"""{_CHOSEN}
        SELECT signal AS "Signal", device AS "Device", replace(quality, '_', ' ') AS "Reason", time AS "Last sample"
        FROM {V}.signals WHERE {OF_CHOSEN} AND quality <> 'good' ORDER BY signal""",
        {},
        12,
    )


def _coverage() -> show.Panel:
    step = Steps.of("station", MOST_SERIES).step
    ends = f"least(time + {step}, {TO}, now()) - greatest(time, date_trunc('minute', {FROM}))"
    shown = f"CASE WHEN time < now() THEN least(coalesce(value, 0) / greatest(extract(epoch FROM {ends}), 1), 1) END"
    description = f"The share of time in which both the actual power and the baseline are known. {FIRST_FEW}"
    query = trend_of_each("station", "sum(compared_s)", shown)
    return show.trend("Coverage", description, query, show.SHARE).min(0).max(1)
