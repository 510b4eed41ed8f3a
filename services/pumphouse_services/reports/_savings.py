"""A saving with its coverage and its band, for a whole period or for its months, days and tariff zones."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from datetime import date, timedelta
from typing import Any, Self

from pumphouse._clock import to_datetime
from pumphouse._readings import SECOND_NS
from pumphouse.analysis._calendar import by_month, midnight_ns, next_month
from pumphouse.analysis._digest import Digest
from pumphouse.analysis._results import Row
from pumphouse.analysis._savings import saving
from pumphouse.analysis._summary import Summary
from pumphouse_services.reports._figures import covered, number
from pumphouse_services.reports._findings import BASELINES
from pumphouse_services.reports._report import Report


@dataclass(frozen=True)
class Saving:
    """None is unknown. A band is a half-width at 90 % confidence."""

    period_s: float
    compared_s: float = 0.0
    actual_kwh: float | None = None
    baseline_kwh: float | None = None
    band_kwh: float | None = None
    money: float | None = None
    band_money: float | None = None

    @classmethod
    def of(cls, row: Row, period_s: float) -> Self:
        return cls.stated(saving(row), period_s, row["compared_s"])

    @classmethod
    def stated(cls, figures: Summary, period_s: float, compared_s: float) -> Self:
        keys = "actual_kwh", "baseline_kwh", "saved_uncertainty_kwh", "saved_money", "saved_money_uncertainty"
        return cls(period_s, compared_s, *(figures[key] for key in keys))

    @classmethod
    def total(cls, savings: Sequence[Self]) -> Self:
        """Bands add in full: stations share their method, and often their curves, so their errors need not cancel."""
        sums: dict[str, Any] = {}
        for name in cls.__dataclass_fields__:
            known = [value for one in savings if (value := getattr(one, name)) is not None]
            sums[name] = sum(known) if known else None
        return cls(**{**sums, "period_s": sums["period_s"] or 0.0, "compared_s": sums["compared_s"] or 0.0})

    @property
    def kwh(self) -> float | None:
        return None if self.baseline_kwh is None or self.actual_kwh is None else self.baseline_kwh - self.actual_kwh

    @property
    def share(self) -> float | None:
        """Of the baseline."""
        return self.kwh / self.baseline_kwh if self.kwh is not None and self.baseline_kwh else None

    @property
    def digits(self) -> int:
        """Whole kWh, unless the plant or the period is so small that they would hide the saving."""
        return 0 if (self.baseline_kwh or 1000) >= 1000 else 2

    @property
    def coverage(self) -> float:
        return min(self.compared_s / self.period_s, 1.0) if self.period_s else 0.0


@dataclass(frozen=True)
class Dated:
    """A day or a month with results, or a run of them with none."""

    first: date
    last: date
    period_s: float
    row: Row | None

    @property
    def saving(self) -> Saving:
        return Saving.of(self.row, self.period_s) if self.row else Saving(self.period_s)

    def label(self, form: str) -> str:
        return " to ".join(dict.fromkeys(day.strftime(form) for day in (self.first, self.last)))


def station_saving(report: Report, digest: Digest) -> Saving:
    return Saving(report.period_s) if report.refusal(digest) else Saving.of(digest.totals.station, report.period_s)


def zone_savings(report: Report, digest: Digest) -> list[tuple[str, Saving]]:
    zones = {} if report.refusal(digest) else digest.totals.tariff_zones
    return [(name, Saving.of(row, report.period_s)) for name, row in sorted(zones.items())]


def baseline_savings(report: Report, digest: Digest) -> Iterator[tuple[str, Saving, str]]:
    """Each baseline that applies, the chosen one first: its name, its saving, and why it refuses if it does."""
    for kind, figures in report.figures(digest)["baselines"].items():
        stated = Saving.stated(figures, report.period_s, figures["coverage"] * report.period_s)
        refusal = figures["refusal"]["message"] if figures["refusal"] else ""
        yield BASELINES[kind] + (" (chosen)" if figures["chosen"] else ""), stated, refusal


def whole_saving(report: Report) -> Saving:
    return Saving.total([station_saving(report, digest) for digest in report.pumping])


def calendar(report: Report, digest: Digest, *, monthly: bool) -> Iterator[Dated]:
    """The whole period by local days or months, so that what is missing shows."""
    zone, one_day = report.plant.site.zone, timedelta(days=1)
    dates, table = by_month(*digest.days()) if monthly else digest.days()

    def dated(first: date, after: date, row: Row | None) -> Dated:
        length_ns = min(midnight_ns(after, zone), report.end_ns) - max(midnight_ns(first, zone), report.start_ns)
        return Dated(first, after - one_day, length_ns / SECOND_NS, row)

    reached = to_datetime(report.start_ns, zone).date()
    for index, first in enumerate(() if report.refusal(digest) else dates):
        if reached < first:
            yield dated(reached, first, None)
        reached = next_month(first) if monthly else first + one_day
        yield dated(first, reached, {name: float(values[index]) for name, values in table.items()})
    if reached <= (last := to_datetime(report.end_ns - 1, zone).date()):
        yield dated(reached, last + one_day, None)


def verdict(whole: Saving) -> str:
    if whole.kwh is None or whole.band_kwh is None:
        return "No saving can be stated: no time in this period has both an actual power and a usable baseline."
    low_kwh, high_kwh = whole.kwh - whole.band_kwh, whole.kwh + whole.band_kwh
    low, high = number(low_kwh, whole.digits), number(high_kwh, whole.digits, "kWh")
    between = f"At 90 % confidence the saving lies between {low} and {high}."
    if high_kwh < 0:
        return f"{between} More energy was used than the baseline would have used."
    return between if low_kwh > 0 else f"{between} That range includes zero, so these data do not show a saving."


def statement(report: Report) -> str:
    """What is signed, so that a sheet of signatures cannot be put under another figure."""
    whole, warnings = whole_saving(report), len(report.summary["warnings"])
    text = f"For {report.period}, this report states "
    if whole.kwh is None:
        return f"{text}no saving."
    text += f"a saving of {number(whole.kwh, whole.digits)} ± {number(whole.band_kwh, whole.digits, 'kWh')}"
    if whole.money is not None:
        band = number(whole.band_money, whole.digits, report.currency or "")
        text += f", worth {number(whole.money, whole.digits)} ± {band}"
    text += f", over {covered(whole.coverage)} of that time."
    return text + (f" It carries {warnings} warning{'s' * (warnings > 1)}." if warnings else "")
