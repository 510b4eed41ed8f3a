"""Installing everything through Grafana's HTTP API. Each thing has a fixed uid, so a push can be repeated."""

import re
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from typing import Any
from urllib.parse import urlsplit

from grafana_client import GrafanaApi
from grafana_client.client import GrafanaException

from pumphouse._errors import InputError
from pumphouse._secrets import redact
from pumphouse_dashboards import _catalogue as catalogue
from pumphouse_dashboards._sql import DATASOURCE, Query, V

_OLDEST = 12
_TIMEOUT_S = 30.0
_ADMIN = "PUMPHOUSE_GRAFANA_TOKEN must hold the token of a service account with the role Admin"


class PushError(Exception):
    """Grafana could not be reached, or failed. What was installed stays, and the push may be repeated."""


def push(url: str, token: str, login: catalogue.Login | None, timezone: str | None) -> Iterator[str]:
    """Says what it has done as it goes. With no login, Grafana must have the data source already."""
    api = _api(url, token)
    secrets = [token, login.password if login else ""]
    with api.client.s:
        with _doing("tell its version", secrets):
            _check_version(api, url)
        with _doing("take the data source", secrets):
            yield _datasource(api, login)
        with _doing("read the store", secrets):
            stored = _site_timezone(api, secrets)
        if not (timezone := timezone or stored):
            yield "The store has no time zone until the service has run; push again then, or give --timezone."
        with _doing("take the folder", secrets):
            if _found(api.folder.get_folder, catalogue.FOLDER_UID) is None:
                api.folder.create_folder(catalogue.FOLDER, catalogue.FOLDER_UID)
        for board in catalogue.dashboards(timezone or "").values():
            with _doing(f"take the dashboard {board['title']}", secrets):
                api.dashboard.update_dashboard(
                    {"dashboard": board, "folderUid": catalogue.FOLDER_UID, "overwrite": True}
                )
            yield f"Installed {board['title']}: {url.rstrip('/')}/d/{board['uid']}"
        with _doing("take the alert rule", secrets):
            yield _rule(api)


def _api(url: str, token: str) -> GrafanaApi:
    try:
        parts = urlsplit(url)
        host, port = parts.hostname, parts.port
    except ValueError:
        host = None
    if not host or parts.scheme not in ("http", "https") or "@" in parts.netloc or parts.query or parts.fragment:
        raise InputError("--url is not Grafana's address; write it as http://127.0.0.1:3000, with no password in it")
    prefix = f"{path}/" if (path := parts.path.strip("/")) else ""
    host = f"[{host}]" if ":" in host else host
    return GrafanaApi(token, host, port, prefix, parts.scheme, timeout=_TIMEOUT_S)


@contextmanager
def _doing(what: str, secrets: list[str]) -> Iterator[None]:
    try:
        yield
    except GrafanaException as error:
        said = error.response.get("message") if isinstance(error.response, dict) else None
        message = redact(f"Grafana did not {what}: {str(said or error.message)[:300]}", secrets)
        if error.status_code in (401, 403):
            raise InputError(f"{message}; {_ADMIN}") from None
        raise PushError(message) from None
    except OSError as error:  # as all errors of the HTTP library are
        raise PushError(redact(f"Grafana did not {what}; check --url, and that it runs: {error}", secrets)) from None


def _found(get: Callable[[Any], Any], uid: str | None) -> Any:
    try:
        return get(uid)
    except GrafanaException as error:
        if error.status_code == 404:
            return None
        raise


def _check_version(api: GrafanaApi, url: str) -> None:
    settings = _found(api.client.GET, "/frontend/settings")
    if not isinstance(settings, dict) or "buildInfo" not in settings:
        raise InputError(f"{url} does not answer as Grafana does; give --url its address, with any sub-path")
    version = re.match(r"\d+", str(settings["buildInfo"].get("version", "")))  # it may be hidden
    if version and int(version[0]) < _OLDEST:
        raise InputError(f"{url} is Grafana {version[0]}; the dashboards need {_OLDEST} or newer")


def _datasource(api: GrafanaApi, login: catalogue.Login | None) -> str:
    present = _found(api.datasource.get_datasource_by_uid, DATASOURCE.uid)
    if present is None:
        if login is None:
            raise InputError(
                "Grafana has no data source for Pumphouse yet; give --db-host, the store as Grafana sees it"
            )
        api.datasource.create_datasource(catalogue.datasource(login))
        return "Added the data source."
    if present.get("readOnly"):
        raise InputError("this Grafana takes Pumphouse from provisioning files; renew those with `grafana export`")
    if login is None:
        return "Kept the data source."
    wanted = catalogue.datasource(login)
    wanted["jsonData"] = (present.get("jsonData") or {}) | wanted["jsonData"]  # such as certificates' settings
    api.datasource.update_datasource_by_uid(DATASOURCE.uid, wanted | {"isDefault": present.get("isDefault", False)})
    return "Updated the data source."


def _site_timezone(api: GrafanaApi, secrets: list[str]) -> str | None:
    """Asked as a panel would ask, which the data source's own connection test does not prove possible."""
    query = catalogue.plain(Query(f"SELECT min(timezone) AS timezone FROM {V}.site"))
    try:
        answer = api.client.POST("/ds/query", json={"from": "now-5m", "to": "now", "queries": [query]})
    except GrafanaException as error:
        if not (isinstance(error.response, dict) and "results" in error.response):
            raise
        answer = error.response
    result = answer["results"]["A"]
    if problem := result.get("error"):
        raise InputError(
            f"Grafana cannot read the store: {redact(problem, secrets)}; "
            "run `pumphouse grafana prepare`, and check the --db- options and the password"
        )
    zone: str | None = result["frames"][0]["data"]["values"][0][0]
    return zone


def _rule(api: GrafanaApi) -> str:
    """It stays editable in Grafana. A pause, and a contact point chosen there, outlast a push."""
    rules = api.alertingprovisioning
    rule = catalogue.silence_rule() | {"folderUID": catalogue.FOLDER_UID, "ruleGroup": catalogue.RULE_GROUP}
    if (present := _found(rules.get_alertrule, rule["uid"])) is None:
        rules.create_alertrule(rule, disable_provenance=True)
    else:
        kept = {name: present[name] for name in ("isPaused", "notification_settings") if present.get(name)}
        rules.update_alertrule(rule["uid"], rule | kept, disable_provenance=True)
    return f"Installed the alert rule '{rule['title']}'."
