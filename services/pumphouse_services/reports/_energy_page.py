"""The energy report as a page: its sections, in order."""

from collections.abc import Callable, Iterator, Sequence

from pumphouse.analysis._digest import Digest
from pumphouse_services.reports import _running_sections as running
from pumphouse_services.reports import _saving_sections as saving
from pumphouse_services.reports._figures import number
from pumphouse_services.reports._findings import name_of
from pumphouse_services.reports._method import GENERAL, SIGNERS
from pumphouse_services.reports._page import (
    Block,
    Bullets,
    Facts,
    Heading,
    Page,
    Section,
    Signatures,
    Table,
    Text,
    render,
)
from pumphouse_services.reports._report import Report
from pumphouse_services.reports._savings import statement

_POINTS_NOTE = (
    "Each dot is a minute's mean flow and head in steady running, and grows with the time spent there. The zone lies"
    " between two affinity parabolas; left of it a pump gives too little, right of it too much. Where flow is"
    " estimated from a curve, the dots cannot confirm that curve."
)
_PRESSURE_NOTE = (
    "In band is a share of the time in which the pressure is known. An episode is a run of minutes that each have"
    " some time beyond one limit; a gap in the readings ends it."
)


def energy_page(report: Report) -> str:
    def each(make: Callable[[Report, Digest], Iterator[Block]], digests: Sequence[Digest] = ()) -> Iterator[Block]:
        for digest in digests or report.pumping:
            if len(report.digests) > 1:
                yield Heading(name_of(digest.station))
            yield from make(report, digest)

    sections = {"The saving": list(saving.lead(report))}
    if report.pumping:
        no_tariff = [Text("The plant file has no tariff.")]
        sections |= {
            "Method and assumptions": [Bullets(GENERAL), *each(saving.method)],
            "Coverage and excluded time": list(each(saving.coverage)),
            "Months and days": list(each(saving.months_and_days)),
            "Tariff zones": list(no_tariff if report.currency is None else each(saving.tariff_zones)),
            "Specific energy, efficiency and load factor": list(running.indicators(report)),
            "Daily profile and duration curve": list(each(running.profile)),
            "Pumps on their curves and zones": [*each(running.pumps), Text(_POINTS_NOTE, small=True)],
        }
    if gauged := [digest for digest in report.digests if digest.station.dictating_points]:
        sections["Pressure episodes"] = [*each(running.pressure, gauged), Text(_PRESSURE_NOTE, small=True)]
    else:
        sections["Pressure episodes"] = [Text("No dictating point is given, so pressure is not judged.")]
    sections["Model version and inputs"] = list(_provenance(report))
    sections["Signatures"] = [Signatures(SIGNERS, statement(report))]

    site = report.plant.site.name
    alone = len(report.digests) == 1 and name_of(report.digests[0].station)
    page = Page(
        f"{site}: {alone}" if alone and len(report.plant.stations) > 1 else site,
        [Section(*section) for section in sections.items()],
        subtitle=report.period,
        kind="Energy saving report",
        footer=f"{site} · {report.period} · made by {report.maker}",
        numbered=True,
    )
    return render(page)


def _provenance(report: Report) -> Iterator[Block]:
    rows = [
        [
            name_of(report.plant.stations[use.station]),
            use.version,
            report.clock(use.start_ns),
            report.clock(use.end_ns),
            number(use.minutes),
        ]
        for use in report.models
    ]
    if rows:
        yield Table(["Station", "Model version", "From", "To", "Minutes"], rows, text_columns=4)
        note = "A version is a hash of all that bears on the results: curves, calibration, baseline, limits and tariff."
        yield Text(note, small=True)
    else:
        yield Text("No version of the model made any result in this period.")
    inputs = [(one.role, one.described) for one in report.inputs]
    yield Facts([*inputs, ("Made by", report.maker)])
