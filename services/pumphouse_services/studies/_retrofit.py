"""The layout of the retrofit study."""

from typing import TYPE_CHECKING

import numpy as np

from pumphouse.studies._study import Result
from pumphouse_services.reports._figures import number, percent
from pumphouse_services.reports._page import Facts, KeyFigure, Table, Text
from pumphouse_services.studies import _layout as parts
from pumphouse_services.studies._layout import DASHES, STYLES, Layout, Part, Plot, figures

if TYPE_CHECKING:
    from matplotlib.axes import Axes

_MOST_STEPS = 24  # a history has more than a table can show
_METHOD = (
    "Each pump follows its curve and the affinity laws, with the losses of motor and converter at part load: the"
    " physics of Pumphouse's audits. The system's head is its static head plus a loss that grows with the square of"
    " flow. At each flow, the number of pumps that runs is that of least power with none past the right edge of its"
    " zone. The handbook's method is A. M. Abakumov's."
)


def retrofit(result: Result) -> Layout:
    ways, names = result["ways"], parts.way_names(result["ways"], result["pumps"])
    converters = {name: ways[name] for name in names if "converter" in name}
    best = parts.best_option(converters)
    answer = parts.verdict(f"{names[best]} against {names[result['baseline']].lower()}", ways[best], result)
    if (ways["trimmed_impeller"]["net_present_value"] or -np.inf) > max(ways[best]["net_present_value"] or 0, 0):
        answer += " A trimmed impeller is worth more."
    handbook = result["handbook"]
    by_handbook = number(handbook and handbook["saved_kwh_a_year"], 0, "kWh")
    options = {names[name]: ways[name] for name in ("trimmed_impeller", *converters)}
    sections = [
        _energy(result, names),
        parts.investment_part(options, result),
        *([_beside_handbook(result, handbook)] if handbook else []),
        _sizing(result),
        _steps(result, names),
    ]
    key = [*parts.money_figures(ways[best], result), KeyFigure("By the handbook", by_handbook, "against throttling")]
    return Layout("Retrofit study", answer, key, sections, _METHOD)


def _energy(result: Result, names: dict[str, str]) -> Part:
    ways, today = result["ways"], result["baseline"]
    headers = ["Control", "Energy\nkWh", "\nkWh/m³", f"Cost\n{result['currency']}", "Saved\nkWh", "Saved\n%"]
    lines = [
        [
            label + (" (today)" if name == today else ""),
            number(ways[name]["energy_kwh_a_year"]),
            number(ways[name]["specific_energy_kwh_m3"], 3),
            number(ways[name]["cost_a_year"]),
            number(ways[name]["saved_kwh_a_year"]),
            number(100 * ways[name]["saved_kwh_a_year"] / ways[today]["energy_kwh_a_year"], 1),
            number(ways[name]["hours_outside_zone"]),
            number(ways[name]["hours_overloaded"]),
        ]
        for name, label in names.items()
    ]
    note = (
        f"For {number(result['volume_m3_a_year'], 0, 'm³')} in {number(result['running_hours_a_year'], 0, 'h')}. On/off"
        f" needs a tank or a wet well. The impeller is trimmed to {percent(result['trimmed_diameter'])} of its"
        " diameter, which still gives the highest flow, and is throttled below that."
    )
    steps = sorted((step for step in result["steps"] if step["flow_m3h"]), key=lambda step: step["flow_m3h"])

    def draw(axes: "Axes") -> None:
        marker = "o" if len(steps) <= _MOST_STEPS else ""
        for name, label in names.items():
            points = [(step["flow_m3h"], step["power_kw"][name]) for step in steps]
            axes.plot(*zip(*points, strict=True), marker=marker, markersize=2.5, label=label, **STYLES[name])
        axes.set_ylim(bottom=0)

    energies = {label: ways[name]["energy_kwh_a_year"] for name, label in names.items()}
    plots = [
        Plot(parts.bars(energies, [STYLES[name]["color"] for name in names]), "Energy a year.", "kWh"),
        Plot(draw, "Power from the supply at each flow of the duty.", "Flow, m³/h", "kW"),
    ]
    table = Table([*headers, "Outside zone\nh", "Overloaded\nh"], lines, marked=list(names).index(today))
    return Part("A year under each way of control", [table, Text(note, small=True)], plots)


def _beside_handbook(result: Result, handbook: Result) -> Part:
    ways = result["ways"]
    by_curves_kwh = ways["throttling"]["energy_kwh_a_year"] - ways["all_converters"]["energy_kwh_a_year"]
    lines = [["Saved by the handbook", number(handbook["saved_kwh_a_year"])]]
    for step in handbook["differences"]:
        lines.append([step["reason"], ("+" if step["kwh_a_year"] >= 0.5 else "") + number(step["kwh_a_year"])])
    table = Table(
        ["Converters against throttling", "kWh a year"], lines, ["Saved by the curves", number(by_curves_kwh)]
    )

    note = Text(f"By the handbook, the valve burns {number(handbook['valve_loss_kwh_a_year'], 0, 'kWh')} a year.", True)
    return Part("Beside the handbook", [table, note])


def _sizing(result: Result) -> Part:
    sizing, system = result["sizing"], result["system"]
    derated = f"{figures(sizing['derated_motor_kw'], 'kW')}, or {number(sizing['motor_derating'], 3)} of its rating"
    design = f"{figures(system['head_m'], 'm')} at {figures(system['flow_m3h'], 'm³/h')}"
    facts = [
        ("Converter size", f"{figures(sizing['converter_kw'], 'kW')} for each pump; take the next size up"),
        ("Motor may carry", f"{derated}, if self-cooled (pole pairs: {sizing['pole_pairs']})"),
        ("Highest shaft power", figures(sizing["peak_shaft_kw"], "kW")),
        ("System", f"{design}, of which {figures(system['static_head_m'], 'm')} is static"),
    ]

    def draw(axes: "Axes") -> None:
        for curve, dashes in zip(result["power_against_speed"], DASHES, strict=False):
            label = f"Static head {curve['static_head_m']:.3g} m"
            axes.plot(np.multiply(curve["speed"], 100), curve["shaft_kw"], dashes, label=label)
        axes.set_ylim(bottom=0)

    caption = (
        "One pump's shaft power against speed. Each line starts where the check valve opens: the more static head,"
        " the less the pump can be slowed. Only with none does power follow the cube of speed."
    )
    return Part("Converter and motor", [Facts(facts)], [Plot(draw, caption, "Speed, % of rated", "kW")])


def _steps(result: Result, names: dict[str, str]) -> Part:
    steps, today = result["steps"], result["baseline"]

    def draw(axes: "Axes") -> None:
        falling = sorted(steps, key=lambda step: -step["flow_m3h"])
        hours = np.cumsum([0, *(step["hours_a_year"] for step in falling)])
        axes.stairs([step["flow_m3h"] for step in falling], hours, fill=True, alpha=0.8)

    headers = ["Flow\nm³/h", "Head\nm", "Hours\na year", f"{names[today]}\nkW", f"{names['all_converters']}\nkW"]
    lines = [
        [
            *(figures(step[key]) for key in ("flow_m3h", "head_m", "hours_a_year")),
            *(figures(step["power_kw"][name]) for name in (today, "all_converters")),
            number(step["pumps_running"]),
            number(step["frequency_hz"], 1),
        ]
        for step in steps
    ]
    table = Table([*headers, "Pumps\nrunning", "Frequency\nHz"], lines, text_columns=0)
    known = Text(f"The flow is known for {percent(result['coverage'])} of the history's period.")
    plot = Plot(draw, "The duration curve: for how long each flow is reached.", "Hours a year", "m³/h")
    return Part("The duty", [table if len(steps) <= _MOST_STEPS else known], [plot])
