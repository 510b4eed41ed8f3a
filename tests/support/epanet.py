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
    path = str(folder / "case.inp")
    wntr.network.write_inpfile(model, path)
    engine = wntr.epanet.toolkit.ENepanet()
    engine.ENopen(path, str(folder / "case.rpt"), "")
    engine.ENopenH()
    engine.ENinitH(0)
    links = [engine.ENgetlinkindex(name) for name in model.pump_name_list]
    code, heads, flows, powers = wntr.epanet.util.EN, [], [], []
    while True:
        engine.ENrunH()
        heads.append(engine.ENgetnodevalue(engine.ENgetnodeindex("header"), code.HEAD))
        flows.append([engine.ENgetlinkvalue(link, code.FLOW) for link in links])
        powers.append([engine.ENgetlinkvalue(link, code.ENERGY) for link in links])
        if engine.ENnextH() <= 0:
            break
    engine.ENcloseH()
    engine.ENclose()
    return np.array(heads), np.array(flows).T, np.array(powers).T


def serve_demand(pumps, speeds, demand_m3h, folder):
    """The pumps at these speeds, made to deliver a demand: whatever head is left over, a valve would burn."""
    model = network(pumps, speeds)
    model.add_pattern("demand", list(demand_m3h))
    model.get_node("header").add_demand(1 / 3600, "demand")
    return solve(model, folder)
