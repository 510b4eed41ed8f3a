"""One alarm under watch: its rule and its timer, which turn a check's findings into conditions."""

import math
from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field
from typing import Any, NamedTuple

import numpy as np

from pumphouse._arrays import Floats, Ints
from pumphouse._clock import to_ns
from pumphouse._readings import SECOND_NS
from pumphouse_services.alarms._rules import Rule
from pumphouse_services.alarms._states import Alarm, Condition
from pumphouse_services.alarms._timer import Timer, Verdict, Verdicts

_REFRESH_NS = 10 * SECOND_NS


@dataclass(frozen=True)
class Finding:
    """What a check finds in each interval. A figure is an array, a function of the row, or one for all."""

    verdicts: Verdicts
    value: Floats | float | None = None  # None for how long it has lasted, against the on delay
    limit: Floats | float | None = None
    unit: str = ""
    parameters: Mapping[str, Any] = field(default_factory=dict)


class Report(NamedTuple):
    time_ns: int
    condition: Condition
    turned: bool  # or else it only brings an active alarm's value up to date


class Watched:
    def __init__(self, rule: Rule, stored: Mapping[str, Alarm]) -> None:
        self.rule, self.timer = rule, Timer(rule.on_delay_s, rule.off_delay_s)
        self._reported_ns = 0
        if alarm := stored.get(rule.key):
            self.resume(alarm)

    def resume(self, alarm: Alarm) -> None:
        self.timer.active, self.timer.suppressed_by = alarm.active, alarm.suppressed_by
        self.timer.began_ns = to_ns(alarm.raised_at) - round(self.rule.on_delay_s * SECOND_NS)

    def take_one(self, start_ns: int, end_ns: int, verdict: Verdict, **figures: Any) -> list[Report]:
        """For what is looked at every second, and need not be written as often."""
        reports = self.take(np.array([start_ns, end_ns]), Finding(np.array([verdict], np.int8), **figures))
        if abs(end_ns - self._reported_ns) < _REFRESH_NS:
            return [report for report in reports if report.turned]
        self._reported_ns = end_ns
        return reports

    def take(self, edges_ns: Ints, finding: Finding, rows: slice = slice(0, None)) -> list[Report]:
        """`edges_ns` bound the intervals that `rows` picks from the finding."""
        timer, verdicts, reports = self.timer, finding.verdicts[rows], []
        if not self.rule.enabled:
            return []
        for time_ns, row, active, suppressed_by in timer.run(edges_ns, verdicts):
            facts = self._facts(finding, rows.start + row, timer.on_delay_s)
            reports.append(
                Report(time_ns, self.rule.condition(active=active, suppressed_by=suppressed_by, **facts), True)
            )
        # Only a value beyond the limit is shown, so that an alarm's text stays true while it is returning.
        if timer.active and len(verdicts) and (timer.stale or verdicts[-1] == Verdict.BEYOND):
            end_ns = int(edges_ns[-1])
            facts = self._facts(finding, rows.start + len(verdicts) - 1, round((end_ns - timer.began_ns) / SECOND_NS))
            reports.append(Report(end_ns, self.rule.condition(active=True, stale=timer.stale, **facts), False))
        elif timer.active and len(verdicts):
            reports.append(Report(int(edges_ns[-1]), self.rule.condition(active=True), False))
        return reports

    def _facts(self, finding: Finding, row: int, lasted_s: float) -> dict[str, Any]:
        parameters = {name: _at(values, row) for name, values in finding.parameters.items()}
        if finding.value is None:
            return {"value": lasted_s, "limit": self.rule.on_delay_s, "unit": "s", "parameters": parameters}
        value, limit = _at(finding.value, row), _at(finding.limit, row)
        return {"value": value, "limit": limit, "unit": finding.unit, "parameters": parameters}


def next_due_ns(watched: Iterable[Watched], at_most_ns: int) -> int:
    return min([at_most_ns, *(one.timer.due_ns for one in watched if one.timer.due_ns is not None)])


def _at(values: Any, row: int) -> Any:
    if callable(values):
        return values(row)
    value = values[row].item() if isinstance(values, np.ndarray) else values
    return None if isinstance(value, float) and not math.isfinite(value) else value
