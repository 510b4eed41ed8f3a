"""All that Pumphouse puts into Grafana, as plain JSON."""

import json
from dataclasses import dataclass, field
from typing import Any

from grafana_foundation_sdk.cog.encoder import JSONEncoder

from pumphouse_dashboards import _alarms, _dispatch, _health, _pressure, _pumps, _savings
from pumphouse_dashboards._frame import dashboard
from pumphouse_dashboards._sql import DATASOURCE, Query

Json = dict[str, Any]

FOLDER_UID, FOLDER = "pumphouse", "Pumphouse"
RULE_GROUP = "Pumphouse"
_SILENT_AFTER_S = 120  # long enough for a restart


@dataclass(frozen=True)
class Login:
    """How Grafana reaches the store."""

    host: str  # with its port
    database: str
    user: str
    sslmode: str
    password: str = field(repr=False)


def dashboards(timezone: str = "") -> dict[str, Json]:
    pages = (module.page() for module in (_dispatch, _savings, _pressure, _pumps, _alarms, _health))
    boards = {page.name: plain(dashboard(page, timezone)) for page in pages}
    for board in boards.values():
        for control in (*board["links"], *board["annotations"]["list"]):
            del control["placement"]  # the SDK always writes it, and it would hide them in a menu
    return boards


def datasource(login: Login) -> Json:
    return {
        "uid": DATASOURCE.uid,
        "name": "Pumphouse",
        "type": DATASOURCE.type_val,
        "access": "proxy",
        "url": login.host,
        "user": login.user,
        # From Grafana 12.2, panels look for the database's name only in jsonData.
        "jsonData": {"database": login.database, "sslmode": login.sslmode, "postgresVersion": 1500, "maxOpenConns": 10},
        "secureJsonData": {"password": login.password},
    }


def silence_rule() -> Json:
    """The one thing that Pumphouse cannot report itself. Its query gives labels and one number, and always rows."""
    sql = f"""SELECT role, coalesce(host, 'no host') AS host, coalesce(max(silent_s), 1e9)::float8 AS silent_s
        FROM {_health.EVERY_ROLE} GROUP BY 1, 2"""
    threshold = {
        "refId": "B",
        "type": "threshold",
        "datasource": {"type": "__expr__", "uid": "__expr__"},
        "expression": "A",
        "conditions": [{"evaluator": {"type": "gt", "params": [_SILENT_AFTER_S]}}],
    }
    steps = {"A": (DATASOURCE.uid, plain(Query(sql))), "B": ("__expr__", threshold)}
    return {
        "uid": "pumphouse-silent",
        "title": "Pumphouse is silent",
        "condition": "B",
        "data": [
            {"refId": name, "datasourceUid": source, "relativeTimeRange": {"from": 600, "to": 0}, "model": model}
            for name, (source, model) in steps.items()
        ],
        "for": "1m",
        "noDataState": "Alerting",
        "execErrState": "Alerting",  # a database that is away is silence too
        "labels": {"service": "pumphouse", "severity": "critical"},
        "annotations": {
            "summary": "A Pumphouse collector or scheduler is silent, or its database does not answer.",
            "description": "Alarms may be missed. Check the database, then the service that the labels name.",
        },
    }


def plain(model: object) -> Json:
    found: Json = json.loads(json.dumps(model, cls=JSONEncoder))
    return found
