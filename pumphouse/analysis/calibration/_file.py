"""The text of a calibration file. `plant._calibration` reads it."""

import io
from collections.abc import Mapping
from dataclasses import asdict
from typing import Any

from ruamel.yaml import YAML

from pumphouse._clock import to_datetime
from pumphouse.analysis.calibration._calibrate import StationFit
from pumphouse.plant._calibration import FORMAT, FORMAT_KEY, catalogue_mark

_HEADING = "# Written by `pumphouse calibrate`. Factors multiply the catalogue's curves; doubts are shares at 90 %.\n"


def calibration_text(fits: Mapping[str, StationFit]) -> str:
    stations = {name: _station(found) for name, found in fits.items() if found.pumps}
    text = io.StringIO()
    YAML().dump({FORMAT_KEY: FORMAT, "stations": stations}, text)
    return _HEADING + text.getvalue()


def _station(found: StationFit) -> dict[str, Any]:
    start, end = (to_datetime(found.points.time_ns[at], found.catalogue.site.zone).isoformat() for at in (0, -1))
    pumps = {
        name: {"catalogue": catalogue_mark(pump), **{k: _plain(v) for k, v in asdict(found.pumps[name]).items()}}
        for name, pump in found.catalogue.pumps.items()
        if name in found.pumps
    }
    resistance = {} if found.resistance is None else {"resistance": _plain(found.resistance)}
    return {"from": start, "to": end, **resistance, "pumps": pumps}


def _plain(value: object) -> object:
    return float(f"{value:.5g}") if isinstance(value, float) else list(value) if isinstance(value, tuple) else value
