"""A saving with its band, from summed results: by the chosen baseline, and by each other that applies."""

from collections.abc import Mapping
from dataclasses import asdict
from typing import Any

from pumphouse._clock import to_datetime
from pumphouse.analysis._baselines import kinds_that_apply
from pumphouse.analysis._uncertainty import in_money, other_uncertainty_kwh, uncertainty
from pumphouse.plant._learned import Refusal
from pumphouse.plant._stations import Station

Saving = dict[str, Any]

NO_SAVING: Saving = dict.fromkeys(
    ("actual_kwh", "baseline_kwh", "saved_kwh", "saved_uncertainty_kwh", "saved_money", "saved_money_uncertainty")
)
_MOST_OUTSIDE = 0.1  # of the time; less is only left out of the saving


def saving(row: Mapping[str, float]) -> Saving:
    """By the chosen baseline, for any row of sums. An unknown figure is None."""
    if not row["compared_s"]:
        return dict(NO_SAVING)
    band = uncertainty(row)
    return {
        "actual_kwh": row["actual_kwh"],
        "baseline_kwh": row["baseline_kwh"],
        "saved_kwh": row["baseline_kwh"] - row["actual_kwh"],
        "saved_uncertainty_kwh": band.kwh,
        "saved_money": row["baseline_money"] - row["actual_money"] if row["priced_s"] else None,
        "saved_money_uncertainty": band.money,
    }


def savings_by_baseline(station: Station, row: Mapping[str, float], period_s: float) -> dict[str, Saving]:
    """The chosen baseline first. One that refuses has no figures."""
    savings: dict[str, Saving] = {}
    for kind in kinds_that_apply(station) if station.pumps else ():
        chosen = kind == station.baseline.kind
        refusal = measured_refusal(station, row) if kind == "measured" else None
        seconds = 0.0 if refusal else row["compared_s" if chosen else f"{kind}_s"]
        savings[kind] = {
            "chosen": chosen,
            "coverage": min(seconds / period_s, 1.0) if period_s else 0.0,
            **(NO_SAVING if not seconds else saving(row) if chosen else _other_saving(row, kind)),
            "refusal": asdict(refusal) if refusal else None,
        }
        if kind == "measured":
            fit = station.baseline.learned.regression
            savings[kind]["fit"] = asdict(fit) if fit else None
    return savings


def _other_saving(row: Mapping[str, float], kind: str) -> Saving:
    band_kwh = other_uncertainty_kwh(row, kind)
    return {
        "actual_kwh": row[f"{kind}_kwh"] - row[f"{kind}_saved_kwh"],
        "baseline_kwh": row[f"{kind}_kwh"],
        "saved_kwh": row[f"{kind}_saved_kwh"],
        "saved_uncertainty_kwh": band_kwh,
        "saved_money": row[f"{kind}_saved_money"] if row["priced_s"] else None,
        "saved_money_uncertainty": in_money(row, band_kwh),
    }


def measured_refusal(station: Station, row: Mapping[str, float]) -> Refusal | None:
    """Why the measured baseline gives no saving for the period of this row, if it does not."""
    reference, learned = station.baseline.reference, station.baseline.learned
    if reference is None or learned.refusal or learned.regression is None:
        return learned.refusal
    fit, known_s = learned.regression, row["measured_s"] + row["outside_s"]
    if row["outside_s"] > _MOST_OUTSIDE * known_s:
        share = row["outside_s"] / known_s
        message = (
            f"for {share * 100:.0f} % of the time the flow lies outside the {fit.least_m3h:,.0f} to {fit.most_m3h:,.0f}"
            " m³/h that the reference period supports. Choose a reference period with flows like these."
        )
        evidence = {"outside": share, "most_outside": _MOST_OUTSIDE, "least_m3h": fit.least_m3h}
        return Refusal("outside_reference", message, evidence | {"most_m3h": fit.most_m3h})
    if not known_s:
        end = to_datetime(reference.period_ns(station.site.zone)[1], station.site.zone)
        message = (
            f"this period has no power and flow after the reference period, which ends {end:%Y-%m-%d %H:%M}."
            " Choose a later one; results that were stored before the reference was need `recompute`."
        )
        return Refusal("nothing_after_reference", message)
    return None
