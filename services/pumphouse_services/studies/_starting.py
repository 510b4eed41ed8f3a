"""The layout of the soft-start study."""

from pumphouse.studies._study import Result
from pumphouse_services.reports._figures import number, percent
from pumphouse_services.reports._page import KeyFigure, Table, Text
from pumphouse_services.studies import _layout as parts
from pumphouse_services.studies._layout import Layout, Part, Plot, figures

_PROBLEMS = {"bus_dip": "bus dips", "stalls": "stalls", "low_torque": "too little torque", "overheats": "overheats"}
_METHOD = (
    "After K. O. Gordovoy. Supply, motor and reactor are reactances, and torque goes with the square of voltage. A"
    " start heats a warm winding with no cooling, and insulation ages twice as fast for each 7.9 K. A soft start halves"
    " the share of major repairs and doubles the bearings' life. The method has no such figures for a reactor or an"
    " autotransformer. A converter's energy saving is not counted here: see the retrofit study."
)


def soft_start(result: Result) -> Layout:
    starts = {_name(name): start for name, start in result["starts"].items()}
    options = {_name(name): option for name, option in result["payback"].items()}
    working = {name: option for name, option in options.items() if not starts[name]["problems"]} or options
    best = parts.best_option(working, "saved_money_a_year")
    sound = [name.lower() for name, start in starts.items() if not start["problems"]]
    answer = f"Within all limits: {', '.join(sound)}." if sound else "No way of starting is within all limits."
    if problems := starts["Direct"]["problems"]:
        answer += f" A direct start is not ({_listed(problems)})."
    direct, option = starts["Direct"], options[best]
    key = [
        KeyFigure(
            f"{best}: line current",
            f"{number(starts[best]['line_current'], 1)} × rated",
            f"direct: {number(direct['line_current'], 1)} ×",
        ),
        KeyFigure("Bus voltage", percent(starts[best]["bus_voltage"]), f"direct: {percent(direct['bus_voltage'])}"),
        KeyFigure("Saved a year", parts.money(option["saved_money_a_year"], result)),
        KeyFigure("Payback", parts.payback(option, "years"), f"on {parts.money(option['investment'], result)}"),
    ]
    sections = [_comparison(result, starts), _insulation(result, starts)]
    if option["saved_money_a_year"] is not None:
        sections += [_savings(result), parts.investment_part(options, result, _without_tariff(result, options))]
    return Layout("Starting study", answer, key, sections, _METHOD)


def _name(key: str) -> str:
    return key.replace("_", " ").capitalize()


def _listed(problems: list[str]) -> str:
    return ", ".join(_PROBLEMS[problem] for problem in problems)


def _comparison(result: Result, starts: dict[str, Result]) -> Part:
    headers = ["Start", "Verdict", "Line current\n× rated", "\nA", "Bus dip\n%", "Torque over\nthe load's", "Time\ns"]
    dips = {name: 100 * (1 - start["bus_voltage"]) for name, start in starts.items()}
    lines = [
        [
            name,
            _listed(start["problems"]) or "within limits",
            number(start["line_current"], 2),
            number(start["line_current_a"]),
            number(dips[name], 1),
            number(start["torque_margin"], 2),
            number(start["start_s"], 1),
        ]
        for name, start in starts.items()
    ]
    most_dip = percent(1 - result["least_bus_voltage"], 0)
    note = (
        f"The bus may dip by {most_dip}. At rest the torque must be {result['least_torque_margin']:g} times the load's,"
        " with a quarter taken off for the motor's tolerance."
    )
    currents = {name: start["line_current"] for name, start in starts.items()}
    colours = ["C3" if "bus_dip" in start["problems"] else "C0" for start in starts.values()]
    plots = [
        Plot(parts.bars(currents, ["C0"], 2), "Current from the bus.", "× rated"),
        Plot(parts.bars(dips, colours, 1), f"Dip in the bus's voltage; the limit is {most_dip}.", "%"),
    ]
    return Part("Five ways to start", [Table(headers, lines, text_columns=2), Text(note, small=True)], plots)


def _insulation(result: Result, starts: dict[str, Result]) -> Part:
    headers = ["Start", "Winding heats by\nK", "Rotor heats by\nK", "Ageing a start\nh of running", "Life\nyears"]
    keys = (("winding_heating_k", 1), ("rotor_heating_k", 1), ("ageing_hours_a_start", 3), ("insulation_life_years", 2))
    lines = [[name, *(number(start[key], digits) for key, digits in keys)] for name, start in starts.items()]
    note = (
        f"At rated load with no starts, the insulation lasts {number(result['insulation_life_years'], 2)} years. A"
        " lower voltage spares the bus and the shaft, but the start is longer, and can heat the winding more."
    )
    return Part("Insulation", [Table(headers, lines), Text(note, small=True)])


def _savings(result: Result) -> Part:
    lines, notes = [], []
    for name in ("repairs", "bearings"):
        if costs := result[name]:
            direct, soft = costs["direct_a_year"], costs["soft_a_year"]
            lines.append([name.title(), number(direct, 1), number(soft, 1), number(direct - soft, 1)])
    if shift := result["peak_shift"]:
        lines.append(["Peak hours moved to the night", "", "", number(shift["saved_money_a_year"], 1)])
        factors = f"from {number(shift['flat_factor'], 3)} to {number(shift['shifted_factor'], 3)} of the standard one"
        notes.append(
            Text(f"Moving {figures(shift['peak_hours_a_day'], 'h', 2)} a day takes the price {factors}.", True)
        )
    total = ["Total", "", "", number(result["payback"]["soft_starter"]["saved_money_a_year"], 1)]
    headers = ["", *(f"{name}\n{result['currency']}" for name in ("Direct", "Soft", "Saved"))]
    return Part("A year's savings with a soft start", [Table(headers, lines, total), *notes])


def _without_tariff(result: Result, options: dict[str, Result]) -> list[Text]:
    years = {name: option["payback_years_on_upkeep"] for name, option in options.items()}
    known = ", ".join(f"{name.lower()} {figures(value, 'years')}" for name, value in years.items() if value)
    text = f"The tariff saving comes from the schedule, which a soft start only makes harmless. Without it: {known}."
    return [Text(text, small=True)] if known and result["peak_shift"] else []
