import ast
import math
import re
import tomllib
from collections import Counter

import yaml
from helpers import ROOT

from darisa.simulation.settings.scenario import GROUPS

# In each package, imports run from a line to the same line or a later one.
LAYERS = {
    "": [
        "api cli",
        "pipeline",
        "studies",
        "experiments",
        "simulation",
        "solvers readers",
        "model",
        "support",
    ],
    "studies": ["choosing", "pages claims", "figures"],
    "studies.figures": ["planning typesetting", "drawing", "tables", "panels"],
    "experiments": ["engine", "tracking", "results", "config"],
    "simulation": ["measure", "design", "csi", "draw", "settings", "choices", "common"],
    "simulation.choices": ["schemes", "modems receivers estimations optimizers channels"],
    "solvers": ["searches relaxation", "problems", "kernels"],
    "readers": ["antennas", "matrices", "rays"],
    "model": ["performance estimation", "hardware", "propagation", "surfaces", "signals"],
}
DEPTH = {
    (*filter(None, package.split(".")), name): depth
    for package, lines in LAYERS.items()
    for depth, names in enumerate(lines)
    for name in names.split()
}
SOURCES = {path.relative_to(ROOT / "darisa"): path.read_text() for path in (ROOT / "darisa").rglob("*.py")}


TREES = {path: ast.parse(source) for path, source in SOURCES.items()}


def imported_by(path):
    for node in ast.walk(TREES[path]):
        if isinstance(node, ast.ImportFrom) and node.module.startswith("darisa"):
            yield from ((*node.module.split(".")[1:], alias.name) for alias in node.names)
        elif isinstance(node, ast.Import):
            yield from (
                tuple(alias.name.split(".")[1:]) for alias in node.names if alias.name.startswith("darisa.")
            )


def runs_upwards(importer, imported):
    """Compare the two at the first level at which they lie in different packages."""
    level = 1 + sum(importer[:length] == imported[:length] for length in range(1, len(importer) + 1))
    return DEPTH.get(imported[:level], math.inf) < DEPTH.get(importer[:level], 0)


def test_every_package_has_its_layer():
    assert {path.parent.parts for path in SOURCES} - {()} == DEPTH.keys()


def test_imports_run_down_the_layers():
    assert runs_upwards(("model", "signals", "band.py"), ("model", "hardware", "adc"))
    upward = [
        (path, name) for path in SOURCES for name in imported_by(path) if runs_upwards(path.parts, name)
    ]
    assert upward == []


def test_each_class_name_has_one_meaning():
    names = Counter(
        node.name for tree in TREES.values() for node in tree.body if isinstance(node, ast.ClassDef)
    )
    assert [name for name, count in names.items() if count > 1] == []


def test_only_tracking_imports_mlflow():
    users = {path.parts[1] for path, source in SOURCES.items() if re.search("(from|import) mlflow", source)}
    assert users == {"tracking"}


def test_a_group_holds_one_module_for_each_of_its_yaml_files_and_nothing_else():
    for group, interface in GROUPS.items():
        modules = {path.stem for path in (ROOT / f"darisa/simulation/choices/{group}s").glob("[!_]*.py")}
        assert modules == {path.stem for path in (ROOT / "conf" / group).glob("*.yaml")}
        assert all(issubclass(interface.named(name), interface) for name in modules)


def test_no_module_tests_a_choice_by_its_name():
    probe = r"""(\.name|\[["']name["']\]) (==|!=|in|not in) [("']|hasattr\((module|solver|options)"""
    assert [
        path for path, source in SOURCES.items() if re.search(probe, source) and "readers" not in path.parts
    ] == []


def test_the_citation_has_the_packages_version():
    version = tomllib.loads((ROOT / "pyproject.toml").read_text())["project"]["version"]
    assert yaml.safe_load((ROOT / "CITATION.cff").read_text())["version"] == version
