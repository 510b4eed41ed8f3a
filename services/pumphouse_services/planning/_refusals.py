"""Why there is no answer, and what to do about it."""

from collections.abc import Mapping
from pathlib import Path
from typing import Any

from pumphouse.advice._refused import Code, RefusedError
from pumphouse.advice._shapes import Shape
from pumphouse.plant._site import Site
from pumphouse_services.advice._sentences import LOCALES as ADVICE_LOCALES
from pumphouse_services.language._catalogues import mark
from pumphouse_services.language._wording import Wording

LOCALES = Path(__file__).parent / "locales"

REASONS: dict[Code, str] = {
    "no_pumps": mark("The plant file gives this station no pumps."),
    "no_points": mark("This station has no dictating point. Add one to the plant file, with its pressure."),
    "no_discharge": mark("The setpoint curve needs the station's discharge signal. Add it to the plant file."),
    "little_pressure": mark(
        "Flow, discharge and the pressure at {point} are known together for {hours}; {needed_hours} are needed."
    ),
    "narrow_flow": mark(
        "The flow stayed between {low_m3h} and {high_m3h}, too narrow a range to tell friction from lift."
    ),
    "poor_fit": mark(
        "The pressure at {point} does not follow this station's discharge and flow: it scatters by {scatter_m}."
        " Look for a reducing valve, another source or a faulty gauge."
    ),
    "little_demand": mark(
        "Demand is known for {hours}. A forecast needs {needed_hours}, with every hour of the day among them."
    ),
    "stale_demand": mark("Demand has not been known for {hours}. Check the signals of flow and level."),
    "no_reservoir": mark(
        "A schedule is for a station that fills a reservoir. If this one does, add its reservoir section."
    ),
    "no_level": mark("The reservoir has no level signal. Add it to the plant file."),
    "no_limits": mark(
        "The reservoir has no level limits. Give it min and max, or the alarms level_low and level_high."
    ),
    "no_room": mark(
        "The reserve leaves no room: the level must stay above {floor_m} and below {ceiling_m}. Check the reserve, the"
        " area and the limits."
    ),
    "level_unknown": mark("The present level is not known. Check its signal."),
    "no_system_curve": mark(
        "The head cannot be told from the flow and the level. It needs two hours of steady running with all three"
        " measured, and no valve that moves."
    ),
    "no_price": mark("The tariff has prices for the next {hours} only. Add prices for the whole day ahead."),
    "no_regime": mark("No available pump can work inside its zone against a head of {head_m}."),
    "demand_too_high": mark(
        "The reservoir would run too low: demand averages {demand_m3h} and peaks at {peak_m3h}, and the pumps give"
        " {most_m3h} at most. Run them all now, and find another source."
    ),
    "cannot_refill": mark(
        "The level can stay within its limits, but cannot end as high as it began: demand averages {demand_m3h}, and"
        " the pumps give {most_m3h} at most."
    ),
    "too_few_starts": mark(
        "No schedule keeps the level with so few starts a day ({starts}). Raise max_starts_per_day."
    ),
    "band_too_narrow": mark(
        "The pumps would cross the level's limits within 15 minutes. Widen them, or keep level control."
    ),
    "time_limit": mark(
        "No schedule was found in {seconds}, though one may exist. Run pumphouse schedule with a longer --time-limit."
    ),
    "not_measured": mark("Wear needs measured flow, head and power. Add the missing signals."),
    "little_running": mark("It has not run steadily for {needed_hours} in any one day or week."),
    "no_reference": mark("It has no calibration, and did not run enough both in the first days and after them."),
    "not_separable": mark(
        "The meters do not tell it from the other pumps. Run it alone for some hours, with its valve open."
    ),
}


def planning_wording(site: Site, language: str | None = None) -> Wording:
    return Wording(site, LOCALES, ADVICE_LOCALES, language=language)


def refusal_shape(refused: RefusedError, site: Site) -> Shape:
    shape = {"code": refused.code, "evidence": refused.evidence}
    return {"refusal": shape | {"message": reason(shape, planning_wording(site, "en"))}}


def reason(refusal: Mapping[str, Any], w: Wording) -> str:
    return w.text(
        REASONS[refusal["code"]], **{key: _shown(key, value, w) for key, value in refusal["evidence"].items()}
    )


def _shown(key: str, value: Any, w: Wording) -> str:
    """A figure of the evidence has its unit in its name."""
    if key.endswith(("hours", "seconds")):
        return w.duration(value * (3600 if key.endswith("hours") else 1))
    if key.endswith("_m"):
        return w.quantity(value, {"scatter_m": "pressure", "head_m": "head"}.get(key, "level"))
    return w.quantity(value, "flow") if key.endswith("_m3h") else str(value)
