"""Wear in words."""

from datetime import datetime

from pumphouse.advice._shapes import Shape
from pumphouse.plant._stations import Station
from pumphouse_services.advice._sentences import money_text
from pumphouse_services.language._wording import Wording
from pumphouse_services.planning._refusals import reason
from pumphouse_services.planning._views import View, period_words
from pumphouse_services.reports._page import Table


def wear_view(station: Station, shape: Shape, w: Wording) -> View:
    judged = {name: pump for name, pump in shape["pumps"].items() if not pump["refusal"]}
    worn = {name: pump for name, pump in judged.items() if pump["worn"]}
    findings = [_worn_sentence(name, pump, shape, w) for name, pump in worn.items()]
    findings += [
        w.text("{pump} has only just lost efficiency. Look for a blockage or air; if it lasts, it is wear.", pump=name)
        for name, pump in judged.items()
        if pump["unconfirmed"]
    ]
    if judged and not findings:
        findings.append(w.text("No loss of efficiency beyond doubt at {pumps}.", pumps=", ".join(judged)))
    cautions = [f"{name}: {reason(pump['refusal'], w)}" for name, pump in shape["pumps"].items() if pump["refusal"]]
    if worn and len(worn) == len(judged):
        cautions.append(
            w.text("A flow meter or a gauge that has drifted looks just like this. Check them before a repair.")
        )
    notes = [w.text("Losses are at the same flow and speed. A negative loss is a gain.")] if judged else []
    if own := [name for name, pump in judged.items() if pump["reference"] == "first_days"]:
        notes.append(
            w.text(
                "With no calibration, the reference for {pumps} is the running from {start} to {end}."
                " Earlier wear does not show.",
                pumps=", ".join(own),
                **period_words(shape["first_days"], w),
            )
        )
    shares = {"efficiency_loss": w.text("Efficiency lost"), "head_loss": w.text("Head lost"), "doubt": w.text("Doubt")}
    rows = [
        [
            name,
            w.text("worn")
            if pump["worn"]
            else w.text("to be watched")
            if pump["unconfirmed"]
            else w.text("no wear found"),
            w.date(datetime.fromisoformat(pump["to"])),
            *(w.quantity(pump[key], "share", 1) for key in shares),
            w.quantity(pump["lost_kwh_per_year"] or None, "energy"),
            money_text(pump["lost_money_per_year"] or None, shape["currency"], w),
        ]
        for name, pump in judged.items()
    ]
    headers = [
        w.text("Pump"),
        w.text("State"),
        w.text("As of"),
        *shares.values(),
        w.text("Lost in a year"),
        w.text("Cost"),
    ]
    return View([], cautions, findings, notes, [Table(headers, rows, text_columns=3)] if rows else [])


def _worn_sentence(name: str, pump: Shape, shape: Shape, w: Wording) -> str:
    money, years = pump["lost_money_per_year"], pump["payback_years"]
    cost = w.quantity(pump["lost_kwh_per_year"], "energy") if money is None else money_text(money, shape["currency"], w)
    loss = w.quantity(pump["efficiency_loss"], "share", 1)
    sentence = w.text(
        "{pump} has lost {loss} of its efficiency, which costs {cost} a year.", pump=name, loss=loss, cost=cost
    )
    if not years:
        return sentence
    price, spans = (
        money_text(shape["repair_price"], shape["currency"], w),
        {key: w.number(one, 1) for key, one in years.items()},
    )
    return f"{sentence} " + w.text(
        "A repair for {price} pays in {likely} years ({least} to {most}).", price=price, **spans
    )
