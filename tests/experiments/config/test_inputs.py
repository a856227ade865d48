import os
from pathlib import Path

import helpers
import numpy as np
import pytest
import yaml

import darisa

SOLVE = "from tools import ANGLE\ndef solve(problem, rng):\n    return problem.blocks[:, :, 0].real * ANGLE\n"
SETTINGS = (
    "realizations=1",
    "channel=file",
    "channel.path=h.npy",
    "impairments.rx_coupling.path=c.npy",
    "scheme=quantized",
    "element={response:table,path:states.csv}",
    "optimizer=custom",
    "optimizer.function=code/mine.py:solve",
)
WRITERS = {
    "h.npy": lambda version: np.save("h.npy", np.ones((64, 192)) + version * np.eye(64, 192)),
    "c.npy": lambda version: np.save("c.npy", version * np.eye(64)),
    "states.csv": lambda version: Path("states.csv").write_text(
        f"amplitude,phase_deg\n1,{version}\n1,90\n1,180\n1,270"
    ),
    "code/tools.py": lambda version: Path("code/tools.py").write_text(f"ANGLE = {version}"),
}


@pytest.fixture
def folder():
    Path("code").mkdir()
    Path("code/mine.py").write_text(SOLVE)
    for write in WRITERS.values():
        write(1)
    return helpers.run(*SETTINGS, "tracking.enabled=false")


def as_format_two(folder):
    config = yaml.safe_load((folder / "config.yaml").read_text())
    del config["inputs"], config["receiver"], config["accept"]
    (folder / "config.yaml").write_text(yaml.safe_dump(config))


@pytest.mark.parametrize("name", WRITERS)
def test_repeating_a_run_names_the_file_that_has_changed(folder, name):
    stored = darisa.load(folder)
    assert darisa.run(stored.config).table["capacity"][0] == stored.table["capacity"][0]
    WRITERS[name](2)
    with pytest.raises(ValueError, match=f"^{name}: has changed since the run"):
        darisa.run(stored.config)
    assert darisa.run(stored.config | {"inputs": []}).config["inputs"] != stored.config["inputs"]


@pytest.mark.slow
def test_an_older_folder_is_held_to_its_states_and_sources_on_the_command_line_too(folder):
    as_format_two(folder)
    WRITERS["states.csv"](2)
    with pytest.raises(ValueError, match=r"^states.csv: has changed"):
        darisa.run(darisa.load(folder).config)
    WRITERS["states.csv"](1)
    WRITERS["code/tools.py"](2)
    os.utime("h.npy", (0, (folder / "results.csv").stat().st_mtime + 9))
    repeat = ("run", "--config-path", str(folder), "output_dir=again")
    errors = helpers.darisa(*repeat, ok=False).stderr
    assert "error: code/tools.py: has changed" in errors and "h.npy: is newer than the run" in errors
    helpers.darisa(*repeat, "++inputs=[]")
