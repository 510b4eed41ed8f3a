"""`grafana push`, against a stand-in for Grafana's API and a real store."""

import copy
import socket

import pytest
from support.console import console_plant
from support.grafana import PASSWORD, prepared
from support.grafana_mock import TOKEN, mock_grafana

from pumphouse_dashboards._catalogue import dashboards
from pumphouse_services.store._description import describe_plant


@pytest.fixture(scope="module")
def name(database_server, tmp_path_factory):
    """Of a database that is ready for Grafana."""
    with prepared(database_server) as (database, reader):
        describe_plant(database, console_plant(tmp_path_factory.mktemp("plant")))
        yield reader.info.dbname


@pytest.fixture
def grafana(database_server, monkeypatch):
    monkeypatch.setenv("PUMPHOUSE_GRAFANA_TOKEN", TOKEN)
    monkeypatch.setenv("PUMPHOUSE_GRAFANA_DB_PASSWORD", PASSWORD)
    with mock_grafana(database_server, "/under/a/path") as mock:
        yield mock


@pytest.fixture
def push(cli, grafana, name):
    def run(*more):
        outcome = cli("grafana", "push", "--url", grafana.url, "--db-host", "127.0.0.1:5432", "--db-name", name, *more)
        assert TOKEN not in outcome.out + outcome.err
        assert PASSWORD not in outcome.out + outcome.err
        return outcome

    return run


def test_a_push_installs_everything_in_the_sites_time_zone_and_can_be_repeated(push, grafana, name):
    assert push().status == 0
    first = copy.deepcopy(grafana.things)
    assert list(first["dashboards"].values()) == list(dashboards("Europe/Kyiv").values())
    source = first["datasources"]["pumphouse"]
    assert (source["jsonData"]["database"], source["user"]) == (name, f"{name}_grafana")
    assert (list(first["folders"]), list(first["alert-rules"])) == (["pumphouse"], ["pumphouse-silent"])
    again = push()
    assert (again.status, "Updated the data source" in again.out) == (0, True)
    first["datasources"]["pumphouse"]["isDefault"] = False
    assert grafana.things == first


def test_an_upgrade_needs_no_password_and_keeps_what_was_set_in_grafana(push, grafana, cli, monkeypatch):
    push()
    own = {"isPaused": True, "notification_settings": {"receiver": "duty"}}
    grafana.things["alert-rules"]["pumphouse-silent"] |= own
    sources = copy.deepcopy(grafana.things["datasources"])
    monkeypatch.delenv("PUMPHOUSE_GRAFANA_DB_PASSWORD")
    assert cli("grafana", "push", "--url", f"{grafana.url}/", "--timezone", "Asia/Tokyo").status == 0
    assert grafana.things["datasources"] == sources
    assert own.items() <= grafana.things["alert-rules"]["pumphouse-silent"].items()
    assert {board["timezone"] for board in grafana.things["dashboards"].values()} == {"Asia/Tokyo"}


def test_a_push_that_fails_halfway_is_finished_by_the_next(push, grafana):
    grafana.failing = "dashboards/db"
    status, _, err = push()
    assert (status, err) == (1, "Error: Grafana did not take the dashboard Dispatch: Internal error\n")
    grafana.failing = None
    assert (push().status, len(grafana.things["dashboards"])) == (0, 6)


def test_refusals_say_what_to_do_and_install_no_dashboard(push, grafana, cli, monkeypatch):
    def refused(outcome, cure):
        assert (outcome.status, cure in outcome.err, grafana.things["dashboards"]) == (2, True, {}), outcome.err

    refused(cli("grafana", "push", "--url", grafana.url), "give --db-host")
    refused(push("--url", grafana.url.removesuffix("/path")), "does not answer as Grafana")
    for url in (grafana.url.removeprefix("http://"), grafana.url.replace("//", f"//admin:{TOKEN}@"), "http://[x"):
        refused(push("--url", url), "not Grafana's address")
    refused(push("--timezone", "Europe/Kyev"), "Europe/K")
    refused(push("--db-user", "nobody"), "grafana prepare")
    grafana.things["datasources"]["pumphouse"]["readOnly"] = True
    refused(push(), "grafana export")
    grafana.version = "11.6.1"
    refused(push(), "12 or newer")
    monkeypatch.setenv("PUMPHOUSE_GRAFANA_TOKEN", "another")
    refused(push(), "role Admin")
    monkeypatch.delenv("PUMPHOUSE_GRAFANA_DB_PASSWORD")
    refused(push(), "no default")
    monkeypatch.delenv("PUMPHOUSE_GRAFANA_TOKEN")
    refused(push(), "set PUMPHOUSE_GRAFANA_TOKEN")


def test_a_grafana_that_is_not_running(push):
    with socket.socket() as held:
        held.bind(("127.0.0.1", 0))
        status, _, err = push("--url", f"http://127.0.0.1:{held.getsockname()[1]}")
    assert (status, "check --url" in err, "PUMPHOUSE_DEBUG" in err) == (1, True, False)
