"""The sections of the energy report on how the stations ran."""

from collections.abc import Iterator

from pumphouse.analysis._digest import Digest
from pumphouse.hydraulics._pump import Zone
from pumphouse_services.reports._figures import UNKNOWN, number, percent
from pumphouse_services.reports._findings import depth_m, longest_episodes, name_of, ratios
from pumphouse_services.reports._page import Block, Pairs, Table, Text
from pumphouse_services.reports._plots import duration_chart, profile_chart, pump_chart
from pumphouse_services.reports._report import Report

_MOST_EPISODES = 12  # of each point, on the page


def indicators(report: Report) -> Iterator[Block]:
    rows = []
    for digest in report.pumping:
        row = digest.totals.station
        specific, efficiency, load = (ratio.value for ratio in ratios(row))
        volume_m3 = row["volume_m3"] if row["flow_s"] else None
        mean_kw = row["actual_kwh"] / row["compared_s"] * 3600 if row["compared_s"] else None
        figures = [number(volume_m3), number(specific, 4), percent(efficiency), percent(load)]
        rows.append([name_of(digest.station), *figures, number(mean_kw, 1), number(row["peak_kw"], 1)])
    headers = ["Station", "Water\nm³", "Specific energy\nkWh/m³", "Wire-to-water\nefficiency", "Load\nfactor"]
    yield Table([*headers, "Mean power\nkW", "Highest power\nkW"], rows)
    meanings = " ".join(f"{ratio.name} is {ratio.meaning}." for ratio in ratios(report.pumping[0].totals.station))
    yield Text(f"{meanings} Each is a total over a total, in the time in which both are known.", small=True)


def profile(report: Report, digest: Digest) -> Iterator[Block]:
    if digest.totals.station["compared_s"]:
        baseline = not report.refusal(digest)
        yield Pairs([profile_chart(digest, baseline), duration_chart(digest, baseline)])
    else:
        yield Text("There is no compared time to draw.")


def pumps(report: Report, digest: Digest) -> Iterator[Block]:
    station, rows = digest.station, []
    for name, pump in report.figures(digest)["pumps"].items():
        known = pump["running_hours"] is not None
        zones = [number(hours, 1) if known else UNKNOWN for hours in pump["zone_hours"].values()]
        totals = [number(pump[key]) for key in ("starts", "energy_kwh", "volume_m3")]
        rows.append([name_of(station.pumps[name]), number(pump["running_hours"], 1), *totals, *zones])
    zones = [f"{zone.label.replace('_', ' ').capitalize()}\nh" for zone in Zone]
    yield Table(["Pump", "Ran\nh", "Starts", "Energy\nkWh", "Water\nm³", *zones], rows)
    drawn = {name: pump for name, pump in station.pumps.items() if digest.totals.pumps[name]["duty_s"]}
    yield Pairs([pump_chart(name_of(pump), pump, digest.duties[name]) for name, pump in drawn.items()])
    if others := [name_of(pump) for name, pump in station.pumps.items() if name not in drawn]:
        yield Text(f"Not drawn, for want of steady running with a known duty: {', '.join(others)}.", small=True)


def pressure(report: Report, digest: Digest) -> Iterator[Block]:
    station, rows = digest.station, []
    for name, figures in report.figures(digest)["dictating_points"].items():
        point, known = station.dictating_points[name], figures["compliance"] is not None
        band = f"at least {point.min_m:.1f}" if point.max_m is None else f"{point.min_m:.1f} to {point.max_m:.1f}"
        found = [number(figures["hours_low"], 2), number(figures["hours_high"], 2)]
        found = [*found, number(sum(digest.episodes[name].counts.values()))] if known else [UNKNOWN] * 3
        heads = [number(figures[key], 1) for key in ("lowest_m", "mean_excess_m")]
        rows.append(
            [
                name_of(point),
                band,
                percent(figures["compliance"], 2),
                *found,
                number(figures["hours_unknown"], 2),
                *heads,
            ]
        )
    headers = ["Dictating point", "Band\nm", "In band", "Low\nh", "High\nh", "Episodes", "Unknown\nh", "Lowest\nm"]
    yield Table([*headers, "Mean excess\nm"], rows)
    episodes = [
        [
            name_of(point),
            episode.side.capitalize(),
            report.clock(episode.start_ns),
            report.clock(episode.end_ns),
            number(episode.seconds / 60, 1),
            number(episode.worst_m, 2),
            number(depth_m(point, episode), 2),
        ]
        for point, episode in longest_episodes(digest, _MOST_EPISODES)
    ]
    if episodes:
        count = sum(sum(log.counts.values()) for log in digest.episodes.values())
        caption = "Episodes" if count == len(episodes) else f"The longest {len(episodes)} of {count:,} episodes"
        headers = ["Dictating point", "Side", "From", "To", "Out of band\nmin", "Worst\nm", "Beyond limit\nm"]
        yield Table(headers, episodes, caption=caption, text_columns=4)
