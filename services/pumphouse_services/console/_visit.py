"""One request: who makes it, in which language, and of which plant."""

import time
from collections.abc import Callable
from dataclasses import dataclass, field
from functools import cached_property
from pathlib import Path
from typing import Annotated

from babel import negotiate_locale
from fastapi import Depends, HTTPException, Request
from fastapi.security import HTTPAuthorizationCredentials, HTTPBearer

from pumphouse.plant._plant import Plant
from pumphouse.plant._stations import Station
from pumphouse_services.alarms._states import Alarm
from pumphouse_services.alarms._texts import LOCALES as ALARM_LOCALES
from pumphouse_services.console._memo import Memo
from pumphouse_services.console.access._keys import Keys
from pumphouse_services.console.access._roles import Role, User
from pumphouse_services.language._catalogues import LANGUAGES
from pumphouse_services.language._wording import Wording
from pumphouse_services.runtime._metrics import current_heartbeats
from pumphouse_services.store._alarms import present_alarms
from pumphouse_services.store._database import Database
from pumphouse_services.store._health import Heartbeat

LOCALES = Path(__file__).parent / "locales"
LOGIN_COOKIE, LANGUAGE_COOKIE = "pumphouse_login", "pumphouse_language"
_BEARER = HTTPBearer(auto_error=False, description="A token from `pumphouse token add`.")


@dataclass(frozen=True)
class Console:
    """What all requests share."""

    plant: Plant
    database: Database
    keys: Keys
    demo: bool  # the readings are simulated
    login: bool  # only a demo may go without
    local: Callable[[], list[Heartbeat]]  # the heartbeats of the roles in this process
    memo: Memo = field(default_factory=Memo)


@dataclass
class Visit:
    request: Request
    now_ns: int = field(default_factory=time.time_ns)

    @property
    def console(self) -> Console:
        console: Console = self.request.app.state.console
        return console

    @property
    def plant(self) -> Plant:
        return self.console.plant

    @property
    def database(self) -> Database:
        return self.console.database

    @property
    def user(self) -> User | None:
        return getattr(self.request.state, "user", None)

    @property
    def name(self) -> str:
        """For the journal."""
        assert self.user is not None
        return self.user.name

    @cached_property
    def wording(self) -> Wording:
        """In the language that the reader chose; else the site's, if the plant file names one; else the browser's."""
        site, language = self.plant.site, self.request.cookies.get(LANGUAGE_COOKIE)
        if language not in LANGUAGES:
            asked = [part.split(";")[0].strip() for part in self.request.headers.get("accept-language", "").split(",")]
            found = negotiate_locale([name.lower() for name in asked], LANGUAGES, sep="-")
            language = found if found in LANGUAGES and "language" not in site.model_fields_set else site.language
        return Wording(site, LOCALES, ALARM_LOCALES, language=language)

    @cached_property
    def alarms(self) -> list[Alarm]:
        """All that are not normal, worst first."""
        return present_alarms(self.database)

    @cached_property
    def heartbeats(self) -> tuple[bool, list[Heartbeat]]:
        """Whether the database answers, and what each role last said."""
        return current_heartbeats(self.database, self.console.local())

    def station(self, station_id: str) -> Station:
        if station_id not in self.plant.stations:
            raise HTTPException(404, f"there is no station {station_id!r}; /api/v1/stations lists them")
        return self.plant.stations[station_id]

    def stations(self, station_id: str | None) -> list[Station]:
        """That one, or all."""
        return [self.station(station_id)] if station_id else list(self.plant.stations.values())


def _anyone(request: Request) -> Visit:
    return Visit(request)


Anyone = Annotated[Visit, Depends(_anyone)]


def viewer(visit: Anyone, bearer: Annotated[HTTPAuthorizationCredentials | None, Depends(_BEARER)]) -> Visit:
    keys, user = visit.console.keys, None
    if not visit.console.login:
        user = User("demo", Role.ENGINEER)
    elif bearer:
        user = keys.user_of_token(bearer.credentials)
    elif key := visit.request.cookies.get(LOGIN_COOKIE):
        user = keys.user_of_login(key)
    if user is None:
        raise HTTPException(401, "log in, or send a token from `pumphouse token add`", {"WWW-Authenticate": "Bearer"})
    visit.request.state.user = user
    return visit


Viewer = Annotated[Visit, Depends(viewer)]


def _needs(role: Role) -> Callable[[Visit], Visit]:
    def check(visit: Viewer) -> Visit:
        if not (visit.user and visit.user.may(role)):
            raise HTTPException(403, f"this needs the role of {role}")
        return visit

    return check


Operator = Annotated[Visit, Depends(_needs(Role.OPERATOR))]
Engineer = Annotated[Visit, Depends(_needs(Role.ENGINEER))]
