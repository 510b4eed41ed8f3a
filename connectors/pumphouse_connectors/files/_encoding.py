"""Which encoding a text file is in."""

import codecs
from collections.abc import Collection
from pathlib import Path

from pumphouse_connectors.files import _words as words

_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF8, "utf-8-sig"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)
_CODE_PAGES = (
    *(f"windows-{number}" for number in (1252, 1251, 1250, 1257, 1253, 1254, 1255, 1256)),
    *("cp866", "koi8-u", "cp850", "mac-roman", "gb18030", "cp932", "cp949"),
)
_UNITS = ("м3", "квт", "гц", "бар", "кгс", "мпа", "кпа", "л/с", "вод. ст", "m3/")
_TELLING = (*_UNITS, *words.TAG, *words.VALUE, *words.QUALITY, *words.TIME, "хорош", "добр")
_SAMPLE_BYTES = 1 << 17


def detect_encoding(path: Path, names: Collection[str], configured: str | None) -> tuple[str, bool]:
    """The encoding, and whether it is a guess.

    A code page is chosen by the names that it makes appear. Digits are the same in all of them, so a wrong guess can
    lose a column, which is reported, but cannot change a number.
    """
    with path.open("rb") as file:
        sample = file.read(_SAMPLE_BYTES)
        for mark, encoding in _MARKS:
            if sample.startswith(mark):
                return encoding, False
        even, odd = sample[0:2000:2].count(0), sample[1:2000:2].count(0)
        if max(even, odd) > len(sample[:2000]) / 5 and min(even, odd) < max(even, odd) / 10:
            return "utf-16-le" if odd > even else "utf-16-be", False
        while sample and sample.isascii():
            sample = file.read(_SAMPLE_BYTES)
        sample += file.readline(_SAMPLE_BYTES)
    text = sample.decode("utf-8", "replace")
    if text.count("\ufffd") <= (len(text) - len(text.encode("ascii", "ignore"))) / 10:
        return "utf-8", False
    if configured:
        return configured, False
    foreign = [name for name in names if not name.isascii()]
    return max(_CODE_PAGES, key=lambda page: _fit(sample, page, foreign)), True


def _fit(sample: bytes, page: str, names: list[str]) -> tuple[int, int, int]:
    text = words.fold(sample.decode(page, "replace"))
    return (
        sum(words.fold(name) in text for name in names),
        sum(word in text for word in _TELLING if not word.isascii()),
        sum(name.encode(page, "replace").decode(page) == name for name in names),
    )
