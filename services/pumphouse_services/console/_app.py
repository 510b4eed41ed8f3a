"""The console's routes."""

import time
from pathlib import Path
from typing import Annotated

from fastapi import FastAPI, Query, Request
from fastapi.responses import HTMLResponse, JSONResponse
from fastapi.staticfiles import StaticFiles
from jinja2 import Environment, PackageLoader, StrictUndefined

from pumphouse._clock import parse_period, to_datetime
from pumphouse._errors import InputError
from pumphouse._readings import DAY_NS, MINUTE_NS
from pumphouse.analysis._present import present
from pumphouse.analysis._summary import Summary, summarise_plant
from pumphouse.plant._plant import Plant
from pumphouse_services.store._database import Database, StoreUnavailableError
from pumphouse_services.store._results import read_totals
from pumphouse_services.store._samples import read_readings


def create_app(plant: Plant, database: Database, *, demo: bool = False) -> FastAPI:
    # FastAPI's own documentation pages load their scripts from the internet.
    app = FastAPI(title="Pumphouse", docs_url=None, redoc_url=None)
    app.mount("/static", StaticFiles(directory=Path(__file__).parent / "static"))
    pages = Environment(loader=PackageLoader(__package__), autoescape=True, undefined=StrictUndefined)
    pages.filters["figure"] = lambda value, digits=0: "–" if value is None else f"{value:z,.{digits}f}"

    @app.exception_handler(InputError)
    def bad_input(_request: Request, error: InputError) -> JSONResponse:
        return JSONResponse({"detail": str(error)}, 400)

    @app.exception_handler(StoreUnavailableError)
    def no_database(_request: Request, _error: StoreUnavailableError) -> JSONResponse:
        return JSONResponse({"status": "down", "detail": "the database does not answer"}, 503)

    @app.get("/health")
    def health() -> dict[str, object]:
        database.check()
        return {"status": "ok", "simulated": demo}

    @app.get("/api/v1/stations")
    def stations(
        start: Annotated[str | None, Query(alias="from")] = None, end: Annotated[str | None, Query(alias="to")] = None
    ) -> Summary:
        # An unescaped + of a time's offset arrives as a space.
        start, end = (text and (text[:11] + text[11:].replace(" ", "+")) for text in (start, end))
        start_ns, end_ns = parse_period(start, end, plant.site.zone, ("from", "to"))
        # Results are kept by the minute, and the minute that is running counts.
        end_ns = -(-(time.time_ns() if end_ns is None else end_ns) // MINUTE_NS) * MINUTE_NS
        start_ns = end_ns - DAY_NS if start_ns is None else start_ns // MINUTE_NS * MINUTE_NS
        if start_ns >= end_ns:
            raise InputError("from is in the future; give an earlier one, or give to as well")
        return summarise_plant(
            plant, read_totals(database, plant.stations.values(), start_ns, end_ns), start_ns, end_ns
        )

    @app.get("/", response_class=HTMLResponse, include_in_schema=False)
    def overview() -> str:
        now_ns = time.time_ns()
        live = {
            name: present(station, read_readings(database, station, now_ns - MINUTE_NS, now_ns), now_ns)
            for name, station in plant.stations.items()
        }
        now = to_datetime(now_ns, plant.site.zone)
        return pages.get_template("overview.html").render(
            plant=plant, summary=stations(), live=live, now=now, demo=demo
        )

    return app
