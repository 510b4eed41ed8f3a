"""Each alarm's settings: its kind's defaults, under what the plant file says."""

from collections.abc import Iterable
from dataclasses import dataclass, field, replace
from typing import Any, NamedTuple

from pumphouse.plant._alarms import OwnAlarms, Tuning
from pumphouse_services.alarms._states import Condition


class Defaults(NamedTuple):
    priority: str
    on_delay_s: float
    off_delay_s: float
    dead_band: float = 0.0
    limit: float | None = None


DEFAULTS = {
    "zone_left": Defaults("medium", 40, 30, 0.05),
    "zone_right": Defaults("medium", 40, 30, 0.03),
    "no_flow": Defaults("high", 40, 15, 1.0),
    "motor_overload": Defaults("high", 30, 30, 0.05, 1.05),
    "cavitation": Defaults("medium", 40, 30, 0.3, 0.5),
    "too_many_starts": Defaults("medium", 10, 60, 1, 10),
    "drive_fault": Defaults("high", 10, 10),
    "efficiency_loss": Defaults("low", 1800, 1800, 0.02, 0.15),
    "pressure_low": Defaults("high", 60, 60, 1.0),
    "pressure_high": Defaults("medium", 60, 60, 1.0),
    "level_low": Defaults("high", 60, 60, 0.1),
    "level_high": Defaults("high", 60, 60, 0.1),
    "meter_mismatch": Defaults("low", 600, 300, 0.05, 0.15),
    "signal_stale": Defaults("low", 120, 30),
    "signal_frozen": Defaults("medium", 300, 0),
    "signal_bad": Defaults("medium", 60, 30),
    "device_unreachable": Defaults("medium", 60, 15),
    "link_lost": Defaults("high", 30, 15),
    "collector_silent": Defaults("high", 60, 15),
    "database_unreachable": Defaults("high", 30, 10),
    "spool_filling": Defaults("high", 10, 30, 0.1, 0.5),
    "notification_failing": Defaults("medium", 300, 60),
    "plant_refused": Defaults("medium", 300, 0),
    "limit_low": Defaults("medium", 30, 30),
    "limit_high": Defaults("medium", 30, 30),
}
_TUNED = ("enabled", "priority", "on_delay_s", "off_delay_s", "dead_band", "limit", "action")


@dataclass(frozen=True, kw_only=True, eq=False)
class Rule:
    key: str
    kind: str
    station: str
    subject: str
    enabled: bool = True
    priority: str
    on_delay_s: float
    off_delay_s: float
    dead_band: float
    limit: float | None
    action: str | None = None
    parameters: dict[str, Any] = field(default_factory=dict)

    def condition(self, *, active: bool, parameters: dict[str, Any] | None = None, **facts: Any) -> Condition:
        given = self.parameters | ({"action": self.action} if self.action else {}) | (parameters or {})
        own = {name: getattr(self, name) for name in ("key", "kind", "station", "subject", "priority")}
        return Condition(**own, active=active, parameters=given, **facts)


def make_rule(
    kind: str, station: str, subject: str, place: Iterable[str], levels: Iterable[OwnAlarms], **defaults: Any
) -> Rule:
    """`levels` are the `alarms` sections that apply, from the plant's inward; `defaults` replace the kind's."""
    names = {"key": f"{kind}:{subject}", "kind": kind, "station": station, "subject": subject}
    rule = Rule(**{**names, "parameters": {"place": list(place)}, **DEFAULTS[kind]._asdict(), **defaults})
    for level in levels:
        if tuning := vars(level).get(kind):
            rule = tuned(rule, tuning)
    return rule


def tuned(rule: Rule, tuning: Tuning) -> Rule:
    return replace(rule, **{name: value for name in _TUNED if (value := vars(tuning).get(name)) is not None})
