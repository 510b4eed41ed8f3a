"""The layouts of the booster, fan and heating studies."""

from typing import TYPE_CHECKING

from pumphouse.studies._study import Result
from pumphouse_services.reports._figures import number, percent
from pumphouse_services.reports._page import Facts, KeyFigure, Table, Text
from pumphouse_services.studies import _layout as parts
from pumphouse_services.studies._layout import DASHES, STYLES, Layout, Part, Plot, figures

if TYPE_CHECKING:
    from matplotlib.axes import Axes


def booster(result: Result) -> Layout:
    heads = {name.title(): result[f"{name}_head_m"] for name in ("inlet", "outlet", "required", "excess")}
    least, most = result["leakage"]["least"], result["leakage"]["most"]
    leakage = f"{number(100 * least['growth'])} to {percent(most['growth'], 0)} more than at the required head"
    if least["saved_m3_a_year"] is not None:
        leakage += f"; {number(least['saved_m3_a_year'])} to {number(most['saved_m3_a_year'], 0, 'm³')} a year to save"
    facts = [(f"{name} head", number(head_m, 1, "m")) for name, head_m in heads.items()]
    facts += [
        ("Leakage today", leakage),
        ("Converter size", f"{figures(result['converter_kw'], 'kW')} at this flow; check it at the peak flow too"),
    ]
    options = {"By the pump's curve": result["curves"], "By the handbook": result["handbook"]}
    saved = Table(["", "Saved\nkWh a year"], [[name, number(o["saved_kwh_a_year"])] for name, o in options.items()])
    why = (
        "The handbook keeps the pump's efficiency and has no converter losses. The curve counts both: at the same flow"
        " and a lower speed, the pump works further right. Water saved is not in the money."
    )
    plot = Plot(parts.bars(heads, ["C5", "C1", "C0", "C3"], 1), "Heads at the booster.", "m")
    sections = [
        Part("Head", [Facts(facts)], [plot]),
        Part("Energy", [saved, Text(why, small=True)]),
        parts.investment_part(options, result),
    ]
    excess = KeyFigure("Excess head", number(heads["Excess"], 1, "m"), f"{number(heads['Required'], 1, 'm')} required")
    method = (
        "The required head is 3 or 3.5 m a floor, plus 10 m for one house or 15 m for a group. Leakage grows 7 to 9 %"
        " for each 10 m of excess head. Both rules are from A. M. Abakumov's handbook."
    )
    answer = parts.verdict("A converter", result["curves"], result)
    answer += f" The handbook says {number(result['handbook']['saved_kwh_a_year'], 0, 'kWh')}."
    return Layout("Booster study", answer, [excess, *parts.money_figures(result["curves"], result)], sections, method)


def fans(result: Result) -> Layout:
    ways, curve = result["ways"], result["power_against_demand"]
    names = parts.way_names(ways, round(curve["demand"][-1]))
    converters = {name: ways[name] for name in names if name != "on_off"}
    best = parts.best_option(converters)
    keys = (("energy_kwh_a_day", 2), ("saved_kwh_a_day", 2), ("saved_kwh_a_year", 0))
    lines = [[label, *(number(ways[name][key], digits) for key, digits in keys)] for name, label in names.items()]
    energy = Table(["Control", "Energy\nkWh a day", "Saved\nkWh a day", "Saved\nkWh a year"], lines)
    lines = [
        [f"{step['demand']:g}", f"{step['hours_a_day']:.4g}", *(figures(step["power_kw"][name]) for name in names)]
        for step in result["steps"]
    ]
    duty = Table(["Demand\nfans", "Hours\na day", *(f"{label}\nkW" for label in names.values())], lines, text_columns=0)

    def draw(axes: "Axes") -> None:
        for name, label in names.items():
            axes.plot(curve["demand"], curve["power_kw"][name], label=label, **STYLES[name])

    plot = Plot(draw, "Power against demand.", "Demand, in fans at full speed", "kW")
    sections = [
        Part("Energy", [energy], [plot]),
        parts.investment_part({names[name]: way for name, way in converters.items()}, result),
        Part("The duty", [duty]),
    ]
    method = (
        "A. M. Abakumov's handbook method. A fan's power goes with the cube of its speed, which holds with no static"
        " pressure. On/off runs whole fans for all of a step. Losses in motors and converters are left out."
    )
    answer = parts.verdict(f"{names[best]} against on/off", ways[best], result)
    return Layout("Fan study", answer, parts.money_figures(ways[best], result), sections, method)


def heating(result: Result) -> Layout:
    ways, names = result["ways"], parts.way_names(result["ways"], result["pumps"])
    converters = {name: option for name, option in result["converters"].items() if name in names}
    best = parts.best_option(converters)
    steps = sorted(result["steps"], key=lambda step: step["outdoor_c"])
    keys = ("constant_flow_kwh", "variable_flow_kwh", "saved_kwh_a_year", "saved_money_a_year")
    headers = ["Control", "Constant flow\nkWh", "Variable flow\nkWh", "Saved\nkWh", f"Saved\n{result['currency']}"]
    energy = Table(headers, [[label, *(number(ways[name][key]) for key in keys)] for name, label in names.items()])
    note = "Savings are those of variable flow, against constant flow with a valve."
    share = Text("A converter is credited only with what it saves beyond a valve, at variable flow.", small=True)

    def draw(axes: "Axes") -> None:
        for name, label in names.items():
            points = [(step["outdoor_c"], step["power_kw"][name]) for step in steps]
            axes.plot(*zip(*points, strict=True), marker="o", markersize=2.5, label=label, **STYLES[name])
        axes.set_ylim(bottom=0)

    plot = Plot(draw, "Power from the supply at variable flow.", "Outdoors, °C", "kW")
    sections = [
        Part("Pumping energy over the season", [energy, Text(note, small=True)], [plot]),
        parts.investment_part({names[name]: way for name, way in converters.items()}, result, [share]),
        _season(steps),
    ]
    flow = KeyFigure("Mean flow", percent(result["mean_relative_flow"]), f"in {number(result['season_hours'], 0, 'h')}")
    method = (
        "After S. A. Baibakov and E. A. Subbotina. Supply and return temperatures are linear in the load, and the"
        " differential head is held constant. The heat lost from a warmer supply line is not counted."
    )
    answer = f"Variable flow with a valve saves {number(ways['throttling']['saved_kwh_a_year'], 0, 'kWh')} a year. "
    answer += parts.verdict(f"{names[best]}, on top of that", converters[best], result)
    key = [flow, *parts.money_figures(converters[best], result)]
    return Layout("Heating network study", answer, key, sections, method)


def _season(steps: list[Result]) -> Part:
    columns = {
        "Outdoors\n°C": ("outdoor_c", 1),
        "Time\nh": ("hours", 0),
        "Load\nof design": ("load", 3),
        "Supply\n°C": ("supply_c", 1),
        "Return\n°C": ("return_c", 1),
        "Flow\nof design": ("relative_flow", 3),
        "Flow\nm³/h": ("flow_m3h", 0),
    }
    lines = [[number(step[key], digits) for key, digits in columns.values()] for step in steps]

    def against_outdoors(caption: str, unit: str, **labels: str) -> Plot:
        def draw(axes: "Axes") -> None:
            for (key, label), dashes in zip(labels.items(), DASHES, strict=False):
                axes.plot([step["outdoor_c"] for step in steps], [step[key] for step in steps], dashes, label=label)
            axes.set_ylim(bottom=0)

        return Plot(draw, caption, "Outdoors, °C", unit)

    plots = [
        against_outdoors("The temperature schedule.", "°C", supply_c="Supply", return_c="Return"),
        against_outdoors("Flow and heat load.", "Share of design", relative_flow="Flow", load="Load"),
    ]
    return Part("The season", [Table(list(columns), lines, text_columns=0)], plots)
