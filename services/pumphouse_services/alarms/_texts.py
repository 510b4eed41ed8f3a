"""An alarm in words, in a reader's language and the site's units."""

from functools import cache
from pathlib import Path
from typing import NamedTuple

from pumphouse.plant._site import Site
from pumphouse_services.advice._quote import quoted
from pumphouse_services.alarms._states import Facts
from pumphouse_services.alarms._words import WORDS, Words
from pumphouse_services.language._catalogues import mark
from pumphouse_services.language._symbols import symbol
from pumphouse_services.language._wording import Wording

LOCALES = Path(__file__).parent / "locales"
PRIORITY_WORDS = {"high": mark("high priority"), "medium": mark("medium priority"), "low": mark("low priority")}
_QUALITY_WORDS = {
    "bad": mark("no reason given"),
    "unreachable": mark("no connection"),
    "timeout": mark("no answer"),
    "bad_address": mark("no such address"),
    "device_error": mark("device error"),
    "bad_reply": mark("garbled answer"),
    "invalid": mark("the device has no value"),
    "out_of_range": mark("out of range"),
    "broken_wire": mark("broken wire"),
    "saturated": mark("off the scale"),
    "uncertain": mark("uncertain"),
    "frozen": mark("stuck at one value"),
    "denied": mark("access denied"),
}
_MOST_DEVICES = 6
_MOST_DIGITS = 4


class Description(NamedTuple):
    """Plain text, which holds names from the plant file: escape it."""

    place: str
    title: str
    finding: str  # the value and the limit
    cure: str

    @property
    def heading(self) -> str:
        return f"{self.place}: {self.title}" if self.place else self.title

    @property
    def text(self) -> str:
        return f"{self.heading}. {self.finding} {self.cure}"


def describe(facts: Facts, wording: Wording) -> Description:
    """`wording` must have `LOCALES` among its catalogues."""
    given = facts.parameters
    # A newer release that shares the database may know more kinds.
    words = WORDS.get(facts.kind) or Words("", facts.kind, "{value} ({limit})", "")
    measure = given.get("measure", words.measure)
    value, limit = _told_apart(facts, measure, wording)
    devices = given.get("devices", [])
    finding = wording.text(
        words.finding,
        value=value,
        limit=limit,
        meter=wording.quantity(given.get("meter_m3h"), "flow"),
        curves=wording.quantity(given.get("curves_m3h"), "flow"),
        reading=_shown(given.get("reading"), given.get("reading_measure", ""), given.get("reading_unit", ""), wording),
        quality=wording.text(_QUALITY_WORDS.get(given.get("quality", ""), _QUALITY_WORDS["bad"])),
        devices=", ".join(devices[:_MOST_DEVICES]) + ("…" if len(devices) > _MOST_DEVICES else ""),
    )
    if code := int(given.get("code") or 0):
        finding += " " + wording.text("Its code is {code}.", code=f"{code} (0x{code:04X})" if code > 0 else code)
    if given.get("estimated"):
        finding += " " + wording.text("No meter shows this flow: it is worked out from the pump's curves.")
    return Description(
        ", ".join(given.get("place", [])), wording.text(words.title), finding, _cure(facts, words, wording)
    )


def english(facts: Facts) -> str:
    """In the units used inside, as SQL views show it."""
    return describe(facts, _english()).text


def _cure(facts: Facts, words: Words, wording: Wording) -> str:
    """What to do: the site's own instruction, or else the advice for this very duty, or else the kind's."""
    given = facts.parameters
    return given.get("action") or quoted(given.get("advice"), wording) or (words.cure and wording.text(words.cure))


def _told_apart(facts: Facts, measure: str, wording: Wording) -> tuple[str, str]:
    """With as many more decimals as it takes for a value just past its limit not to look equal to it."""
    for more in range(_MOST_DIGITS):
        value, limit = (_shown(number, measure, facts.unit, wording, more) for number in (facts.value, facts.limit))
        if value != limit or facts.value == facts.limit:
            break
    return value, limit


def _shown(number: float | None, measure: str, unit: str, wording: Wording, more_digits: int = 0) -> str:
    if measure == "duration":
        return wording.duration(number)
    if measure:
        return wording.quantity(number, measure, wording.measure(measure).digits + more_digits)
    return f"{wording.number(number, 2 + more_digits)}\N{NO-BREAK SPACE}{symbol(unit, wording.language)}".strip()


@cache
def _english() -> Wording:
    return Wording(Site.model_construct(), language="en")
