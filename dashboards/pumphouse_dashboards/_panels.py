"""The five kinds of panel that the dashboards use, each with the same plain settings everywhere."""

from collections.abc import Mapping, Sequence
from typing import Any

from grafana_foundation_sdk.builders import common as build
from grafana_foundation_sdk.builders import stat, statetimeline, table, timeseries, xychart
from grafana_foundation_sdk.models import common
from grafana_foundation_sdk.models import xychart as xy
from grafana_foundation_sdk.models.dashboard import (
    DynamicConfigValue,
    FieldColor,
    FieldColorModeId,
    Threshold,
    ThresholdsConfig,
    ThresholdsMode,
    ValueMap,
    ValueMappingResult,
)

from pumphouse_dashboards._sql import DATASOURCE, Query

Panel = stat.Panel | statetimeline.Panel | table.Panel | timeseries.Panel | xychart.Panel
Look = dict[str, Any]  # a field's properties, by Grafana's ids
Looks = Mapping[str, Look]  # by the field's name

# Colour is kept for what is wrong.
HIGH, MEDIUM, LOW, UNKNOWN, CALM, IDLE = "red", "orange", "yellow", "purple", "#7c93a8", "#4a525a"
PRIORITY_COLOURS = {"high": HIGH, "medium": MEDIUM, "low": LOW}


def measure(unit: str, decimals: int) -> Look:
    return {"unit": unit, "decimals": decimals}


KWH, KW = measure("suffix: kWh", 0), measure("suffix: kW", 1)
M3, M3H, METRES = measure("suffix: m³", 0), measure("suffix: m³/h", 0), measure("suffix: m", 1)
KWH_M3, HOURS, SECONDS = measure("suffix: kWh/m³", 3), measure("suffix: h", 1), measure("s", 0)
SHARE, COUNT = measure("percentunit", 1), measure("none", 0)
MONEY = measure("locale", 0)  # the currency is in the panel's title, since a unit cannot be a variable
HIDDEN: Look = {"custom.hidden": True}
WIDE: Look = {"custom.minWidth": 420, "custom.inspect": True}


def fixed(colour: str) -> Look:
    return {"color": FieldColor(mode=FieldColorModeId.FIXED, fixed_color=colour)}


def dashed(colour: str) -> Look:
    return fixed(colour) | {"custom.lineStyle": common.LineStyle(fill="dash", dash=[10, 10])}


def lit_from(least: float, colour: str) -> Look:
    """A figure that takes a colour from this value up."""
    return {"thresholds": _steps("text", Threshold(least, colour))}


def badges(colours: Mapping[str, str]) -> Look:
    """A table's cells, coloured by their words."""
    return {
        "mappings": [_mapping({word: (word, colour) for word, colour in colours.items()})],
        "thresholds": _steps("transparent"),
        "custom.cellOptions": {"type": "color-background", "mode": "basic"},
    }


def figures(title: str, description: str, sql: str, looks: Looks, width: int) -> stat.Panel:
    """One row's columns, side by side."""
    panel = (
        stat.Panel()
        .reduce_options(build.ReduceDataOptions().calcs(["lastNotNull"]).fields("").values(False))
        .graph_mode(common.BigValueGraphMode.NONE)
        .color_mode(common.BigValueColorMode.VALUE)
        .text_mode(common.BigValueTextMode.VALUE_AND_NAME)
        .orientation(common.VizOrientation.VERTICAL)
        .wide_layout(False)
        .no_value("unknown")
    )
    _fill(panel, title, description, [Query(sql)], looks, width, 4)
    _defaults(panel).thresholds = _steps("text")
    return panel


def listing(title: str, description: str, sql: str, looks: Looks, width: int = 24, height: int = 8) -> table.Panel:
    panel = table.Panel().show_header(True).cell_height(common.TableCellHeight.SM).min_width(90).no_value("–")
    _fill(panel, title, description, [Query(sql)], looks, width, height)
    return panel


def trend(
    title: str, description: str, query: Query, unit: Look, looks: Looks | None = None, width: int = 12
) -> timeseries.Panel:
    """A value holds for its whole step, and no line crosses a gap."""
    panel = (
        timeseries.Panel()
        .draw_style(common.GraphDrawStyle.LINE)
        .line_interpolation(common.LineInterpolation.STEP_AFTER)
        .line_width(1)
        .fill_opacity(0)
        .show_points(common.VisibilityMode.AUTO)
        .span_nulls(False)
        .unit(unit["unit"])
        .decimals(unit["decimals"])
        .legend(_legend())
        .tooltip(_tooltip(common.TooltipDisplayMode.MULTI))
    )
    _fill(panel, title, description, [query], looks or {}, width, 8)
    _defaults(panel).color = FieldColor(mode=FieldColorModeId.PALETTE_CLASSIC)
    return panel


def bars(panel: timeseries.Panel) -> timeseries.Panel:
    """Stacked, each over its own step."""
    stacking = build.StackingConfig().mode(common.StackingMode.NORMAL).group("A")
    panel.draw_style(common.GraphDrawStyle.BARS).bar_alignment(common.BarAlignment.AFTER).fill_opacity(80)
    return panel.stacking(stacking).show_points(common.VisibilityMode.NEVER).axis_soft_min(0)


def timeline(title: str, description: str, query: Query, states: Mapping[int, tuple[str, str]]) -> statetimeline.Panel:
    """`states` gives each number its words and colour."""
    panel = (
        statetimeline.Panel()
        .merge_values(True)
        .show_value(common.VisibilityMode.NEVER)
        .span_nulls(False)
        .fill_opacity(90)
        .mappings([_mapping({str(number): state for number, state in states.items()})])
        .legend(_legend())
        .tooltip(_tooltip(common.TooltipDisplayMode.SINGLE))
    )
    _fill(panel, title, description, [query], {}, 24, 9)
    _defaults(panel).color = fixed(CALM)["color"]  # by thresholds, it would merge the states into their ranges
    return panel


def scatter(title: str, description: str, queries: Sequence[Query], looks: Looks) -> xychart.Panel:
    """Each query's first column is x, and its second is y."""
    panel = (
        xychart.Panel()
        .mapping(xy.SeriesMapping.AUTO)
        .series([xychart.XYSeriesConfig()])
        .show(xy.XYShowMode.POINTS)
        .axis_soft_min(0)
        .legend(_legend())
        .tooltip(_tooltip(common.TooltipDisplayMode.SINGLE))
    )
    _fill(panel, title, description, queries, looks, 24, 10)
    return panel


def for_each(variable: str, panel: Panel, in_a_row: int) -> Panel:
    return panel.repeat(variable).repeat_direction("h").max_per_row(in_a_row)


def _fill(
    panel: Panel, title: str, description: str, queries: Sequence[Query], looks: Looks, width: int, height: int
) -> None:
    panel.title(title).description(description).datasource(DATASOURCE).span(width).height(height)
    for query in queries:
        panel.with_target(query)  # type: ignore[arg-type]
    for name, look in looks.items():
        panel.override_by_name(name, [DynamicConfigValue(id_val=key, value=value) for key, value in look.items()])
    # Without it, Grafana takes the options for an old version's and converts them, which breaks the XY chart.
    panel.build().plugin_version = "12.0.0"


def _defaults(panel: Panel) -> Any:
    config = panel.build().field_config
    assert config is not None
    return config.defaults


def _steps(base: str, *steps: Threshold) -> ThresholdsConfig:
    return ThresholdsConfig(mode=ThresholdsMode.ABSOLUTE, steps=[Threshold(None, base), *steps])


def _mapping(states: Mapping[str, tuple[str, str]]) -> ValueMap:
    results = enumerate(states.items())
    return ValueMap({key: ValueMappingResult(text, colour, index=index) for index, (key, (text, colour)) in results})


def _legend() -> build.VizLegendOptions:
    legend = build.VizLegendOptions().show_legend(True).calcs([])
    return legend.display_mode(common.LegendDisplayMode.LIST).placement(common.LegendPlacement.BOTTOM)


def _tooltip(mode: common.TooltipDisplayMode) -> build.VizTooltipOptions:
    return build.VizTooltipOptions().mode(mode).sort(common.SortOrder.NONE)
