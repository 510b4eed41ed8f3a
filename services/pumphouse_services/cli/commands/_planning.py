"""`pumphouse setpoints`, `forecast`, `schedule` and `wear`."""

from pathlib import Path
from typing import Annotated

import typer

from pumphouse._errors import InputError
from pumphouse_services.cli._history_options import Calibration, Stations
from pumphouse_services.cli._options import DEFAULT_DATA, AllowRoot, Data, DatabaseUrl, From, Json, PlantFile, To

_Files = Annotated[
    list[Path] | None, typer.Argument(metavar="[FILE...]", help="Historian files; with none, the store.")
]
_At = Annotated[
    str | None, typer.Option("--at", metavar="T", help="Look ahead from this time; by default now, or the files' end.")
]
_MOST_SECONDS = 3600


def register(app: typer.Typer) -> None:
    for command in (setpoints, forecast, schedule, wear):
        app.command()(command)


def setpoints(
    plant_file: PlantFile,
    files: _Files = None,
    stations: Stations = None,
    start: From = None,
    end: To = None,
    calibration: Calibration = None,
    as_json: Json = False,
    data: Data = DEFAULT_DATA,
    url: DatabaseUrl = None,
    allow_root: AllowRoot = False,
) -> None:
    """The lowest discharge pressure that serves every dictating point, and what it saves."""
    from pumphouse_services.cli._planning import Job
    from pumphouse_services.planning import _answers
    from pumphouse_services.planning._setpoints_view import setpoints_view

    job = Job(plant_file, calibration, stations, files, data, url, allow_root)
    period = job.period(start, end)
    job.run(lambda record: _answers.setpoints(record, *period), setpoints_view, as_json)


def forecast(
    plant_file: PlantFile,
    files: _Files = None,
    stations: Stations = None,
    at: _At = None,
    calibration: Calibration = None,
    as_json: Json = False,
    data: Data = DEFAULT_DATA,
    url: DatabaseUrl = None,
    allow_root: AllowRoot = False,
) -> None:
    """Demand and energy for the next 24 hours."""
    from pumphouse_services.cli._planning import Job
    from pumphouse_services.planning._day_ahead import DayAhead
    from pumphouse_services.planning._day_ahead_views import forecast_view

    job = Job(plant_file, calibration, stations, files, data, url, allow_root)
    at_ns = job.moment(at)
    job.run(lambda record: DayAhead(job.plant, record, at_ns(record)).forecast_shape(), forecast_view, as_json)


def schedule(
    plant_file: PlantFile,
    files: _Files = None,
    stations: Stations = None,
    at: _At = None,
    time_limit: Annotated[float, typer.Option(metavar="SECONDS", help="How long to search, for each station.")] = 10,
    calibration: Calibration = None,
    as_json: Json = False,
    data: Data = DEFAULT_DATA,
    url: DatabaseUrl = None,
    allow_root: AllowRoot = False,
) -> None:
    """The cheapest way to keep a reservoir for the next 24 hours."""
    from pumphouse_services.cli._planning import Job
    from pumphouse_services.planning._day_ahead import DayAhead
    from pumphouse_services.planning._day_ahead_views import schedule_view

    if not 0 < time_limit <= _MOST_SECONDS:
        raise InputError(f"--time-limit: {time_limit:g} will not do; give seconds above 0, and {_MOST_SECONDS} at most")
    job = Job(plant_file, calibration, stations, files, data, url, allow_root)
    at_ns = job.moment(at)
    job.run(
        lambda record: DayAhead(job.plant, record, at_ns(record), time_limit).schedule_shape(), schedule_view, as_json
    )


def wear(
    plant_file: PlantFile,
    files: _Files = None,
    stations: Stations = None,
    start: From = None,
    end: To = None,
    repair_price: Annotated[
        float | None, typer.Option(metavar="MONEY", help="Of one pump; tells when it pays.")
    ] = None,
    calibration: Calibration = None,
    as_json: Json = False,
    data: Data = DEFAULT_DATA,
    url: DatabaseUrl = None,
    allow_root: AllowRoot = False,
) -> None:
    """Each pump's loss of head and efficiency, what it costs, and when a repair pays."""
    from pumphouse_services.cli._planning import Job
    from pumphouse_services.planning._answers import check_repair_price, find_wear, wear_shape
    from pumphouse_services.planning._wear_view import wear_view

    check_repair_price(repair_price)
    job = Job(plant_file, calibration, stations, files, data, url, allow_root)
    period = job.period(start, end)
    job.run(lambda record: wear_shape(record.station, find_wear(record, *period), repair_price), wear_view, as_json)
