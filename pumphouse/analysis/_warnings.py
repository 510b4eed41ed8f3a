"""What a reader must know before trusting a station's totals."""

from collections.abc import Iterator

from pumphouse._errors import Notice
from pumphouse.analysis._meter_warnings import meter_findings
from pumphouse.analysis._results import Totals
from pumphouse.analysis._savings import measured_refusal
from pumphouse.analysis._uncertainty import model_error
from pumphouse.plant._stations import Station

_MOST_MODEL_ERROR = 0.03
_MOST_FLOW_MISMATCH = 0.1
_LEAST_COVERAGE = 0.95
_WORTH_A_WORD = 0.01  # of the period


def warnings(station: Station, totals: Totals, period_s: float) -> list[Notice]:
    return [Notice(code, f"{station.id}: {text}") for code, text in _findings(station, totals, period_s)]


def _findings(station: Station, totals: Totals, period_s: float) -> Iterator[tuple[str, str]]:
    row = totals.station
    if not station.pumps:
        return
    if refusal := measured_refusal(station, row):
        yield refusal.code, f"the measured baseline gives no saving: {refusal.message}"
    if station.baseline.kind == "measured":
        if not refusal and row["compared_s"] < _LEAST_COVERAGE * period_s:
            text = (
                f"the saving covers only {_percent(row['compared_s'] / period_s)} of the period. It leaves out time"
                " before the reference period ends, with flows that it never saw, or with no flow or power reading."
            )
            yield "low_coverage", text
    elif not row["compared_s"]:
        yield "no_data", f"no saving can be given for this period. {_missing(totals, period_s)}"
    elif row["compared_s"] < _LEAST_COVERAGE * period_s:
        covered = _percent(row["compared_s"] / period_s)
        yield "low_coverage", f"the saving covers only {covered} of the period. {_missing(totals, period_s)}"
    yield from meter_findings(station, totals)
    error = model_error(row)
    if error is not None and abs(error) > _MOST_MODEL_ERROR:
        off = f"curves are about {abs(error) * 100:.0f} % {'low' if error < 0 else 'high'} against the measured energy."
        if row["calibrated_s"]:
            yield "calibration_drift", f"the calibrated {off} Check the pumps and the meters, and calibrate again."
        else:
            which = "A saving by the curves" if station.baseline.kind == "measured" else "The saving"
            yield "uncalibrated", f"the pumps' {off} {which} cannot be trusted until they are calibrated."
    baseline = station.baseline
    if baseline.kind == "on_off" and not baseline.has_system_curve and baseline.learned.resistance is None:
        text = (
            "the on/off baseline takes all head to be static, which understates the saving."
            " Give the baseline its static_head or friction, or calibrate."
        )
        yield "no_system_curve", text
    if row["modelled_kwh"]:
        share = _percent(row["modelled_kwh"] / row["actual_kwh"])
        yield (
            "modelled_energy",
            f"{share} of actual energy is modelled, not measured. Give each pump a power signal.",
        )
    if row["estimated_flow_s"]:
        yield (
            "estimated_flow",
            "the flow is estimated from the pumps' curves. A flow meter would make the saving firmer.",
        )
    if row["meter_m3"] and abs(mismatch := row["curves_m3"] / row["meter_m3"] - 1) > _MOST_FLOW_MISMATCH:
        text = (
            f"the pumps account for {_percent(abs(mismatch))} {'more' if mismatch > 0 else 'less'} water than the"
            " station's meter shows. Check the meter, the gauges' elevations and the curves."
        )
        yield "flow_mismatch", text
    if estimated := [name for name, pump in station.pumps.items() if pump.model.curve.estimated]:
        text = (
            f"results are estimated: the curve of {', '.join(estimated)} is drawn through one point. Add more points."
        )
        yield "estimated_curve", text
    shares = (
        ("unreachable", "the curves cannot give the measured head at the measured flow, so no saving is claimed", 0.0),
        ("unsettled", "a pump started or stopped within an averaged row, so no saving is claimed", 0.0),
        ("extrapolated", "a pump ran outside the flows of its catalogue curve, which was extrapolated", _WORTH_A_WORD),
    )
    for code, what, least in shares:
        if row[f"{code}_s"] > least * period_s:
            yield code, f"for {_percent(row[f'{code}_s'] / period_s)} of the period {what}."


def _missing(totals: Totals, period_s: float) -> str:
    """Names what was known for the least time."""
    known_s = {f"whether {name} runs": pump["known_s"] for name, pump in totals.pumps.items()}
    known_s |= {"the flow": totals.station["flow_s"]}
    known_s |= {f"the power of {name}": pump["power_s"] for name, pump in totals.pumps.items()}
    known_s |= {"the head": totals.station["head_s"] + totals.station["stopped_s"]}
    if not any(known_s.values()):
        return "There are no readings of its pumps."
    what, seconds = min(known_s.items(), key=lambda item: item[1])
    return f"Least known is {what}: {_percent(seconds / period_s)} of the time."


def _percent(share: float) -> str:
    return "under 0.1 %" if 0 < share < 0.001 else f"{share * 100:.1f} %"
