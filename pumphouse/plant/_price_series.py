"""A tariff's `series`: prices that follow a market, from a file or from a signal."""

import hashlib
from datetime import tzinfo
from importlib import metadata
from pathlib import Path
from typing import Literal, Self

import numpy as np
from pydantic import Field, PrivateAttr, computed_field, model_validator

from pumphouse._arrays import Floats
from pumphouse._errors import InputError
from pumphouse._readings import Series
from pumphouse.plant._fields import FaultError, Name, Section
from pumphouse.plant._history import History

_KWH_IN = {"kWh": 1.0, "MWh": 1000.0}


class PriceSeries(Section):
    # Where prices are kept is no part of the model's version; what they are is.
    file: str | None = Field(None, exclude=True)
    column: str | None = Field(None, exclude=True)
    history: History = Field(History.model_construct(), exclude=True)
    signal: Name | None = None  # of each station
    per: Literal["kWh", "MWh"]
    factor: float = Field(1.0, gt=0)
    plus: float = 0.0  # for one kWh, after the factor

    _source: tuple[Path, tzinfo] | None = PrivateAttr(None)
    _seen: tuple[int, int] | None = PrivateAttr(None)
    _rows: Series = PrivateAttr(default_factory=Series.empty)
    _digest: str | None = PrivateAttr(None)

    @model_validator(mode="after")
    def _one_source(self) -> Self:
        if (self.file is None) == (self.signal is None):
            raise ValueError("give the series either a file or a signal")
        if (self.file is None) != (self.column is None):
            raise ValueError("a file and a column go together; give the header or tag of the prices as column:")
        return self

    @computed_field  # type: ignore[prop-decorator]
    @property
    def digest(self) -> str | None:
        return self._digest

    @property
    def rows(self) -> Series:
        """The file's prices, as it has them."""
        return self._rows

    def per_kwh(self, listed: Floats) -> Floats:
        return listed / _KWH_IN[self.per] * self.factor + self.plus

    def bind(self, folder: Path, zone: tzinfo) -> None:
        if self.file is not None:
            self._source = folder / self.file, zone
            try:
                self.reread()
            except InputError as error:
                raise FaultError(str(error), "file") from None

    def reread(self) -> bool:
        """Reads the file if it has changed, and says whether it had. After an `InputError` the old prices stay."""
        if self._source is None:
            return False
        path, zone = self._source
        try:
            status = path.stat()
            seen = status.st_mtime_ns, status.st_size
        except OSError:
            seen = 0, 0  # the reader says why
        if seen == self._seen:
            return False
        self._seen = seen
        # The library imports no connector, so the historian reader offers itself through an entry point.
        readers = list(metadata.entry_points(group="pumphouse.readers", name="columns"))
        if not readers:
            raise InputError(f"{path}: the reader of files is not installed; install Pumphouse again")
        found = readers[0].load()(path, [self.column], zone, self.history).readings[self.column]
        if np.isnan(found.value).all():
            raise InputError(f"{path}: '{self.column}' holds no price; check the column's name and its cells")
        columns = [np.array(column) for column in (found.time_ns, found.value, found.step_s)]
        self._rows = Series(columns[0], columns[1], columns[2], np.ones(len(found), bool))
        self._digest = hashlib.sha256(b"".join(column.tobytes() for column in columns)).hexdigest()[:16]
        return True
