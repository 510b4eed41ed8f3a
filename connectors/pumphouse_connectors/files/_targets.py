"""What is wanted from the files, and which header or tag stands for it."""

import math
import re
from collections import defaultdict
from collections.abc import Sequence
from dataclasses import dataclass

from pumphouse._errors import InputError
from pumphouse.plant import _units as units
from pumphouse_connectors.files._table import setting, shown
from pumphouse_connectors.files._words import fold

_KINDS = (units.FLOW, units.HEAD, units.POWER, units.ENERGY, units.VOLUME, units.FREQUENCY, units.ROTATION)
_WITH_UNIT = re.compile(r"(.+?)\s*(?:\((.+)\)|\[(.+)\]|,\s*([^,]+))")


@dataclass(frozen=True)
class Target:
    """A series to read: scale·cell + offset, from the column or tag `name`."""

    key: str
    name: str
    unit: str = ""  # that the cells are expected in
    kind: units.Kind | None = None
    scale: float = 1.0
    offset: float = 0.0
    is_state: bool = False  # on and off count as 1 and 0
    invalid: tuple[float, ...] = ()  # cells that stand for no value
    exported: bool = False  # from Pumphouse's own export


class Targets:
    def __init__(self, targets: Sequence[Target], exported: Sequence[Target] = ()) -> None:
        self.all = list(targets)
        self.exported = {target.name: target for target in exported}
        self._by_name: dict[str, list[Target]] = defaultdict(list)
        for target in targets:
            self._by_name[fold(target.name)].append(target)

    @property
    def names(self) -> list[str]:
        return [target.name for target in self.all]

    def named(self, name: str) -> list[Target]:
        """Case and spacing do not count, unless they are all that tells two targets apart."""
        alike = self._by_name.get(fold(name), [])
        return [target for target in alike if target.name.strip() == name.strip()] or alike

    def headed(self, header: str) -> list[Target]:
        """Those that a header names, with or without a unit after the name."""
        if found := self.named(header):
            return found
        name, unit = split_unit(header)
        return [target for target in self.named(name) if _same_spelling(unit, target.unit) or _is_unit(unit)]

    def tagged(self, tag: str, in_export: bool) -> list[Target]:
        if in_export and (target := self.exported.get(tag) or self.exported.get(tag.removeprefix("'"))):
            return [target]
        return self.headed(tag)


def split_unit(header: str) -> tuple[str, str]:
    """A header's name, and what may be its unit.

    >>> split_unit("Flow [m3/h]"), split_unit("Расход, л/с"), split_unit("Flow")
    (('Flow', 'm3/h'), ('Расход', 'л/с'), ('Flow', ''))
    """
    match = _WITH_UNIT.fullmatch(header.strip())
    return (match[1], match[2] or match[3] or match[4]) if match else (header, "")


def check_unit(target: Target, stated: str, where: str, *, surely_a_unit: bool = True) -> None:
    """Refuses a unit in the file that is not the one expected. A word that is no known unit says nothing."""
    stated = re.sub(r"^[(\[](.*)[)\]]$", r"\1", stated.strip())
    if not stated or not target.unit or _same_spelling(stated, target.unit) or target.kind is None:
        return
    factor, expected = _factor(stated, target.kind), _factor(target.unit, target.kind)
    if factor is None and not (surely_a_unit and (_is_unit(stated) or stated == "%")):
        return
    if factor and expected and math.isclose(factor, expected, rel_tol=1e-4):
        return
    cure = f"give the signal column_unit: {stated}" if factor else "check that the signal names the right column"
    raise InputError(
        f"{where}: {shown(target.name)} is in {shown(stated)}, but {target.key} expects {target.unit}; {cure}, "
        f"or if the file's label is wrong set {setting('units: ignore')}"
    )


def _same_spelling(one: str, other: str) -> bool:
    return units.canonical(one) == units.canonical(other)


def _factor(unit: str, kind: units.Kind) -> float | None:
    try:
        return units.unit_factor(unit, kind)
    except ValueError:
        return None


def _is_unit(text: str) -> bool:
    return bool(text) and any(_factor(text, kind) for kind in (*_KINDS, units.CURRENT))
