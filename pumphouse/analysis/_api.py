"""`evaluate` for programs: pandas in, plain figures and pandas out."""

from datetime import date, datetime, time, tzinfo
from typing import Any

import numpy as np
import pandas as pd

from pumphouse._clock import parse_time, to_ns
from pumphouse._errors import InputError, Notice
from pumphouse._readings import SECOND_NS, Series, span
from pumphouse.analysis._evaluate import evaluate_period, evaluate_windows
from pumphouse.analysis._learning import learned
from pumphouse.analysis._results import Minutes
from pumphouse.analysis._summary import summarise
from pumphouse.analysis._warnings import warnings
from pumphouse.plant._fields import suggest
from pumphouse.plant._stations import Station


class Results:
    """One station's results for a period. Get one from `evaluate`."""

    def __init__(self, _station: Station, _minutes: Minutes, _period_s: float) -> None:
        self._station, self._minutes, self._period_s = _station, _minutes, _period_s

    def summary(self) -> dict[str, Any]:
        """The totals, in the shape of one station in `pumphouse audit --json`."""
        return summarise(self._minutes.totals(), self._period_s, self._station)

    def warnings(self) -> list[Notice]:
        """What to know before trusting the totals."""
        return warnings(self._station, self._minutes.totals(), self._period_s)

    def minutes(self) -> pd.DataFrame:
        """Energy and water for each minute that has readings, by the site's clock. Unknown is NaN."""
        table = self._minutes.station
        known_s = {"actual_kwh": "compared_s", "baseline_kwh": "compared_s", "volume_m3": "flow_s"}
        columns = {name: np.where(table[known] > 0, table[name], np.nan) for name, known in known_s.items()}
        index = pd.to_datetime(self._minutes.time_ns, utc=True).tz_convert(self._station.site.timezone)
        return pd.DataFrame({"coverage": table["compared_s"] / 60, **columns}, index=index)


def evaluate(
    station: Station,
    readings: pd.DataFrame,
    *,
    start: date | str | None = None,
    end: date | str | None = None,
    averaged: bool = False,
) -> Results:
    """A station's saving, pressure compliance and working zones.

    `readings` has a time index and a column for each signal, named by its id with or without the station's own:
    `flow`, `P1/frequency`. Values are in m³/h, m, kW, kWh and Hz; NaN is unknown. Columns of other stations are
    passed over. Times with no zone are the site's. With `averaged`, each row is the average over the step that it
    begins. The period runs from `start` up to `end`, by default over all the readings; each is a datetime, a date
    or ISO text.
    """
    if not isinstance(station, Station):
        raise InputError("station: give one station, as in load_plant(path).stations[ID]")
    series = _series(station, readings, averaged)
    station = learned(station, series)
    first_ns, last_ns = span(series) or (0, 0)
    start_ns = first_ns if start is None else _in_ns(start, station.site.zone, "start")
    end_ns = last_ns if end is None else _in_ns(end, station.site.zone, "end")
    if start is not None and end is not None and end_ns < start_ns:
        raise InputError(f"end ({end}) is before start ({start}); give a later one")
    end_ns = max(start_ns, end_ns)
    parts = list(evaluate_windows(station, series, start_ns, end_ns))
    minutes = Minutes.join(parts) if parts else evaluate_period(station, {}, start_ns, start_ns)
    return Results(station, minutes, (end_ns - start_ns) / SECOND_NS)


def _in_ns(moment: date | str, zone: tzinfo, what: str) -> int:
    if not isinstance(moment, date) or moment is pd.NaT:
        return parse_time(str(moment), zone, what)
    if not isinstance(moment, datetime):
        moment = datetime.combine(moment, time())
    return to_ns(moment if moment.tzinfo else moment.replace(tzinfo=zone))


def _series(station: Station, frame: pd.DataFrame, averaged: bool) -> dict[str, Series]:
    if not isinstance(frame, pd.DataFrame) or not isinstance(frame.index, pd.DatetimeIndex) or frame.index.hasnans:
        raise InputError("readings: give a DataFrame with a time for every row as its index")
    try:
        index = frame.index if frame.index.tz else frame.index.tz_localize(station.site.timezone, ambiguous="infer")
    except Exception as error:  # which kind depends on the version of pandas
        raise InputError(f"readings: {error}; give the index a time zone") from None
    if index.has_duplicates:
        raise InputError(f"readings: {index[index.duplicated()][0]} is there twice; keep one row for each time")
    order = np.argsort(index.asi8)
    time_ns = index.as_unit("ns").asi8[order]
    ids = {signal.id for signal in station.all_signals()}
    series = {}
    for column, cells in frame.items():
        signal = next((name for name in (str(column), f"{station.id}/{column}") if name in ids), None)
        if signal in series:
            raise InputError(f"readings: two columns are both {signal}; keep one")
        if signal is not None:
            values = pd.to_numeric(cells, errors="coerce").to_numpy(np.float64, na_value=np.nan)
            series[signal] = Series.of(time_ns, values[order], averaged=averaged)
    if len(frame.columns) and not series:
        raise InputError(
            f"readings: no column is a signal of '{station.id}'; {suggest(str(frame.columns[0]), sorted(ids))}"
        )
    return series
