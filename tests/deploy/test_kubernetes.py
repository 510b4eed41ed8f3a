import kubernetes_validate
import pytest
from support.deploy import DEPLOY, compose, documents, manifests, pods


@pytest.mark.parametrize("version", ["1.30", "1.36"])
def test_every_manifest_meets_its_schema(version):
    for manifest in (found := manifests()):
        assert kubernetes_validate.validate(manifest, version, strict=True) == version
    with pytest.raises(kubernetes_validate.ValidationError):
        kubernetes_validate.validate({**found[0], "dta": {}}, version, strict=True)


def test_the_kustomization_lists_every_file():
    [kustomization] = documents(DEPLOY / "kubernetes" / "kustomization.yaml")
    assert {*kustomization["resources"], "kustomization.yaml"} == {path.name for path in DEPLOY.glob("kubernetes/*")}


def test_the_pods_run_what_the_compose_file_runs():
    services, found = compose()["services"], pods()
    for name in ("database", "collector", "scheduler", "console", "grafana"):
        [container] = found[name]["template"]["spec"]["containers"]
        assert (container["image"], container.get("args")) == (services[name]["image"], services[name].get("command"))
        if name in ("database", "grafana"):
            given, wanted = (
                {each["name"]: each.get("value") for each in container["env"]},
                services[name]["environment"],
            )
            assert wanted.keys() <= given.keys()
            assert all(given[key] in (None, value) for key, value in wanted.items())


def test_every_reference_leads_somewhere_and_nothing_is_root_or_public():
    found = pods()
    for name, workload in found.items():
        pod = workload["template"]["spec"]
        assert workload.get("selector", {"matchLabels": {"app": name}}) == {"matchLabels": {"app": name}}
        assert pod["securityContext"]["runAsNonRoot"]
        volumes = {volume["name"] for volume in pod["volumes"]}
        volumes |= {claim["metadata"]["name"] for claim in workload.get("volumeClaimTemplates", ())}
        for container in (*pod.get("initContainers", ()), *pod["containers"]):
            assert {mount["name"] for mount in container.get("volumeMounts", ())} <= volumes
            assert container["image"] in {service["image"] for service in compose()["services"].values()}
            assert not any("value" in each for each in container.get("env", ()) if "PASSWORD" in each["name"])
    for service in (each["spec"] for each in manifests() if each["kind"] == "Service"):
        [container] = found[service["selector"]["app"]]["template"]["spec"]["containers"]
        assert [port["port"] for port in service["ports"]] == [port["containerPort"] for port in container["ports"]]
        assert "type" not in service
