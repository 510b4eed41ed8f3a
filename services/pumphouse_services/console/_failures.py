"""Errors: JSON for scripts, and a page in the reader's language for people."""

from collections.abc import Mapping

from fastapi import FastAPI, Request, Response
from fastapi.exceptions import RequestValidationError
from fastapi.responses import JSONResponse, RedirectResponse
from starlette.exceptions import HTTPException

from pumphouse._errors import InputError
from pumphouse_services.alarms._states import RefusedError
from pumphouse_services.console._render import render, url
from pumphouse_services.console._visit import Visit
from pumphouse_services.language._catalogues import mark
from pumphouse_services.store._database import StoreUnavailableError

_FOR_SCRIPTS = ("/api/", "/metrics", "/static/")
_BAD_REQUEST = mark("The console cannot do what was asked. Check the address or the form.")
_SAID = {
    401: mark("Your login has ended."),
    403: mark("Your role does not allow this."),
    404: mark("There is no such page. The plant file may have changed."),
    503: mark("The database does not answer."),
}
_REFUSALS = {
    "no_alarm": (404, mark("That alarm no longer exists.")),
    "wrong_state": (409, mark("That alarm is out of service. Return it to service first.")),
    "bad_reason": (400, mark("Give a reason, in up to 500 characters.")),
    "bad_expiry": (400, mark("An alarm can be shelved for 7 days at most.")),
}


def explain_failures(app: FastAPI) -> None:
    @app.exception_handler(HTTPException)
    def refused(request: Request, error: HTTPException) -> Response:
        return _answer(request, error.status_code, error.detail, headers=error.headers)

    @app.exception_handler(RequestValidationError)
    def malformed(request: Request, error: RequestValidationError) -> Response:
        return _answer(request, 400, "; ".join(f"{fault['loc'][-1]}: {fault['msg']}" for fault in error.errors()))

    @app.exception_handler(InputError)
    def bad_input(request: Request, error: InputError) -> Response:
        status, said = _REFUSALS.get(error.code, (400, None)) if isinstance(error, RefusedError) else (400, None)
        return _answer(request, status, str(error), said=said, shown=said is None)

    @app.exception_handler(StoreUnavailableError)
    def no_database(request: Request, _error: StoreUnavailableError) -> Response:
        return _answer(request, 503, "the database does not answer")


def _answer(
    request: Request,
    status: int,
    detail: str,
    *,
    said: str | None = None,
    shown: bool = False,
    headers: Mapping[str, str] | None = None,
) -> Response:
    """`said` is for people, and translated. `detail` is English, and reaches people only if it is to be `shown`."""
    if request.url.path.startswith(_FOR_SCRIPTS):
        return JSONResponse({"detail": detail}, status, headers)
    if status == 401 and request.method == "GET":
        back = request.url.path + (f"?{request.url.query}" if request.url.query else "")
        return RedirectResponse(url("/login", back=None if back == "/" else back), 303)
    visit = Visit(request)
    problem = visit.wording.text(said or _SAID.get(status, _BAD_REQUEST))
    return render(visit, "failure", status, problem=problem, detail=detail if shown else None, retry=status == 503)
