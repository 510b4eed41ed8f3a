"""Times and plant files for tests that use the simulator."""

from datetime import datetime
from zoneinfo import ZoneInfo

from pumphouse._readings import SECOND_NS
from pumphouse.plant._load import load_plant


def site_ns(text):
    """A time on the simulated site's clock, such as "2025-06-02 07:30"."""
    return int(datetime.fromisoformat(text).replace(tzinfo=ZoneInfo("Europe/Kyiv")).timestamp()) * SECOND_NS


MONDAY_NS = site_ns("2025-06-02")


def plant_from(text, folder):
    path = folder / "simulated.yaml"
    path.write_text(text, encoding="utf-8")
    return load_plant(path)


def zone_of(pump):
    """Where a simulated pump truly works; None at rest."""
    left, right = pump.catalogue.zone_m3h
    flow = pump.rated_flow_m3h
    if not pump.speed:
        return None
    return "no_flow" if not flow else "left" if flow < left else "right" if flow > right else "inside"
