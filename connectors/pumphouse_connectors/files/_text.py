"""A CSV file as a table, read in chunks."""

import csv
import io
import re
from collections import Counter
from collections.abc import Collection, Iterator
from itertools import islice
from pathlib import Path
from typing import TextIO

import numpy as np

from pumphouse._ahead import map_ahead
from pumphouse._arrays import Ints
from pumphouse._errors import InputError
from pumphouse_connectors.files._encoding import detect_encoding
from pumphouse_connectors.files._table import HEAD_ROWS, MB, MOST_LINE_CHARS, Cells, Chunk, Request, place, shown

CHUNK_CHARS = 4 * MB
_SEPARATORS = "\t;|,"  # a comma last, since it may be a decimal mark
_MOST_LINES_IN_CELL = 50


class TextTable:
    line_word = "line"

    def __init__(self, path: Path, names: Collection[str], encoding: str | None) -> None:
        self.name, self._path = str(path), path
        self._encoding, guessed = detect_encoding(path, names, encoding)
        self.guessed_encoding = self._encoding if guessed else None
        with self._open() as file:
            lines = list(islice(iter(lambda: self._line(file), ""), HEAD_ROWS))
        if any(re.search(r"[\x00-\x08]", line.strip("\0\n")) for line in lines[:3]):
            raise InputError(f"{path} is neither text nor a workbook; unpack it, or export it again as CSV or XLSX")
        if re.match(r"\s*(<[?!a-zA-Z]|[{\[]\s*[{\"]|%PDF)", "".join(lines[:3])):
            raise InputError(f"{path} holds HTML, XML, JSON or PDF, not a table; export it again as CSV or XLSX")
        self.separator = _separator(lines)
        self.head: list[list[str]] = []
        self._starts = [1]
        reader = csv.reader(lines, delimiter=self.separator, skipinitialspace=True)
        try:
            for row in reader:
                self.head.append([cell.strip() for cell in row])
                self._starts.append(reader.line_num + 1)
        except csv.Error:
            raise self._open_quote(self._starts[-1]) from None

    def head_line(self, row: int) -> int:
        return self._starts[row]

    def chunks(self, request: Request) -> Iterator[Chunk]:
        return map_ahead(lambda part: self._parse(request, *part), self._parts(self._starts[request.first_row]))

    def _parts(self, line: int) -> Iterator[tuple[str, int, float]]:
        """Whole rows from a line on: their text, their first line, and the share of the file that is read."""
        size = self._path.stat().st_size
        with self._open() as file:
            for _ in range(line - 1):
                file.readline()
            while text := self._whole_rows(file):
                yield text, line, file.buffer.tell() / size
                line += text.count("\n")

    def _open(self) -> TextIO:
        return self._path.open(encoding=self._encoding, errors="replace")

    def _line(self, file: TextIO) -> str:
        line = file.readline(MOST_LINE_CHARS)
        if len(line) == MOST_LINE_CHARS:
            raise InputError(f"{self.name} has a line of over {MOST_LINE_CHARS:,} characters; export it again as CSV")
        return line

    def _whole_rows(self, file: TextIO) -> str:
        text = file.read(CHUNK_CHARS) + self._line(file)
        quotes = text.count('"') if '"' in text else 0  # looking is much quicker than counting
        more: list[str] = []
        while quotes % 2 and len(more) < _MOST_LINES_IN_CELL:
            more.append(self._line(file))
            quotes += more[-1].count('"')
        # NULs are what a power cut leaves in a file that was being written.
        return (text + "".join(more)).replace("\0", "\ufffd")

    def _parse(self, request: Request, text: str, first_line: int, done: float) -> Chunk:
        import pandas as pd

        ended = text.endswith("\n")
        data = (text if ended else text + "\n").encode()
        line, counts = self._count_cells(data, first_line)
        width = len(request.header)
        extra = range(width, int(counts.max()))
        texts = [*request.texts, *extra, *(() if request.mark else request.numbers)]
        # A header as wide as the widest row, so that pandas neither drops cells nor takes some for an index.
        names = self.separator.join(map(str, range(max(width, extra.stop)))) + "\n"
        try:
            frame = pd.read_csv(
                io.BytesIO(names.encode() + data),
                sep=self.separator,
                usecols=sorted({*texts, *request.numbers}),
                dtype={str(column): object for column in texts},
                decimal=request.mark or ".",
                keep_default_na=False,
                na_values=[""],
                skip_blank_lines=False,
                skipinitialspace=True,
                low_memory=False,
            )
        except pd.errors.ParserError:
            raise self._open_quote(first_line, "here or below ") from None
        if len(frame) != len(line):
            raise self._open_quote(first_line, "here or below ")
        cells = {int(name): frame[name].to_numpy() for name in frame}
        for column in extra:
            self._refuse_extra(cells.pop(column), line, width)
        named = max(column for column, name in enumerate(request.header) if name) + 1
        short = (counts > 1) & (counts < named)
        if short[-1] and not ended:
            whole = {column: values[:-1] for column, values in cells.items()}
            return Chunk(line[:-1], whole, done, line[short][:-1].tolist(), int(line[-1]))
        return Chunk(line, cells, done, line[short].tolist())

    def _count_cells(self, data: bytes, first_line: int) -> tuple[Ints, Ints]:
        """Each row's line and its number of cells, which pandas does not tell."""
        chars = np.frombuffer(data, np.uint8)
        ends = np.flatnonzero(chars == ord("\n"))
        separators = chars == ord(self.separator)
        if b'"' in data:
            marks = chars == ord('"')
            quoted = np.logical_xor.accumulate(marks)
            before_opening = chars[np.flatnonzero(marks & quoted) - 1]
            inside_cell = ~np.isin(before_opening, list(f'{self.separator}\n"'.encode()))  # such as an inch mark
            if quoted[ends].any() or inside_cell.any():
                return self._count_cells_slowly(data.decode(), first_line)
            separators &= ~quoted
        before = np.searchsorted(np.flatnonzero(separators), ends)
        return first_line + np.arange(len(ends)), np.diff(before, prepend=0) + 1

    def _count_cells_slowly(self, text: str, first_line: int) -> tuple[Ints, Ints]:
        reader = csv.reader(io.StringIO(text), delimiter=self.separator, skipinitialspace=True, strict=True)
        lines, counts = [first_line], []
        try:
            for row in reader:
                counts.append(len(row))
                lines.append(first_line + reader.line_num)
        except csv.Error:
            raise self._open_quote(lines[-1]) from None
        return np.array(lines[:-1]), np.array(counts)

    def _refuse_extra(self, cells: Cells, line: Ints, width: int) -> None:
        for row in np.flatnonzero(cells == cells):
            if str(cells[row]).strip():
                cause = "; a decimal comma needs quotes around its number, or semicolons between cells"
                raise InputError(
                    f"{place(self, line[row])}: {shown(cells[row])} lies beyond the header's {width} columns, so the "
                    f"cells may be shifted; correct the line or the header{cause if self.separator == ',' else ''}"
                )

    def _open_quote(self, line: int, where: str = "") -> InputError:
        return InputError(f"{place(self, line)}: a quotation mark {where}is not closed; close it or remove it")


def _separator(lines: list[str]) -> str:
    """The separator that splits most lines into the same number of cells."""
    if lines and (stated := re.match(r'"?sep=([\t;|,])', lines[0], re.IGNORECASE)):
        return stated[1]
    bare = [re.sub(r'"[^"]*"', "", line) for line in lines if line.strip()]

    def fit(separator: str) -> int:
        counts = Counter(line.count(separator) for line in bare if separator in line)
        return max(counts.values(), default=0)

    best = max(map(fit, _SEPARATORS))
    return next((separator for separator in _SEPARATORS if best and fit(separator) >= 0.6 * best), ",")
