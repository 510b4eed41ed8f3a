"""The console and the API, put together."""

from collections.abc import Callable, Iterable
from importlib import import_module
from importlib.metadata import version

from fastapi import Depends, FastAPI
from fastapi.middleware.gzip import GZipMiddleware

from pumphouse.plant._plant import Plant
from pumphouse_services.console import _assets, _login
from pumphouse_services.console._failures import explain_failures
from pumphouse_services.console._navigation import PAGES
from pumphouse_services.console._visit import Console, viewer
from pumphouse_services.console.access._guard import Guard, checked_hosts
from pumphouse_services.console.access._keys import Keys
from pumphouse_services.console.api import _alarms, _results, _service
from pumphouse_services.store._database import Database
from pumphouse_services.store._health import Heartbeat

_ERRORS: dict[int | str, dict[str, str]] = {
    "4XX": {
        "description": "Bad input (400), no login (401), too low a role (403) or no such thing (404). See `detail`."
    },
    503: {"description": "The database does not answer."},
}


def create_app(
    plant: Plant,
    database: Database,
    *,
    demo: bool = False,
    login: bool = False,
    allowed_hosts: Iterable[str] = (),
    local: Callable[[], list[Heartbeat]] = list,
    keys: Keys | None = None,
) -> FastAPI:
    """Every route needs a login unless its router is in the first list here.

    A demo needs none, unless `login` is set.
    `local` gives the heartbeats of this process's roles. An app that replaces another should be given its `keys`.
    """
    # FastAPI's own documentation pages load their scripts from the internet, and its description needs no login.
    app = FastAPI(title="Pumphouse", version=version("pumphouse"), openapi_url=None, redirect_slashes=False)
    app.state.console = Console(plant, database, keys or Keys(database), demo, login or not demo, local)
    for router in (_assets.router, _login.router, _service.public):
        app.include_router(router)
    for router in (_results.router, _alarms.router, _service.router):
        app.include_router(router, dependencies=[Depends(viewer)], responses=_ERRORS)
    for page in PAGES:
        module = import_module(f"{__package__}.pages._{page.name}")
        app.include_router(module.router, dependencies=[Depends(viewer)], include_in_schema=False)
        if hasattr(module, "api"):
            app.include_router(module.api, dependencies=[Depends(viewer)], responses=_ERRORS)
    explain_failures(app)
    app.add_middleware(GZipMiddleware, compresslevel=3)
    app.add_middleware(Guard, allowed_hosts=checked_hosts(allowed_hosts))
    return app
