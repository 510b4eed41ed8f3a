"""The layouts of the pressure and level loop studies."""

from typing import TYPE_CHECKING

import numpy as np

from pumphouse.studies._study import Result
from pumphouse_services.reports._figures import number, percent
from pumphouse_services.reports._page import Facts, KeyFigure, Table, Text
from pumphouse_services.studies._layout import DASHES, Layout, Part, Plot, figures

if TYPE_CHECKING:
    from matplotlib.axes import Axes

_METHOD = (
    "After A. M. Abakumov: a linear model of converter, motor and pump at one working point, tuned not to overshoot,"
    " for fear of water hammer. {} Ramps, limits and pressure waves are left out, so try the settings with small steps."
)
_CURVES = {"handbook": "The pump's curve is taken as flat.", "curves": "The slopes are those of pump and system."}


def pressure_loop(result: Result) -> Layout:
    tuned, menu = result["tuned"], result["drive_menu"]
    integral_s = result["integral_time_s"]
    tunings = {
        f"T = {figures(integral_s, 's')}": tuned,
        f"Half of it, {figures(integral_s / 2, 's')}": result["half_integral_time"],
    }
    facts = [
        ("Integral controller", f"1/(T·p) with T = {figures(integral_s, 's')}, or {figures(1 / integral_s)} a second"),
        *_menu(menu),
        _gains(result),
    ]
    note = "A drive's menu needs some gain beside its integral time."
    if menu["settling_s"] is not None:
        note += f" With this little, the loop settles in {figures(menu['settling_s'], 's')}."
    peaks = ["Peak of the disturbance", *(figures(tuning["disturbance_peak_m"], "m") for tuning in tunings.values())]
    plots = [
        _response(tunings, "setpoint", "A step in the setpoint. The band is 5 %.", "Share of the step"),
        _response(tunings, "disturbance_m", "A disturbance in the head.", "m"),
    ]
    sections = [
        Part("Settings", [Facts(facts), Text(note, small=True)]),
        Part("Response and stability", [_stability(tunings, peaks), _delay(result)], plots),
    ]
    key = [
        KeyFigure("Integral controller", f"T = {figures(integral_s, 's')}", "the same law, with no gain"),
        *_key_figures(tuned),
    ]
    return Layout("Pressure loop study", _answer(result), key, sections, _METHOD.format(_CURVES[result["method"]]))


def level_loop(result: Result) -> Layout:
    tuned, lag = result["tuned"], figures(result["tank_time_constant_s"], "s")
    facts = [
        ("PI controller", f"(T₀·p + 1)/(T₂·p) with T₀ = {lag} and T₂ = {figures(result['integral_time_s'], 's')}"),
        *_menu(result["drive_menu"]),
        ("Setpoint filter", f"1/(T₀·p + 1), a lag of {lag}"),
        _gains(result),
    ]
    note = (
        "The filter keeps a new setpoint from jolting the speed. Behind it, the level takes about"
        f" {figures(3 * result['setpoint_filter_s'] / 3600, 'h')} to follow; a dip takes as long to fade."
    )
    dip_mm = None if tuned["level_dip_m"] is None else 1000 * tuned["level_dip_m"]
    dip = [f"Dip when demand rises by {figures(tuned['demand_step_m3h'], 'm³/h')}", figures(dip_mm, "mm")]
    tunings = {"As tuned": tuned}
    plots = [
        _response(tunings, "setpoint", "A step in the setpoint, with no filter. The band is 5 %.", "Share of the step"),
        _response(tunings, "level_m", "The level after a step in demand.", "mm", 1000),
    ]
    sections = [
        Part("Settings", [Facts(facts), Text(note, small=True)]),
        Part("Response and stability", [_stability(tunings, dip), _delay(result)], plots),
        _starts(result),
    ]
    key = [KeyFigure("Integral time", lag, "and the setpoint filter's"), *_key_figures(tuned)]
    return Layout("Level loop study", _answer(result), key, sections, _METHOD.format(_CURVES[result["method"]]))


def _answer(result: Result) -> str:
    tuned, menu = result["tuned"], result["drive_menu"]
    if not tuned["stable"] or tuned["overshoot"]:
        how = "oscillate" if tuned["stable"] else "be unstable"
        return f"Do not use these settings: the loop would {how}. Ask for a longer settling time."
    return (
        f"In the drive, set a gain of {figures(menu['gain'])} and an integral time of"
        f" {figures(menu['integral_time_s'], 's')}. The loop does not overshoot."
    )


def _key_figures(tuned: Result) -> list[KeyFigure]:
    return [
        KeyFigure("Settles in", figures(tuned["settling_s"], "s") if tuned["stable"] else "never", "to within 5 %"),
        KeyFigure(
            "Phase margin", f"{number(tuned['phase_margin_deg'])}°", f"gain margin {figures(tuned['gain_margin'])}"
        ),
    ]


def _menu(menu: Result) -> list[tuple[str, str]]:
    scale = f"% of speed for each % of the sensor's {figures(menu['sensor_range_m'], 'm')}"
    return [
        ("Drive: gain", f"{figures(menu['gain'])}, in {scale}"),
        ("Drive: integral time", figures(menu["integral_time_s"], "s")),
        ("Drive: derivative time", "0 s"),
    ]


def _gains(result: Result) -> tuple[str, str]:
    converter, motor, pump, sensor, loop = (figures(gain) for gain in result["gains"].values())
    return "Loop gain", f"{loop} = converter {converter} × motor {motor} × pump {pump} × sensor {sensor}"


def _stability(tunings: dict[str, Result], upset: list[str]) -> Table:
    each = tunings.values()
    lines = [
        ["Settles within 5 % in", *(figures(t["settling_s"], "s") if t["stable"] else "never" for t in each)],
        ["Overshoot", *(percent(t["overshoot"]) for t in each)],
        upset,
        ["Phase margin", *(f"{number(t['phase_margin_deg'], 1)}°" for t in each)],
        ["Gain margin", *(figures(t["gain_margin"]) for t in each)],
    ]
    return Table(["", *tunings], lines)


def _delay(result: Result) -> Text:
    least = figures(result["least_settling_time_s"], "s")
    return Text(
        f"With a delay of {result['delay_s']:g} s, a settling time of {least} or more does not overshoot.", True
    )


def _response(tunings: dict[str, Result], key: str, caption: str, unit: str, scale: float = 1.0) -> Plot:
    def draw(axes: "Axes") -> None:
        for (name, tuning), dashes in zip(tunings.items(), DASHES, strict=False):
            values = scale * np.array(tuning["responses"][key], dtype=float)
            if not tuning["stable"]:  # shown until it leaves the scale
                values[np.maximum.accumulate(np.abs(tuning["responses"]["setpoint"])) > 4] = np.nan
            axes.plot(tuning["responses"]["time_s"], values, dashes, label=name if len(tunings) > 1 else None)
        if key == "setpoint":
            axes.axhspan(0.95, 1.05, color="C2", alpha=0.15, linewidth=0)

    return Plot(draw, caption, "Seconds", unit)


def _starts(result: Result) -> Part:
    sleep, controls = result["sleep"], {"Converter": "converter", "Float switches": "float_switches"}
    starts = {label: result["starts"][name] for label, name in controls.items()}
    facts = [
        ("Sleeps below", f"{number(sleep['frequency_hz'], 1, 'Hz')}, or {figures(sleep['flow_m3h'], 'm³/h')}"),
        ("Wakes", f"when the level has fallen by {number(1000 * sleep['dead_band_m'], 0, 'mm')}"),
        ("Check valve shuts at", number(sleep["boundary_frequency_hz"], 1, "Hz")),
    ]
    lines = [[label, number(s["starts_a_day"], 1), number(s["most_starts_a_day"], 1)] for label, s in starts.items()]

    def draw(axes: "Axes") -> None:
        for (label, control), dashes in zip(starts.items(), DASHES, strict=False):
            curve = control["against_demand"]
            axes.plot(curve["flow_m3h"], curve["starts_a_day"], dashes, label=label)

    table = Table(["Starts a day", "On the daily profile", "At the worst demand"], lines)
    plot = Plot(draw, "Starts if one demand lasted all day.", "Demand, m³/h", "Starts a day")
    return Part("Sleep and starts", [Facts(facts), table], [plot])
