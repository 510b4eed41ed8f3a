"""What `grafana export` writes."""

import json
import re
from importlib import import_module
from itertools import combinations

import pytest
from ruamel.yaml import YAML
from support.console import console_plant, served
from support.files import ROOT
from support.grafana import boards

from pumphouse_dashboards._catalogue import plain

DEPLOYED = ROOT / "deploy/grafana"
SOURCE = {"type": "grafana-postgresql-datasource", "uid": "pumphouse"}


def texts(folder):
    return {path.relative_to(folder): path.read_text("utf-8") for path in folder.rglob("*") if path.is_file()}


def provisioned(kind):
    return YAML(typ="safe").load(DEPLOYED / kind / "pumphouse.yaml")


def test_the_copy_in_deploy_is_current(cli, tmp_path):
    assert cli("grafana", "export", tmp_path / "new/folder").status == 0
    assert texts(tmp_path / "new/folder") == texts(DEPLOYED), "run: pumphouse grafana export deploy/grafana"


def test_export_takes_a_time_zone_and_refuses_bad_input(cli, tmp_path):
    assert cli("grafana", "export", tmp_path, "--timezone", "Europe/Kyiv").status == 0
    assert [json.loads(path.read_bytes())["timezone"] for path in tmp_path.rglob("*.json")] == ["Europe/Kyiv"] * 6
    status, _, err = cli("grafana", "export", tmp_path, "--timezone", "Kyiv/Europe")
    assert (status, "there is no time zone" in err) == (2, True)
    status, _, err = cli("grafana", "export", tmp_path / "alerting/pumphouse.yaml")
    assert (status, "give another DIR" in err) == (2, True)


def test_the_data_source_and_the_rule_avoid_grafanas_traps():
    [source] = provisioned("datasources")["datasources"]
    assert SOURCE.items() <= source.items()
    assert source["jsonData"]["database"] == "$PUMPHOUSE_GRAFANA_DB_NAME"
    assert source["secureJsonData"] == {"password": "$PUMPHOUSE_GRAFANA_DB_PASSWORD"}
    [group] = provisioned("alerting")["groups"]
    [rule] = group["rules"]
    assert (rule["uid"], rule["noDataState"], rule["execErrState"]) == ("pumphouse-silent", "Alerting", "Alerting")
    assert "$" not in str(rule)
    [provider] = provisioned("dashboards")["providers"]
    assert len(list((DEPLOYED / provider["options"]["path"].removeprefix("/etc/grafana/provisioning/")).iterdir())) == 6


@pytest.mark.parametrize("name", boards())
def test_panels_fit_the_sdks_schema_and_the_grid(name):
    board = boards()[name]
    for panel in board["panels"]:
        schema = import_module(f"grafana_foundation_sdk.models.{panel['type'].replace('-', '')}")
        assert plain(schema.Options.from_json(panel["options"])) == panel["options"]
        for override in panel["fieldConfig"]["overrides"]:
            for setting in override["properties"]:
                key = setting["id"].removeprefix("custom.")
                if key == setting["id"]:
                    assert key in ("unit", "decimals", "color", "thresholds", "mappings", "links")
                else:
                    config = panel["fieldConfig"]["defaults"]["custom"] | {key: setting["value"]}
                    assert plain(schema.FieldConfig.from_json(config)) == config
        assert len(panel["description"]) > 20
        assert panel["pluginVersion"].startswith("12.")
        assert [panel["datasource"], *(target["datasource"] for target in panel["targets"])].count(SOURCE) == 1 + len(
            panel["targets"]
        )
    places = [panel["gridPos"] for panel in board["panels"]]
    cells = [{(at["x"] + x, at["y"] + y) for x in range(at["w"]) for y in range(at["h"])} for at in places]
    assert not any(one & other for one, other in combinations(cells, 2))
    assert max(at["x"] + at["w"] for at in places) == 24
    variables = {variable["name"] for variable in board["templating"]["list"]}
    assert {used for used in re.findall(r"\$\{(\w+)", json.dumps(board)) if not used.startswith("__")} <= variables


def test_every_link_leads_somewhere(database, tmp_path):
    everything = json.dumps(boards())
    assert set(re.findall(r'"/d/([\w-]+)', everything)) == {board["uid"] for board in boards().values()}
    assert all(board["links"][0]["tags"] == board["tags"] == ["pumphouse"] for board in boards().values())
    paths = set(re.findall(r'\$\{console:raw\}([^"$]*)', everything))
    assert len(paths) == 6
    with served(console_plant(tmp_path), database, demo=True) as console:
        for path in paths:
            assert console.http.get(path + "north" * path.endswith("=")).status_code == 200, path
