"""Logging in and out, and choosing a language."""

import math
import re
from typing import Annotated

from fastapi import APIRouter, Form, Query, Response
from fastapi.responses import RedirectResponse

from pumphouse_services.console._render import render
from pumphouse_services.console._visit import LANGUAGE_COOKIE, LOGIN_COOKIE, Anyone, Visit
from pumphouse_services.console.access._keys import TooManyAttemptsError
from pumphouse_services.language._catalogues import LANGUAGES
from pumphouse_services.store._users import accounts

router = APIRouter(include_in_schema=False)

Field = Annotated[str, Form()]
_COOKIE_S = 400 * 86400  # the most that browsers allow; a login lapses on the server


def go_back(path: str) -> RedirectResponse:
    """Only ever to a page of the console."""
    return RedirectResponse(path if re.fullmatch(r"/(?!/)[!-\[\]-~]*", path) else "/", 303)


@router.get("/login")
def login_page(visit: Anyone, back: Annotated[str, Query()] = "/") -> Response:
    return _form(visit, back) if visit.console.login else go_back(back)


@router.post("/login")
def log_in(visit: Anyone, name: Field = "", password: Field = "", back: Field = "/") -> Response:
    address = visit.request.client.host if visit.request.client else ""
    try:
        key = visit.console.keys.log_in(name, password, address)
    except TooManyAttemptsError as error:
        minutes = math.ceil(error.wait_s / 60)
        problem = visit.wording.text("Too many failed attempts. Try again in {minutes} min.", minutes=minutes)
        refusal = _form(visit, back, name, problem, 429)
        refusal.headers["Retry-After"] = str(math.ceil(error.wait_s))
        return refusal
    if key is None:
        return _form(visit, back, name, visit.wording.text("Wrong name or password."), 401)
    return _with_cookie(visit, go_back(back), LOGIN_COOKIE, key)


@router.post("/logout")
def log_out(visit: Anyone) -> Response:
    if key := visit.request.cookies.get(LOGIN_COOKIE):
        visit.console.keys.log_out(key)
    response = go_back("/login")
    response.delete_cookie(LOGIN_COOKIE)
    return response


@router.post("/language")
def choose_language(visit: Anyone, language: Field = "", back: Field = "/") -> Response:
    return _with_cookie(visit, go_back(back), LANGUAGE_COOKIE, language) if language in LANGUAGES else go_back(back)


def _form(visit: Visit, back: str, name: str = "", problem: str | None = None, status: int = 200) -> Response:
    return render(visit, "login", status, back=back, name=name, problem=problem, first=not accounts(visit.database))


def _with_cookie(visit: Visit, response: Response, name: str, value: str) -> Response:
    """Origin shows that the browser uses TLS even where a proxy does not say so."""
    request = visit.request
    secure = request.url.scheme == "https" or request.headers.get("origin", "").startswith("https://")
    response.set_cookie(name, value, _COOKIE_S, secure=secure, httponly=True, samesite="lax")
    return response
