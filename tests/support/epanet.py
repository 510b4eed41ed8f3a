"""EPANET as an independent engine: parallel pumps lifting from a tank into a network."""

from dataclasses import dataclass

import numpy as np
import wntr


@dataclass(frozen=True)
class CataloguePump:
    flow: float  # at best efficiency, m³/h
    head: float
    shutoff: float  # over `head`
    efficiency: float

    @property
    def points(self):
        share = np.linspace(0.05, 1.6, 32)
        heads = self.head * (self.shutoff - (self.shutoff - 1) * share**2.2)
        return share * self.flow, heads, 100 * self.efficiency * share * (2 - share)

    @property
    def pump_type(self):
        flow, head, efficiency = (values.tolist() for values in self.points)
        return {
            "curve": {
                "flow": {"unit": "m3/h", "values": flow},
                "head": {"unit": "m", "values": head},
                "efficiency": {"unit": "%", "values": efficiency},
            },
            "motor": {"power": f"{self.flow * self.head / 200} kW", "efficiency": "100 %"},
        }


def network(pumps, speeds):
    """Each pump runs from `source` to `header`, at its row of hourly relative speeds."""
    model = wntr.network.WaterNetworkModel()
    model.options.hydraulic.inpfile_units = "CMH"
    model.options.hydraulic.accuracy = 1e-6
    model.options.time.duration = (len(speeds[0]) - 1) * 3600
    model.add_reservoir("source", base_head=0)
    model.add_junction("header")
    for index, (pump, speed) in enumerate(zip(pumps, speeds, strict=True)):
        flow, head, efficiency = pump.points
        model.add_curve(f"H{index}", "HEAD", list(zip(flow / 3600, head, strict=True)))
        model.add_curve(f"E{index}", "EFFICIENCY", list(zip(flow / 3600, efficiency, strict=True)))
        model.add_pattern(f"S{index}", list(speed))
        model.add_pump(f"P{index}", "source", "header", "HEAD", f"H{index}", pattern=f"S{index}")
        model.get_link(f"P{index}").efficiency_curve_name = f"E{index}"
    return model


def solve(model, folder):
    """Hour by hour, as EPANET's own toolkit reports them: the header's head in m, and each pump's m³/h and kW."""
    return solve_steps(model, folder)[:3]


def solve_steps(model, folder):
    """The same for each of EPANET's own steps, and their lengths in hours."""
    path = str(folder / "case.inp")
    wntr.network.write_inpfile(model, path)
    engine = wntr.epanet.toolkit.ENepanet()
    engine.ENopen(path, str(folder / "case.rpt"), "")
    engine.ENopenH()
    engine.ENinitH(0)
    links = [engine.ENgetlinkindex(name) for name in model.pump_name_list]
    code, heads, flows, powers, hours = wntr.epanet.util.EN, [], [], [], []
    while True:
        engine.ENrunH()
        heads.append(engine.ENgetnodevalue(engine.ENgetnodeindex("header"), code.HEAD))
        flows.append([engine.ENgetlinkvalue(link, code.FLOW) for link in links])
        powers.append([engine.ENgetlinkvalue(link, code.ENERGY) for link in links])
        hours.append(engine.ENnextH() / 3600)
        if hours[-1] <= 0:
            break
    engine.ENcloseH()
    engine.ENclose()
    return np.array(heads), np.array(flows).T, np.array(powers).T, np.array(hours)


def serve_demand(pumps, speeds, demand_m3h, folder):
    """The pumps at these speeds, made to deliver a demand: whatever head is left over, a valve would burn."""
    model = network(pumps, speeds)
    model.add_pattern("demand", list(demand_m3h))
    model.get_node("header").add_demand(1 / 3600, "demand")
    return solve(model, folder)


def bypass(pumps, running, demand_m3h, head_m, folder):
    """At full speed, while a spill holds the header's head and takes the surplus. Gives the kW, hour by hour."""
    model = network(pumps, running * 1.0)
    model.add_pattern("demand", list(demand_m3h))
    model.get_node("header").add_demand(1 / 3600, "demand")
    model.add_pattern("head", list(head_m))
    model.add_reservoir("spill", base_head=1, head_pattern="head")
    model.add_pipe("return", "header", "spill", length=1, diameter=2, check_valve=True)
    return solve(model, folder)[2].sum(axis=0)


def rising_main(pumps, speeds, outlet):
    """The pumps, and a main whose loss is quadratic. `outlet` adds the node `top` that it ends in."""
    model = network(pumps, speeds)
    outlet(model)
    model.add_pipe("main", "header", "top", length=1, diameter=0.3, minor_loss=150)
    return model


def fill(pumps, speeds, static_m, folder):
    """Up the main, to a constant level."""
    return solve(rising_main(pumps, speeds, lambda model: model.add_reservoir("top", base_head=static_m)), folder)


def float_switches(pumps, static_m, demand_m3h, folder):
    """At full speed into a tank, each pump switched by a level a little below the last one's. Gives kWh and m³.

    The band holds about a cubic metre: a larger one would carry water from hour to hour, which a baseline does not.
    """
    tank = {"elevation": static_m - 1, "init_level": 1, "min_level": 0, "max_level": 2, "diameter": 12}
    model = rising_main(pumps, np.ones((len(pumps), len(demand_m3h) + 1)), lambda model: model.add_tank("top", **tank))
    model.add_pattern("demand", list(demand_m3h))
    model.add_junction("town", base_demand=1 / 3600, demand_pattern="demand")
    model.add_pipe("outfall", "top", "town", length=1, diameter=1)
    controls = wntr.network.controls
    for index, name in enumerate(model.pump_name_list):
        pump = model.get_link(name)
        pump.speed_pattern_name = None
        for status, relation, level_m in ((1, "<", 0.995 - 0.012 * index), (0, ">", 1.005 - 0.012 * index)):
            condition = controls.ValueCondition(model.get_node("top"), "level", relation, level_m)
            model.add_control(
                f"{name}-{status}", controls.Control(condition, controls.ControlAction(pump, "status", status))
            )
    _, flows, powers, hours = solve_steps(model, folder)
    return powers.sum(axis=0) @ hours, flows.sum(axis=0) @ hours
