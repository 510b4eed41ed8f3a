"""Which quality codes mean that a reading is good."""

import re

import numpy as np

from pumphouse._arrays import Flags, Ints
from pumphouse._errors import InputError
from pumphouse._readings import Quality
from pumphouse_connectors.files import _words as words
from pumphouse_connectors.files._table import Cells, Table, place, setting, shown

_LABELS = frozenset(words.fold(quality.label) for quality in Quality)
_OPC_GOOD = 0xC0  # the two quality bits of OPC DA; the bits below say more, such as 216 for a local override


class Qualities:
    """The quality codes of all the files that are read together."""

    def __init__(self, good: list[str] | None) -> None:
        self._good = None if good is None else {_plain(code) for code in good}
        self._any_good = False
        self._first_strange: tuple[str, str] | None = None

    def bad(self, cells: Cells, table: Table, line: Ints) -> Flags:
        """An empty cell says nothing against its reading."""
        import pandas as pd

        codes, distinct = pd.factorize(cells)
        bad = np.zeros(len(distinct) + 1, bool)
        for code, cell in enumerate(distinct):
            if text := _plain(cell):
                bad[code] = not self._is_good(text)
                self._any_good |= not bad[code]
                if bad[code] and not self._first_strange and not words.BAD.match(text) and text not in _LABELS:
                    self._first_strange = place(table, line[np.argmax(codes == code)]), cell
        return bad[codes]

    def check(self) -> None:
        """0 is bad in OPC DA and good in OPC UA, so files with no code that is surely good need to be told."""
        if self._first_strange and not self._any_good:
            where, cell = self._first_strange
            raise InputError(
                f"{where}: the quality is {shown(cell)}, and no reading has one that is known to be good; "
                f"list the codes that mean good, as in {setting(f'good_quality: [{shown(cell)}]')}"
            )

    def _is_good(self, text: str) -> bool:
        if self._good is not None:
            return text in self._good or text == Quality.GOOD.label
        if re.fullmatch(r"\d{1,5}|0x[0-9a-f]{1,4}", text, re.ASCII):
            return int(text, 16 if "x" in text else 10) & _OPC_GOOD == _OPC_GOOD
        return bool(words.GOOD.match(text))


def _plain(cell: str) -> str:
    return re.sub(r"(?<=\d)[.,]0+$", "", words.fold(cell))
