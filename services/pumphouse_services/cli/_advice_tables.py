"""Advice and regime maps on the terminal."""

from pathlib import Path

from pumphouse.advice._regime_map import RegimeMap
from pumphouse.advice._shapes import Shape
from pumphouse.plant._stations import Station
from pumphouse_services.advice import _map_tables as tables
from pumphouse_services.advice._sentences import advice_wording, cautions, money_text, steps, trip_plans
from pumphouse_services.cli._output import replacing, table, terminal
from pumphouse_services.language._wording import Wording

_ZONES = {"left": "left of its zone", "inside": "inside its zone", "right": "right of its zone", "no_flow": "no flow"}
_COLUMNS = (
    ("Frequency", "frequency_hz", "frequency"),
    ("Flow", "flow_m3h", "flow"),
    ("Across valve", "valve_loss_m", "head"),
    ("Power", "power_kw", "power"),
)


def print_advice(station: Station, shape: Shape) -> None:
    out, w, regime = terminal(), advice_wording(station.site, "en"), shape["nearest"] or shape
    duty = f"{w.quantity(shape['flow_m3h'], 'flow')} at {w.quantity(shape['head_m'], 'head')}"
    out.print(f"{station.title}: {duty}", style="bold")
    for sentence in [*cautions(shape, w), *steps(shape, w)] or ["No pump need run."]:
        out.print(sentence)
    if regime["flow_m3h"]:
        rows = (
            [name, _ZONES[pump["zone"]], *(w.quantity(pump[key], kind) for _, key, kind in _COLUMNS)]
            if pump["running"]
            else [name, "stopped"]
            for name, pump in regime["pumps"].items()
        )
        out.print("", table(["Pump", "State", *(title for title, *_ in _COLUMNS)], rows, text_columns=2))
        out.print()
        cost = _cost(shape["money_per_hour"], shape, w)
        out.print(f"The station draws {w.quantity(regime['power_kw'], 'power')}{cost}.")
    for sentence in _comparisons(shape, w):
        out.print(sentence)
    for name, plan in trip_plans(shape, w).items():
        out.print(f"\nIf {name} trips: {' '.join(plan)}")


def print_map(station: Station, regimes: RegimeMap) -> None:
    out, w = terminal(), advice_wording(station.site, "en")
    out.print(f"Regime map: {station.title}", style="bold")
    for sentence in (tables.basis(regimes, w), *tables.switch_sentences(regimes, w), *tables.poor_bands(regimes, w)):
        out.print(sentence)
    for one in (tables.bands_table(regimes, w), tables.settings_table(station, regimes, w)):
        if one.rows:
            out.print("", table(one.headers, one.rows, text_columns=one.text_columns))


def write_map(station: Station, regimes: RegimeMap, path: Path) -> None:
    """In the site's language."""
    from pumphouse_services.reports._page import render
    from pumphouse_services.reports._regime_sheet import regime_sheet

    with replacing(path) as draft:
        draft.write_text(render(regime_sheet(station, regimes, advice_wording(station.site))), encoding="utf-8")


def _comparisons(shape: Shape, w: Wording) -> list[str]:
    def difference(other: Shape) -> str:
        money = other["extra_money_per_hour"]
        way, cost = "more" if other["extra_kw"] > 0 else "less", _cost(money and abs(money), shape, w)
        return f"would draw {w.quantity(abs(other['extra_kw']), 'power')} {way}{cost}"

    found = []
    if (other := shape["valves_open"]) and not other["in_zone"]:
        harmed = (
            f"{name} would give {w.quantity(pump['flow_m3h'], 'flow')} ({_ZONES[pump['zone']]})"
            for name, pump in other["pumps"].items()
            if pump["outside"]
        )
        found.append(f"With every valve open, {' and '.join(harmed)}; the station {difference(other)}.")
    for other in shape["other_sets"]:
        names = " + ".join(name for name, pump in other["pumps"].items() if pump["running"])
        found.append(f"Running {names} instead {difference(other)}.")
    return found


def _cost(money: float | None, shape: Shape, w: Wording) -> str:
    return "" if money is None else f" ({money_text(money, shape['currency'], w)} an hour at the present price)"
