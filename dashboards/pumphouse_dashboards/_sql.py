"""The pieces that the dashboards' queries share. They read the public views alone."""

from dataclasses import dataclass
from textwrap import dedent
from typing import Literal

from grafana_foundation_sdk.cog.variants import Dataquery
from grafana_foundation_sdk.models.common import DataSourceRef

DATASOURCE = DataSourceRef(type_val="grafana-postgresql-datasource", uid="pumphouse")
V = "pumphouse_views"
MOST_SERIES = 12  # more lines cannot be told apart
FIRST_FEW = f"It shows the first {MOST_SERIES} that are chosen."

FROM, TO = "$__timeFrom()::timestamptz", "$__timeTo()::timestamptz"
PERIOD = "$__timeFrom(), $__timeTo()"
PERIOD_S = f"(ceil(extract(epoch FROM {TO}) / 60) - floor(extract(epoch FROM {FROM}) / 60))::float8 * 60"
JUST_NOW = "resolution = 'minute' AND time > now() - interval '3 minutes' AND time <= now()"


@dataclass
class Query(Dataquery):
    """The SDK has no builder for PostgreSQL."""

    sql: str
    format: Literal["table", "time_series"] = "table"
    ref_id: str = "A"

    def build(self) -> "Query":
        return self

    def to_json(self) -> dict[str, object]:
        return {
            "refId": self.ref_id,
            "datasource": DATASOURCE,
            "editorMode": "code",
            "rawQuery": True,
            "format": self.format,
            "rawSql": tidy(self.sql),
        }


def tidy(sql: str) -> str:
    return "\n".join(line.strip() for line in dedent(sql).strip().splitlines())


def keys(variable: str) -> str:
    """One format for one value, many and All. Unlike IN (), an array may be empty."""
    return f"ARRAY[${{{variable}:sqlstring}}]::text[]"


def chosen(kind: str, most: int | None = None) -> str:
    """The chosen stations, pumps or points, as the table `chosen`."""
    limit = f" ORDER BY position LIMIT {most}" if most else ""
    return f"WITH chosen AS (SELECT * FROM {V}.{kind}s WHERE key = ANY({keys(kind)}){limit})"


# An array, not a join, since only that is sure to reach the index of each table under a view.
OF_CHOSEN = "station = ANY(ARRAY(SELECT station FROM chosen))"
OF_CHOSEN_OR_ALL = f"(station IS NULL OR {OF_CHOSEN})"


def mean(column: str, seconds: str) -> str:
    """Of means, each over its own seconds."""
    return f"sum({column} * {seconds}) / nullif(sum({seconds}), 0)"


def rate(column: str, seconds: str) -> str:
    """kW from kWh, or m³/h from m³, over the time in which it is known."""
    return f"sum({column}) * 3600 / nullif(sum({seconds}), 0)"


@dataclass(frozen=True)
class Steps:
    """A trend's steps: minutes, hours or days, by the period's length and the number of series read."""

    series: str = "1"

    @classmethod
    def of(cls, kind: str, most: int | None = None) -> "Steps":
        count = f"cardinality({keys(kind)})"
        return cls(f"least({count}, {most})" if most else count)

    @property
    def step(self) -> str:
        return f"{V}.trend_step({PERIOD}, {self.series})"

    @property
    def bin(self) -> str:
        return f"date_bin({self.step}, time, 'epoch')"

    def rows(self, kind: str) -> str:
        return f"{V}.{kind}_results_in({PERIOD}, {self.step})"

    @property
    def grid(self) -> str:
        """Every step. One with no result gives NULL, which Grafana draws as a gap."""
        first = f"date_bin({self.step}, {FROM}, 'epoch')"
        return f"generate_series({first}, {TO} - interval '1 microsecond', {self.step}) AS grid (time)"


def trend_of_each(kind: str, value: str, shown: str = "value") -> Query:
    """A series for each of the first few stations, pumps or points. `value` sums up one step's results."""
    steps, ids = Steps.of(kind, MOST_SERIES), "station" if kind == "station" else f"station, {kind}"
    return Query(
        f"""{chosen(kind, MOST_SERIES)},
        found AS (
            SELECT {steps.bin} AS time, {ids}, {value} AS value
            FROM {steps.rows(kind)} WHERE {OF_CHOSEN} GROUP BY 1, {ids})
        SELECT time, title AS metric, ({shown})::float8 AS value
        FROM chosen CROSS JOIN {steps.grid} LEFT JOIN found USING (time, {ids}) ORDER BY time, position""",
        "time_series",
    )
