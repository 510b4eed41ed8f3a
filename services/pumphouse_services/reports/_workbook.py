"""The energy report as a workbook: its sheets, in the order of the page."""

import io
import tempfile

from xlsxwriter import Workbook

from pumphouse_services.reports import _running_sheets as running
from pumphouse_services.reports import _saving_sheets as saving
from pumphouse_services.reports._findings import name_of
from pumphouse_services.reports._intervals import lay_out, write_intervals
from pumphouse_services.reports._method import SIGNERS
from pumphouse_services.reports._report import Report
from pumphouse_services.reports._savings import statement
from pumphouse_services.reports._sheet import Column, Sheet


def workbook(report: Report) -> bytes:
    stations, file = lay_out(report), io.BytesIO()
    with (
        tempfile.TemporaryDirectory(prefix="pumphouse-") as folder,
        Workbook(file, {"constant_memory": True, "tmpdir": folder}) as book,
    ):
        saving.write_saving(book, report, stations)
        saving.write_method(book, report)
        saving.write_baselines(book, report)
        saving.write_uncertainty(book, report)
        saving.write_coverage(book, report)
        saving.write_calendar(book, report, stations, monthly=True)
        saving.write_calendar(book, report, stations, monthly=False)
        saving.write_zones(book, report, stations)
        running.write_indicators(book, report)
        running.write_profile(book, report)
        running.write_durations(book, report)
        running.write_pumps(book, report)
        running.write_curves(book, report)
        running.write_duties(book, report)
        running.write_pressure(book, report)
        running.write_episodes(book, report)
        _write_provenance(book, report)
        write_intervals(book, report, stations)
    return file.getvalue()


def _write_provenance(book: Workbook, report: Report) -> None:
    sheet = Sheet(book, "Model and inputs", [Column("", width=24), Column("", width=100)])
    sheet.title("Model versions")
    for use in report.models:
        text = f"{use.version}: {report.clock(use.start_ns)} to {report.clock(use.end_ns)}, {use.minutes:,} minutes"
        sheet.paragraph(text, name_of(report.plant.stations[use.station]))
    sheet.add()
    sheet.title("Inputs")
    for one in report.inputs:
        sheet.paragraph(one.described, one.role)
    sheet.paragraph(report.maker, "Made by")
    sheet.add()
    sheet.title("Signatures")
    sheet.paragraph(statement(report))
    for role in SIGNERS:
        sheet.add()
        sheet.title(role)
        for label in ("Name and position", "Date", "Signature"):
            sheet.paragraph("\n" + "_" * 50, "\n" + label)
