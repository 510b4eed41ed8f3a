"""A regime map as tables of text, for the terminal, the console and paper."""

from itertools import groupby

from pumphouse.advice._regime import Regime, Setting
from pumphouse.advice._regime_map import Band, RegimeMap
from pumphouse.plant._stations import Station
from pumphouse_services.language._catalogues import mark
from pumphouse_services.language._wording import UNKNOWN, Wording
from pumphouse_services.reports._page import Table

_FAR_OUTSIDE = 0.3  # of an edge's flow: no table offers such a way to run
_SERVICES = {"outside": mark("No set is inside its zones"), "unreachable": mark("No set can give this")}


def band_title(band: Band, w: Wording) -> str:
    return " + ".join(band.pumps) or w.text(_SERVICES[band.service])


def basis(regimes: RegimeMap, w: Wording) -> str:
    """The head that the map is drawn for, and the pumps that it leaves out."""
    head = w.quantity(regimes.static_m, "head")
    text = w.text("At a head of {head}.", head=head)
    if regimes.resistance and regimes.bands:
        flow_m3h = regimes.bands[-1].high_m3h
        top = w.quantity(regimes.static_m + regimes.resistance * flow_m3h**2, "head")
        flow = w.quantity(flow_m3h, "flow")
        text = w.text("At a head that rises from {head} to {top} at {flow}.", head=head, top=top, flow=flow)
    if regimes.without:
        text += " " + w.text("Tripped or out of service: {pumps}.", pumps=", ".join(regimes.without))
    return text if regimes.bands else text + " " + w.text("No pump reaches this head.")


def switch_sentences(regimes: RegimeMap, w: Wording) -> list[str]:
    found = []
    for switch in regimes.switches:
        acts = [w.text("Start {pump}.", pump=name) for name in switch.start]
        acts += [w.text("Stop {pump}.", pump=name) for name in switch.stop]
        flow = w.quantity(switch.flow_m3h, "flow")
        found.append(w.text("As the flow rises past {flow}: {steps}", flow=flow, steps=" ".join(acts)))
    return [*found, w.text("As the flow falls, do the reverse.")] if found else []


def poor_bands(regimes: RegimeMap, w: Wording) -> list[str]:
    """The bands between two sets. Those at either end of the map are plain from its table."""
    return [
        w.text(
            "From {low} to {high} no set keeps inside its zones. Do not stay there: move the flow or lower the head.",
            low=w.figure(band.low_m3h, "flow"),
            high=w.quantity(band.high_m3h, "flow"),
        )
        for band in regimes.bands[1:-1]
        if not band.pumps
    ]


def bands_table(regimes: RegimeMap, w: Wording) -> Table:
    headers = [w.text("Pumps"), _header(w.text("From"), "flow", w), _header(w.text("To"), "flow", w)]
    rows = []
    for band in regimes.bands:
        powers = [w.figure(point.regime.power_kw, "power") for point in band.points]
        power = f"{powers[0]} … {powers[-1]}" if band.pumps and powers else UNKNOWN
        rows.append([band_title(band, w), w.figure(band.low_m3h, "flow"), w.figure(band.high_m3h, "flow"), power])
    return Table([*headers, _header(w.text("Power"), "power", w)], rows)


def settings_table(station: Station, regimes: RegimeMap, w: Wording) -> Table:
    """A row for each flow, and a column for each pump that ever runs."""
    near = (point for band in regimes.bands for point in band.points if point.regime.outside < _FAR_OUTSIDE)
    # Where two bands meet with the same pumps running, one row does for both.
    alike = groupby(near, lambda point: (w.figure(point.flow_m3h, "flow"), list(point.regime.pumps)))
    points = [min(group, key=lambda point: point.regime.outside) for _, group in alike]
    names = [name for name in station.pumps if any(name in point.regime.pumps for point in points)]
    per_volume = f"{w.measure('energy').unit}/{w.measure('volume').unit}"
    headers = [_header(w.text("Flow"), "flow", w), _header(w.text("Head"), "head", w), *names]
    rows = [
        [
            w.figure(point.flow_m3h, "flow"),
            w.figure(point.head_m, "head"),
            *(_cell(point.regime.pumps.get(name), w) for name in names),
            w.figure(point.regime.power_kw, "power"),
            _specific_energy(point.regime, w),
        ]
        for point in points
    ]
    return Table([*headers, _header(w.text("Power"), "power", w), per_volume], rows, text_columns=2 + len(names))


def _cell(setting: Setting | None, w: Wording) -> str:
    if setting is None:
        return UNKNOWN
    parts = [w.quantity(setting.frequency_hz, "frequency") if setting.regulated else w.text("on line")]
    if setting.valve_loss_m:
        parts.append(w.text("valve {loss}", loss=w.quantity(setting.valve_loss_m, "head")))
    if setting.current_a:
        parts.append(w.quantity(setting.current_a, "current", 0))
    if setting.outside >= 0.0005:
        side = mark("{share} right") if setting.zone.label == "right" else mark("{share} left")
        parts.append("⚠\N{NO-BREAK SPACE}" + w.text(side, share=w.quantity(setting.outside, "share", 1)))
    return " · ".join(parts)


def _specific_energy(regime: Regime, w: Wording) -> str:
    return w.number(regime.power_kw / (regime.flow_m3h * w.measure("volume").factor), 3)


def _header(title: str, kind: str, w: Wording) -> str:
    return f"{title}\n{w.measure(kind).unit}"
