"""The setpoint curve in words."""

from pumphouse.advice._shapes import Shape
from pumphouse.plant._stations import Station
from pumphouse_services.language._wording import Wording
from pumphouse_services.planning._views import KeyFigure, View, energy_figure, header, period_words, share_text
from pumphouse_services.reports._page import Table


def setpoints_view(station: Station, shape: Shape, w: Wording) -> View:
    titles = {name: point.title for name, point in station.dictating_points.items()}
    points, rows, lower_m = shape["dictating_points"], shape["curve"], shape["lower_by_m"]
    least, most = shape["leakage_saved"].values()
    leakage = f"{w.figure(least, 'share', 1)} … {share_text(most, w)}"
    figures = [
        KeyFigure(w.text("The point that dictates"), titles[shape["dictating"]]),
        KeyFigure(
            w.text("Lower on average by") if lower_m >= 0 else w.text("Higher on average by"),
            w.quantity(abs(lower_m), "pressure"),
        ),
        energy_figure(w.text("Saved in a year"), shape["saved_kwh_per_year"], shape["saved_money_per_year"], shape, w),
        KeyFigure(w.text("Leakage saved"), leakage),
    ]
    low, high = (_duty(row, w) for row in (rows[0], rows[-1]))
    findings = [w.text("Let the discharge pressure follow the flow: from {low} to {high}.", low=low, high=high)]
    cautions = [
        w.text(
            "No one pressure serves every point at all flows: on this curve {point} would be too high.",
            point=titles[name],
        )
        for name in titles
        if any(name in row["too_high"] for row in rows)
    ]
    if poor := [w.quantity(row["flow_m3h"], "flow") for row in rows if row["in_zone"] is False]:
        cautions.append(
            w.text("No set of pumps gives the setpoint inside its zones at {flows}.", flows="; ".join(poor))
        )
    cautions += [
        w.text(
            "{point} had drops that the flow does not explain, down to {now}. On this curve they would reach {curve}.",
            point=titles[name],
            now=w.quantity(point["lowest_m"], "pressure"),
            curve=w.quantity(max(point["lowest_on_curve_m"], 0), "pressure"),
        )
        for name, point in points.items()
        if point["lowest_on_curve_m"] < min(station.dictating_points[name].min_m, point["lowest_m"])
    ]
    notes = [
        w.text(
            "Learned from {start} to {end}. The curve holds only for the flows seen then.", **period_words(shape, w)
        ),
        _basis(shape, w),
        w.text("Leakage is taken to grow by 7 to 9 % for each 10 m."),
    ]
    headers = [
        header(w.text("Flow"), "flow", w),
        header(w.text("Setpoint"), "pressure", w),
        header(w.text("Lately"), "pressure", w),
    ]
    curve = [
        [
            w.figure(row["flow_m3h"], "flow"),
            *(w.figure(row[key], "pressure") for key in ("setpoint_m", "present_m")),
            titles[row["dictating"]],
        ]
        for row in rows
    ]
    tables = [Table([*headers, w.text("Dictated by")], curve), _points_table(titles, shape, w)]
    return View(figures, cautions, findings, notes, tables)


def _basis(shape: Shape, w: Wording) -> str:
    if shape["saved_kwh_per_year"] is None:
        return w.text(
            "No energy saving is claimed: that needs a known head, and a converter with its pump in its zone."
        )
    return w.text(
        "The saving, ± {doubt}, compares the best way to run at both pressures for {share} of the running time.",
        doubt=w.quantity(shape["saved_uncertainty_kwh_per_year"], "energy"),
        share=share_text(shape["coverage"], w),
    )


def _duty(row: Shape, w: Wording) -> str:
    return w.text(
        "{pressure} at {flow}",
        pressure=w.quantity(row["setpoint_m"], "pressure"),
        flow=w.quantity(row["flow_m3h"], "flow"),
    )


def _points_table(titles: dict[str, str], shape: Shape, w: Wording) -> Table:
    top_m3h = shape["curve"][-1]["flow_m3h"]
    heads = (w.text("Lift"), w.text("Friction at {flow}", flow=w.quantity(top_m3h, "flow")), w.text("Margin"))
    shares = {
        "dictates": w.text("Dictates"),
        "compliance": w.text("In band lately"),
        "compliance_on_curve": w.text("In band on the curve"),
    }
    rows = [
        [
            titles[name],
            *(
                w.figure(head_m, "pressure")
                for head_m in (point["lift_m"], point["resistance"] * top_m3h**2, point["margin_m"])
            ),
            *(share_text(point[key], w) for key in shares),
        ]
        for name, point in shape["dictating_points"].items()
    ]
    return Table([w.text("Point"), *(header(title, "pressure", w) for title in heads), *shares.values()], rows)
