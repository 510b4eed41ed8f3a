"""Between UTC nanoseconds, used inside, and the site's own clock. Nothing here asks what time it is."""

from bisect import bisect_left
from datetime import UTC, datetime, timedelta, tzinfo

import numpy as np

from pumphouse._arrays import Ints
from pumphouse._errors import InputError
from pumphouse._readings import DAY_NS, MINUTE_NS, SECOND_NS

_EPOCH = datetime(1970, 1, 1, tzinfo=UTC)
_YEARS = range(1970, 2200)


def to_ns(moment: datetime) -> int:
    """A time that has a zone, in UTC nanoseconds."""
    return (moment - _EPOCH) // timedelta(microseconds=1) * 1000


def to_datetime(time_ns: int, zone: tzinfo = UTC) -> datetime:
    return (_EPOCH + timedelta(microseconds=int(time_ns) // 1000)).astimezone(zone)


def parse_time(text: str, zone: tzinfo, what: str) -> int:
    """An ISO date or time that a user typed as `what`; in the site's zone unless it gives an offset."""
    try:
        moment = datetime.fromisoformat(text.strip())
    except ValueError:
        moment = None
    if moment is None or moment.year not in _YEARS:
        raise InputError(f"{what}: '{text}' is not a date or time; write it as 2026-06-01 or 2026-06-01T08:30")
    return to_ns(moment if moment.tzinfo else moment.replace(tzinfo=zone))


def parse_period(
    start: str | None, end: str | None, zone: tzinfo, names: tuple[str, str] = ("--from", "--to")
) -> tuple[int | None, int | None]:
    """The two ends of a period that a user typed, either of which may be left out."""
    start_ns = parse_time(start, zone, names[0]) if start else None
    end_ns = parse_time(end, zone, names[1]) if end else None
    if start_ns is not None and end_ns is not None and end_ns <= start_ns:
        raise InputError(
            f"{names[1]} ({end}) is not after {names[0]} ({start}); the end is exclusive, so give a later one"
        )
    return start_ns, end_ns


def local_ns(time_ns: Ints, zone: tzinfo) -> Ints:
    """What the site's clock shows at rising UTC times, as nanoseconds since its own 1970."""

    def offset_ns(at_ns: int) -> int:
        return int((to_datetime(at_ns, zone).utcoffset() or timedelta()).total_seconds()) * SECOND_NS

    if not len(time_ns):
        return time_ns
    # Clocks change at most once a day and on a whole minute, so look at each day and bisect where it changed.
    days = range(int(time_ns[0]) // DAY_NS * DAY_NS, int(time_ns[-1]) + 1, DAY_NS)
    changes, offsets = [], [offset_ns(days[0])]
    for day in days:
        if (after := offset_ns(day + DAY_NS)) != offsets[-1]:
            minutes = range(day, day + DAY_NS + 1, MINUTE_NS)
            changes.append(minutes[bisect_left(minutes, True, key=lambda at: offset_ns(at) != offsets[-1])])
            offsets.append(after)
    return time_ns + np.array(offsets)[np.searchsorted(changes, time_ns, side="right")]
