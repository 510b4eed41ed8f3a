"""The day-ahead forecast against "the same hour last week", on a year of hourly demand.

    python benchmarks/demand_forecast.py demand.csv

The file has Rome's local time as DD/MM/YYYY HH:MM, and a column for each district. Each forecast is made at midnight
from the hours before it. Both forecasts are scored on the same hours: all that have a reading, and one a week before.
"""

import sys
from itertools import pairwise
from zoneinfo import ZoneInfo

import numpy as np
import pandas as pd

from pumphouse.advice._forecast import forecast
from pumphouse.advice._refused import RefusedError

TARGET = 0.75
ZONE = ZoneInfo("Europe/Rome")


def read(path):
    frame = pd.read_csv(path, index_col=0)
    frame.index = pd.to_datetime(frame.index, format="%d/%m/%Y %H:%M").tz_localize(ZONE, ambiguous="infer")
    return frame.asfreq("h")


def score(series, tried_days=14):
    """The ratio of mean absolute errors, the days that were refused, and the share of hours inside the band."""
    clock, values = series.index.tz_localize(None), series.to_numpy()
    naive = series.groupby(clock).mean().reindex(clock - pd.Timedelta(days=7)).to_numpy()
    midnights = [*np.flatnonzero(clock.hour == 0), len(series)]
    made, doubt, refused = np.full(len(series), np.nan), np.full(len(series), np.nan), 0
    for first, last in pairwise(midnights[7:]):
        try:
            found = forecast(values[:first], series.index[first].value, ZONE, last - first, tried_days)
            made[first:last], doubt[first:last] = found.demand_m3h, found.doubt_m3h
        except RefusedError:
            made[first:last], refused = naive[first:last], refused + 1  # a refusal must not improve the score
    errors, both = np.abs(made - values), ~np.isnan(values + naive)
    inside = (errors <= doubt).sum() / max((~np.isnan(errors + doubt)).sum(), 1)
    return errors[both].sum() / np.abs(naive - values)[both].sum(), refused, inside


if __name__ == "__main__":
    scores = {name: score(series) for name, series in read(sys.argv[1]).items()}
    for name, (ratio, refused, inside) in scores.items():
        print(f"{name}: {ratio:.3f} of last week's error; {refused} days refused; {inside:.1%} of hours in the band")
    mean = np.mean([ratio for ratio, *_ in scores.values()])
    print(f"mean {mean:.3f}, target {TARGET}")
    sys.exit(int(mean > TARGET))
