"""What every dashboard has around its panels: variables, links and the alarms' annotations."""

from collections.abc import Sequence
from dataclasses import dataclass

from grafana_foundation_sdk.builders import dashboard as build
from grafana_foundation_sdk.models import dashboard as model

from pumphouse_dashboards._panels import PRIORITY_COLOURS, Panel
from pumphouse_dashboards._sql import DATASOURCE, FROM, OF_CHOSEN, OF_CHOSEN_OR_ALL, TO, Query, V, chosen, tidy

TAG = "pumphouse"
CONSOLE = "${console:raw}"
_FROM_SITE = {
    "console": ("console_url", "http://127.0.0.1:8750"),
    "currency": ("currency", "no tariff"),
    "site_timezone": ("timezone", "utc"),
}
_MOST_MARKS = 200  # of each priority


@dataclass(frozen=True)
class Page:
    name: str  # its file's, and the end of its uid
    title: str
    description: str
    console_path: str  # the console's page on the same matter
    since: str
    refresh: str
    panels: Sequence[Panel]
    part: str | None = None  # pump or point: a variable beside the station


def uid(name: str) -> str:
    return f"pumphouse-{name}"


def dashboard(page: Page, timezone: str) -> model.Dashboard:
    """With an empty time zone, Grafana takes the viewer's, the organisation's or the server's default."""
    board = (
        build.Dashboard(page.title)
        .uid(uid(page.name))
        .description(page.description)
        .tags([TAG])
        .timezone(timezone)
        .time(f"now-{page.since}", "now")
        .refresh(page.refresh)
        .tooltip(model.DashboardCursorSync.CROSSHAIR)
        .links([*_links(page)])
        .with_variable(
            _choice("station", f"SELECT title AS __text, key AS __value FROM {V}.stations ORDER BY position")
        )
    )
    if page.part:
        parts = f"SELECT title AS __text, key AS __value FROM {V}.{page.part}s WHERE {OF_CHOSEN} ORDER BY position"
        board.with_variable(_choice(page.part, f"{chosen('station')}\n{parts}"))
    for name, (column, default) in _FROM_SITE.items():
        hidden = _variable(name, f"SELECT coalesce(nullif(min({column}), ''), '{default}') FROM {V}.site")
        hidden.build().skip_url_sync = True
        board.with_variable(hidden.hide(model.VariableHide.HIDE_VARIABLE))
    for priority, colour in PRIORITY_COLOURS.items():
        board.annotation(_marks(priority, colour))
    for number, panel in enumerate(page.panels, 1):
        board.with_panel(panel.id(number))
    built = board.build()
    built.schema_version = 41  # Grafana 12.0's
    return built


def _variable(name: str, sql: str) -> build.QueryVariable:
    variable = build.QueryVariable(name).datasource(DATASOURCE).query(tidy(sql)).definition(tidy(sql))
    return variable.refresh(model.VariableRefresh.ON_DASHBOARD_LOAD).allow_custom_value(False)


def _choice(name: str, sql: str) -> build.QueryVariable:
    """It has no value of its own for All, which Grafana would put into SQL unquoted."""
    everything = model.VariableOption(selected=True, text=["All"], value=["$__all"])
    return _variable(name, sql).label(name.capitalize()).multi(True).include_all(True).current(everything)


def _links(page: Page) -> list[build.DashboardLink]:
    others = build.DashboardLink("Pumphouse").type(model.DashboardLinkType.DASHBOARDS).tags([TAG])
    console = build.DashboardLink("Console").url(CONSOLE + page.console_path).icon("external link").target_blank(True)
    site_time = build.DashboardLink("Site time").url(f"/d/{uid(page.name)}?timezone=${{site_timezone:percentencode}}")
    site_time.icon("dashboard").tooltip("Show this dashboard in the site's time zone").include_vars(True)
    plain = model.DashboardLinkType.LINK
    return [others.include_vars(True).keep_time(True), console.type(plain), site_time.type(plain).keep_time(True)]


def _marks(priority: str, colour: str) -> build.AnnotationQuery:
    # Grafana shows an annotation's text as HTML.
    sql = f"""{chosen("station")}
        SELECT time, replace(replace(text, '&', '&amp;'), '<', '&lt;') AS text, kind AS tags FROM {V}.alarm_journal
        WHERE event = 'raised' AND state = 'unacknowledged' AND priority = '{priority}'
        AND time >= {FROM} AND time < {TO} AND {OF_CHOSEN_OR_ALL} ORDER BY time DESC LIMIT {_MOST_MARKS}"""
    marks = build.AnnotationQuery().name(f"{priority.capitalize()} alarms").datasource(DATASOURCE).icon_color(colour)
    return marks.enable(priority != "low").target(Query(sql, ref_id="Anno"))  # type: ignore[arg-type]
