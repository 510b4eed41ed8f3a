"""An audit's summary as tables in the terminal."""

from datetime import datetime

from rich.console import Console

from pumphouse.analysis._summary import Summary
from pumphouse.hydraulics._pump import Zone
from pumphouse.plant._plant import Plant
from pumphouse.plant._stations import Station
from pumphouse_services.cli._output import figure, percent, table, terminal


def print_summary(plant: Plant, summary: Summary) -> None:
    out = terminal()
    start, end = (f"{datetime.fromisoformat(summary[key]):%Y-%m-%d %H:%M}" for key in ("from", "to"))
    out.print(f"{plant.site.name}: {start} to {end} ({plant.site.timezone})", style="bold")
    for name, figures in summary["stations"].items():
        out.print(f"\n{plant.stations[name].title}", style="bold underline")
        if figures["pumps"] and _nothing_known(figures):
            out.print("Nothing is known of its pumps in this period.")
        elif figures["pumps"]:
            _print_energy(out, plant.stations[name], figures, summary["currency"] or "")
            _print_pumps(out, figures["pumps"])
        if figures["dictating_points"]:
            _print_points(out, figures["dictating_points"])
    if summary["warnings"]:
        out.print()
    for warning in summary["warnings"]:
        out.print(f"Warning: {warning['message']}", style="yellow", soft_wrap=True)


def _nothing_known(figures: Summary) -> bool:
    pumps = (pump[key] for pump in figures["pumps"].values() for key in ("running_hours", "energy_kwh", "volume_m3"))
    return all(value is None for value in (figures["metered_kwh"], figures["volume_m3"], *pumps))


def _print_energy(out: Console, station: Station, figures: Summary, currency: str) -> None:
    saved_kwh, baseline_kwh = figures["saved_kwh"], figures["baseline_kwh"]
    band = _band(figures["saved_uncertainty_kwh"], 1, "kWh at 90 % confidence")
    money = (
        "Saved money",
        figure(figures["saved_money"], 2, currency),
        _band(figures["saved_money_uncertainty"], 2, currency),
    )
    co2 = ("Saved CO₂", figure(figures["saved_co2_kg"], 0, "kg"), "")
    baseline = station.baseline
    method = "measured" if baseline.kind == "measured" else f"{baseline.kind}, staging {baseline.staging}"
    curves = "calibrated" if figures["calibrated"] else "catalogue"
    rows = [
        ("Saved", figure(saved_kwh, 1, "kWh"), band),
        ("Share of baseline", percent(saved_kwh / baseline_kwh if baseline_kwh else None), ""),
        *([money] if station.tariff else []),
        *([co2] if figures["saved_co2_kg"] is not None else []),
        ("Avoidable", figure(figures["avoidable_kwh"], 1, "kWh"), "more, with the best pumps, speeds and valves"),
        ("Actual", figure(figures["actual_kwh"], 1, "kWh"), ""),
        ("Baseline", figure(baseline_kwh, 1, "kWh"), method),
        ("Coverage", percent(figures["coverage"]), "of the period has both actual and baseline"),
        ("Metered", figure(figures["metered_kwh"], 1, "kWh"), "all energy seen"),
        ("Volume", figure(figures["volume_m3"], 0, "m³"), ""),
        ("Specific energy", figure(figures["specific_energy_kwh_m3"], 4, "kWh/m³"), ""),
        ("Model error", percent(figures["model_error"]), f"{curves} curves against measured energy"),
    ]
    energy = table(("", "", ""), rows)
    energy.columns[2].justify = "left"
    out.print(energy)
    if saved_kwh and abs(saved_kwh) <= figures["saved_uncertainty_kwh"]:
        out.print("The band includes zero, so these data show neither a saving nor a loss.")
    baselines = {f"{kind} (chosen)" if own["chosen"] else kind: own for kind, own in figures["baselines"].items()}
    _print_savings(out, "Baseline", baselines, currency if station.tariff else None)
    if fit := figures["baselines"].get("measured", {}).get("fit"):
        out.print(
            f"measured: CV(RMSE) {percent(fit['cv_rmse'])}, NMBE {percent(fit['nmbe'])}, {fit['points']:,} points"
        )
    if len(figures["tariff_zones"]) > 1:
        _print_savings(out, "Tariff zone", figures["tariff_zones"], currency)


def _band(half_width: float | None, digits: int, unit: str = "") -> str:
    return "" if half_width is None else f"± {figure(half_width, digits, unit)}"


def _print_savings(out: Console, heading: str, savings: Summary, currency: str | None) -> None:
    headers = (heading, "Actual kWh", "Baseline kWh", "Saved kWh", "", f"Saved {currency}", "")
    rows = [
        (
            name,
            *(figure(saving[key]) for key in ("actual_kwh", "baseline_kwh", "saved_kwh")),
            "refused" if saving.get("refusal") else _band(saving["saved_uncertainty_kwh"], 1),
            figure(saving["saved_money"], 2),
            _band(saving["saved_money_uncertainty"], 2),
        )
        for name, saving in savings.items()
    ]
    shown = slice(-2 if currency is None else None)
    out.print("", table(headers[shown], [row[shown] for row in rows]))


def _print_pumps(out: Console, pumps: Summary) -> None:
    zones = [f"{zone.label.replace('_', ' ').capitalize()} h" for zone in Zone]
    rows = [
        (
            name,
            figure(pump["running_hours"], 2),
            figure(pump["starts"], 0),
            figure(pump["energy_kwh"], 0),
            figure(pump["volume_m3"], 0),
            *(figure(hours, 2) for hours in pump["zone_hours"].values()),
        )
        for name, pump in pumps.items()
    ]
    out.print("", table(("Pump", "Ran h", "Starts", "kWh", "m³", *zones), rows))


def _print_points(out: Console, points: Summary) -> None:
    keys = ("hours_low", "hours_high", "hours_unknown", "lowest_m")
    rows = [
        (name, percent(point["compliance"], 2), *(figure(point[key], 2) for key in keys))
        for name, point in points.items()
    ]
    out.print("", table(("Dictating point", "In band", "Low h", "High h", "Unknown h", "Lowest m"), rows))
