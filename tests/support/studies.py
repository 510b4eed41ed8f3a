"""The studies' examples, as inputs that a test can change."""

from importlib.resources import files

from pumphouse import studies
from pumphouse.plant._yaml import read_document

KINDS = ["retrofit", "booster", "fans", "pressure-loop", "level-loop", "soft-start", "pipe", "heating"]


def example_path(kind):
    return files(studies) / "examples" / f"{kind}.yaml"


def inputs(kind, **changes):
    """None takes a key out."""
    data = read_document(example_path(kind)).data | changes
    return {key: value for key, value in data.items() if value is not None}


def study(kind, **changes):
    return getattr(studies, kind.replace("-", "_"))(inputs(kind, **changes))


def codes(result):
    return {notice["code"] for notice in result["warnings"]}


def daily(*steps):
    """The changes that give a retrofit a daily profile of (flow, hours)."""
    profile = [{"flow": flow, "time": f"{hours} h"} for flow, hours in steps]
    return {"daily_profile": profile, "duration_curve": None, "running_time": None}
