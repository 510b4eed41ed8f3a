"""Every query through a real Grafana's query API, with the files of deploy/grafana. It needs a Docker engine."""

import math
import re
from contextlib import ExitStack, closing, suppress
from datetime import timedelta

import httpx
import pytest
from support.files import ROOT
from support.grafana import PASSWORD, Viewing, boards, log_in, with_variables
from support.grafana_demo import fill_demo
from support.net import wait_for
from support.store_docker import TIMESCALE_IMAGE, docker_answers

from pumphouse_services.store._database import Database, StoreUnavailableError
from pumphouse_services.store._reader_role import prepare_reader

[GRAFANA_IMAGE] = set(re.findall(r"grafana/grafana:\S+", (ROOT / "docker-compose.yml").read_text("utf-8")))
DEPLOYED = ROOT / "deploy/grafana"
ADMIN_PASSWORD = "only-for-this-test"


def started(stack, container, port, **environment):
    """Gives its address, on loopback alone."""
    container.ports[str(port)] = ("127.0.0.1", None)
    stack.enter_context(container.with_envs(**environment))
    return f"127.0.0.1:{container.get_exposed_port(port)}"


def answers(ask):
    with suppress(StoreUnavailableError, httpx.HTTPError):
        ask()
        return True


@pytest.fixture
def running(tmp_path):
    if not docker_answers():
        pytest.skip("no Docker engine answers")
    from testcontainers.core.container import DockerContainer
    from testcontainers.core.network import Network

    with ExitStack() as stack:
        network = stack.enter_context(Network())
        store = DockerContainer(TIMESCALE_IMAGE).with_network(network).with_network_aliases("store")
        store.with_envs(TIMESCALEDB_TELEMETRY="off", NO_TS_TUNE="true")
        address = started(stack, store, 5432, POSTGRES_PASSWORD=ADMIN_PASSWORD, POSTGRES_DB="pumphouse")
        url = f"postgresql://postgres:{ADMIN_PASSWORD}@{address}/pumphouse"
        database = stack.enter_context(closing(Database(url)))
        wait_for(lambda: answers(database.check), "the store", 120)
        role = prepare_reader(database, PASSWORD).role
        _, now = fill_demo(database, tmp_path)
        grafana = DockerContainer(GRAFANA_IMAGE).with_network(network)
        for kind in ("datasources", "dashboards", "alerting"):
            grafana.with_volume_mapping(str(DEPLOYED / kind), f"/etc/grafana/provisioning/{kind}", "ro")
        login = {"HOST": "store:5432", "NAME": "pumphouse", "USER": role, "PASSWORD": PASSWORD, "SSLMODE": "disable"}
        settings = {f"PUMPHOUSE_GRAFANA_DB_{name}": value for name, value in login.items()}
        quiet = ("ANALYTICS_REPORTING_ENABLED", "ANALYTICS_CHECK_FOR_UPDATES", "ANALYTICS_CHECK_FOR_PLUGIN_UPDATES")
        settings |= {f"GF_{name}": "false" for name in quiet} | {"GF_PLUGINS_PREINSTALL_DISABLED": "true"}
        address = started(stack, grafana, 3000, GF_SECURITY_ADMIN_PASSWORD=ADMIN_PASSWORD, **settings)
        http = httpx.Client(base_url=f"http://{address}/api", auth=("admin", ADMIN_PASSWORD), timeout=60)
        stack.enter_context(http)
        wait_for(
            lambda: answers(lambda: http.get("/dashboards/uid/pumphouse-savings").raise_for_status()), "Grafana", 180
        )
        yield http, stack.enter_context(log_in(url)), now


def numbers(values):
    return [value for value in values if isinstance(value, int | float)]


def compare(http, viewing, target, scoped):
    """Grafana expands the macros. Its numbers must be those that the other tests get."""
    start, end = (str(round(time.timestamp() * 1000)) for time in viewing.period)
    sent = target | {"rawSql": with_variables(target["rawSql"], viewing.variables | scoped)}
    answer = http.post("/ds/query", json={"from": start, "to": end, "queries": [sent]})
    assert answer.status_code == 200, answer.text
    [frame] = answer.json()["results"][target["refId"]]["frames"]
    if "now()" not in sent["rawSql"] and viewing.board["uid"] not in ("pumphouse-health", "pumphouse-dispatch"):
        columns = zip(frame["schema"].get("fields", ()), frame["data"]["values"] or (), strict=True)
        found = [value for field, values in columns if field["type"] == "number" for value in numbers(values)]
        expected = [value for row in viewing.rows(target["rawSql"], **scoped) for value in numbers(row.values())]
        assert (len(found), math.fsum(found)) == (len(expected), pytest.approx(math.fsum(expected)))


@pytest.mark.timeout(900)  # the images may have to be pulled
def test_grafana_takes_the_files_and_runs_every_query(running):
    http, reader, now = running
    for name, board in boards().items():
        loaded = http.get(f"/dashboards/uid/{board['uid']}").raise_for_status().json()["dashboard"]
        assert [panel["title"] for panel in loaded["panels"]] == [panel["title"] for panel in board["panels"]]
        viewing = Viewing(reader, name, now - timedelta(hours=30), now)
        for panel in loaded["panels"]:
            for scoped in viewing.copies(panel):
                for target in panel["targets"]:
                    compare(http, viewing, target, scoped)
        for annotation in board["annotations"]["list"]:
            compare(http, viewing, annotation["target"], {})
        for variable in board["templating"]["list"]:
            target = {
                "refId": "A",
                "datasource": variable["datasource"],
                "format": "table",
                "rawSql": variable["query"],
            }
            compare(http, viewing, target, {})
    rule = http.get("/v1/provisioning/alert-rules/pumphouse-silent").raise_for_status().json()
    results = (
        http.post("/v1/eval", json={"condition": rule["condition"], "data": rule["data"]}).raise_for_status().json()
    )
    labels = [frame["schema"]["fields"][0]["labels"] for frame in results["results"]["B"]["frames"]]
    assert {label["role"] for label in labels} == {"collector", "scheduler"}
