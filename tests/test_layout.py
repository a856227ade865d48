import re

from helpers import ROOT

LAYERS = [
    "api commands",
    "pipeline",
    "claims figures",
    "tracking",
    "results",
    "config",
    "simulation",
    "schemes estimations optimizers channels readers",
    "model",
    "credentials digests files messages python_imports user_code validation",
]
DEPTH = {name: depth for depth, names in enumerate(LAYERS) for name in names.split()}
SOURCES = {path.relative_to(ROOT / "darisa"): path.read_text() for path in (ROOT / "darisa").rglob("*.py")}


def test_imports_run_down_the_layers():
    upward = [
        (path, imported)
        for path, source in SOURCES.items()
        for imported in re.findall(r"^ *(?:from|import) darisa\.(\w+)", source, re.MULTILINE)
        if DEPTH[imported] < DEPTH.get(path.parts[0].removesuffix(".py"), 0)
    ]
    assert upward == []


def test_only_tracking_imports_mlflow():
    users = {path.parts[0] for path, source in SOURCES.items() if re.search("(from|import) mlflow", source)}
    assert users == {"tracking"}
