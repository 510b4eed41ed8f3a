import re
import subprocess
import sys
import tomllib
from contextlib import ExitStack

import jsonschema
import pytest
from check_jsonschema.builtin_schemas import get_builtin_schema
from support.deploy import DEPLOY, VARIABLE, compose
from support.files import ROOT
from support.net import free_port, wait_for
from support.processes import started
from support.store import query, small_plant

SERVICES = compose()["services"]
TEXT = (ROOT / "docker-compose.yml").read_text("utf-8")


def test_the_file_meets_the_compose_specification():
    schema, content = get_builtin_schema("vendor.compose-spec"), compose()
    jsonschema.validate(content, schema)
    content["services"]["console"]["helthcheck"] = {}
    with pytest.raises(jsonschema.ValidationError):
        jsonschema.validate(content, schema)


@pytest.mark.parametrize("name", SERVICES)
def test_a_service_is_pinned_watched_and_private(name):
    service = SERVICES[name]
    assert re.search(r":\d+\.\d+\.\d+", service["image"])
    if not name.endswith("prepare"):
        assert (service["restart"], service["healthcheck"]["test"][0]) == ("unless-stopped", "CMD")
    assert all(port.startswith("127.0.0.1:") for port in service.get("ports", ()))
    assert "database" not in name or "ports" not in service
    for source in (volume.split(":")[0] for volume in service.get("volumes", ()) if isinstance(volume, str)):
        assert (ROOT / source).exists() if source.startswith(".") else source in compose()["volumes"]
    assert all(other.startswith("demo") == name.startswith("demo") for other in service.get("depends_on", ()))
    assert (service.get("profiles") == ["demo"]) == name.startswith("demo")


def test_no_password_has_a_default_and_the_page_names_every_variable():
    secrets = re.findall(r"^ +\w*(?:PASSWORD|SECRET_KEY): (.*)", TEXT, re.MULTILINE)
    assert secrets
    assert all(VARIABLE.fullmatch(value)[2] == "?" for value in secrets)
    page = (ROOT / "docs" / "deploy.md").read_text("utf-8")
    assert [name for name, *_ in VARIABLE.findall(TEXT) if name not in page] == []


def test_grafana_is_given_every_variable_that_its_files_read():
    wanted = set(re.findall(r"PUMPHOUSE_\w+", (DEPLOY / "grafana/datasources/pumphouse.yaml").read_text("utf-8")))
    assert wanted
    for name in ("grafana", "demo-grafana"):
        environment = SERVICES[name]["environment"]
        assert wanted <= environment.keys()
        home = environment["GF_DASHBOARDS_DEFAULT_HOME_DASHBOARD_PATH"].removeprefix("/etc/grafana/provisioning/")
        assert (DEPLOY / "grafana" / home).exists()


def test_the_image_is_this_release_is_not_root_and_is_given_all_that_the_wheel_needs():
    project = tomllib.loads((ROOT / "pyproject.toml").read_text("utf-8"))
    assert SERVICES["console"]["image"] == f"pumphouse:{project['project']['version']}"
    assert re.findall(r"^USER (\d+)", (DEPLOY / "Dockerfile").read_text("utf-8"), re.MULTILINE) == ["10001"]
    let_in = set(re.findall(r"^!(.+)", (ROOT / ".dockerignore").read_text("utf-8"), re.MULTILINE))
    roots = {package.split("/")[0] for package in project["tool"]["hatch"]["build"]["targets"]["wheel"]["packages"]}
    assert {*roots, project["project"]["readme"], *project["project"]["license-files"]} <= let_in


def test_the_roles_commands_and_health_checks_work_as_plain_processes(database, database_url, tmp_path):
    """Only the paths, the addresses and the database differ from the file's."""
    plant, ports = small_plant(tmp_path), {role: free_port() for role in ("collector", "scheduler", "console")}

    def here(words, role):
        swaps = {"/site/plant.yaml": str(plant.path), "0.0.0.0": "127.0.0.1"}
        return [swaps.get(word, word.replace("8750", str(ports[role]))) for word in words]

    def healthy(role):
        _, _, *arguments = here(SERVICES[role]["healthcheck"]["test"], role)
        return subprocess.run([sys.executable, *arguments], capture_output=True).returncode == 0

    assert not healthy("console")
    with ExitStack() as stack:
        running = {}
        for role in ports:
            own = {"PUMPHOUSE_DATABASE": database_url, "PUMPHOUSE_DATA": str(tmp_path / role)}
            environment = {**SERVICES[role]["environment"], **own}
            del environment["PGPASSWORD"]
            command = here(SERVICES[role]["command"], role)
            running[role] = stack.enter_context(started(tmp_path / f"{role}.log", *command, env=environment))
        for role, service in running.items():
            service.wait_to_say("at http://")
            wait_for(lambda role=role: healthy(role), f"the {role} to be healthy", every=0.5)
        wait_for(lambda: len(query(database, "SELECT role FROM heartbeat")) == 2, "both heartbeats")
    assert [service.process.returncode for service in running.values()] == [0, 0, 0]
