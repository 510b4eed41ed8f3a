"""What cannot be true of one set of readings, and so points to a wrong address, order, scale or unit.

The limits are wide on purpose: a worn pump or a poor gauge must pass.
"""

import math
from collections.abc import Iterator, Mapping

from pumphouse._errors import Notice
from pumphouse.hydraulics._pump import STOPPED_BELOW
from pumphouse.hydraulics._water import water_power_kw
from pumphouse.plant._stations import Measured, Pump, Station

Values = Mapping[str, float | None]  # by signal id, in inner units

_TINY, _HUGE = 1e-12, 1e13  # beyond these, a float is nearly always made of the wrong bytes
_VACUUM_M, _HIGHEST_M = -10.4, 2000.0
_IDLE_SHARE = 0.1  # of a motor's rating: more than a converter draws at rest
_CHECK = "Check the address, order, scale and unit."


def implausible(station: Station, values: Values) -> Iterator[Notice]:
    """An unknown value is NaN here, which fails every comparison, and so raises no warning."""
    for signal in station.all_signals():
        yield from _by_itself(signal.id, values.get(signal.id))
    own = _known(station, values)
    pumps = {name: _known(pump, values) for name, pump in station.pumps.items()}
    for name, pump in station.pumps.items():
        where = f"{station.id}/{name}"
        yield from _of_pump(where, pump, pumps[name])
        gauges = {key: value for key, value in own.items() if key in ("suction", "discharge", "head")}
        shared = {} if {"suction", "discharge"} <= pumps[name].keys() else gauges
        yield from _efficiency(where, station, shared | pumps[name])
    if pumps and "power" not in own:
        own["power"] = sum(_power_kw(known) for known in pumps.values())
    yield from _efficiency(station.id, station, own)


def _known(owner: Measured, values: Values) -> dict[str, float]:
    known = {}
    for name, signal in owner.signals.items():
        value = values.get(signal.id) if signal.constant is None else signal.constant * signal.factor
        if value is not None:
            known[name] = value + (signal.elevation_m if name in ("suction", "discharge") else 0.0)
    return known


def _power_kw(known: dict[str, float]) -> float:
    return known.get("power", 0.0 if known.get("running") == 0 else math.nan)


def _by_itself(signal_id: str, value: float | None) -> Iterator[Notice]:
    name = signal_id.rsplit("/", 1)[1]
    if not value:
        return
    if not _TINY < abs(value) < _HUGE:
        cure = "Compare its other byte orders; if none fits, its address may be off by one."
        yield Notice("odd_magnitude", f"{signal_id} reads {value:.3g}. {cure}")
    elif name in ("suction", "discharge", "pressure") and not _VACUUM_M < value < _HIGHEST_M:
        yield Notice("impossible_pressure", f"{signal_id} reads {value:,.1f} m, which no water main holds. {_CHECK}")
    elif name in ("energy", "volume") and value < 0:
        yield Notice("negative_counter", f"{signal_id} reads {value:,.1f}, and a counter is not negative. {_CHECK}")


def _of_pump(where: str, pump: Pump, known: dict[str, float]) -> Iterator[Notice]:
    speed, power_kw, rated_kw = _speed(pump, known), known.get("power", math.nan), pump.model.drive.motor.rated_kw
    stopped = abs(speed) < STOPPED_BELOW or (math.isnan(speed) and known.get("running") == 0)
    if stopped and power_kw > _IDLE_SHARE * rated_kw:
        yield Notice("power_without_speed", f"{where} takes {power_kw:,.1f} kW with no speed. {_CHECK}")
    if speed > 0.6 and power_kw < 0.02 * rated_kw:
        yield Notice(
            "speed_without_power", f"{where} turns at {speed:.0%} of its speed on {power_kw:,.2f} kW. {_CHECK}"
        )
    if abs(speed) > 1.5:
        yield Notice("overspeed", f"{where} turns at {speed:.0%} of its rated speed. {_CHECK}")
    if abs(power_kw) > 1.5 * rated_kw:
        yield Notice("overload", f"{where} takes {power_kw:,.1f} kW with a motor of {rated_kw:,.0f} kW. {_CHECK}")
    if known.get("flow", math.nan) > 1.5 * pump.model.curve.flows_m3h[-1]:
        yield Notice("flow_beyond_curve", f"{where} gives {known['flow']:,.0f} m³/h, far beyond its curve. {_CHECK}")


def _speed(pump: Pump, known: dict[str, float]) -> float:
    if "frequency" in known:
        return known["frequency"] / pump.pump_type.rated_frequency_hz
    if "speed" not in known:
        return math.nan
    return known["speed"] / (100.0 if pump.signals["speed"].unit == "%" else pump.pump_type.rated_speed_rpm or math.nan)


def _efficiency(where: str, station: Station, known: dict[str, float]) -> Iterator[Notice]:
    head_m = known.get("head", known.get("discharge", math.nan) - known.get("suction", math.nan))
    water_kw = float(water_power_kw(known.get("flow", math.nan), head_m, station.site.density_kg_m3))
    power_kw = known.get("power", math.nan)
    if (
        head_m > 0 and water_kw > max(power_kw, 0.5) and not math.isnan(power_kw)
    ):  # a meter at rest is not quite at zero
        yield Notice(
            "efficiency_over_100",
            f"{where}: the water gains {water_kw:,.1f} kW from {power_kw:,.1f} kW, an efficiency over 100 %. "
            "Check the units of flow, pressures and power.",
        )
