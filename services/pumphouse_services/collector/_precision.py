"""Rounding measurements to single precision, in which they compress to half the size."""

from array import array

from pumphouse._readings import Sample, Samples
from pumphouse.plant._plant import Plant

_LARGE = 65536.0  # from here on a value may be a code or a total, whose every digit counts
_COUNTERS = ("/energy", "/volume")


def exact_signals(plant: Plant) -> frozenset[str]:
    """Counters, whose steps are tiny beside their values; and pressures that may stand exactly on a limit."""
    counters = (one for one in plant.all_signals() if one.id.endswith(_COUNTERS) or one.parts or one.modulus)
    points = (point for station in plant.stations.values() for point in station.dictating_points.values())
    return frozenset(signal.id for signal in (*counters, *(one for point in points for one in point.signals.values())))


def rounded(samples: Samples, exact: frozenset[str]) -> list[Sample]:
    singles = array("f", [sample[2] or 0.0 for sample in samples])
    return [
        (
            signal,
            time_ns,
            single if value and -_LARGE < value < _LARGE and signal not in exact else value,
            quality,
            step,
        )
        for (signal, time_ns, value, quality, step), single in zip(samples, singles, strict=True)
    ]
