"""What consumers draw through the week. It depends on the time and the seed alone, so a restart changes nothing."""

from math import sin, tau
from random import Random

WEEK_H = 168
# From midnight, hour by hour: 0 is the least demand of the week and 1 the most.
_WORKDAY = (12, 4, 0, 0, 3, 16, 52, 90, 96, 80, 68, 63, 63, 61, 58, 59, 65, 76, 90, 100, 97, 80, 54, 29)
_WEEKEND = (18, 8, 2, 0, 1, 6, 18, 42, 68, 86, 92, 88, 81, 75, 70, 68, 70, 76, 85, 91, 88, 74, 52, 29)
_WEEK = [percent / 100 for percent in _WORKDAY * 5 + _WEEKEND * 2 + _WORKDAY[:1]]
# Period in seconds and share of the demand: weather over days, down to taps over a minute.
_WANDER = ((4.3 * 86400, 0.014), (5.1 * 3600, 0.008), (2340.0, 0.005), (610.0, 0.003), (73.0, 0.002))


class Demand:
    """A district's demand, with a morning and an evening peak, and a later morning at the weekend."""

    def __init__(self, least_m3h: float, most_m3h: float, random: Random) -> None:
        self._least_m3h, self._swing_m3h = least_m3h, most_m3h - least_m3h
        self._waves = [(tau / period_s, random.uniform(0, tau), share) for period_s, share in _WANDER]

    def flow_m3h(self, time_s: float, week_h: float) -> float:
        """The demand at a UTC time, which is `week_h` hours after Monday's midnight on the site's clock."""
        hour = int(week_h)
        shape = _WEEK[hour] + (_WEEK[hour + 1] - _WEEK[hour]) * (week_h - hour)
        wander = 1.0
        for rate, phase, share in self._waves:
            wander += share * sin(rate * time_s + phase)
        return (self._least_m3h + self._swing_m3h * shape) * wander


def works_on_shift(week_h: float) -> bool:
    """Whether the town's one large factory takes water: 07:00 to 19:00 on workdays, 09:00 to 14:00 on Saturday."""
    day, hour = divmod(week_h, 24)
    return 7 <= hour < 19 if day < 5 else day == 5 and 9 <= hour < 14
