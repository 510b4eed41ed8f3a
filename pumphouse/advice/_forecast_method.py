"""A day ahead of an hourly series that repeats by the day and the week, from its past alone.

The profile is the mean of the same hour in the last four weeks. A regression on the last eight weeks then learns how
much of the recent departures from that profile carries on. So nothing is tuned to a site: each forecast fits itself.
"""

import numpy as np

from pumphouse._arrays import Floats, Ints, known_or, ratio

WEEK = 168
PAST_DAYS = 16 * 7  # eight weeks of examples, each with the eight weeks before it
_EXAMPLE_DAYS = 8 * 7
_FADING_H = 6.0  # how long the last hours' departure is looked for
_PRIOR = np.array([0.0, 0.0, 0.5, 0.0, 0.0, 0.0])  # with no examples, half of yesterday's departure carries on
_PRIOR_HOURS = 48.0  # it weighs as much as this many examples


def day_ahead(past: Floats, first_weekday_hour: int, hours: int = 24) -> Floats:
    """The hours that follow `past`, which is on the site's clock with NaN for gaps. NaN where an hour was never seen.

    `first_weekday_hour` is that of the first hour to foretell, counted from Monday's midnight.
    """
    kept = past[-PAST_DAYS * 24 :]
    origin = PAST_DAYS * 24
    values = np.concatenate([np.full(origin - len(kept), np.nan), kept, np.full(hours, np.nan)])
    weekend = (np.arange(len(values)) - origin + first_weekday_hour) % WEEK >= 5 * 24
    daily = _mean_before(values, 24, 7)
    like_days = np.where(
        weekend, *(_mean_before(np.where(kind, values, np.nan), 24, 7) for kind in (weekend, ~weekend))
    )
    profile = known_or(
        _mean_before(values, WEEK, 4), known_or(like_days, known_or(daily, _mean_before(values, 24, 56)))
    )
    departure = values - profile
    hourly = [
        _mean_before(departure, 24, 1),
        _mean_before(departure, 24, 7),
        like_days - profile,
        _mean_before(values, WEEK, 8) - profile,
    ]

    def terms(origins: Ints, count: int) -> Floats:
        """For each origin and each hour after it, what was known at that origin."""
        ahead = np.arange(count)
        last_day, last_hours = (_mean(departure[origins - 1 - np.arange(span)[:, None]]) for span in (24, 3))
        recent = [last_day[:, None] + 0 * ahead, last_hours[:, None] * np.exp(-ahead / _FADING_H)]
        own = [column[origins[:, None] + ahead] for column in hourly]
        return np.nan_to_num(np.stack([*own[:2], *recent, *own[2:]], axis=-1)).reshape(-1, len(_PRIOR))

    examples = origin - 24 * np.arange(1, _EXAMPLE_DAYS + 1)
    weights = _regress(terms(examples, 24), departure[examples[:, None] + np.arange(24)].ravel())
    return np.maximum(profile[origin:] + terms(np.array([origin]), hours) @ weights, 0.0)


def _regress(terms: Floats, target: Floats) -> Floats:
    """Least absolute error, so that a burst teaches little; held near the prior while examples are few."""
    known = ~np.isnan(target)
    terms, left = terms[known], target[known] - terms[known] @ _PRIOR
    size = float(np.abs(left).mean()) if known.any() else 0.0
    if size < 1e-9:
        return _PRIOR
    change = np.zeros(len(_PRIOR))
    for _ in range(10):
        weighted = terms.T / np.maximum(np.abs(left - terms @ change), 0.2 * size)
        change = np.linalg.solve(weighted @ terms + _PRIOR_HOURS * size * np.eye(len(_PRIOR)), weighted @ left)
    return _PRIOR + change


def _mean_before(values: Floats, step: int, count: int) -> Floats:
    """At each hour, the mean of those known among the values 1 to `count` steps before it."""
    padded = np.concatenate([np.full(step * count, np.nan), values])
    return _mean(np.array([padded[back * step :][: len(values)] for back in range(count)]))


def _mean(rows: Floats) -> Floats:
    return ratio(np.nansum(rows, axis=0), (~np.isnan(rows)).sum(axis=0))
