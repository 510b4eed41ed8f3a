"""Words for codes. They are translated where they are shown."""

from pumphouse._readings import Quality
from pumphouse.analysis._present import PumpNow
from pumphouse.hydraulics._pump import Zone
from pumphouse.plant._signals import Signal
from pumphouse.plant._stations import DictatingPoint, Pump, Station
from pumphouse_services.language._catalogues import mark
from pumphouse_services.language._wording import Wording

ROLES = {"viewer": mark("viewer"), "operator": mark("operator"), "engineer": mark("engineer")}
SERVICES = {"collector": mark("Collector"), "scheduler": mark("Scheduler")}
PRIORITIES = {"high": mark("High priority"), "medium": mark("Medium priority"), "low": mark("Low priority")}
STATES = {
    "normal": mark("Normal"),
    "unacknowledged": mark("Unacknowledged"),
    "acknowledged": mark("Acknowledged"),
    "returned": mark("Returned to normal"),
    "shelved": mark("Shelved"),
    "suppressed": mark("Suppressed"),
    "out_of_service": mark("Out of service"),
}
EVENTS = {
    "raised": mark("Raised"),
    "returned": mark("Returned to normal"),
    "acknowledged": mark("Acknowledged"),
    "shelved": mark("Shelved"),
    "unshelved": mark("Unshelved"),
    "shelf_expired": mark("Shelving expired"),
    "suppressed": mark("Suppressed"),
    "out_of_service": mark("Out of service"),
    "in_service": mark("Returned to service"),
    "retired": mark("Removed from the plant file"),
}
SUPPRESSORS = {
    "start": mark("A pump is starting"),
    "stop": mark("The pump is stopped"),
    "link": mark("The link is lost"),
}
QUALITIES = {
    None: mark("Never read"),
    Quality.GOOD: mark("Good"),
    Quality.BAD: mark("Bad"),
    Quality.UNREACHABLE: mark("Device unreachable"),
    Quality.TIMEOUT: mark("No answer"),
    Quality.BAD_ADDRESS: mark("Wrong address"),
    Quality.DEVICE_ERROR: mark("Device error"),
    Quality.BAD_REPLY: mark("Garbled reply"),
    Quality.INVALID: mark("Invalid value"),
    Quality.OUT_OF_RANGE: mark("Out of range"),
    Quality.BROKEN_WIRE: mark("Broken wire"),
    Quality.SATURATED: mark("Saturated"),
    Quality.UNCERTAIN: mark("Uncertain"),
    Quality.STALE: mark("Stale"),
    Quality.DENIED: mark("Access denied"),
    Quality.FROZEN: mark("Stuck at one value"),
}
BASELINES = {
    "throttling": mark("Throttling"),
    "bypass": mark("Bypass"),
    "on_off": mark("On and off"),
    "measured": mark("Measured before the retrofit"),
}
ZONES = {
    Zone.LEFT: mark("Left of zone"),
    Zone.INSIDE: mark("In zone"),
    Zone.RIGHT: mark("Right of zone"),
    Zone.NO_FLOW: mark("No flow"),
    Zone.UNKNOWN: mark("Running"),
}
SIGNALS = {
    "flow": mark("Flow"),
    "suction": mark("Suction"),
    "discharge": mark("Discharge"),
    "head": mark("Head"),
    "power": mark("Power"),
    "energy": mark("Energy"),
    "volume": mark("Volume"),
    "level": mark("Level"),
    "pressure": mark("Pressure"),
    "frequency": mark("Frequency"),
    "speed": mark("Speed"),
    "current": mark("Current"),
    "running": mark("Running"),
    "fault": mark("Fault"),
    "warning": mark("Warning"),
    "fault_code": mark("Fault code"),
}


def pump_state(now: PumpNow) -> str:
    if now.running is None:
        return mark("No data")
    if not now.running:
        return mark("Stopped")
    return mark("Starting or stopping") if now.ramping else ZONES[now.zone]


def signal_name(signal: Signal, wording: Wording) -> str:
    """A name that the plant file made up stays as it is."""
    name = signal.id.rsplit("/", 1)[1]
    return wording.text(SIGNALS[name]) if name in SIGNALS else name


def signal_title(station: Station, signal: Signal, wording: Wording) -> str:
    """With its pump or point."""
    owner = signal.id.split("/")[1:-1]
    owners: dict[str, Pump | DictatingPoint] = {**station.pumps, **station.dictating_points}
    return " · ".join([*(owners[name].title for name in owner), signal_name(signal, wording)])
