"""A calibration's page: each pump's measured points against its catalogue and calibrated curves."""

from collections.abc import Callable, Iterator, Mapping
from typing import Any

import numpy as np
from matplotlib.axes import Axes

from pumphouse._arrays import Flags, Floats, ratio
from pumphouse.analysis.calibration._calibrate import StationFit
from pumphouse.analysis.calibration._findings import describe, findings
from pumphouse.analysis.calibration._predict import predict
from pumphouse.hydraulics._curve import Curve
from pumphouse.hydraulics._pump import PumpModel
from pumphouse.plant._plant import Plant
from pumphouse_services.reports._charts import BLUE, GREY, HALF, ORANGE, RED, chart
from pumphouse_services.reports._figures import number, percent
from pumphouse_services.reports._page import Block, Bullets, Chart, Facts, Page, Pairs, Section, Table, Text, render

_MOST_OUTLIERS = 40
PUMP_HEADERS = ("Pump", "Fit", "Hours", "Head ×", "Power ×", "Flow ×", "Head ±", "Power ±", "Left-out error kW")
OUTLIER_HEADERS = ("Outlier at", "Pump", "Quantity", "Measured", "Expected")


def calibration_page(plant: Plant, fits: Mapping[str, StationFit]) -> str:
    sections = [Section(found.catalogue.title, list(_blocks(found))) for found in fits.values()]
    return render(Page("Pump calibration", sections, subtitle=plant.site.name))


def facts(described: Mapping[str, Any]) -> list[tuple[str, str]]:
    return [
        ("Steady points", f"{described['points']:,}, from {_time(described['from'])} to {_time(described['to'])}"),
        ("Catalogue's energy error", percent(described["catalogue_error"])),
        ("Error on left-out time", percent(described["left_out_error"])),
    ]


def pump_rows(described: Mapping[str, Any]) -> list[tuple[str, ...]]:
    return [
        (
            name,
            "borrowed" if own["borrowed"] else "own",
            number(own["hours"], 1),
            *(number(own[f"{what}_factor"], 3) for what in ("head", "power", "flow")),
            *(percent(own[f"{what}_doubt"]) for what in ("head", "power")),
            _significant(own["left_out_error_kw"]),
        )
        if own
        else (name, "catalogue", *[number(None, 0)] * 7)
        for name, own in described["pumps"].items()
    ]


def outlier_rows(described: Mapping[str, Any], most: int) -> list[tuple[str, ...]]:
    """The worst, in order of time."""
    worst = sorted(
        described["outliers"], key=lambda row: -abs(row["measured"] - row["expected"]) / (row["expected"] or 1)
    )
    return sorted(
        (
            _time(row["time"]),
            row["pump"] or "station",
            {"head_m": "head, m", "power_kw": "power, kW"}[row["quantity"]],
            *(_significant(row[key]) for key in ("measured", "expected")),
        )
        for row in worst[:most]
    )


def _significant(value: float | None) -> str:
    return number(value, 3 if value is not None and abs(value) < 1 else 1)


def _time(text: str) -> str:
    return text[:16].replace("T", " ")


def _blocks(found: StationFit) -> Iterator[Block]:
    described = describe(found)
    yield Facts(facts(described))
    yield Table(PUMP_HEADERS, pump_rows(described), text_columns=2, caption="Factors on the catalogue; bands at 90 %.")
    if notices := findings(found):
        yield Bullets([notice.message for notice in notices], caution=True)
    yield Text(
        "Points are brought to rated speed by the affinity laws. Where pumps share a meter, its reading is shared by"
        " the calibrated curves.",
        small=True,
    )
    yield Pairs(list(_charts(found)))
    if count := len(described["outliers"]):
        caption = "Readings that were left out of the fit"
        caption += f": the worst {_MOST_OUTLIERS} of {count:,}." if count > _MOST_OUTLIERS else "."
        yield Table(OUTLIER_HEADERS, outlier_rows(described, _MOST_OUTLIERS), text_columns=3, caption=caption)


def _charts(found: StationFit) -> Iterator[Chart]:
    points, pumps = found.points, found.station.pumps
    predicted = predict([pump.model for pump in pumps.values()], points)
    shared_kw = predicted.supply_kw * ratio(points.station_kw, np.nansum(predicted.supply_kw, axis=0))
    supply_kw = np.where(np.isnan(points.supply_kw), shared_kw, points.supply_kw)
    head_m = np.where(np.isnan(predicted.head_m), np.nan, points.head_m)
    for index, (name, pump) in enumerate(pumps.items()):
        on = points.speed[index] > 0
        if not on.any():
            continue
        model, speed, outlying = pump.model, points.speed[index, on], found.fit.outlying[:, on]
        flow_m3h = predicted.flow_m3h[index, on] / speed
        shaft_kw = model.drive.shaft_kw(supply_kw[index, on]) / speed**3 / model.speed_penalty(flow_m3h, speed)
        for what, unit, values, of, marked in (
            ("head", "m", head_m[index, on] / speed**2, Curve.head_m, outlying[index]),
            ("shaft power", "kW", shaft_kw, Curve.power_kw, outlying[len(pumps) + index] | outlying[-1]),
        ):
            draw = _drawing(model, of, flow_m3h, values, marked)
            yield chart(draw, f"{name}: {what} at rated speed", x="Flow, m³/h", y=unit, size=HALF)


def _drawing(
    model: PumpModel, of: Callable[[Curve, Floats], Floats], flow_m3h: Floats, values: Floats, outlying: Flags
) -> Callable[[Axes], None]:
    def draw(axes: Axes) -> None:
        most_m3h = 1.05 * float(np.nanmax(np.append(flow_m3h, model.zone_m3h[1])))
        flows = np.linspace(0, min(most_m3h, model.curve.flows_m3h[-1]), 100)
        good = ~outlying
        axes.plot(flow_m3h[good], values[good], ".", ms=3, color=ORANGE, alpha=0.6, label="Measured", rasterized=True)
        if outlying.any():
            axes.plot(flow_m3h[outlying], values[outlying], "x", ms=4, color=RED, label="Outlier", rasterized=True)
        axes.plot(flows, of((model.catalogue or model).curve, flows), "--", color=GREY, label="Catalogue")
        if model.catalogue:
            axes.plot(flows, of(model.curve, flows), color=BLUE, label="Calibrated")
        axes.set_ylim(bottom=0)

    return draw
