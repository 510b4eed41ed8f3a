"""The parts from which a study is laid out. The terminal and the page show the same ones."""

from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass
from typing import TYPE_CHECKING, Any

import numpy as np

from pumphouse.studies._money import annuity
from pumphouse.studies._study import Result
from pumphouse_services.reports._figures import UNKNOWN, number, percent
from pumphouse_services.reports._page import Facts, KeyFigure, Table, Text

if TYPE_CHECKING:
    from matplotlib.axes import Axes

WAYS = {
    "throttling": "Throttling",
    "bypass": "Bypass",
    "on_off": "On/off",
    "trimmed_impeller": "Trimmed impeller",
    "one_converter": "One converter",
    "all_converters": "All converters",
}
# A way keeps its look in every plot, and can be told from the others in grey.
STYLES: dict[str, dict[str, Any]] = {
    "throttling": {"color": "C1", "linestyle": "-"},
    "bypass": {"color": "C3", "linestyle": ":"},
    "on_off": {"color": "C5", "linestyle": "-."},
    "trimmed_impeller": {"color": "C4", "linestyle": "--"},
    "one_converter": {"color": "C2", "linestyle": "--"},
    "all_converters": {"color": "C0", "linestyle": "-"},
}
_COLOURS = {WAYS[way]: style["color"] for way, style in STYLES.items()} | {"Converter": "C0", "Soft starter": "C2"}
DASHES = ("-", "--", "-.", ":")


@dataclass(frozen=True)
class Plot:
    """A chart that is drawn only if a page is wanted."""

    draw: Callable[["Axes"], object]
    caption: str
    x: str = ""
    y: str = ""


@dataclass(frozen=True)
class Part:
    title: str
    blocks: Sequence[Text | Facts | Table]
    plots: Sequence[Plot] = ()  # one is as wide as the page; two stand abreast


@dataclass(frozen=True)
class Layout:
    name: str
    answer: str  # in a sentence or two
    figures: Sequence[KeyFigure]
    parts: Sequence[Part]
    method: str


def way_names(ways: Iterable[str], machines: int) -> dict[str, str]:
    """With one machine, one converter is all of them."""
    names = {way: WAYS[way] for way in ways if machines > 1 or way != "one_converter"}
    return names if machines > 1 else names | {"all_converters": "Converter"}


def figures(value: float | None, unit: str = "", digits: int = 3) -> str:
    """At least so many significant digits, for values of any size."""
    if not value:
        return number(value, 0, unit)
    return number(value, min(max(digits - 1 - int(np.floor(np.log10(abs(value)) + 1e-9)), 0), 8), unit)


def money(value: float | None, result: Result) -> str:
    return figures(value, result["currency"])


def payback(appraisal: Result, unit: str = "") -> str:
    if appraisal["investment"] is None or appraisal["saved_money_a_year"] is None:
        return UNKNOWN
    return "never" if appraisal["payback_years"] is None else figures(appraisal["payback_years"], unit)


def best_option(options: dict[str, Result], saving: str = "saved_kwh_a_year") -> str:
    """That of the highest net present value; where nothing has a price, that which saves most."""
    priced = {name: option for name, option in options.items() if option["net_present_value"] is not None}
    key = "net_present_value" if priced else saving
    return max(priced or options, key=lambda name: options[name][key] or 0)


def verdict(name: str, option: Result, result: Result) -> str:
    saved = f"{name}: {number(option['saved_kwh_a_year'], 0, 'kWh')} saved a year"
    if option["saved_kwh_a_year"] <= 0:
        return f"{name}: no energy is saved, so it is not worth it."
    if option["net_present_value"] is None:
        return f"{saved}. Give a tariff and a price to see whether that pays."
    worth = "It pays" if option["net_present_value"] > 0 else "It does not pay"
    return f"{saved}. {worth} within its life of {result['life_years']:.3g} years, with interest."


def money_figures(option: Result, result: Result) -> list[KeyFigure]:
    return [
        KeyFigure(
            "Saved a year", number(option["saved_kwh_a_year"], 0, "kWh"), money(option["saved_money_a_year"], result)
        ),
        KeyFigure("Payback", payback(option, "years"), f"on {money(option['investment'], result)}"),
        KeyFigure("Net present value", money(option["net_present_value"], result), _terms(result)),
    ]


def investment_part(options: dict[str, Result], result: Result, notes: Sequence[Text] = ()) -> Part:
    """`options` are by the names to show."""
    currency = result["currency"]
    headers = ["", f"Saved a year\n{currency}", f"Investment\n{currency}", "Payback\nyears"]
    lines = [
        [name, figures(o["saved_money_a_year"]), figures(o["investment"]), payback(o), figures(o["net_present_value"])]
        for name, o in options.items()
    ]
    priced = {name: option for name, option in options.items() if option["net_present_value"] is not None}

    def draw(axes: "Axes") -> None:
        years = np.linspace(0, result["life_years"], 41)
        axes.axhline(0, color="black", linewidth=0.6)
        for (name, option), dashes in zip(priced.items(), DASHES, strict=False):
            worth = option["saved_money_a_year"] * annuity(result["discount_rate"], years) - option["investment"]
            axes.plot(years, worth, dashes, label=name, color=_COLOURS.get(name))

    caption = "Discounted savings so far, less the investment. Each line ends at its net present value."
    note = Text(f"Payback is without interest. Net present value is {_terms(result)}.", small=True)
    table = Table([*headers, f"Net present value\n{currency}"], lines)
    return Part("Money", [table, note, *notes], [Plot(draw, caption, "Years", currency)] if priced else [])


def _terms(result: Result) -> str:
    return f"over {result['life_years']:.3g} years at {percent(result['discount_rate'])}"


def bars(values: dict[str, float], colours: Sequence[str], digits: int = 0) -> Callable[["Axes"], None]:
    """Labelled bars that lie down, the first on top."""

    def draw(axes: "Axes") -> None:
        drawn = axes.barh(range(len(values)), list(values.values()), color=colours, height=0.6)
        axes.bar_label(drawn, [number(value, digits) for value in values.values()], padding=3)
        axes.set_yticks(range(len(values)), list(values))
        axes.set_xticks([])
        axes.invert_yaxis()
        axes.margins(x=0.25)
        axes.grid(False)

    return draw
