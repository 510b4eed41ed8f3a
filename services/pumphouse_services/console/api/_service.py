"""The service's own health, metrics and description."""

from typing import Any

from fastapi import APIRouter, Response
from fastapi.responses import JSONResponse, PlainTextResponse

from pumphouse_services.console._visit import Anyone, Viewer
from pumphouse_services.runtime._metrics import CONTENT_TYPE, render_metrics
from pumphouse_services.store._database import StoreUnavailableError

public = APIRouter(tags=["service"])
router = APIRouter(tags=["service"])


@public.get("/health", responses={503: {"description": "The database does not answer."}})
def health(visit: Anyone) -> Response:
    """Needs no login, and tells nothing about the plant."""
    try:
        visit.database.check()
    except StoreUnavailableError:
        return JSONResponse({"status": "down", "detail": "the database does not answer"}, 503)
    return JSONResponse({"status": "ok", "simulated": visit.console.demo})


@router.get("/metrics", response_class=PlainTextResponse)
def metrics(visit: Viewer) -> Response:
    """Roles, spools and devices, for Prometheus."""
    return Response(render_metrics(*visit.heartbeats), media_type=CONTENT_TYPE)


@router.get("/api/v1/openapi.json")
def openapi(visit: Viewer) -> dict[str, Any]:
    """This description."""
    description: dict[str, Any] = visit.request.app.openapi()
    return description
