"""`pumphouse advise` and `pumphouse regime-map`."""

from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from pumphouse._errors import InputError
from pumphouse_services.cli._options import Json, PlantFile

if TYPE_CHECKING:
    from pumphouse.plant._stations import Station

_StationId = Annotated[str | None, typer.Option("--station", metavar="S", help="Needed if there are several.")]
_Head = Annotated[str, typer.Option("--head", metavar="H", help="Discharge less suction: in m, or such as '5 bar'.")]
_Without = Annotated[
    list[str] | None, typer.Option("--without", metavar="PUMP", help="A pump that is out of service; may be repeated.")
]
_Calibration = Annotated[Path | None, typer.Option("--calibration", metavar="F", help="From `pumphouse calibrate`.")]


def register(app: typer.Typer) -> None:
    app.command()(advise)
    app.command("regime-map")(regime_map)


def advise(
    plant_file: PlantFile,
    flow: Annotated[str, typer.Option("--flow", metavar="Q", help="In m3/h, or such as '900 L/s'.")],
    head: _Head,
    station_id: _StationId = None,
    without: _Without = None,
    calibration: _Calibration = None,
    as_json: Json = False,
) -> None:
    """The pumps, speeds and valve losses that draw least for a flow and a head."""
    import time

    from pumphouse.advice import _advise
    from pumphouse.advice._shapes import duty_shape, price_at
    from pumphouse_services.cli._advice_tables import print_advice
    from pumphouse_services.cli._output import print_json

    station = _station(plant_file, station_id, calibration)
    duty = _amount("--flow", flow, "flow", station), _amount("--head", head, "head", station)
    advice = _advise.advise(station, *duty, without=without or ())
    shape = duty_shape(station, advice, price_at(station, time.time_ns()), without or ())
    if as_json:
        print_json(shape)
    else:
        print_advice(station, shape)


def regime_map(
    plant_file: PlantFile,
    head: _Head,
    station_id: _StationId = None,
    friction: Annotated[
        str | None, typer.Option(metavar="H", help="Head that is added at --at-flow, and goes with flow squared.")
    ] = None,
    at_flow: Annotated[str | None, typer.Option(metavar="Q", help="The flow at which --friction holds.")] = None,
    without: _Without = None,
    calibration: _Calibration = None,
    out: Annotated[Path | None, typer.Option(metavar="F.html", help="Write a page to print, with charts.")] = None,
    as_json: Json = False,
) -> None:
    """Which pumps to run at each flow, where to switch, and the flows that no set serves well."""
    from pumphouse.advice import _regime_map
    from pumphouse.advice._shapes import map_shape
    from pumphouse_services.cli._advice_tables import print_map, write_map
    from pumphouse_services.cli._output import print_json

    if out and out.suffix.lower() not in (".html", ".htm"):
        raise InputError(f"{out}: the regime map is a web page; end the name with .html")
    station = _station(plant_file, station_id, calibration)
    static_m, resistance = _amount("--head", head, "head", station), _resistance(friction, at_flow, station)
    regimes = _regime_map.regime_map(station, static_m, resistance, without=without or ())
    if out:
        write_map(station, regimes, out)
    if as_json:
        print_json(map_shape(station, regimes))
    else:
        print_map(station, regimes)


def _station(plant_file: Path, station_id: str | None, calibration: Path | None) -> "Station":
    from pumphouse.plant._fields import suggest
    from pumphouse.plant._load import load_plant

    stations = load_plant(plant_file, calibration=calibration, need_secrets=False).stations
    if station_id is None and len(stations) > 1:
        raise InputError(f"{plant_file} has several stations; give --station with one of: {', '.join(stations)}")
    if station_id is not None and station_id not in stations:
        raise InputError(f"{plant_file} has no station '{station_id}'; {suggest(station_id, stations)}")
    return stations[station_id or next(iter(stations))]


def _amount(option: str, text: str, kind: str, station: "Station") -> float:
    """A bare number is in the unit used inside."""
    from pumphouse.plant._site import SHOWN_KINDS
    from pumphouse.plant._units import parse_quantity

    try:
        return float(text)
    except ValueError:
        pass
    try:
        return parse_quantity(text, SHOWN_KINDS[kind], station.site.density_kg_m3)
    except ValueError as error:
        raise InputError(f"{option}: {error}") from None


def _resistance(friction: str | None, at_flow: str | None, station: "Station") -> float:
    from pumphouse.advice._advise import MOST_FLOW_M3H, MOST_HEAD_M

    if friction is None and at_flow is None:
        return 0.0
    if friction is None or at_flow is None:
        raise InputError("--friction and --at-flow go together; give both or neither")
    loss_m, flow_m3h = _amount("--friction", friction, "head", station), _amount("--at-flow", at_flow, "flow", station)
    if not (0 <= loss_m < MOST_HEAD_M and 1e-3 < flow_m3h < MOST_FLOW_M3H):
        raise InputError(f"a friction of {friction} at a flow of {at_flow} cannot be; give both above zero")
    return loss_m / flow_m3h**2
