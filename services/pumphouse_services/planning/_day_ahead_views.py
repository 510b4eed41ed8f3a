"""The forecast and the schedule in words."""

from itertools import groupby

from pumphouse.advice._shapes import Shape
from pumphouse.plant._stations import Station
from pumphouse_services.language._wording import UNKNOWN, Wording
from pumphouse_services.planning._views import (
    KeyFigure,
    View,
    clock,
    cost_header,
    energy_figure,
    header,
    period_words,
    share_text,
)
from pumphouse_services.reports._page import Table

_WIDE_GAP = 0.01
_SHOWN_VALVE_M = 0.3  # a smaller loss is the rounding of the schedule's flows


def forecast_view(station: Station, shape: Shape, w: Wording) -> View:
    error, against = w.quantity(shape["error_m3h"], "flow"), shape["error_against_last_week"]
    figures = [
        KeyFigure(w.text("Demand in 24 hours"), w.quantity(shape["volume_m3"], "volume")),
        energy_figure(w.text("Energy in 24 hours"), shape["energy_kwh"], shape["money"], shape, w),
        KeyFigure(w.text("Mean error lately"), error),
    ]
    scheduled = shape["energy_basis"] == "schedule"
    notes = [
        w.text("The energy is that of the schedule.")
        if scheduled
        else w.text("The energy is that of running as in the last weeks.")
    ]
    if shape["doubt_m3h"] is None:
        notes.append(w.text("The history is too short to tell how good the forecast is."))
    else:
        notes.append(
            w.text(
                "On the last days, nine hours in ten were within {doubt} of their forecast.",
                doubt=w.quantity(shape["doubt_m3h"], "flow"),
            )
        )
    if against is not None:
        notes.append(
            w.text(
                "Its error was {share} of that of taking the same hour last week.", share=w.quantity(against, "share")
            )
        )
    notes.append(w.text("It knows nothing of weather or holidays."))
    headers = [
        w.text("From"),
        header(w.text("Demand"), "flow", w),
        header(w.text("Energy"), "energy", w),
        cost_header(shape, w),
    ]
    rows = [
        [
            clock(hour["time"]),
            w.figure(hour["demand_m3h"], "flow"),
            w.figure(hour["energy_kwh"], "energy", 1),
            w.number(hour["money"], 2),
        ]
        for hour in shape["hours"]
    ]
    return View(figures, notes=notes, tables=[Table(headers, rows)])


def schedule_view(station: Station, shape: Shape, w: Wording) -> View:
    lately, limits, headroom = shape["as_last_week"], shape["limits"], shape["demand_headroom"]
    figures = [
        energy_figure(w.text("On this schedule"), shape["energy_kwh"], shape["money"], shape, w),
        energy_figure(w.text("The same water, as last week"), lately["energy_kwh"], lately["money"], shape, w),
        KeyFigure(w.text("Starts"), w.number(sum(shape["starts"].values()))),
        KeyFigure(w.text("Level now"), w.quantity(shape["level_m"], "level")),
    ]
    findings = []
    for names, group in groupby(shape["steps"], _running):
        steps = list(group)
        span = {
            "start": clock(steps[0]["from"]),
            "end": clock(steps[-1]["to"]),
            "level": w.quantity(steps[-1]["level_m"], "level"),
        }
        findings.append(
            w.text("{start}–{end}: run {pumps}, to a level of {level}.", pumps=" + ".join(names), **span)
            if names
            else w.text("{start}–{end}: rest, to a level of {level}.", **span)
        )
    cautions, notes = [], [w.text("From {start} to {end}.", **period_words(shape, w))]
    if not limits["reserve_m"] <= shape["level_m"] <= limits["max_m"]:
        cautions.append(w.text("The level is outside its limits now. The schedule brings it back first."))
    elif headroom is not None:
        sentence = w.text(
            "Unless it is planned again, demand {share} above the forecast reaches the reserve.",
            share=w.quantity(headroom, "share"),
        )
        notes.append(sentence)
    if (shape["gap"] or 0) > _WIDE_GAP:
        cautions.append(
            w.text(
                "The search ran out of time: a schedule up to {share} cheaper may exist.",
                share=share_text(shape["gap"], w),
            )
        )
    if station.tariff is None:
        notes.append(w.text("With no tariff, this is the schedule of least energy."))
    notes.append(w.text("Keep the level switches in force: Pumphouse only advises."))
    return View(figures, cautions, findings, notes, [_steps_table(shape, w)])


def _running(step: Shape) -> list[str]:
    return [name for name, pump in step["pumps"].items() if pump["running"]]


def _steps_table(shape: Shape, w: Wording) -> Table:
    def setting(name: str, pump: Shape) -> str:
        parts = [name, *([w.quantity(pump["frequency_hz"], "frequency")] if pump["regulated"] else [])]
        if pump["valve_loss_m"] >= _SHOWN_VALVE_M:
            parts.append(w.text("valve {loss}", loss=w.quantity(pump["valve_loss_m"], "head")))
        return " ".join(parts)

    columns = [
        (w.text("Flow"), "flow_m3h", "flow"),
        (w.text("Demand"), "demand_m3h", "flow"),
        (w.text("Level after"), "level_m", "level"),
        (w.text("Power"), "power_kw", "power"),
    ]
    rows = [
        [
            clock(step["from"]),
            " · ".join(setting(name, step["pumps"][name]) for name in _running(step)) or UNKNOWN,
            *(w.figure(step[key], kind) for _, key, kind in columns),
            *(w.number(step[key], 2) for key in ("price", "money")),
        ]
        for step in shape["steps"]
    ]
    figures = [header(title, kind, w) for title, _, kind in columns]
    return Table(
        [w.text("From"), w.text("Pumps"), *figures, w.text("Price of a kWh"), cost_header(shape, w)],
        rows,
        text_columns=2,
    )
