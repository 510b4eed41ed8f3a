"""One reader's language, with the site's units and clock."""

import datetime
import math
from pathlib import Path
from typing import NamedTuple

from babel import Locale
from babel.numbers import get_decimal_symbol, get_group_symbol

from pumphouse._clock import to_datetime
from pumphouse.plant._signals import KNOWN_SIGNALS, Scope, Signal
from pumphouse.plant._site import SHOWN_KINDS, Site
from pumphouse.plant._units import unit_factor
from pumphouse_services.language._catalogues import translations
from pumphouse_services.language._symbols import symbol

UNKNOWN = "–"
_SPACE = "\N{NO-BREAK SPACE}"
# The smallest step worth showing, in the unit used inside.
_STEPS = {"flow": 1.0, "pressure": 0.1, "head": 0.1, "level": 0.01, "volume": 1.0}
_FIXED = {
    "power": ("kW", 1.0, 1),
    "energy": ("kWh", 1.0, 0),
    "frequency": ("Hz", 1.0, 1),
    "speed": ("rpm", 1.0, 0),
    "current": ("A", 1.0, 1),
    "share": ("%", 100.0, 0),
    "count": ("", 1.0, 0),
}


class Measure(NamedTuple):
    """How one kind of value is shown: multiplied by `factor`, to `digits` decimals."""

    unit: str
    factor: float
    digits: int


class Wording:
    """Values come in the units used inside. None and NaN are shown as a dash.

    A kind is flow, pressure, head, level, volume, power, energy, frequency, speed, current, share (a fraction) or
    count. `catalogues` are folders that hold `ru.po` and `uk.po`.
    """

    def __init__(self, site: Site, *catalogues: Path, language: str | None = None) -> None:
        self.site, self.language = site, language or site.language
        self._translations = translations(self.language, *catalogues)
        locale = Locale(self.language)
        self.decimal_sign, self.group_sign = get_decimal_symbol(locale), get_group_symbol(locale)
        self._signs = str.maketrans({".": self.decimal_sign, ",": self.group_sign, "-": "−"})

    def text(self, message: str, /, **values: object) -> str:
        """The message translated, with each `{name}` filled in."""
        return self._translations.gettext(message).format(**values)

    def plural(self, one: str, many: str, count: int, /, **values: object) -> str:
        """As `text`, in the form that suits `{count}`."""
        return self._translations.ngettext(one, many, count).format(count=self.number(count), **values)

    def number(self, value: float | None, digits: int = 0) -> str:
        if value is None or not math.isfinite(value):
            return UNKNOWN
        return f"{value:z,.{digits}f}".translate(self._signs)

    def measure(self, kind: str | Signal) -> Measure:
        if isinstance(kind, Signal):
            return self._measure_of(kind)
        if kind in _FIXED:
            unit, factor, digits = _FIXED[kind]
        else:
            unit = getattr(self.site.units, kind)
            factor = 1 / unit_factor(unit, SHOWN_KINDS[kind], self.site.density_kg_m3)
            digits = max(0, round(-math.log10(_STEPS[kind] * factor)))
        return Measure(symbol(unit, self.language), factor, digits)

    def figure(self, value: float | None, kind: str | Signal, digits: int | None = None) -> str:
        """The number alone, for a column whose heading has the unit."""
        measure = self.measure(kind)
        shown = None if value is None else value * measure.factor
        return self.number(shown, measure.digits if digits is None else digits)

    def quantity(self, value: float | None, kind: str | Signal, digits: int | None = None) -> str:
        """The number and its unit."""
        figure, unit = self.figure(value, kind, digits), self.measure(kind).unit
        return figure if figure == UNKNOWN or not unit else f"{figure}{_SPACE}{unit}"

    def duration(self, seconds: float | None) -> str:
        """In its two largest units at most: 45 s, 12 min, 3 h 5 min, 2 d 4 h."""
        if seconds is None or not math.isfinite(seconds):
            return UNKNOWN
        minutes, rest_s = divmod(max(0, round(seconds)), 60)
        hours, rest_min = divmod(minutes, 60)
        if hours >= 48:
            parts = {"d": hours // 24, "h": hours % 24}
        elif minutes >= 10:
            parts = {"h": hours, "min": rest_min}
        else:
            parts = {"min": minutes, "s": rest_s}
        parts = {unit: count for unit, count in parts.items() if count} or {"s": 0}
        return " ".join(f"{count}{_SPACE}{symbol(unit, self.language)}" for unit, count in parts.items())

    def moment(self, time_ns: int | None, *, seconds: bool = True) -> str:
        """A date and time on the site's clock."""
        if time_ns is None:
            return UNKNOWN
        local = to_datetime(time_ns, self.site.zone)
        return f"{self.date(local)} {local:%H:%M:%S}" if seconds else f"{self.date(local)} {local:%H:%M}"

    def date(self, day: datetime.date) -> str:
        return day.strftime("%Y-%m-%d" if self.language == "en" else "%d.%m.%Y")

    def _measure_of(self, signal: Signal) -> Measure:
        name = signal.id.rsplit("/", 1)[-1]
        scopes: tuple[Scope, ...] = ("station",) if signal.id.count("/") == 1 else ("pump", "point")
        kinds = [KNOWN_SIGNALS[scope][name] for scope in scopes if name in KNOWN_SIGNALS[scope]]
        if kinds and kinds[0] is None:
            return self.measure("count")
        if kinds and kinds[0] and kinds[0].unit == signal.inner_unit:
            return self.measure("pressure" if name in ("suction", "discharge") else name)
        return Measure(symbol(signal.inner_unit, self.language), 1.0, 2)
