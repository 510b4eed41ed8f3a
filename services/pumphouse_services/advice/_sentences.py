"""Advice, from its public shape, as sentences that a dispatcher can act on. They are plain text: escape them."""

from collections.abc import Collection
from pathlib import Path

from pumphouse.advice._shapes import Shape
from pumphouse.plant._site import Site
from pumphouse_services.language._catalogues import mark
from pumphouse_services.language._wording import Wording

LOCALES = Path(__file__).parent / "locales"
_RUNS = {  # by whether the pump is regulated, and whether it is throttled
    (True, False): mark("Run {pump} at {frequency} with its valve open."),
    (True, True): mark("Run {pump} at {frequency}, throttled to {loss} across its valve."),
    (False, False): mark("Run {pump} with its valve open."),
    (False, True): mark("Throttle {pump} to {loss} across its valve, for {flow}."),
}
_HOLDS = {
    "min_run": mark("Stopping {pump} would be better, but it must run for another {wait}."),
    "min_rest": mark("Starting {pump} would be better, but it must rest for another {wait}."),
    "max_starts": mark("Starting {pump} would be better, but it has used its starts for this hour."),
    "min_gain": mark("Switching {pump} would gain too little to be worth it."),
}
_OVERRIDDEN = mark("{pump} has not rested enough between starts, but the flow cannot be met without it.")


def advice_wording(site: Site, language: str | None = None) -> Wording:
    return Wording(site, LOCALES, language=language)


def steps(shape: Shape, w: Wording, running: Collection[str] | None = None) -> list[str]:
    """What to do, in order. Given the pumps that are `running`, starts come first and stops last."""
    pumps = (shape["nearest"] or shape)["pumps"]
    wanted = [name for name, pump in pumps.items() if pump["running"]]
    starts = [w.text("Start {pump}.", pump=name) for name in wanted if running is not None and name not in running]
    stops = [w.text("Stop {pump}.", pump=name) for name in running or () if name not in wanted]
    if not wanted and not shape["feasible"]:
        return []
    return [*starts, *(_run(name, pumps[name], w) for name in wanted), *stops]


def cautions(shape: Shape, w: Wording) -> list[str]:
    """Where the advice falls short of the duty, or of the zones."""
    found, regime = [], shape["nearest"] or shape
    duty = {"flow": w.quantity(shape["flow_m3h"], "flow"), "head": w.quantity(shape["head_m"], "head")}
    if low := ", ".join(shape.get("low_points", ())):
        text = mark("The pressure is low at {points}. Restore it first: this advice only keeps the present head.")
        found.append(w.text(text, points=low))
    if not shape["feasible"]:
        found.append(w.text("No set of pumps can give {flow} at {head}.", **duty))
        if regime["flow_m3h"]:
            most = w.quantity(regime["flow_m3h"], "flow")
            found.append(w.text("The most that they safely give at that head is {flow}.", flow=most))
    elif not shape["in_zone"]:
        found.append(w.text("This duty can be met only outside a working zone; this is the least harmful way."))
    for name, pump in regime["pumps"].items():
        if pump["outside"]:
            text = mark("{pump} works {share} left of its zone.")
            text = mark("{pump} works {share} right of its zone.") if pump["zone"] == "right" else text
            found.append(w.text(text, pump=name, share=w.quantity(pump["outside"], "share", 1)))
    return found


def trip_plans(shape: Shape, w: Wording) -> dict[str, list[str]]:
    """For each regulated pump that is to run, what to do if it trips."""
    plans = {}
    running = [name for name, pump in (shape["nearest"] or shape)["pumps"].items() if pump["running"]]
    for tripped, other in shape["if_trips"].items():
        left = {name: pump for name, pump in (other["nearest"] or other)["pumps"].items() if pump["running"]}
        plan = steps(other, w, [name for name in running if name != tripped])
        if left and not other["feasible"]:
            plan.append(
                w.text("The pressure will fall; as it does, throttle to stay inside the zone and rated current.")
            )
        elif left and not any(pump["regulated"] for pump in left.values()):
            plan.append(w.text("Hold the pressure with the valve of {pumps}.", pumps=", ".join(left)))
        plans[tripped] = cautions(other, w) + plan
    return plans


def worth(shape: Shape, w: Wording) -> str:
    """What following live advice saves or costs; nothing where that is not known."""
    saving_kw, money = shape["saving_kw"], shape["saving_money_per_hour"]
    if saving_kw is None or abs(saving_kw) < 0.05:
        return ""
    amount = w.quantity(abs(saving_kw), "power")
    if money is not None and money * saving_kw > 0:
        amount = w.text("{power}, or {money} an hour", power=amount, money=money_text(abs(money), shape["currency"], w))
    if saving_kw > 0:
        return w.text("This saves {amount}.", amount=amount)
    return w.text("Protecting the pumps in this way takes an extra {amount}.", amount=amount)


def reasons(shape: Shape, w: Wording) -> list[str]:
    """Why live advice is not simply the best set."""
    found = [w.text(_HOLDS[one["reason"]], pump=one["pump"], wait=w.duration(one["wait_s"])) for one in shape["holds"]]
    found += [w.text(_OVERRIDDEN, pump=one["pump"]) for one in shape["overridden"]]
    if shape["unavailable"]:
        found.append(w.text("Tripped or out of service: {pumps}.", pumps=", ".join(shape["unavailable"])))
    return found


def money_text(amount: float | None, currency: str | None, w: Wording) -> str:
    figure = w.number(amount, 0 if abs(amount or 0) >= 100 else 2)
    return f"{figure}\N{NO-BREAK SPACE}{currency}" if currency and amount is not None else figure


def _run(name: str, pump: Shape, w: Wording) -> str:
    return w.text(
        _RUNS[pump["regulated"], pump["valve_loss_m"] > 0],
        pump=name,
        frequency=w.quantity(pump["frequency_hz"], "frequency"),
        loss=w.quantity(pump["valve_loss_m"], "head"),
        flow=w.quantity(pump["flow_m3h"], "flow"),
    )
