"""The files in docker/, read as Docker and Kubernetes would read them."""

import re
import shlex

import yaml

from tests.shops import ROOT

DOCKER = ROOT / "docker"


def instructions():
    """The Dockerfile as pairs of instruction and arguments."""
    text = (DOCKER / "Dockerfile").read_text().replace("\\\n", " ")
    return re.findall(r"^([A-Z]+) (.*)$", text, re.MULTILINE)


def image_environment():
    lines = [shlex.split(rest) for word, rest in instructions() if word == "ENV"]
    return dict(setting.split("=", 1) for line in lines for setting in line)


def compose(**variables):
    """The compose file with its variables filled in. KeyError if a required one is missing."""

    def fill(match):
        name, kind, default = match.groups()
        return variables[name] if kind == "?" else variables.get(name, default)

    text = (DOCKER / "compose.yaml").read_text()
    return yaml.safe_load(re.sub(r"\$\{(\w+):([-?])([^}]*)\}", fill, text))


def kuberay():
    manifests = yaml.safe_load_all((DOCKER / "kuberay.yaml").read_text())
    return {manifest["kind"]: manifest for manifest in manifests}
