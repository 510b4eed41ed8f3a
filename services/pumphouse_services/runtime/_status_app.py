"""`/health` and `/metrics` of a process that has no console. Neither waits for the database."""

from collections.abc import Sequence

from fastapi import FastAPI, Response
from fastapi.responses import JSONResponse

from pumphouse_services.console.access._guard import Guard, checked_hosts
from pumphouse_services.runtime._heartbeat import Pulse
from pumphouse_services.runtime._metrics import CONTENT_TYPE, render_metrics


def status_app(pulse: Pulse, hosts: Sequence[str]) -> FastAPI:
    app = FastAPI(docs_url=None, redoc_url=None, openapi_url=None)
    app.add_middleware(Guard, allowed_hosts=checked_hosts(hosts))

    @app.get("/health")
    def health() -> JSONResponse:
        """A collector that spools through an outage is doing its work, and a restart would not help it."""
        beats = pulse.heartbeats()
        spools = [beat.spool for beat in beats if beat.spool]
        spooling = any(spool.spool_problem is None for spool in spools)
        if not pulse.database_up and not spooling:
            return JSONResponse({"status": "down"}, 503)
        troubled = any(beat.problem or beat.plant_problem for beat in beats) or (spools and not spooling)
        return JSONResponse({"status": "degraded" if troubled or not pulse.database_up else "ok"})

    @app.get("/metrics")
    def metrics() -> Response:
        return Response(render_metrics(pulse.database_up, pulse.heartbeats()), media_type=CONTENT_TYPE)

    return app
