"""The deployment's files, read as their programs would read them."""

import re

from ruamel.yaml import YAML

from support.files import ROOT

DEPLOY = ROOT / "deploy"
VARIABLE = re.compile(r"\$\{(\w+)(?::([-?])([^}]*))?\}")


def documents(path):
    return list(YAML(typ="safe", pure=True).load_all(path.read_text("utf-8")))


def compose(**variables):
    """With its variables put in. One that is required and not given is its name in lower case."""

    def value(match):
        name, kind, default = match.groups()
        return variables.get(name, default if kind == "-" else name.lower())

    text = VARIABLE.sub(value, (ROOT / "docker-compose.yml").read_text("utf-8"))
    return YAML(typ="safe", pure=True).load(text)


def manifests():
    """Those that the kustomization lists."""
    [kustomization] = documents(DEPLOY / "kubernetes" / "kustomization.yaml")
    return [each for name in kustomization["resources"] for each in documents(DEPLOY / "kubernetes" / name)]


def pods():
    """Each pod's template, by its label."""
    specs = (each["spec"].get("jobTemplate", each)["spec"] for each in manifests() if "spec" in each)
    return {spec["template"]["metadata"]["labels"]["app"]: spec for spec in specs if "template" in spec}
