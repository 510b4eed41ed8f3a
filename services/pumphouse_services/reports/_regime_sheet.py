"""A station's regime map, to print and hang by the control desk."""

from collections.abc import Callable
from functools import partial

from matplotlib.axes import Axes

from pumphouse.advice._regime_map import RegimeMap
from pumphouse.plant._stations import Station
from pumphouse_services.advice import _map_tables as tables
from pumphouse_services.advice._map_lines import LABELS, Line, power_lines, pump_lines
from pumphouse_services.language._wording import Wording
from pumphouse_services.reports._charts import BLUE, HALF, INK, ORANGE, RED, SERIES, SOFT, chart, thousands
from pumphouse_services.reports._page import Block, Bullets, Chart, Page, Pairs, Section, Text


def regime_sheet(station: Station, regimes: RegimeMap, w: Wording) -> Page:
    def flow_chart(draw: Callable[[Axes], None], caption: str, kind: str, size: tuple[float, float]) -> Chart:
        def framed(axes: Axes) -> None:
            _frame(axes, regimes, w)
            draw(axes)

        return chart(framed, w.text(caption), x=w.measure("flow").unit, y=w.measure(kind).unit, size=size)

    sections = []
    if regimes.bands:
        small = [
            flow_chart(partial(_pumps, station=station, lines=lines), LABELS[kind], kind, HALF)
            for kind in ("frequency", "head")
            if (lines := pump_lines(station, regimes, kind, w))
        ]
        summary: list[Block] = [
            flow_chart(partial(_power, regimes=regimes, w=w), LABELS["power"], "power", (7.0, 2.9)),
            Bullets(tables.poor_bands(regimes, w), caution=True),
            Bullets(tables.switch_sentences(regimes, w)),
            tables.bands_table(regimes, w),
            Pairs(small),
        ]
        settings: list[Block] = [tables.settings_table(station, regimes, w), Text(w.text(LABELS["note"]), small=True)]
        sections = [Section("", summary), Section(w.text(LABELS["settings"]), settings)]
    title = w.text(LABELS["map"])
    return Page(f"{title}: {station.title}", sections, tables.basis(regimes, w), station.site.name, station.title)


def _frame(axes: Axes, regimes: RegimeMap, w: Wording) -> None:
    factor = w.measure("flow").factor
    axes.set_xlim(0, regimes.bands[-1].high_m3h * factor)
    axes.xaxis.set_major_formatter(thousands())
    for band in regimes.bands:
        if not band.pumps:
            colour = ORANGE if band.service == "outside" else RED
            axes.axvspan(band.low_m3h * factor, band.high_m3h * factor, color=colour, alpha=0.16, linewidth=0)
    for switch in regimes.switches:
        axes.axvline(switch.flow_m3h * factor, color=SOFT, linewidth=0.7, linestyle="--")


def _power(axes: Axes, regimes: RegimeMap, w: Wording) -> None:
    factor = w.measure("flow").factor
    for line, colour, style in zip(power_lines(regimes, w), (BLUE, ORANGE), ("-", ":"), strict=True):
        axes.plot(line.x, line.y, style, color=colour, label=line.name, linewidth=1.8)
    axes.set_ylim(0, 1.2 * axes.get_ylim()[1])
    for band in (band for band in regimes.bands if band.pumps):
        name = tables.band_title(band, w)
        fits = (band.high_m3h - band.low_m3h) / regimes.bands[-1].high_m3h > 0.012 * len(name)
        place = {"transform": axes.get_xaxis_transform(), "ha": "center", "va": "top", "rotation": 0 if fits else 90}
        axes.text((band.low_m3h + band.high_m3h) / 2 * factor, 0.98, name, place, color=INK, fontweight="bold")


def _pumps(axes: Axes, station: Station, lines: list[Line]) -> None:
    for line in lines:
        number = list(station.pumps).index(line.name)
        style = ("-", "--", "-.", ":")[number % 4]
        axes.plot(line.x, line.y, style, color=SERIES[number % len(SERIES)], label=line.name)
