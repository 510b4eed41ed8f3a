"""The method and its assumptions in words, from the plant file and from what the results show."""

from collections import defaultdict
from collections.abc import Iterator
from datetime import date

from pumphouse.analysis._baselines import DESCRIPTIONS
from pumphouse.analysis._digest import Digest
from pumphouse.analysis._uncertainty import model_error
from pumphouse.plant._price_series import PriceSeries
from pumphouse.plant._stations import Pump, Station
from pumphouse.plant._tariff import Terms
from pumphouse_services.reports._figures import number, percent
from pumphouse_services.reports._findings import BASELINES, name_of

GENERAL = (
    "The saving is the energy that the station would have taken without frequency converters (the baseline), less"
    " the energy that it really took. It may be negative. Both cover the same time: that in which both are known.",
    "A reading holds until the next, but never across a gap of more than three usual steps. Time with a missing,"
    " bad or impossible reading is left out; nothing is filled in, nor is the saving scaled up to the whole period.",
    "Pumps follow the affinity laws on their own curves, against the measured head, and lose efficiency at lower"
    " speed (Sarbu and Borza). The losses of motors and converters vary with load.",
    "Every ± is a half-width at 90 % confidence. Independent sources of error are joined as the root of their sum of"
    " squares, U. With a model bias B, the band is the greater of U and B + 0.78 U. Bias does not shrink with time.",
)

SIGNERS = ("Energy manager", "Checked by")

_STAGING = {
    "least_power": "Of the sets of pumps that reach the head, the one that takes least runs: the cautious claim.",
    "observed": "The pumps that really ran also run in the baseline.",
}
_UNKNOWN = "Not known for any compared time."


def assumptions(digest: Digest) -> list[tuple[str, str]]:
    station = digest.station
    pairs = [
        ("Baseline", _baseline(station)),
        ("Regression", _regression(station)),
        ("Actual energy", _actual_energy(digest)),
        ("Flow", _flow(digest)),
        ("Counters", "\n".join(_counters(digest))),
        ("Pumps", "\n".join(_pumps(station))),
        ("Curves", _curves(digest)),
        ("Taken as constant", "; ".join(_constants(station)) + "."),
        ("Prices", _prices(digest)),
    ]
    return [pair for pair in pairs if pair[1]]


def _baseline(station: Station) -> str:
    baseline = station.baseline
    text = f"{BASELINES[baseline.kind]}. {DESCRIPTIONS[baseline.kind]}"
    if baseline.static_head_m is not None:
        text += f" The static head is {baseline.static_head_m:g} m."
    if friction := baseline.friction:
        text += f" Friction takes {friction.head_m:g} m at {friction.flow_m3h:g} m³/h."
    return text if baseline.kind == "measured" else f"{text} {_STAGING[baseline.staging]}"


def _regression(station: Station) -> str:
    reference, fit = station.baseline.reference, station.baseline.learned.regression
    if reference is None or fit is None:
        return ""
    return (
        f"From {reference.start} to {reference.end}, on {fit.points:,} {reference.interval}s:"
        f" {number(fit.running_kw, 2, 'kW')} while water flows, and {number(fit.kwh_m3, 4, 'kWh/m³')}."
        f" CV(RMSE) {percent(fit.cv_rmse)}, NMBE {percent(fit.nmbe, 2)}."
    )


def _actual_energy(digest: Digest) -> str:
    row, station = digest.totals.station, digest.station
    if not row["compared_s"]:
        return _UNKNOWN
    if row["modelled_kwh"]:
        return f"{percent(row['modelled_kwh'] / row['actual_kwh'])} of it is modelled, not measured."
    signals = (owner.signals.get(name) for owner in (station, *station.pumps.values()) for name in ("power", "energy"))
    if any(signal and signal.measured_at != "supply" for signal in signals):
        return "Measured. Where a meter is at a motor or a shaft, the losses upstream of it are added."
    return "Measured at the supply."


def _flow(digest: Digest) -> str:
    row = digest.totals.station
    if not row["compared_s"]:
        return _UNKNOWN
    if not row["estimated_flow_s"]:
        return "Measured."
    return f"Estimated from the pumps' curves for {percent(row['estimated_flow_s'] / row['compared_s'])} of the time."


def _counters(digest: Digest) -> Iterator[str]:
    pumps = ((name_of(pump), digest.totals.pumps[name]) for name, pump in digest.station.pumps.items())
    for owner, row in (("Station", digest.totals.station), *pumps):
        for key, rate, unit in (("kwh", "power", "kWh"), ("m3", "flow", "m³")):
            counted, summed, uncounted = row[f"counter_{key}"], row[f"counter_{rate}_{key}"], row[f"uncounted_{key}"]
            if summed:
                yield (
                    f"{owner}: {number(counted, 0, unit)} counted, against {number(summed, 0, unit)} from {rate} over"
                    f" the same time ({percent(counted / summed - 1)})."
                )
            if uncounted:
                yield f"{owner}: {number(uncounted, 1, unit)} taken from {rate}, as the counter could not be used."


def _pumps(station: Station) -> Iterator[str]:
    alike = defaultdict(list)
    for pump in station.pumps.values():
        alike[_pump(pump)].append(name_of(pump))
    return (f"{', '.join(names)}: {what}" for what, names in alike.items())


def _pump(pump: Pump) -> str:
    motor = pump.pump_type.motor
    drive = f"converter at {percent(pump.converter.efficiency)}" if pump.converter else "no converter"
    text = f"{pump.type}, {motor.power_kw:g} kW motor at {percent(motor.efficiency)}, {drive}"
    if fit := pump.model.calibration:
        source = "borrowed from its type" if fit.borrowed else f"fitted on {number(fit.hours, 0, 'h')}"
        text += f"; head × {fit.head_factor:.3f}, power × {fit.power_factor:.3f}, {source}"
    return f"{text}."


def _curves(digest: Digest) -> str:
    row = digest.totals.station
    source = "From the catalogue, not calibrated."
    if row["calibrated_s"]:
        source = f"Calibrated to measurements, for {percent(row['calibrated_s'] / row['compared_s'], 0)} of the time."
    elif not row["compared_s"]:
        return ""
    if (error := model_error(row)) is None:
        return f"{source} No measured power checks them in this period."
    return f"{source} In steady running, modelled energy differs from measured by {percent(error)}."


def _constants(station: Station) -> Iterator[str]:
    yield f"Density {number(station.site.density_kg_m3, 0, 'kg/m³')}"
    for signal in station.all_signals():
        if signal.constant is not None:
            yield f"{signal.id.partition('/')[2]} {signal.constant:g} {signal.unit}".rstrip()


def _prices(digest: Digest) -> str:
    tariff, row, (days, _) = digest.station.tariff, digest.totals.station, digest.days()
    if tariff is None:
        return "The plant file has no tariff, so no money is stated."
    ends = [*(terms.since for terms in tariff.terms[1:]), date.max]
    lines = [
        _terms(terms, tariff.currency)
        for terms, end in zip(tariff.terms, ends, strict=True)
        if not days or (terms.since <= days[-1] and end > days[0])
    ]
    if row["priced_s"] < row["compared_s"] - 1:
        lines.append(f"Only {percent(row['priced_s'] / row['compared_s'])} of compared time has a price.")
    return "\n".join(lines)


def _terms(terms: Terms, currency: str) -> str:
    price, unit = terms.price, f"{currency} a kWh".strip()
    if isinstance(price, PriceSeries):
        parts = [f"Each price of {price.file or price.signal} × {price.factor:g}, plus {price.plus:g} {unit}"]
    else:
        parts = [f"{price:g} {unit}"]
    for name, zone in terms.zones.items():
        parts.append(f"{name} × {zone.factor:g}" if zone.price is None else f"{name} {zone.price:g} {unit}")
    if terms.co2_kg_per_kwh is not None:
        parts.append(f"{terms.co2_kg_per_kwh:g} kg of CO₂ a kWh")
    return ("" if terms.since == date.min else f"From {terms.since}: ") + "; ".join(parts) + "."
