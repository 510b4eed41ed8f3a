"""The forecast and the schedule from a station's record, in the public shapes that `--json` and the API share."""

from dataclasses import replace
from functools import cached_property

import numpy as np

from pumphouse._arrays import Floats
from pumphouse._readings import DAY_NS, HOUR_NS, MINUTE_NS
from pumphouse.advice._forecast import Forecast, cost_per_m3, demand_m3h, forecast, power_as_lately_kw
from pumphouse.advice._forecast_method import PAST_DAYS
from pumphouse.advice._past import Hours, gauge
from pumphouse.advice._refused import RefusedError
from pumphouse.advice._schedule import TIME_LIMIT_S, Present, Schedule, Tank, schedule
from pumphouse.advice._schedule_modes import learn_system
from pumphouse.advice._shapes import Shape, regime_shape
from pumphouse.analysis._learning import source_of
from pumphouse.analysis._state import observe
from pumphouse.analysis._tariffs import prices
from pumphouse.analysis._timeline import Timeline
from pumphouse.plant._plant import Plant
from pumphouse_services.planning._answers import answered, between, currency, stamp
from pumphouse_services.planning._records import Record

_SYSTEM_DAYS = 14
_FRESH_NS = 15 * MINUTE_NS


class DayAhead:
    """As seen at one moment, from what came before it. Each part is worked out once."""

    def __init__(self, plant: Plant, record: Record, at_ns: int, time_limit_s: float = TIME_LIMIT_S) -> None:
        self._plant, self._record, self._station, self._time_limit_s = plant, record, record.station, time_limit_s
        self._at_ns, self._hour_ns = at_ns // MINUTE_NS * MINUTE_NS, at_ns // HOUR_NS * HOUR_NS

    def forecast_shape(self) -> Shape:
        return answered(self._station, self._forecast_shape)

    def schedule_shape(self) -> Shape:
        return answered(self._station, self._schedule_shape)

    @cached_property
    def _hours(self) -> Hours:
        return self._record.hours(max(self._hour_ns - PAST_DAYS * DAY_NS, 0), self._hour_ns)

    @cached_property
    def _past_m3h(self) -> Floats:
        if self._station.reservoir is None or not len(self._hours.time_ns):
            return self._hours.flow_m3h
        if "level" not in self._station.signals:
            raise RefusedError("no_level")
        level = self._record.level(int(self._hours.time_ns[0]), self._at_ns)
        return demand_m3h(self._hours, level, self._station.reservoir.area_m2)

    @cached_property
    def _forecast(self) -> Forecast:
        """It has a 25th hour, as the schedule begins within the first."""
        return forecast(self._past_m3h, self._hour_ns, self._station.site.zone, 25)

    @cached_property
    def _schedule(self) -> Schedule | RefusedError:
        station, span = self._station, (max(self._at_ns - _SYSTEM_DAYS * DAY_NS, 0), self._at_ns)
        try:
            tank, demand, present = Tank.of(station, self._plant.alarms), self._forecast, self._present()
            system = learn_system(station, source_of(station, self._record.sampled(*span))(*span))
            return schedule(station, tank, system, present, demand, self._time_limit_s)
        except RefusedError as refused:
            return refused

    def _present(self) -> Present:
        station, span = self._station, (self._at_ns - _FRESH_NS, self._at_ns)
        state = observe(station, Timeline(station, self._record.exact(*span), *span))
        level_m, rows = gauge(state, station, "level"), np.arange(len(state.timeline))[state.timeline.period]
        if not len(rows := rows[~np.isnan(level_m[rows])]):
            raise RefusedError("level_unknown")
        row = rows[-1]
        running = [name for name, pump in state.pumps.items() if pump.runs.running[row]]
        sound = [
            name for name, pump in station.pumps.items() if pump.in_service and not gauge(state, pump, "fault")[row] > 0
        ]
        return Present(self._at_ns, float(level_m[row]), running, sound)

    def _forecast_shape(self) -> Shape:
        station, found = self._station, self._forecast
        found = replace(found, time_ns=found.time_ns[:24], demand_m3h=found.demand_m3h[:24])
        minutes_ns = np.arange(self._hour_ns, self._hour_ns + DAY_NS, MINUTE_NS)
        power_kw = np.repeat(power_as_lately_kw(self._hours, found.demand_m3h), 60)
        if isinstance(planned := self._schedule, Schedule):  # its first step also stands for the minutes before it
            steps = np.maximum(np.searchsorted(planned.edges_ns, minutes_ns, side="right") - 1, 0)
            power_kw = (planned.energy_kwh / planned.hours)[steps]
        rates = (power_kw, power_kw * prices(station, minutes_ns).per_kwh)
        energy_kwh, money = (rate.reshape(24, 60).mean(axis=1) for rate in rates)
        hours = zip(found.time_ns.tolist(), found.demand_m3h, energy_kwh, money, strict=True)
        return {
            **between(station, self._hour_ns, self._hour_ns + DAY_NS),
            "volume_m3": found.demand_m3h.sum(),
            "energy_kwh": energy_kwh.sum(),
            "money": money.sum(),
            **currency(station),
            "energy_basis": "schedule" if isinstance(planned, Schedule) else "history",
            "doubt_m3h": found.doubt_m3h,
            "error_m3h": found.error_m3h,
            "error_against_last_week": found.against_last_week,
            "hours": [
                {"time": stamp(station, at), "demand_m3h": q, "energy_kwh": e, "money": m} for at, q, e, m in hours
            ],
            "past": [
                {"time": stamp(station, at), "demand_m3h": flow}
                for at, flow in zip(self._hours.time_ns[-24:].tolist(), self._past_m3h[-24:], strict=True)
            ],
        }

    def _schedule_shape(self) -> Shape:
        station, found = self._station, self._schedule
        if isinstance(found, RefusedError):
            raise found
        edges_ns, money, (kwh_m3, money_m3) = (
            found.edges_ns.tolist(),
            found.energy_kwh * found.price,
            cost_per_m3(self._hours),
        )
        steps = [
            between(station, *edges_ns[step : step + 2])
            | {"demand_m3h": found.demand_m3h[step], "price": found.price[step], "level_m": found.levels_m[step + 1]}
            | {"energy_kwh": found.energy_kwh[step], "money": money[step]}
            | regime_shape(station, regime)
            for step, regime in enumerate(found.regimes)
        ]
        return {
            **between(station, edges_ns[0], edges_ns[-1]),
            "volume_m3": found.volume_m3,
            "energy_kwh": found.energy_kwh.sum(),
            "money": money.sum(),
            **currency(station),
            "as_last_week": {"energy_kwh": kwh_m3 * found.volume_m3, "money": money_m3 * found.volume_m3},
            "starts": found.starts,
            "gap": found.gap,
            "demand_headroom": found.demand_headroom,
            "level_m": found.levels_m[0],
            "limits": {"min_m": found.tank.min_m, "reserve_m": found.tank.reserve_m, "max_m": found.tank.max_m},
            "steps": steps,
        }
