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
        if figures["pumps"]:
            _print_energy(out, plant.stations[name], figures, summary["currency"] or "")
            _print_pumps(out, figures["pumps"])
        if figures["dictating_points"]:
            _print_points(out, figures["dictating_points"])
    if summary["warnings"]:
        out.print()
    for warning in summary["warnings"]:
        out.print(f"Warning: {warning['message']}", style="yellow", soft_wrap=True)


def _print_energy(out: Console, station: Station, figures: Summary, currency: str) -> None:
    saved_kwh, baseline_kwh = figures["saved_kwh"], figures["baseline_kwh"]
    band = "" if saved_kwh is None else f"± {figure(figures['saved_uncertainty_kwh'], 1, 'kWh')} at 90 % confidence"
    rows = [
        ("Saved", figure(saved_kwh, 1, "kWh"), band),
        ("Share of baseline", percent(saved_kwh / baseline_kwh if baseline_kwh else None), ""),
        *([("Saved money", figure(figures["saved_money"], 2, currency), "")] if station.tariff else []),
        ("Actual", figure(figures["actual_kwh"], 1, "kWh"), ""),
        ("Baseline", figure(baseline_kwh, 1, "kWh"), f"{station.baseline.kind}, staging {station.baseline.staging}"),
        ("Coverage", percent(figures["coverage"]), "of the period has both actual and baseline"),
        ("Metered", figure(figures["metered_kwh"], 1, "kWh"), "all energy seen"),
        ("Volume", figure(figures["volume_m3"], 0, "m³"), ""),
        ("Specific energy", figure(figures["specific_energy_kwh_m3"], 4, "kWh/m³"), ""),
        ("Model error", percent(figures["model_error"]), "modelled against measured energy"),
    ]
    energy = table(("", "", ""), rows)
    energy.columns[2].justify = "left"
    out.print(energy)
    if len(figures["tariff_zones"]) > 1:
        zones = [
            (
                name,
                *(figure(zone[key]) for key in ("actual_kwh", "baseline_kwh", "saved_kwh")),
                figure(zone["saved_money"], 2),
            )
            for name, zone in figures["tariff_zones"].items()
        ]
        out.print("", table(("Tariff zone", "Actual kWh", "Baseline kWh", "Saved kWh", f"Saved {currency}"), zones))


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
