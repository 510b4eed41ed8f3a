"""Figures and sentences that the page and the workbook share."""

from collections.abc import Iterator
from typing import NamedTuple

from pumphouse.analysis._digest import Digest
from pumphouse.analysis._episodes import Episode
from pumphouse.analysis._payback import Payback
from pumphouse.analysis._results import Row
from pumphouse.plant._stations import DictatingPoint, Measured
from pumphouse_services.reports._figures import number, percent
from pumphouse_services.reports._report import Report

BASELINES = {"throttling": "Throttling", "bypass": "Bypass", "on_off": "On/off", "measured": "Measured"}


class Ratio(NamedTuple):
    """An indicator with the two totals that it comes from."""

    name: str
    unit: str  # % for a fraction
    top: float
    bottom: float
    meaning: str

    @property
    def value(self) -> float | None:
        return self.top / self.bottom if self.bottom > 0 else None


def name_of(owner: Measured) -> str:
    return owner.name or owner.id.rpartition("/")[2]


def time_shares(report: Report, digest: Digest) -> list[tuple[str, float]]:
    """The whole period in seconds, each second in one part."""
    row, period_s = digest.totals.station, report.period_s
    if report.refusal(digest):
        return [("Excluded: the measured baseline cannot be used", period_s)]
    unclaimed_s = row["stopped_s"] + row["unsettled_s"] + row["unreachable_s"]
    excluded = [
        ("Excluded: a reading that the saving needs is missing, bad or impossible", period_s - row["compared_s"])
    ]
    if digest.station.baseline.kind == "measured":
        excluded = [
            ("Excluded: a flow that the reference period never saw", row["outside_s"]),
            (
                "Excluded: a missing or bad reading, or before the reference ends",
                excluded[0][1] - row["outside_s"],
            ),
        ]
    shares = [
        ("Compared: pumping", row["compared_s"] - unclaimed_s),
        ("Compared: every pump stopped", row["stopped_s"]),
        ("Compared, but nothing claimed: a start or stop within an averaged row", row["unsettled_s"]),
        ("Compared, but nothing claimed: the curves cannot give the measured duty", row["unreachable_s"]),
        *excluded,
    ]
    return [(what, max(seconds, 0.0)) for what, seconds in shares if seconds or "nothing claimed" not in what]


def returns(report: Report) -> Iterator[str]:
    """CO₂, payback and what is left to save, where each is known."""
    for digest in report.pumping:
        who = f"{name_of(digest.station)}: " if len(report.digests) > 1 else ""
        figures, row = report.figures(digest), digest.totals.station
        if (co2_kg := figures["saved_co2_kg"]) is not None:
            factor = abs(co2_kg / figures["saved_kwh"]) if figures["saved_kwh"] else None
            band = f" ± {number(factor * figures['saved_uncertainty_kwh'])}" if factor else ""
            part = row["co2_s"] / row["compared_s"]
            when = f", in the {percent(part)} of compared time that has a factor" if part < 0.9995 else ""
            yield f"{who}CO₂ avoided: {number(co2_kg)}{band} kg{when}."
        if (paid := report.paybacks.get(digest.station.id)) and not report.refusal(digest):
            yield who + _payback(*paid, report.currency or "")
        if (avoidable_kwh := figures["avoidable_kwh"]) is not None:
            money = figures["avoidable_money"]
            worth = "" if money is None else f", worth {number(money, 0, report.currency or '')}"
            yield f"{who}Avoidable energy: {number(avoidable_kwh, 0, 'kWh')}{worth}."
    if any(report.figures(digest)["avoidable_kwh"] is not None for digest in report.pumping):
        yield (
            "Avoidable energy is no part of the saving. It is what the best choice of pumps, speeds and valves would"
            " have saved besides, at the same flows and heads; both sides of it are modelled."
        )


def _payback(paid: Payback, band: float | None, currency: str) -> str:
    invested = f"the {number(paid.cost, 0, currency)} invested on {paid.since}"
    if paid.saved_money is None:
        return f"No priced saving is known yet against {invested}."
    text = (
        f"Payback: {number(paid.saved_money)} ± {number(band, 0, currency)} saved up to this period's end is"
        f" {percent(paid.repaid)} of {invested}. That counts only the {percent(paid.coverage)} of the time since then"
        " whose saving is known."
    )
    return text + (f" At that pace it pays back in {paid.payback_years:.1f} years." if paid.payback_years else "")


def ratios(row: Row) -> list[Ratio]:
    peak_kwh = row["peak_kw"] * row["compared_s"] / 3600 if row["compared_s"] else 0.0
    return [
        Ratio("Specific energy", "kWh/m³", row["paired_kwh"], row["paired_m3"], "energy over water delivered"),
        Ratio("Wire-to-water efficiency", "%", row["water_kwh"], row["wire_kwh"], "the water's gain over energy taken"),
        Ratio("Load factor", "%", row["actual_kwh"], peak_kwh, "mean power over the highest power"),
    ]


def depth_m(point: DictatingPoint, episode: Episode) -> float | None:
    """How far the worst pressure was beyond its limit."""
    if episode.side == "low":
        return point.min_m - episode.worst_m
    return None if point.max_m is None else episode.worst_m - point.max_m


def longest_episodes(digest: Digest, count: int | None = None) -> Iterator[tuple[DictatingPoint, Episode]]:
    for name, log in digest.episodes.items():
        yield from ((digest.station.dictating_points[name], episode) for episode in log.longest(count))
