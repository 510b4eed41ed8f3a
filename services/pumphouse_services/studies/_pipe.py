"""The layout of the pipe study."""

import math
from typing import TYPE_CHECKING

from pumphouse.studies._study import Result
from pumphouse_services.reports._figures import number, percent
from pumphouse_services.reports._page import Facts, KeyFigure, Table
from pumphouse_services.studies._layout import Layout, Part, Plot, figures

if TYPE_CHECKING:
    from matplotlib.axes import Axes

_METHOD = "Darcy-Weisbach with Colebrook's friction factor, worked out anew at each flow, plus local losses."
_ZONES = {"left": "left of its zone", "inside": "inside its zone", "right": "right of its zone", "no_flow": "no flow"}


def pipe(result: Result) -> Layout:
    point, flow, head = result["operating_point"], figures(result["flow_m3h"], "m³/h"), figures(result["head_m"], "m")
    loss = figures(result["friction_loss_m"] + result["local_loss_m"], "m")
    answer = f"At {flow} the pipes lose {loss}, and the system needs {head}."
    key = [KeyFigure("Losses", loss, f"at {flow}"), KeyFigure("Head needed", head, "with the static head")]
    facts = [("Static head", figures(result["static_head_m"], "m")), ("Head needed", f"{head} at {flow}")]
    if point:
        given, at = figures(point["flow_m3h"], "m³/h"), f"at {figures(point['head_m'], 'm')}"
        answer += f" Pumping gives {given}" + (", which is less." if point["flow_m3h"] < result["flow_m3h"] else ".")
        key.append(KeyFigure("Operating point", given, at))
        facts += [
            ("Operating point", f"{given} {at}"),
            ("Power from the supply", figures(point["power_kw"], "kW")),
            ("Pump", f"{percent(point['pump_efficiency'])} efficient, {_ZONES[point['zone']]}"),
        ]
    sections = [_losses(result), Part("System curve", [Facts(facts)], [_curves(result)])]
    return Layout("Pipe study", answer, key, sections, _METHOD)


def _losses(result: Result) -> Part:
    headers = ["Pipe", "Velocity\nm/s", "Reynolds\nnumber", "Friction\nfactor", "Friction loss\nm", "Local loss\nm"]
    keys = ("velocity_m_s", "reynolds", "friction_factor", "friction_loss_m", "local_loss_m")
    lines = [[segment["name"], *(figures(segment[key]) for key in keys)] for segment in result["pipes"]]
    total = ["Total", "", "", "", *(figures(result[key]) for key in keys[-2:])]
    return Part("Losses", [Table(headers, lines, total if len(lines) > 1 else ())])


def _curves(result: Result) -> Plot:
    curves, point = result["curves"], result["operating_point"]

    def draw(axes: "Axes") -> None:
        axes.plot(curves["flow_m3h"], curves["system_head_m"], label="System")
        if curves["pump_head_m"]:
            axes.plot(
                curves["flow_m3h"], [head_m or math.nan for head_m in curves["pump_head_m"]], "--", label="Pumping"
            )
        axes.plot(
            result["flow_m3h"], result["head_m"], "s", color="C0", label=f"{number(result['head_m'], 1)} m needed"
        )
        if point:
            axes.plot(point["flow_m3h"], point["head_m"], "o", color="C3", label="Operating point")
        axes.set_ylim(bottom=min(result["static_head_m"], 0))

    return Plot(draw, "Head against flow.", "Flow, m³/h", "m")
