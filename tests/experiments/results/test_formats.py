import hashlib

import pytest
import yaml
from helpers import ROOT

import darisa
from darisa.cli.run_command import RunCommand
from darisa.experiments.config.derived import DERIVED
from darisa.experiments.config.expansion import Expansion
from darisa.experiments.results.formats import upgrade
from darisa.support.files import FORMAT

# What each release stored. These folders never change; a new format adds one.
PINNED = {
    1: "01adbb57b8e3e42c",
    2: "ee105655e69647e5",
    3: "b28047a58a85f8d6",
    4: "6c98f5cf4b1fb0e2",
    5: "546e886275db6be6",
    6: "3c5806c71e74b3cd",
}


def test_the_stored_run_of_every_format_is_as_its_release_wrote_it():
    found = {}
    for version in range(1, FORMAT + 1):
        files = sorted((ROOT / f"tests/format{version}").iterdir())
        content = b"".join(path.name.encode() + path.read_bytes() for path in files)
        found[version] = hashlib.sha256(content).hexdigest()[:16]
    assert found == PINNED


@pytest.mark.parametrize("version", range(1, FORMAT))
def test_an_old_run_keeps_its_meaning_under_the_new_defaults(version):
    folder = ROOT / f"tests/format{version}"
    loaded = darisa.load(folder).config
    command = RunCommand(["--config-path", str(folder)])
    repeated = Expansion().config(*command.layers)
    assert repeated.model_dump(mode="json") | {"inputs": None} == loaded | {"inputs": None}
    assert not set(repeated.unset) & DERIVED.keys()
    assert (repeated.power.chain_w, repeated.power.adc_w_per_mhz) == (0.354, 0.01)
    assert not repeated.budget.aperture_limit


def test_an_old_runs_secrets_are_left_out_and_the_files_that_no_option_names():
    values = yaml.safe_load((ROOT / "tests/format5/config.yaml").read_text())
    values["metrics"] = {"function": "mine.py:measure", "options": {"password": "hunter2", "passes": 2}}
    values["inputs"] = [["mine.py", "1"], [".env", "opened 2"]]
    upgrade(values)
    assert values["metrics"]["options"] == {"password": None, "passes": 2}
    assert values["inputs"] == [["mine.py", "1"]]
