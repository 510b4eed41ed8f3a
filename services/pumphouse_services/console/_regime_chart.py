"""A regime map as a plotly figure."""

from pumphouse.advice._regime_map import RegimeMap
from pumphouse_services.advice._map_lines import power_lines
from pumphouse_services.advice._map_tables import band_title
from pumphouse_services.console import _charts as charts
from pumphouse_services.language._wording import Wording


def regime_chart(regimes: RegimeMap, words: Wording) -> charts.Figure:
    flow, power = words.measure("flow"), words.measure("power")
    hover = charts.hover(power.digits, power.unit)
    traces = [
        charts.line(
            charts.numbers(line.x), charts.numbers(line.y), colour, 2, dash, name=line.name, hovertemplate=hover
        )
        for line, colour, dash in zip(power_lines(regimes, words), ("--data", "--muted"), ("solid", "dot"), strict=True)
    ]

    def upright(low_m3h: float, high_m3h: float, **style: object) -> charts.Figure:
        return {"x0": low_m3h * flow.factor, "x1": high_m3h * flow.factor, "yref": "paper", "y0": 0, "y1": 1, **style}

    shade = {"type": "rect", "fillcolor": "--medium", "opacity": 0.2, "line": {"width": 0}, "layer": "below"}
    dashed = {"type": "line", "line": {"color": "--muted", "width": 1, "dash": "dash"}}
    shapes = [upright(band.low_m3h, band.high_m3h, **shade) for band in regimes.bands if not band.pumps]
    shapes += [upright(switch.flow_m3h, switch.flow_m3h, **dashed) for switch in regimes.switches]
    most_m3h = regimes.bands[-1].high_m3h if regimes.bands else 1.0
    names = [
        {
            "x": (band.low_m3h + band.high_m3h) / 2 * flow.factor,
            "y": 0.02,
            "yref": "paper",
            "yanchor": "bottom",
            "text": charts.as_text(band_title(band, words)),
            "textangle": 0 if band.high_m3h - band.low_m3h > 0.15 * most_m3h else -90,
            "showarrow": False,
            "font": {"color": "--ink"},
        }
        for band in regimes.bands
        if band.pumps
    ]
    return charts.figure(
        words,
        traces,
        xaxis=charts.axis(flow.unit, range=[0, most_m3h * flow.factor]),
        yaxis=charts.axis(power.unit, rangemode="tozero", fixedrange=True),
        shapes=shapes,
        annotations=names,
        showlegend=True,
    )
