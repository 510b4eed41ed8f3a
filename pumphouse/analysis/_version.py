"""Which plant model made a result: a description of all that bears on a station's results, and its hash."""

import hashlib
import json
from dataclasses import asdict
from typing import Any

from pumphouse.plant._signals import KNOWN_SIGNALS, Scope, Signal
from pumphouse.plant._stations import Measured, Station

METHOD = 1  # rises with each release that gives other results for the same readings and plant file


def model_version(station: Station) -> str:
    """It changes with a curve or a tariff, but not with a title, an address or the order of the file."""
    text = json.dumps(model_description(station), sort_keys=True)
    return hashlib.sha256(text.encode()).hexdigest()[:16]


def model_description(station: Station) -> dict[str, Any]:
    """As JSON, in the units used inside."""
    return {
        "method": METHOD,
        "site": station.site.model_dump(mode="json", exclude={"name"}),
        "tariff": station.tariff.model_dump(mode="json") if station.tariff else None,
        **_own(station, "station"),
        **_fitted(station),
        "pumps": {
            name: {**_own(pump, "pump"), "type": pump.pump_type.model_dump(mode="json", exclude_none=True)}
            for name, pump in station.pumps.items()
        },
        "dictating_points": {name: _own(point, "point") for name, point in station.dictating_points.items()},
    }


def _fitted(station: Station) -> dict[str, Any]:
    """What came from measurements. A regression is rounded, so that the order of a sum cannot change the version."""
    learned = station.baseline.learned
    fitted = {
        "calibration": {name: asdict(fit) for name, pump in station.pumps.items() if (fit := pump.model.calibration)},
        "resistance": learned.resistance,
        "regression": learned.regression and {k: float(f"{v:.6g}") for k, v in asdict(learned.regression).items()},
        "refusal": learned.refusal and learned.refusal.code,
    }
    return {name: value for name, value in fitted.items() if value}


def _own(owner: Measured, scope: Scope) -> dict[str, Any]:
    apart = {"name", "investment", "device", "signals", "pumps", "dictating_points"}
    tariff = owner.tariff if isinstance(owner, Station) else None
    used = {*KNOWN_SIGNALS[scope], *(series.signal for series in (tariff.all_series() if tariff else ()))}
    signals = {name: _signal(signal) for name, signal in owner.signals.items() if name in used}
    return {**owner.model_dump(mode="json", exclude=apart, exclude_none=True), "signals": signals}


def _signal(signal: Signal) -> dict[str, Any]:
    """Scale and address are left out: they are applied before a reading is stored."""
    described = signal.model_dump(mode="json", include={"elevation_m", "measured_at", "accuracy"}, exclude_none=True)
    if signal.constant is not None:
        described["constant"] = signal.constant * signal.factor
    if signal.id.endswith(("/energy", "/volume")) and signal.wrap:
        described["wrap"] = list(signal.wrap)
    return {**described, "unit": signal.inner_unit}
