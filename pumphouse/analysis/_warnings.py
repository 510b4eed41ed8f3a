"""What a reader must know before trusting a station's totals."""

from collections.abc import Iterator

from pumphouse._errors import Notice
from pumphouse.analysis._meter_warnings import meter_findings
from pumphouse.analysis._results import Row, Totals
from pumphouse.analysis._savings import measured_refusal
from pumphouse.analysis._uncertainty import model_error
from pumphouse.plant._calibration import beyond_wear
from pumphouse.plant._stations import Station

_MOST_MODEL_ERROR = 0.03
_MOST_WEAR = 0.25  # a larger error of the model is seldom the pump's
_MOST_FLOW_MISMATCH = 0.1
_LEAST_COVERAGE = 0.95
_WORTH_A_WORD = 0.01  # of the period
_MOST_IDLING = 0.02  # of the period
_CONTRADICTED = (
    "Time is left out in which a power meter shows next to nothing while its pump runs, or a load while it rests."
    " Check the power's unit, and that the frequency is the drive's output and not its reference."
)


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
                f"the saving covers {_percent(row['compared_s'] / period_s)} of the period. It leaves out time"
                " before the reference period ends, with flows that it never saw, with no flow or power reading,"
                " or with water flowing on next to no power."
            )
            yield "low_coverage", text
    elif not row["compared_s"]:
        yield "no_data", f"no saving can be given for this period. {_missing(station, totals, period_s)}"
    elif row["compared_s"] < _LEAST_COVERAGE * period_s:
        covered = _percent(row["compared_s"] / period_s)
        yield "low_coverage", f"the saving covers {covered} of the period. {_missing(station, totals, period_s)}"
    yield from meter_findings(station, totals)
    yield from _model_findings(station, row)
    yield from _claim_findings(station, totals, period_s)
    yield from _point_findings(totals, period_s)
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


def _model_findings(station: Station, row: Row) -> Iterator[tuple[str, str]]:
    error = model_error(row)
    if error is not None and abs(error) > _MOST_MODEL_ERROR:
        off = f"curves are about {abs(error) * 100:.0f} % {'low' if error < 0 else 'high'} against the measured energy."
        if abs(error) > _MOST_WEAR:
            off += " That is more than wear explains: first check the signals' units and the pumps' types."
        if row["calibrated_s"]:
            yield "calibration_drift", f"the calibrated {off} Check the pumps and the meters, and calibrate again."
        else:
            which = "A saving by the curves" if station.baseline.kind == "measured" else "The saving"
            yield "uncalibrated", f"the pumps' {off} {which} cannot be trusted until they are calibrated."
    # A calibration absorbs a wrong unit, and then the model's error no longer shows it.
    if doubtful := [name for name, pump in station.pumps.items() if beyond_wear(pump.model)]:
        text = (
            f"the calibration of {', '.join(doubtful)} is further from the catalogue than wear explains, and may hide a"
            " wrong unit or pump type. Check those before trusting the saving."
        )
        yield "doubtful_calibration", text


def _claim_findings(station: Station, totals: Totals, period_s: float) -> Iterator[tuple[str, str]]:
    """Savings that are rightly summed, but that no converter earned."""
    if station.baseline.kind == "measured" or not totals.station["compared_s"]:
        return
    if not any(pump.converter and totals.pumps[name]["running_s"] for name, pump in station.pumps.items()):
        if any(pump["running_s"] for pump in totals.pumps.values()):
            text = (
                "no pump ran on a converter, so the figure is no converter's saving: it is the model's error, and the"
                " difference from the baseline's choice and control of pumps."
            )
            yield "no_converter_ran", text
    elif station.baseline.kind != "on_off":
        idle_s = {name: pump["no_flow_s"] for name, pump in totals.pumps.items()}
        if idlers := [f"{name} {s / 3600:,.1f} h" for name, s in idle_s.items() if s > _MOST_IDLING * period_s]:
            text = (
                f"pumps ran with no flow ({', '.join(idlers)}). Where the whole station delivered nothing, the baseline"
                " still runs at full speed, and the difference counts as saved. Check the flow meter; if the station"
                " would have stopped then, choose the on_off baseline."
            )
            yield "no_flow", text


def _point_findings(totals: Totals, period_s: float) -> Iterator[tuple[str, str]]:
    """A gauge that fell silent while the rest of the station was heard leaves a compliance that looks whole."""
    for name, point in totals.points.items():
        if 0 < point["known_s"] < totals.station["compared_s"] / 2:
            share = _percent(point["known_s"] / period_s)
            yield "point_coverage", f"the compliance of {name} rests on {share} of the period. Check its gauge."


def _missing(station: Station, totals: Totals, period_s: float) -> str:
    """Names what was known for the least time."""
    known_s = {f"whether {name} runs": pump["known_s"] for name, pump in totals.pumps.items()}
    known_s |= {"the flow": totals.station["flow_s"]}
    known_s |= {f"the power of {name}": pump["power_s"] for name, pump in totals.pumps.items()}
    if {"power", "energy"} & station.signals.keys():
        known_s |= {"the station's power": totals.station["metered_s"]}
    known_s |= {"the head": totals.station["head_s"] + totals.station["stopped_s"]}
    if not any(known_s.values()):
        return "There are no readings of its pumps."
    what, seconds = min(known_s.items(), key=lambda item: item[1])
    least = f"Least known is {what}: {_percent(seconds / period_s)} of the time."
    if not seconds:
        least += " Check that signal's source and unit: a reading that cannot be true counts as unknown."
    # What is lost beyond all the gaps together was lost with every reading there.
    unexplained_s = period_s - totals.station["compared_s"] - sum(max(period_s - s, 0.0) for s in known_s.values())
    if unexplained_s <= _WORTH_A_WORD * period_s:
        return least
    return _CONTRADICTED + (f" {least}" if seconds < _LEAST_COVERAGE * period_s else "")


def _percent(share: float) -> str:
    return "under 0.1 %" if 0 < share < 0.001 else f"{share * 100:.1f} %"
