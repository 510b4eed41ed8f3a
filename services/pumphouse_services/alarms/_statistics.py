"""How well the alarms serve their operators, by the measures of ISA-18.2."""

from collections import Counter
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from datetime import UTC, datetime, timedelta

from pumphouse_services.alarms._states import PRIORITIES, Alarm, Facts, State

FLOOD_WINDOW_S = 600
FLOOD_ABOVE = 10  # alarms in the window
_FLOOD_ENDS_BELOW = 5
_CHATTER_COUNT, _CHATTER_WINDOW_S = 3, 600  # the delays rule out the customary three in one minute
_STANDING = timedelta(hours=24)


@dataclass(frozen=True)
class Flood:
    start: datetime
    end: datetime
    count: int


@dataclass(frozen=True)
class Offender:
    alarm_id: int
    facts: Facts  # as it was last raised
    count: int
    share: float  # of all that were raised


@dataclass(frozen=True)
class Statistics:
    raised: int
    per_hour: float
    most_in_10_min: int
    by_priority: dict[str, int]
    floods: list[Flood]
    flood_share: float  # of the time
    worst: list[Offender]  # the ten most frequent
    chattering: list[Offender]
    standing: list[Alarm]  # active now, and for over a day


def statistics(
    raised: Sequence[tuple[int, Facts, Sequence[float]]],
    present: Iterable[Alarm],
    start: datetime,
    end: datetime,
    now: datetime,
) -> Statistics:
    """`raised` holds each alarm's id, its facts and the Unix times at which it was raised in the period."""
    total = sum(len(times_s) for *_, times_s in raised)
    span_s = max((min(end, now) - start).total_seconds(), 1.0)
    ranked = sorted(raised, key=lambda item: (-len(item[2]), item[0]))
    offenders = [(Offender(number, facts, len(times), len(times) / total), times) for number, facts, times in ranked]
    windows = Counter(int(time_s // FLOOD_WINDOW_S) for *_, times_s in raised for time_s in times_s)
    floods = _floods(windows)
    flood_s = sum((min(flood.end, end, now) - max(flood.start, start)).total_seconds() for flood in floods)
    shown = (State.UNACKNOWLEDGED, State.ACKNOWLEDGED)
    return Statistics(
        raised=total,
        per_hour=total * 3600 / span_s,
        most_in_10_min=max(windows.values(), default=0),
        by_priority={name: sum(len(t) for _, facts, t in raised if facts.priority == name) for name in PRIORITIES},
        floods=floods,
        flood_share=flood_s / span_s,
        worst=[offender for offender, _ in offenders[:10]],
        chattering=[offender for offender, times_s in offenders if _chatters(sorted(times_s))],
        standing=[alarm for alarm in present if alarm.state in shown and now - alarm.raised_at > _STANDING],
    )


def _floods(windows: Counter[int]) -> list[Flood]:
    """A flood begins in ten minutes of the clock with over ten alarms, and lasts until ten with under five."""
    floods, last = [], -1
    for first in sorted(windows):
        if first >= last and windows[first] > FLOOD_ABOVE:
            last = first
            while windows[last] >= _FLOOD_ENDS_BELOW:
                last += 1
            start, end = (datetime.fromtimestamp(index * FLOOD_WINDOW_S, UTC) for index in (first, last))
            floods.append(Flood(start, end, sum(windows[index] for index in range(first, last))))
    return floods


def _chatters(times_s: Sequence[float]) -> bool:
    spans = zip(times_s, times_s[_CHATTER_COUNT - 1 :], strict=False)
    return any(last - first <= _CHATTER_WINDOW_S for first, last in spans)
