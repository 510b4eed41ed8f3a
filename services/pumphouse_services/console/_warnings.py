"""The summary's warnings in Russian and Ukrainian. Their English texts have figures in them, so these go by code."""

from pumphouse._errors import Notice
from pumphouse_services.language._catalogues import mark
from pumphouse_services.language._wording import Wording

_BY_CODE = {
    "no_data": mark("No saving can be stated for this period."),
    "low_coverage": mark("The saving covers only part of the period; see the coverage."),
    "uncalibrated": mark(
        "The pumps' curves disagree with the measured energy. Calibrate them before trusting the saving."
    ),
    "calibration_drift": mark("The calibration no longer fits. Check the pumps and the meters, and calibrate again."),
    "no_system_curve": mark("The on/off baseline takes all head to be static, which understates the saving."),
    "modelled_energy": mark("Some actual energy is modelled, not measured. Give each pump a power signal."),
    "estimated_flow": mark("The flow is estimated from the pumps' curves. A flow meter would make the saving firmer."),
    "flow_mismatch": mark("The flow meter disagrees with the pumps. Check the meter, the gauges and the curves."),
    "estimated_curve": mark("A pump's curve is drawn through one point. Add more points."),
    "unreachable": mark("At times the curves cannot give the measured duty, and no saving is claimed then."),
    "unsettled": mark("No saving is claimed where a start or stop fell within an averaged row."),
    "extrapolated": mark("A pump ran outside its catalogue curve, which was extrapolated."),
    "no_converter_ran": mark("No pump ran on a converter, so this figure is no converter's saving."),
    "no_flow": mark("Pumps ran with no flow, and that time counts in the saving. Check the flow meter."),
    "doubtful_calibration": mark("A calibration is too far from the catalogue for wear. Check units and pump types."),
    "point_coverage": mark("A point's compliance rests on little of the period. Check its gauge."),
}


def worded(notice: Notice, wording: Wording) -> str:
    """One whose code is not listed is still shown, in English."""
    if wording.language == "en" or notice.code not in _BY_CODE:
        return notice.message[:1].upper() + notice.message[1:]
    return wording.text(_BY_CODE[notice.code])
