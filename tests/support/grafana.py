"""Running the dashboards' queries as Grafana would, with no Grafana.

Written from these files of Grafana's source:

- grafana/scenes at 162637f1, packages/scenes/src/variables/interpolation/formatRegistry.ts: `sqlstring`
- grafana/grafana at 05306363, packages/grafana-sql/src/datasource/SqlDatasource.ts: the browser expands variables
- at 5c600cc9, packages/grafana-sql/src/ResponseParser.ts: `__text`, `__value`, and that a repeated text is dropped
- at 02ab314b, pkg/tsdb/grafana-postgresql-datasource/macros.go: the pattern of a macro, `$__timeFrom`, `$__timeTo`
- at e5ef817f, pkg/tsdb/grafana-postgresql-datasource/sqleng/sql_engine.go: time series, `time` and `metric`
- at 17b298a4, public/app/plugins/panel/xychart/utils.ts: which fields an XY chart takes
"""

import re
import uuid
from contextlib import closing, contextmanager
from datetime import UTC
from functools import cache
from urllib.parse import urlsplit

import psycopg
from psycopg.rows import dict_row

from pumphouse_dashboards._catalogue import dashboards
from pumphouse_services.store._database import Database
from pumphouse_services.store._reader_role import prepare_reader

PASSWORD = "it's a $ecret of the tests"
_VARIABLE = re.compile(r"\$\{(\w+)(?::([^}]+))?\}|\$(\w+)|\[\[(\w+)\]\]")
_MACRO = re.compile(r"\$([_a-zA-Z0-9]+)\(([^)]*)\)")

boards = cache(dashboards)


def sqlstring(value):
    """Grafana's format, with its two ways of garbling a double quote."""
    if isinstance(value, list):
        return ",".join("'" + one.replace("'", "''").replace('"', '\\"') + "'" for one in value)
    return "'" + re.sub("['\"]", "''", value) + "'"


def with_variables(sql, variables):
    """What the browser sends. A name that is no variable stays as it is."""

    def replace(match):
        if (name := match[1] or match[3] or match[4]) not in variables:
            return match[0]
        assert match[2] == "sqlstring", f"{match[0]} has no explicit format"
        return sqlstring(variables[name])

    return _VARIABLE.sub(replace, sql)


def with_macros(sql, start, end):
    """What the server sends. Any other macro fails here, as an unknown one does there."""

    def replace(match):
        time = {"__timeFrom": start, "__timeTo": end}[match[1]].astimezone(UTC)
        return f"'{time:%Y-%m-%dT%H:%M:%S}{f'.{time.microsecond:06}'.rstrip('0').rstrip('.')}Z'"

    return _MACRO.sub(replace, sql)


class Viewing:
    """One dashboard, open on a period. Variables are chosen by the texts in their lists, and are otherwise All."""

    def __init__(self, connection, name, start, end, **choices):
        self.connection, self.board, self.period, self.variables = connection, boards()[name], (start, end), {}
        for variable in self.board["templating"]["list"]:
            rows, options = self.rows(variable["query"]), {}
            if not variable["multi"]:
                [[self.variables[variable["name"]]]] = (row.values() for row in rows)
                continue
            for row in rows:
                options.setdefault(row["__text"], row["__value"])
            self.variables[variable["name"]] = [options[text] for text in choices.get(variable["name"], options)]

    def sql(self, raw, **scoped):
        return with_macros(with_variables(raw, self.variables | scoped), *self.period)

    def run(self, raw, **scoped):
        return self.connection.cursor(row_factory=dict_row).execute(self.sql(raw, **scoped), prepare=False)

    def rows(self, raw, **scoped):
        return self.run(raw, **scoped).fetchall()

    def copies(self, panel):
        """A repeated panel's variable holds one plain value in each copy."""
        name = panel.get("repeat")
        return [{name: value} for value in self.variables[name]] if name else [{}]

    def panel(self, title, target=0):
        [panel] = (panel for panel in self.board["panels"] if panel["title"].startswith(title))
        return self.rows(panel["targets"][target]["rawSql"], **self.copies(panel)[0])

    def figures(self, title):
        [panel] = (p for p in self.board["panels"] if p["type"] == "stat" and p["title"].startswith(title))
        [row] = self.rows(panel["targets"][0]["rawSql"])
        return row

    def table(self, title):
        """Rows by their first column."""
        return {next(iter(row.values())): row for row in self.panel(title)}


@contextmanager
def own_database(server, owner=None):
    """The URL of a new database, which is dropped afterwards with Grafana's role."""
    name = f"pumphouse_test_{uuid.uuid4().hex}"
    with psycopg.connect(server, autocommit=True) as admin:
        admin.execute(f"CREATE DATABASE {name} TEMPLATE template0 OWNER {owner or 'DEFAULT'}")
        try:
            parts = urlsplit(server)
            yield f"{parts.scheme}://{parts.netloc}/{name}{'?' if parts.query else ''}{parts.query}"
        finally:
            admin.execute(f"DROP DATABASE {name} WITH (FORCE)")
            admin.execute(f"DROP ROLE IF EXISTS {name}_grafana")


def log_in(url, role=None, password=PASSWORD):
    """Its time zone is not UTC, as a server's often is not."""
    role = role or f"{urlsplit(url).path[1:]}_grafana"
    return psycopg.connect(url, user=role, password=password, autocommit=True, options="-c timezone=Asia/Kathmandu")


@contextmanager
def prepared(server):
    """A new store, and a connection to it as Grafana's role."""
    with own_database(server) as url, closing(Database(url)) as database:
        prepare_reader(database, PASSWORD)
        with log_in(url) as reader:
            yield database, reader
