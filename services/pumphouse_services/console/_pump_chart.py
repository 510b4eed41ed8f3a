"""A pump's head against its flow: the curve at its speed, its zone, and where it works."""

import numpy as np

from pumphouse._arrays import Floats
from pumphouse.analysis._present import PumpNow
from pumphouse.hydraulics._pump import Zone
from pumphouse.plant._stations import Pump
from pumphouse_services.console._charts import Figure, axis, figure, line, numbers
from pumphouse_services.language._wording import Wording

_TRAIL_POINTS = 150
_TOP_SPEED = 1.05  # where the parabolas end


def pump_chart(
    wording: Wording, pump: Pump, now: PumpNow, trail: tuple[Floats, Floats], priority: str | None
) -> Figure:
    """`priority` is that of the pump's alarm, which colours a point outside the zone."""
    model, flow, head = pump.model, wording.measure("flow"), wording.measure("head")
    last_m3h = 1.25 * max(model.zone_m3h[1], model.curve.given_m3h[1])
    rated_m3h = np.linspace(0, last_m3h, 40)

    def trace(flows_m3h: Floats, heads_m: Floats, *style: object, **more: object) -> Figure:
        x, y = numbers(flows_m3h, flow.factor), numbers(heads_m, head.factor)
        return line(x, y, *style, **{"hoverinfo": "skip", **more})  # type: ignore[arg-type]

    speeds = np.linspace(0, _TOP_SPEED, 22)
    left, right = ((edge * speeds, model.head_m(edge * speeds, speeds)) for edge in model.zone_m3h)
    top_m3h = np.linspace(*model.zone_m3h, 12) * _TOP_SPEED
    top = top_m3h, model.head_m(top_m3h, _TOP_SPEED)
    outline = (np.concatenate([left[part], top[part], right[part][::-1]]) for part in (0, 1))
    traces = [
        trace(next(outline), next(outline), "--band", 0, fill="toself", fillcolor="--band"),
        *(trace(*edge, "--line", 1) for edge in (left, right)),
        trace(rated_m3h, model.head_m(rated_m3h, 1.0), "--muted", 1, "dash"),
    ]
    if now.running and now.speed:
        traces.append(trace(rated_m3h * now.speed, model.head_m(rated_m3h * now.speed, now.speed), "--ink", 2))
    every = max(len(trail[0]) // _TRAIL_POINTS, 1)
    dots = {"color": "--faint-data", "size": 5}
    traces.append(trace(trail[0][::every], trail[1][::every], "--faint-data", 1, mode="lines+markers", marker=dots))
    if now.running and now.flow_m3h is not None and now.head_m is not None:
        outside = now.zone not in (Zone.INSIDE, Zone.UNKNOWN)
        marker = {
            "symbol": "diamond" if outside else "circle",
            "size": 15 if outside else 12,
            "color": f"--{priority}" if outside and priority else "--data",
            "line": {"color": "--ink", "width": 1.5},
        }
        said = f"{wording.quantity(now.flow_m3h, 'flow')}, {wording.quantity(now.head_m, 'head')}"
        point = np.array([now.flow_m3h]), np.array([now.head_m])
        traces.append(trace(*point, "--ink", mode="markers", marker=marker, hoverinfo="text", hovertext=said))
    # The axes stay still, so that the eye learns where the point belongs; they grow only to keep it in view.
    most_m3h = max(last_m3h, 1.05 * (now.flow_m3h or 0))
    most_m = max(1.15 * model.curve.shutoff_head_m, 1.05 * (now.head_m or 0))
    return figure(
        wording,
        traces,
        xaxis=axis(f"{wording.text('Flow')}, {flow.unit}", range=[0, most_m3h * flow.factor]),
        yaxis=axis(f"{wording.text('Head')}, {head.unit}", range=[0, most_m * head.factor]),
        margin={"l": 48, "r": 8, "t": 8, "b": 40},
        hovermode="closest",
    )
