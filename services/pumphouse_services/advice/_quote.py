"""The advice that a zone alarm quotes: kept as figures with the alarm, and put into words for each reader."""

import math
from collections.abc import Mapping

from pumphouse._arrays import Floats
from pumphouse.advice._live import RunRecord, live_advice
from pumphouse.advice._shapes import Shape, live_shape, price_at
from pumphouse.analysis._present import Present, PumpNow
from pumphouse.analysis._state import StationState
from pumphouse.hydraulics._pump import Zone
from pumphouse_services.advice._sentences import advice_wording, cautions, steps, worth
from pumphouse_services.language._wording import Wording

_FORMAT = 1


def quote(state: StationState, row: int, starts: Mapping[str, int] | None = None) -> Shape | None:
    """The advice for one interval, as JSON; None if there is none. `starts` are each pump's in the last hour."""

    def at(values: Floats | None) -> float | None:
        return None if values is None or math.isnan(values[row]) else float(values[row])

    pumps, records = {}, {}
    for name, pump in state.pumps.items():
        running = bool(pump.runs.running[row]) if pump.runs.running[row] or pump.runs.stopped[row] else None
        pumps[name] = PumpNow(
            running, Zone(pump.zone[row]), at(pump.runs.speed), at(pump.flow_m3h), at(pump.head_m), None
        )
        tripped = bool(at(state.timeline.get(pump.pump, "fault"))) and not running
        records[name] = RunRecord(starts=(starts or {}).get(name, 0), tripped=tripped)
    live = live_advice(state.station, Present(at(state.flow_m3h), at(state.head_m), None, None, pumps, {}), records)
    if live is None or live.followed:
        return None
    shape = live_shape(state.station, live, price_at(state.station, int(state.timeline.starts_ns[row])))
    return {**shape, "format": _FORMAT, "if_trips": {}, "running": [name for name in pumps if pumps[name].running]}


def quoted(kept: Shape | None, wording: Wording) -> str:
    """A `quote` in a reader's language; nothing for none, or for one that a newer release has kept."""
    if not kept or kept.get("format") != _FORMAT:
        return ""
    w = advice_wording(wording.site, wording.language)
    # The store keeps no order of keys.
    kept = {**kept, "pumps": dict(sorted(kept["pumps"].items()))}
    return " ".join([*steps(kept, w, kept["running"]), *cautions(kept, w), worth(kept, w)]).strip()
