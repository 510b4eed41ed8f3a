"""The sections of the energy report that state the saving, and what it rests on."""

from collections.abc import Iterator, Sequence
from dataclasses import replace

from pumphouse.analysis._digest import Digest
from pumphouse.analysis._uncertainty import COMPONENTS
from pumphouse_services.reports._figures import UNKNOWN, covered, number, percent, sentence
from pumphouse_services.reports._findings import name_of, returns, time_shares
from pumphouse_services.reports._method import assumptions
from pumphouse_services.reports._page import Block, Bullets, Facts, KeyFigure, KeyFigures, Table, Text
from pumphouse_services.reports._plots import days_chart
from pumphouse_services.reports._report import Report
from pumphouse_services.reports._savings import (
    Saving,
    baseline_savings,
    calendar,
    station_saving,
    verdict,
    whole_saving,
    zone_savings,
)

_MOST_DAYS = 62  # listed on the page; the workbook has them all


def lead(report: Report) -> Iterator[Block]:
    whole = whole_saving(report)
    yield KeyFigures(
        [
            KeyFigure("Energy saved", number(whole.kwh, whole.digits, "kWh"), _band(whole, whole.band_kwh, "kWh")),
            _money_figure(report, whole),
            KeyFigure("Share of the baseline", percent(whole.share), _share_band(whole)),
            KeyFigure("Coverage", covered(whole.coverage), "of the period is compared"),
        ]
    )
    if whole.kwh is None:
        yield Text(verdict(whole))
    else:
        actual, baseline = (number(kwh, whole.digits, "kWh") for kwh in (whole.actual_kwh, whole.baseline_kwh))
        yield Text(f"The pumps took {actual}, against a baseline of {baseline}. {verdict(whole)}")
    if len(report.pumping) > 1:
        rows = [(name_of(digest.station), station_saving(report, digest)) for digest in report.pumping]
        yield saving_table(report, "Station", rows, whole)
        yield Text("The stations' bands are added in full, since their errors need not cancel.", small=True)
    yield Bullets(list(returns(report)))
    yield Bullets([warning["message"] for warning in report.summary["warnings"]], caution=True)


def _band(whole: Saving, band: float | None, unit: str) -> str:
    return "not known" if band is None else f"± {number(band, whole.digits, unit)}"


def _share_band(whole: Saving) -> str:
    return f"± {percent(whole.band_kwh / whole.baseline_kwh)}" if whole.band_kwh and whole.baseline_kwh else "not known"


def _money_figure(report: Report, whole: Saving) -> KeyFigure:
    if report.currency is None:
        return KeyFigure("Money saved", UNKNOWN, "no tariff is given")
    money = number(whole.money, whole.digits, report.currency)
    return KeyFigure("Money saved", money, _band(whole, whole.band_money, report.currency))


def saving_table(
    report: Report, what: str, rows: Sequence[tuple[str, Saving]], total: Saving | None = None, *, timed: bool = False
) -> Table:
    """With `timed`, it gives compared hours in place of coverage."""
    digits, priced = whole_saving(report).digits, report.currency is not None

    def cells(label: str, saving: Saving) -> list[str]:
        figures = [saving.baseline_kwh, saving.actual_kwh, saving.kwh, saving.band_kwh]
        figures += [saving.money, saving.band_money] if priced else []
        time = number(saving.compared_s / 3600, 1) if timed else covered(saving.coverage)
        return [label, time, *(number(figure, digits) for figure in figures), percent(saving.share)]

    headers = [what, "Compared\nh" if timed else "Coverage", "Baseline\nkWh", "Actual\nkWh", "Saved\nkWh", "±\nkWh"]
    headers += [f"Saved\n{report.currency or 'money'}", f"±\n{report.currency or 'money'}"] if priced else []
    last = cells("Total", total) if total and len(rows) > 1 else ()
    return Table([*headers, "Share of\nbaseline"], [cells(*row) for row in rows], last)


def method(report: Report, digest: Digest) -> Iterator[Block]:
    yield Facts(assumptions(digest))
    baselines = list(baseline_savings(report, digest))
    table = saving_table(report, "Baseline", [(name, saving) for name, saving, _ in baselines])
    yield replace(table, marked=0, caption="The saving against each baseline that applies")
    yield from (Text(f"{name} gives no saving: {why}", small=True) for name, _, why in baselines if why)
    if (whole := station_saving(report, digest)).kwh is not None:
        parts = report.figures(digest)["uncertainty_components_kwh"].items()
        rows = [[sentence(COMPONENTS[name]), number(kwh, whole.digits)] for name, kwh in parts]
        total = ["Joined", number(whole.band_kwh, whole.digits)]
        yield Table(["Source of error", "± kWh"], rows, total, caption="What the uncertainty is made of")


def coverage(report: Report, digest: Digest) -> Iterator[Block]:
    row, period_s = digest.totals.station, report.period_s

    def cells(what: str, seconds: float) -> list[str]:
        return [what, number(seconds / 3600, 2), percent(seconds / period_s)]

    rows = [cells(*share) for share in time_shares(report, digest)]
    yield Table(["Time", "Hours", "Share"], rows, cells("The period", period_s))
    notes = []
    if (outside_kwh := row["metered_kwh"] - row["actual_kwh"] + row["modelled_kwh"]) > 1e-4 * row["metered_kwh"]:
        notes.append(
            f"The meters saw {number(row['metered_kwh'], 0, 'kWh')} in all; {number(outside_kwh, 1, 'kWh')} of that"
            " was taken in excluded time, and is in neither the actual energy nor the baseline."
        )
    if row["unsettled_s"] or row["unreachable_s"]:
        notes.append("Where nothing is claimed, the baseline equals the actual energy.")
    if row["extrapolated_s"]:
        notes.append(f"For {number(row['extrapolated_s'] / 3600, 2, 'h')} a pump ran outside its catalogue's flows.")
    if notes:
        yield Text(" ".join(notes), small=True)


def months_and_days(report: Report, digest: Digest) -> Iterator[Block]:
    total = station_saving(report, digest)
    if total.kwh is None:
        yield Text("No day has a known saving.")
        return
    months = [(month.label("%Y-%m"), month.saving) for month in calendar(report, digest, monthly=True)]
    yield saving_table(report, "Month", months, total)
    days = list(calendar(report, digest, monthly=False))
    yield days_chart(days)
    if len(days) <= _MOST_DAYS:
        yield saving_table(report, "Day", [(day.label("%Y-%m-%d"), day.saving) for day in days], total)
    else:
        yield Text("The workbook lists every day.", small=True)


def tariff_zones(report: Report, digest: Digest) -> Iterator[Block]:
    total = station_saving(report, digest)
    if total.kwh is None:
        yield Text("No zone has a known saving.")
        return
    yield saving_table(report, "Zone", zone_savings(report, digest), total, timed=True)
