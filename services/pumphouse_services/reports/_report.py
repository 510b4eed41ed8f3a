"""What an energy report holds, whether it comes from files or from the store."""

import hashlib
import time
from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass, field
from functools import cached_property
from importlib.metadata import version
from pathlib import Path
from typing import NamedTuple

from pumphouse._clock import to_datetime
from pumphouse._errors import InputError, Notice
from pumphouse._readings import DAY_NS, HOUR_NS, MINUTE_NS, SECOND_NS
from pumphouse.analysis._digest import Digest
from pumphouse.analysis._payback import Payback, payback, payback_start_ns
from pumphouse.analysis._results import Minutes, Totals
from pumphouse.analysis._savings import measured_refusal
from pumphouse.analysis._summary import Summary, summarise_plant
from pumphouse.analysis._uncertainty import uncertainty
from pumphouse.plant._fields import suggest
from pumphouse.plant._plant import Plant
from pumphouse.plant._stations import Station

STEPS = {15 * MINUTE_NS: "quarter of an hour", HOUR_NS: "hour", DAY_NS: "day"}
_WANTED_ROWS = 50_000  # a workbook with more is slow to write and to open


class Input(NamedTuple):
    role: str
    name: str
    sha256: str = ""

    @property
    def described(self) -> str:
        """A file's name need not be valid Unicode."""
        name = self.name.encode(errors="replace").decode()
        return f"{name}\nSHA-256 {self.sha256}" if self.sha256 else name

    @classmethod
    def of_file(cls, role: str, path: Path) -> "Input":
        with path.open("rb") as file:
            return cls(role, path.name, hashlib.file_digest(file, "sha256").hexdigest())


class ModelUse(NamedTuple):
    """A version of a station's model, and the results that it made."""

    station: str
    version: str
    start_ns: int
    end_ns: int
    minutes: int


@dataclass
class Report:
    plant: Plant
    start_ns: int
    end_ns: int
    digests: list[Digest]
    models: list[ModelUse]
    inputs: list[Input]
    notices: list[Notice]
    paybacks: dict[str, tuple[Payback, float | None]]  # by station, up to the period's end, with the money's band
    made_ns: int = field(default_factory=time.time_ns)

    @cached_property
    def summary(self) -> Summary:
        """As `audit --json` gives it."""
        totals = {digest.station.id: digest.totals for digest in self.digests}
        return summarise_plant(self.plant, totals, self.start_ns, self.end_ns, self.notices)

    @property
    def pumping(self) -> list[Digest]:
        """A station may have dictating points alone."""
        return [digest for digest in self.digests if digest.station.pumps]

    @property
    def period_s(self) -> float:
        return (self.end_ns - self.start_ns) / SECOND_NS

    @property
    def currency(self) -> str | None:
        """None where there is no tariff."""
        return self.plant.tariff.currency if self.plant.tariff else None

    @property
    def period(self) -> str:
        return f"{self.clock(self.start_ns)} to {self.clock(self.end_ns)} ({self.plant.site.timezone})"

    @property
    def maker(self) -> str:
        return f"Pumphouse {version('pumphouse')}, {self.clock(self.made_ns)}"

    def figures(self, digest: Digest) -> Summary:
        return self.summary["stations"][digest.station.id]

    def refusal(self, digest: Digest) -> bool:
        """Whether the chosen baseline refuses this period. Then no part of it may show a saving either."""
        return any(one["chosen"] and one["refusal"] for one in self.figures(digest)["baselines"].values())

    def clock(self, time_ns: int) -> str:
        return f"{to_datetime(time_ns, self.plant.site.zone):%Y-%m-%d %H:%M}"


def digest_of(station: Station, parts: Iterable[Minutes], step_ns: int | None) -> Digest:
    digest = Digest(station, step_ns)
    for minutes in parts:
        digest.add(minutes)
    return digest


def workbook_step_ns(stations: Sequence[Station], start_ns: int, end_ns: int) -> int:
    """The finest step at which a workbook stays handy."""
    total_ns = (end_ns - start_ns) * sum(bool(station.pumps) for station in stations)
    return next((step_ns for step_ns in STEPS if total_ns <= _WANTED_ROWS * step_ns), DAY_NS)


def paybacks_of(
    stations: Iterable[Station], end_ns: int, totals_since: Callable[[Station, int], Totals]
) -> dict[str, tuple[Payback, float | None]]:
    found = {}
    for station in stations:
        if (start_ns := payback_start_ns(station)) is not None and start_ns < end_ns:
            totals = totals_since(station, start_ns)
            refused = station.baseline.kind == "measured" and measured_refusal(station, totals.station)
            if not refused and (paid := payback(station, totals, end_ns)):
                found[station.id] = paid, uncertainty(totals.station).money
    return found


def chosen_stations(plant: Plant, ids: Sequence[str] | None) -> list[Station]:
    """In the plant file's order; all of them where none is named."""
    for name in ids or ():
        if name not in plant.stations:
            raise InputError(f"{plant.path.name} has no station '{name}'; {suggest(name, plant.stations)}")
    return [station for name, station in plant.stations.items() if not ids or name in ids]


def plant_inputs(plant: Plant, calibration: Path | None = None, *, hashed: bool = True) -> list[Input]:
    """The plant file, and the files that go with it. `calibration` stands in for the one that it names."""
    folder, series = plant.path.parent, plant.tariff.all_series() if plant.tariff else ()
    calibration = calibration or (folder / plant.calibration if plant.calibration else None)
    files = [("Plant file", plant.path), *([("Calibration", calibration)] if calibration else [])]
    files += dict.fromkeys(("Prices", folder / one.file) for one in series if one.file)
    return [Input.of_file(role, path) if hashed and path.is_file() else Input(role, path.name) for role, path in files]
