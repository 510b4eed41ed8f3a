"""The public views, in a schema of their own.

They are no part of a migration, so that a role which may not create that schema can still run the service.
"""

import hashlib
from functools import cache
from importlib.resources import files
from itertools import pairwise

import psycopg

from pumphouse._errors import InputError
from pumphouse._readings import GAP_STEPS, Quality
from pumphouse.analysis import _columns as columns
from pumphouse.analysis._doubts import UNCHECKED_POWER
from pumphouse.analysis._present import _IN_TRANSIT_S
from pumphouse.analysis._savings import _MOST_OUTSIDE
from pumphouse.analysis._uncertainty import _ONE_SIDED
from pumphouse.hydraulics._water import GRAVITY_M_S2
from pumphouse_services.store._health import SILENT_AFTER_S
from pumphouse_services.store._locks import Lock, take

SCHEMA = "pumphouse_views"

_RESOLUTIONS = ("minute", "hour", "day")
_SAVING = (*columns.BY_TARIFF_ZONE, "flow_s", "volume_m3", "paired_kwh", "paired_m3", "measured_s", "outside_s")
# A view pins each column that it names, so these are only those that views.sql reads.
_READ = {
    "station": "tariff_zone, compared_s, actual_kwh, baseline_kwh, priced_s, actual_money, baseline_money, metered_s,"
    " metered_kwh, flow_s, volume_m3, head_s, head_ms, paired_kwh, paired_m3, peak_kw",
    "pump": "pump, known_s, running_s, starts, power_s, energy_kwh, flow_s, volume_m3, left_s, inside_s, right_s,"
    " no_flow_s, unknown_s, duty_s, duty_speed_s, duty_m3, duty_head_ms, duty_kwh",
    "point": "point, known_s, low_s, high_s, pressure_ms, excess_ms, lowest_m, highest_m",
}


def install_views(connection: psycopg.Connection) -> None:
    """Makes them, unless they are there and current: replacing a view would wait for all who read it."""
    script = _script()
    stamp = f"Pumphouse views {hashlib.sha256(script.encode()).hexdigest()[:16]}"
    try:
        with connection.transaction():
            if _stamp(connection) == stamp:
                return
            take(connection, Lock.MIGRATION)
            if not connection.execute("SELECT FROM pg_namespace WHERE nspname = %s", [SCHEMA]).rowcount:
                connection.execute(f"CREATE SCHEMA {SCHEMA}")
            connection.execute(script)
            connection.execute(f"COMMENT ON VIEW {SCHEMA}.site IS '{stamp}'")
    except psycopg.errors.InsufficientPrivilege:
        [(owner,)] = connection.execute("SELECT quote_ident(current_user)")
        raise InputError(
            f"the role {owner} may not make the views that Grafana reads; "
            f"have an administrator run: CREATE SCHEMA {SCHEMA} AUTHORIZATION {owner}"
        ) from None


def _stamp(connection: psycopg.Connection) -> str | None:
    """On a view, not on the schema, so that it goes when the tables are dropped and take the views along."""
    [(stamp,)] = connection.execute("SELECT obj_description(to_regclass(%s), 'pg_class')", [f"{SCHEMA}.site"])
    return stamp


@cache
def _script() -> str:
    names = {
        "saving_pieces": _pieces(
            f"SELECT station, tariff_zone, {', '.join(_SAVING)} FROM station_LEVEL WHERE", "'1 day'"
        ),
        "saving_sums": ", ".join(f"sum({name}) AS {name}" for name in _SAVING),
        "squared_biases": " + ".join(f"doubt_{name}_kwh ^ 2" for name in columns.DOUBTS if name != "regression"),
        "first_minute": _bounds("minute")[0],
        "end_minute": _bounds("minute")[1],
        "qualities": ", ".join(f"'{quality.label}'" for quality in sorted(Quality)),
        "gravity": GRAVITY_M_S2,
        "gap_steps": GAP_STEPS,
        "in_transit_s": _IN_TRANSIT_S,
        "silent_after_s": SILENT_AFTER_S,
        "unchecked_power": UNCHECKED_POWER,
        "most_outside": _MOST_OUTSIDE,
        "one_sided": _ONE_SIDED,
    }
    for kind, read in _READ.items():
        names[f"{kind}_levels"] = _levels(kind, read)
        names[f"{kind}_pieces"] = _pieces(
            f"SELECT * FROM {SCHEMA}.{kind}_results WHERE resolution = 'LEVEL' AND", "step"
        )
    return (files(__package__) / "views.sql").read_text("utf-8").format(**names)


def _pieces(select: str, step: str) -> str:
    """A period as whole days in the middle, then hours, then minutes at its edges, none longer than `step`.

    Each piece is one plain range. With the ranges joined by OR, the planner may read every minute between them.
    """
    pieces = [("day", *_bounds("day"))]
    for level, coarser in pairwise(_RESOLUTIONS):
        (first, end), inner = _bounds(level), _bounds(coarser)
        used = f"{step} >= interval '1 {coarser}' AND {inner[0]} < {inner[1]}"
        before, after = (f"CASE WHEN {used} THEN {bound} ELSE {end} END" for bound in inner)
        pieces += [(level, first, before), (level, after, end)]
    return "\nUNION ALL ".join(
        f"{select.replace('LEVEL', level)} time >= {first} AND time < {end} AND {first} < {end}"
        + ("" if level == "minute" else f" AND {step} >= interval '1 {level}'")
        for level, first, end in pieces
    )


def _bounds(level: str) -> tuple[str, str]:
    """Of the whole minutes that a period touches, as the API takes it, or of the whole hours or days within those."""
    first, end = _floor("period_start", "minute"), _ceiling("period_end", "minute")
    return (first, end) if level == "minute" else (_ceiling(first, level), _floor(end, level))


def _levels(kind: str, names: str) -> str:
    parts = (f"SELECT '{one}'::text AS resolution, time, station, {names} FROM {kind}_{one}" for one in _RESOLUTIONS)
    return f"({' UNION ALL '.join(parts)}) AS levels"


def _floor(time: str, level: str) -> str:
    return f"timezone('UTC', date_trunc('{level}', timezone('UTC', {time})))"


def _ceiling(time: str, level: str) -> str:
    """On times with no zone, since only their arithmetic is immutable."""
    before = f"timezone('UTC', {time}) - interval '1 microsecond'"
    return f"timezone('UTC', date_trunc('{level}', {before}) + interval '1 {level}')"
