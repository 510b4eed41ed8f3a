"""A stand-in for Grafana's HTTP API on loopback.

Written from folder.md, dashboard.md, data_source.md and alerting_provisioning.md in Grafana's
docs/sources/developers/http_api. Its query API runs the SQL, with the login that the data source was given.
"""

import json
import re
import threading
from contextlib import contextmanager
from http.server import BaseHTTPRequestHandler, ThreadingHTTPServer

import psycopg

TOKEN = "glsa_made_up_for_the_tests"
_RULE_FIELDS = {"title", "condition", "data", "for", "noDataState", "execErrState", "folderUID", "ruleGroup"}


class MockGrafana:
    def __init__(self, server, prefix):
        self.version, self.prefix, self.url, self.failing = "12.2.0", prefix, None, None
        self.things = {kind: {} for kind in ("folders", "datasources", "dashboards", "alert-rules")}
        self._server = server

    def answer(self, method, path, headers, body):
        if not path.startswith(f"{self.prefix}/api/"):
            return 404, {"message": "Not found"}
        if headers.get("Authorization") != f"Bearer {TOKEN}":
            return 401, {"message": "Invalid API key"}
        path = path.removeprefix(f"{self.prefix}/api/")
        if path == self.failing:
            return 500, {"message": "Internal error"}
        match method, path:
            case "GET", "frontend/settings":
                return 200, {"buildInfo": {"version": self.version}}
            case "POST", "ds/query":
                return self._query(body["queries"][0])
            case "POST", "dashboards/db":
                return self._dashboard(body)
        route = re.fullmatch(
            r"(?:v1/provisioning/(?=alert))?(folders|datasources|alert-rules)(?:/(?:uid/)?(.+))?", path
        )
        return self._thing(method, *route.groups(), body) if route else (404, {"message": "Not found"})

    def _thing(self, method, kind, uid, body):
        things = self.things[kind]
        if method == "POST" and body["uid"] in things:
            return 409, {"message": "already exists"}
        if method != "POST" and uid not in things:
            return 404, {"message": "not found"}
        if (
            kind == "alert-rules"
            and body
            and (_RULE_FIELDS - set(body) or body["folderUID"] not in self.things["folders"])
        ):
            return 400, {"message": "invalid alert rule"}
        if method != "GET":
            things[uid := uid or body["uid"]] = body
        return 200, {key: value for key, value in things[uid].items() if key != "secureJsonData"}

    def _dashboard(self, body):
        board = body["dashboard"]
        if body["folderUid"] not in self.things["folders"] or board.get("id") or len(board["uid"]) > 40:
            return 400, {"message": "bad request"}
        if board["uid"] in self.things["dashboards"] and not body.get("overwrite"):
            return 412, {"message": "A dashboard with the same uid already exists", "status": "name-exists"}
        self.things["dashboards"][board["uid"]] = board
        return 200, {"uid": board["uid"], "status": "success"}

    def _query(self, query):
        """Always on the tests' own server, whatever host the data source names."""
        source = self.things["datasources"][query["datasource"]["uid"]]
        login = {"user": source["user"], "password": source["secureJsonData"]["password"]}
        try:
            with psycopg.connect(self._server, dbname=source["jsonData"]["database"], **login) as connection:
                values = list(zip(*connection.execute(query["rawSql"]), strict=True))
        except psycopg.Error as error:
            return 400, {"results": {query["refId"]: {"error": f"db query error: {error}"}}}
        return 200, {"results": {query["refId"]: {"frames": [{"data": {"values": values}}]}}}


@contextmanager
def mock_grafana(database_server, prefix=""):
    grafana = MockGrafana(database_server, prefix)

    class Handler(BaseHTTPRequestHandler):
        def handle_any(self):
            body = self.rfile.read(int(self.headers.get("Content-Length", 0)))
            status, answer = grafana.answer(self.command, self.path, self.headers, json.loads(body) if body else None)
            self.send_response(status)
            self.send_header("Content-Type", "application/json")
            self.send_header("Content-Length", str(len(data := json.dumps(answer).encode())))
            self.end_headers()
            self.wfile.write(data)

        do_GET = do_POST = do_PUT = handle_any

        def log_message(self, *_):
            pass

    with ThreadingHTTPServer(("127.0.0.1", 0), Handler) as server:
        grafana.url = f"http://127.0.0.1:{server.server_port}{prefix}"
        threading.Thread(target=server.serve_forever, args=(0.02,), daemon=True).start()
        try:
            yield grafana
        finally:
            server.shutdown()
