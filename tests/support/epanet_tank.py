"""Two pumps that fill a tank in EPANET, under any control: each has a valve, and a town draws from the tank."""

import numpy as np
import pandas as pd
import wntr

from support.epanet import CataloguePump, network
from support.stations import signals

PUMP = CataloguePump(flow=300, head=48, shutoff=1.3, efficiency=0.8)
DIAMETER_M = 24
STEP_S = 300
HOURLY_PRICE = np.array([0.4] * 7 + [1] + [1.5] * 3 + [1] * 9 + [1.5] * 2 + [1, 0.4])
DEMAND_M3H = 190 - 90 * np.cos(np.arange(24) / 24 * 2 * np.pi - 0.6) - 40 * np.cos(np.arange(24) / 12 * 2 * np.pi - 0.9)


def tank_plant(converters, **reservoir):
    pump = {"type": "pump", "signals": signals("frequency" if converters else "running", "power")}
    pump |= {"converter": {"efficiency": "100 %"}} if converters else {}
    station = {
        "signals": signals("flow", "head", "level"),
        "pumps": {"P0": pump, "P1": dict(pump)},
        "alarms": {"level_low": {"limit": "1 m"}, "level_high": {"limit": "5 m"}},
        "reservoir": {"area": f"{np.pi * DIAMETER_M**2 / 4} m2", "reserve": "200 m3", **reservoir},
    }
    zones = {
        "night": {"factor": 0.4, "hours": ["23:00-07:00"]},
        "peak": {"factor": 1.5, "hours": ["08:00-11:00", "20:00-22:00"]},
    }
    tariff = {"currency": "EUR", "price": 1, "zones": zones}
    return {"tariff": tariff, "pump_types": {"pump": PUMP.pump_type}, "stations": {"s": station}}


def run(control, days, level_m, folder):
    """From midnight. Every five minutes, `control(seconds, level)` gives each pump's speed and valve loss."""
    model = network([PUMP] * 2, np.ones((2, 2)))
    model.options.time.duration, model.options.time.hydraulic_timestep = days * 86400, STEP_S
    for index in range(2):
        model.add_junction(f"J{index}")
        pump = model.get_link(f"P{index}")
        pump.end_node, pump.speed_pattern_name = model.get_node(f"J{index}"), None
        model.add_valve(f"V{index}", f"J{index}", "header", diameter=1, valve_type="PBV")
    model.add_tank("top", elevation=38, init_level=level_m, min_level=0, max_level=9, diameter=DIAMETER_M)
    model.add_pipe("main", "header", "top", length=1, diameter=0.3, minor_loss=50)
    model.add_pattern("demand", list(DEMAND_M3H))
    model.add_junction("town", base_demand=1 / 3600, demand_pattern="demand")
    model.add_pipe("outfall", "top", "town", length=1, diameter=1)
    wntr.network.write_inpfile(model, str(folder / "tank.inp"))
    engine, code, rows = wntr.epanet.toolkit.ENepanet(), wntr.epanet.util.EN, []
    engine.ENopen(str(folder / "tank.inp"), str(folder / "tank.rpt"), "")
    engine.ENopenH()
    engine.ENinitH(0)
    link, node = engine.ENgetlinkindex, engine.ENgetnodeindex
    for seconds in range(0, days * 86400 + 1, STEP_S):
        row = {"level": engine.ENgetnodevalue(node("top"), code.HEAD) - 38}
        for index, (speed, loss_m) in enumerate(control(seconds, row["level"])):
            engine.ENsetlinkvalue(link(f"P{index}"), code.SETTING, speed)
            engine.ENsetlinkvalue(link(f"V{index}"), code.SETTING, loss_m)
            row |= {f"P{index}/frequency": 50 * speed, f"P{index}/running": float(speed > 0)}
        assert engine.ENrunH() == seconds
        row |= {f"{name}/power": engine.ENgetlinkvalue(link(name), code.ENERGY) for name in ("P0", "P1")}
        row["flow"] = max(engine.ENgetlinkvalue(link("main"), code.FLOW), 0)
        rows.append(row | {"head": engine.ENgetnodevalue(node("header"), code.HEAD)})
        engine.ENnextH()
    engine.ENcloseH()
    engine.ENclose()
    return pd.DataFrame(rows, pd.date_range("2026-06-01", periods=len(rows), freq=f"{STEP_S}s", tz="UTC"))


def level_switches(on_m=(2.5, 2.0), off_m=(4.5, 3.0)):
    running = [False, False]

    def control(seconds, level_m):
        running[:] = [level_m < off if on else level_m < low for on, low, off in zip(running, on_m, off_m, strict=True)]
        return [(float(on), 0.0) for on in running]

    return control


def totals(frame):
    """kWh, money and m³."""
    frame, hours = frame.iloc[:-1], STEP_S / 3600
    power_kw = frame["P0/power"] + frame["P1/power"]
    return power_kw.sum() * hours, power_kw @ HOURLY_PRICE[frame.index.hour] * hours, frame["flow"].sum() * hours
