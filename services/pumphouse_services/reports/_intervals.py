"""The workbook's last sheet: the rows from which its formulas add up every saving."""

import numpy as np
from xlsxwriter import Workbook

from pumphouse._arrays import ratio
from pumphouse._clock import to_datetime
from pumphouse._errors import InputError
from pumphouse.analysis._digest import Digest
from pumphouse_services.reports import _sheet
from pumphouse_services.reports._findings import name_of
from pumphouse_services.reports._report import Report
from pumphouse_services.reports._sheet import FINE, HUNDREDTHS, MOMENT, TENTHS, Column, Formula, Sheet

NAME = "Intervals"
ZONE, HOURS, BASELINE, ACTUAL, MONEY = "DEFGK"  # columns


class Intervals:
    """One station's rows of the sheet."""

    def __init__(self, digest: Digest, first_row: int) -> None:
        self.digest, self.first_row = digest, first_row
        self.start_ns, self.zones, self.table = digest.steps()

    def cells(self, column: str, start_ns: int | None = None, end_ns: int | None = None) -> str:
        """The range of a column, in a period that has rows."""
        first = 0 if start_ns is None else int(np.searchsorted(self.start_ns, start_ns))
        after = len(self.zones) if end_ns is None else int(np.searchsorted(self.start_ns, end_ns))
        return f"{NAME}!{column}{self.first_row + first}:{column}{self.first_row + after - 1}"


def lay_out(report: Report) -> list[Intervals]:
    laid, row = [], 2
    for digest in report.pumping:
        laid.append(Intervals(digest, row))
        row += len(laid[-1].zones)
    if row - 1 > _sheet.MOST_ROWS:
        raise InputError(
            f"the workbook would need {row - 1:,} rows, and Excel has {_sheet.MOST_ROWS:,};"
            " choose a shorter period or fewer stations"
        )
    return laid


def write_intervals(book: Workbook, report: Report, stations: list[Intervals]) -> None:
    money = report.currency or "money"
    columns = [
        Column("Station", width=20),
        Column("Start, site's time", MOMENT, 17),
        Column("Ahead of UTC, h", HUNDREDTHS, 9),
        Column("Tariff zone"),
        Column("Compared, h", FINE),
        Column("Baseline, kWh", FINE),
        Column("Actual, kWh", FINE),
        Column("Saved, kWh", FINE),
        Column(f"Baseline's mean price, {money}/kWh", FINE),
        Column(f"Actual mean price, {money}/kWh", FINE),
        Column(f"Saved, {money}", FINE),
        Column("Water, m³", HUNDREDTHS),
        Column("Mean flow, m³/h", TENTHS),
        Column("Mean head, m", HUNDREDTHS),
    ]
    sheet = Sheet(book, NAME, columns).headers()
    for intervals in stations:
        _write_station(sheet, intervals, report.refusal(intervals.digest))


def _write_station(sheet: Sheet, intervals: Intervals, refused: bool) -> None:
    table, station = intervals.table, intervals.digest.station
    compared, priced, flowed = (np.where(table[name], 1, np.nan) for name in ("compared_s", "priced_s", "flow_s"))
    claimed = np.nan if refused else compared
    priced = priced * claimed
    columns = [
        table["compared_s"] / 3600,
        table["baseline_kwh"] * claimed,
        table["actual_kwh"] * compared,
        ratio(table["baseline_money"], table["baseline_kwh"]) * priced,
        ratio(table["actual_money"], table["actual_kwh"]) * priced,
        (table["baseline_money"] - table["actual_money"]) * priced,
        table["volume_m3"] * flowed,
        ratio(table["volume_m3"] * 3600, table["flow_s"]),
        ratio(table["head_ms"], table["head_s"]),
    ]
    name, clock = name_of(station), station.site.zone
    for start_ns, zone, values in zip(intervals.start_ns, intervals.zones, np.column_stack(columns), strict=True):
        hours, baseline_kwh, actual_kwh, baseline_price, actual_price, money, *water = values.tolist()
        start = to_datetime(start_ns, clock)
        offset = start.utcoffset()
        sheet.add(
            *(name, start.replace(tzinfo=None), offset.total_seconds() / 3600 if offset else 0, zone),
            *(hours, baseline_kwh, actual_kwh, Formula("=F#-G#", baseline_kwh - actual_kwh)),
            *(baseline_price, actual_price, Formula("=F#*I#-G#*J#", money), *water),
        )
