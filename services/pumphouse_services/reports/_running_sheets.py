"""The sheets on how the stations ran."""

import numpy as np
from xlsxwriter import Workbook

from pumphouse._arrays import ratio
from pumphouse._clock import to_datetime
from pumphouse.hydraulics._pump import Zone
from pumphouse_services.reports._findings import depth_m, longest_episodes, name_of, ratios
from pumphouse_services.reports._report import Report
from pumphouse_services.reports._sheet import FINE, HUNDREDTHS, MOMENT, PERCENT, TENTHS, WHOLE, Column, Formula, Sheet

_STATION, _PUMP, _POINT = Column("Station", width=24), Column("Pump"), Column("Dictating point", width=20)
_CURVE_POINTS = 21


def _numbers(number_format: str, *headers: str) -> list[Column]:
    return [Column(header, number_format) for header in headers]


def write_indicators(book: Workbook, report: Report) -> None:
    columns = [_STATION, Column("Indicator", width=32), *_numbers(FINE, "Value")]
    columns += [Column("Numerator", TENTHS), Column("Denominator", TENTHS), Column("Meaning", width=45)]
    sheet = Sheet(book, "Indicators", columns).headers()
    for digest in report.pumping:
        for one in ratios(digest.totals.station):
            factor, formula = (100, "=100*D#/E#") if one.unit == "%" else (1, "=D#/E#")
            cells = [None] * 3 if one.value is None else [Formula(formula, factor * one.value), one.top, one.bottom]
            sheet.add(name_of(digest.station), f"{one.name}, {one.unit}", *cells, one.meaning)


def write_profile(book: Workbook, report: Report) -> None:
    figures = _numbers(TENTHS, "Compared, h", "Mean actual, kW", "Mean baseline, kW", "Mean flow, m³/h")
    sheet = Sheet(book, "Daily profile", [_STATION, Column("Hour of the site's day", "0"), *figures]).headers()
    for digest in report.pumping:
        sums = digest.profile
        hours = sums["compared_s"] / 3600
        means = ratio(sums["actual_kwh"], hours), ratio(sums["baseline_kwh"], 0 if report.refusal(digest) else hours)
        rows = np.column_stack([range(24), hours, *means, ratio(sums["volume_m3"] * 3600, sums["flow_s"])])
        for row in rows.tolist():
            sheet.add(name_of(digest.station), *row)


def write_durations(book: Workbook, report: Report) -> None:
    figures = _numbers(TENTHS, "Hours", "Actual power reached, kW", "Baseline power reached, kW")
    sheet = Sheet(book, "Duration curve", [_STATION, Column("Share of compared time", "0%"), *figures]).headers()
    shares = np.linspace(0, 1, 101)
    for digest in report.pumping:
        if compared_h := digest.totals.station["compared_s"] / 3600:
            curves = (durations.curve() for durations in digest.durations.values())
            powers = [kw[np.searchsorted(hours, (shares - 1e-9) * hours[-1])] for kw, hours in curves]
            for row in np.column_stack(
                [shares, shares * compared_h, *powers[: 1 if report.refusal(digest) else 2]]
            ).tolist():
                sheet.add(name_of(digest.station), *row)


def write_pumps(book: Workbook, report: Report) -> None:
    zones = _numbers(HUNDREDTHS, *(f"{zone.label.replace('_', ' ').capitalize()}, h" for zone in Zone))
    totals = [Column("Ran, h", HUNDREDTHS), *_numbers(WHOLE, "Starts", "Energy, kWh", "Water, m³")]
    sheet = Sheet(book, "Pumps", [_STATION, _PUMP, *totals, *zones]).headers()
    for digest in report.pumping:
        for name, pump in report.figures(digest)["pumps"].items():
            cells = [pump[key] for key in ("running_hours", "starts", "energy_kwh", "volume_m3")]
            cells += [] if pump["running_hours"] is None else pump["zone_hours"].values()
            sheet.add(name_of(digest.station), name_of(digest.station.pumps[name]), *cells)


def write_curves(book: Workbook, report: Report) -> None:
    """With these, a row of intervals can be checked against its baseline by hand."""
    headers = "Flow at rated speed, m³/h", "Head, m", "Shaft power, kW", "From the supply with no converter, kW"
    sheet = Sheet(book, "Curves", [_STATION, _PUMP, *_numbers(HUNDREDTHS, *headers), Column("Zone")]).headers()
    for digest in report.pumping:
        for pump in digest.station.pumps.values():
            model, curve = pump.model, pump.model.curve
            flows = np.linspace(0, max(curve.given_m3h[1], model.zone_m3h[1]), _CURVE_POINTS)
            flows = np.union1d(flows, model.zone_m3h)
            rows = np.column_stack([flows, curve.head_m(flows), curve.power_kw(flows), model.on_line_kw(flows)])
            for row, zone in zip(rows.tolist(), model.zone(flows, 1.0), strict=True):
                sheet.add(name_of(digest.station), name_of(pump), *row, Zone(zone).label.replace("_", " "))


def write_duties(book: Workbook, report: Report) -> None:
    figures = [Column("Flow, m³/h", TENTHS), *_numbers(HUNDREDTHS, "Head, m", "Steady running there, h")]
    sheet = Sheet(book, "Pump points", [_STATION, _PUMP, *figures]).headers()
    for digest in report.pumping:
        for name, duties in digest.duties.items():
            for row in np.column_stack(duties.points()).tolist():
                sheet.add(name_of(digest.station), name_of(digest.station.pumps[name]), *row)


def write_pressure(book: Workbook, report: Report) -> None:
    columns = [_STATION, _POINT, *_numbers(HUNDREDTHS, "Min, m", "Max, m"), Column("In band", PERCENT)]
    columns += _numbers(HUNDREDTHS, "Low, h", "High, h", "Lowest, m", "Mean excess, m")
    columns += [Column("Episodes", WHOLE), Column("Episodes listed", WHOLE), Column("Unknown, h", HUNDREDTHS)]
    sheet = Sheet(book, "Pressure", columns).headers()
    keys = "compliance", "hours_low", "hours_high", "lowest_m", "mean_excess_m"
    for digest in report.digests:
        for name, figures in report.figures(digest)["dictating_points"].items():
            point, log = digest.station.dictating_points[name], digest.episodes[name]
            found = [*(figures[key] for key in keys), sum(log.counts.values()), len(log.longest())]
            found = [None] * len(found) if figures["compliance"] is None else found
            sheet.add(
                name_of(digest.station), name_of(point), point.min_m, point.max_m, *found, figures["hours_unknown"]
            )


def write_episodes(book: Workbook, report: Report) -> None:
    columns = [_STATION, _POINT, Column("Side"), Column("From", MOMENT, 17), Column("To", MOMENT, 17)]
    columns += _numbers(HUNDREDTHS, "Out of band, min", "Worst, m", "Beyond the limit, m")
    sheet = Sheet(book, "Episodes", columns).headers()
    for digest in report.digests:
        for point, episode in longest_episodes(digest):
            ends = [to_datetime(time_ns, report.plant.site.zone) for time_ns in (episode.start_ns, episode.end_ns)]
            start, end = (moment.replace(tzinfo=None) for moment in ends)
            figures = episode.seconds / 60, episode.worst_m, depth_m(point, episode)
            sheet.add(name_of(digest.station), name_of(point), episode.side, start, end, *figures)
