"""The sheets that state the saving. Their sums are formulas over the sheet of intervals."""

from collections.abc import Callable
from datetime import timedelta

from xlsxwriter import Workbook

from pumphouse.analysis._calendar import midnight_ns
from pumphouse.analysis._uncertainty import COMPONENTS
from pumphouse_services.reports._figures import sentence
from pumphouse_services.reports._findings import BASELINES, name_of, returns, time_shares
from pumphouse_services.reports._intervals import ACTUAL, BASELINE, HOURS, MONEY, NAME, ZONE, Intervals
from pumphouse_services.reports._method import GENERAL, assumptions
from pumphouse_services.reports._report import STEPS, Report
from pumphouse_services.reports._savings import (
    Saving,
    baseline_savings,
    calendar,
    station_saving,
    verdict,
    whole_saving,
    zone_savings,
)
from pumphouse_services.reports._sheet import DAY, HUNDREDTHS, MONTH, PERCENT, TENTHS, Cell, Column, Formula, Sheet


def _columns(report: Report, second: Column) -> list[Column]:
    money = report.currency or "money"
    return [
        Column("Station", width=24),
        second,
        Column("Saved, kWh", TENTHS),
        Column("± kWh at 90 %", TENTHS),
        Column(f"Saved, {money}", HUNDREDTHS, 15),
        Column(f"± {money} at 90 %", HUNDREDTHS, 15),
        Column("Baseline, kWh", TENTHS),
        Column("Actual, kWh", TENTHS),
        Column("Share of baseline", PERCENT),
        Column("Compared, h", HUNDREDTHS),
        Column("Period, h", HUNDREDTHS),
        Column("Coverage", PERCENT),
    ]


def _cells(saving: Saving, summed: Callable[[str], str] | None = None) -> list[Cell]:
    """From column C on. `summed` gives the formula that adds up a column of the intervals."""

    def total(column: str, value: float | None) -> Cell:
        return Formula(summed(column), value) if summed else value

    if saving.kwh is None:
        return [*[None] * 7, 0, saving.period_s / 3600, Formula("=J#/K#", 0)]
    return [
        Formula("=G#-H#", saving.kwh),
        saving.band_kwh,
        total(MONEY, saving.money),
        saving.band_money,
        total(BASELINE, saving.baseline_kwh),
        total(ACTUAL, saving.actual_kwh),
        Formula("=C#/G#", saving.share),
        total(HOURS, saving.compared_s / 3600),
        saving.period_s / 3600,
        Formula("=J#/K#", saving.coverage),
    ]


def _sums(intervals: Intervals, *period: int) -> Callable[[str], str]:
    return lambda column: f"=SUM({intervals.cells(column, *period)})"


def write_saving(book: Workbook, report: Report, stations: list[Intervals]) -> None:
    sheet, whole = Sheet(book, "Saving", _columns(report, Column("Baseline"))), whole_saving(report)
    sheet.title(f"Energy saving report: {report.plant.site.name}", size=15)
    sheet.paragraph(report.period)
    first = sheet.headers(frozen=False).row + 1
    for intervals in stations:
        station = intervals.digest.station
        cells = _cells(station_saving(report, intervals.digest), _sums(intervals))
        sheet.add(name_of(station), BASELINES[station.baseline.kind], *cells)
    if len(stations) > 1:
        values = (whole.kwh, whole.band_kwh, whole.money, whole.band_money, whole.baseline_kwh, whole.actual_kwh)
        values_of = dict(zip("CDEFGHJK", (*values, whole.compared_s / 3600, whole.period_s / 3600), strict=True))
        sums = [Formula(f"=SUM({at}{first}:{at}{sheet.row})", value) for at, value in values_of.items()]
        shares = Formula("=C#/G#", whole.share), Formula("=J#/K#", whole.coverage)
        sheet.add("Total", "", *sums[:6], shares[0], *sums[6:], shares[1], bold=True)
    sheet.add()
    sheet.paragraph(verdict(whole))
    for text in returns(report):
        sheet.paragraph(text)
    for warning in report.summary["warnings"]:
        sheet.paragraph(warning["message"], "Warning")


def write_method(book: Workbook, report: Report) -> None:
    sheet = Sheet(book, "Method", [Column("", width=20), Column("", width=110)])
    sheet.title("Method and assumptions")
    for text in GENERAL:
        sheet.paragraph(text, "Method")
    for digest in report.pumping[:1]:
        text = (
            f"The sheet {NAME} has a row for each {STEPS[digest.step_ns or 0]} that has readings, cut where the tariff"
            " zone changes. Its energies are sums over steps of a minute or less, and its prices are weighted by"
            " them. Savings on the other sheets are formulas over it. An empty cell is unknown, not zero."
        )
        sheet.paragraph(text, "Redoing the sum")
    for digest in report.pumping:
        sheet.add()
        sheet.title(name_of(digest.station))
        for label, text in assumptions(digest):
            sheet.paragraph(text, label)


def write_baselines(book: Workbook, report: Report) -> None:
    columns = [*_columns(report, Column("Baseline", width=20)), Column("Why it gives no saving", width=80)]
    sheet = Sheet(book, "Baselines", columns).headers()
    for digest in report.pumping:
        for name, saving, why in baseline_savings(report, digest):
            sheet.add(name_of(digest.station), name, *_cells(saving), why or None)


def write_uncertainty(book: Workbook, report: Report) -> None:
    columns = [Column("Station", width=24), Column("Source of error", width=75), Column("± kWh at 90 %", TENTHS)]
    sheet = Sheet(book, "Uncertainty", columns).headers()
    for digest in report.pumping:
        if (band_kwh := station_saving(report, digest).band_kwh) is None:
            continue
        name, bias = name_of(digest.station), sheet.row + 1
        parts = dict.fromkeys(COMPONENTS, 0.0) | report.figures(digest)["uncertainty_components_kwh"]
        for part, kwh in parts.items():  # the bias comes first
            sheet.add(name, sentence(COMPONENTS[part]), kwh)
        spread = f"SQRT(SUMSQ(C{bias + 1}:C{sheet.row}))"
        sheet.add(name, "Joined", Formula(f"=MAX({spread},C{bias}+0.78*{spread})", band_kwh), bold=True)


def write_coverage(book: Workbook, report: Report) -> None:
    columns = [Column("Station", width=24), Column("Time", width=60), Column("Hours", HUNDREDTHS)]
    sheet = Sheet(book, "Coverage", [*columns, Column("Share", PERCENT)]).headers()
    for digest in report.pumping:
        shares = time_shares(report, digest)
        last = sheet.row + len(shares) + 1
        for what, seconds in shares:
            sheet.add(name_of(digest.station), what, seconds / 3600, Formula(f"=C#/C{last}", seconds / report.period_s))
        hours = Formula(f"=SUM(C{last - len(shares)}:C{last - 1})", report.period_s / 3600)
        sheet.add(name_of(digest.station), "The period", hours, 1, bold=True)


def write_calendar(book: Workbook, report: Report, stations: list[Intervals], *, monthly: bool) -> None:
    name, form, text = ("Month", MONTH, "%Y-%m") if monthly else ("Day", DAY, "%Y-%m-%d")
    sheet = Sheet(book, f"{name}s", _columns(report, Column(name, form, 24))).headers()
    for intervals in stations:
        for dated in calendar(report, intervals.digest, monthly=monthly):
            period = (midnight_ns(day, report.plant.site.zone) for day in (dated.first, dated.last + timedelta(days=1)))
            cells = _cells(dated.saving, _sums(intervals, *period))
            sheet.add(name_of(intervals.digest.station), dated.first if dated.row else dated.label(text), *cells)


def write_zones(book: Workbook, report: Report, stations: list[Intervals]) -> None:
    sheet = Sheet(book, "Tariff zones", _columns(report, Column("Zone"))[:-2]).headers()
    for intervals in stations:

        def summed(column: str, intervals: Intervals = intervals) -> str:
            # SUMIF would take * and ? in a zone's name for wildcards, and ignore case.
            return f"=SUMPRODUCT(--EXACT({intervals.cells(ZONE)},B#),{intervals.cells(column)})"

        for zone, saving in zone_savings(report, intervals.digest):
            sheet.add(name_of(intervals.digest.station), zone, *_cells(saving, summed))
