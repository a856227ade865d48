"""No result of a user's function is reused once something that it reads has changed."""

import shutil
from pathlib import Path

import h5py
import numpy as np
import pandas as pd
import pytest
from helpers import ROOT, results, run, tracked
from helpers import darisa as command

import darisa
from darisa.support.errors import InputError

SMALL = {"system.rx.elements": [2, 2], "system.tx.elements": [1, 1], "realizations": 5}
READS = """
import h5py, numpy as np
def turn():
    with h5py.File("weights.h5") as file:
        return file["turn"][()]
KEPT = turn()
def solve(problem, rng): return turn() * rng.random(problem.blocks.shape[:2])
def cached(problem, rng): return KEPT * rng.random(problem.blocks.shape[:2])
def draw(rx, tx, rng): return turn() * rng.normal(size=(len(rx), len(tx)))
def measure(link): return {"mine": turn()}
"""
USES = [
    {"optimizer": "custom", "optimizer.function": "mine.py:solve"},
    {"optimizer": "custom", "optimizer.function": "mine.py:cached"},
    {"channel": "custom", "channel.function": "mine.py:draw"},
    {"metrics.function": "mine.py:measure"},
]


def set_turn(value):
    Path("mine.py").write_text(READS)
    with h5py.File("weights.h5", "w") as file:
        file["turn"] = value


@pytest.mark.parametrize("use", USES)
def test_a_stored_run_follows_a_file_that_no_key_names(use):
    stored = SMALL | use | {"output_dir": "out", "tracking.enabled": False}
    set_turn(1.0)
    darisa.run(stored)
    first = results("out")
    darisa.run(stored)
    assert not Path("out/results.old.csv").exists()
    set_turn(2.0)
    darisa.run(stored)
    fresh = darisa.run(SMALL | use).table.drop(columns="seconds")
    pd.testing.assert_frame_equal(results("out"), fresh)
    assert not fresh.equals(first) and Path("out/results.old.csv").exists()


@pytest.mark.slow
@pytest.mark.parametrize("use", [USES[0], USES[2]])
def test_a_figure_and_mlflow_follow_it_too(use):
    Path("own.yaml").write_text("x: {key: snr_db, values: [0]}\nmetrics: [capacity]")
    overrides = [f"{key}={value}".replace(" ", "") for key, value in (SMALL | use).items()]
    for turn, more in ((1.0, []), (2.0, []), (3.0, ["band.time_share=0.5"])):  # which shares the designs
        set_turn(turn)
        command("figure", "own", *overrides, *more)
        expected = darisa.run(SMALL | use | {"snr_db": 0}).table["capacity"].mean()
        assert pd.read_csv("reports/own.csv")["mean"].item() == pytest.approx(expected)
        assert pytest.approx(expected) in [each.data.metrics.get("capacity") for each in tracked()[1]]


def test_any_option_that_names_a_file_is_an_input_and_may_not_change_meanwhile():
    def solve(problem, rng, weights):
        Path(weights[0]).write_text(Path(weights[0]).read_text() + "1")
        return np.zeros(problem.blocks.shape[:2])

    Path("w.txt").write_text("1")
    with pytest.raises(InputError, match=r"^w\.txt: changed while it was in use"):
        darisa.run(SMALL | {"optimizer": solve, "optimizer.options.weights": ["w.txt"]})


def test_a_function_may_call_a_program_and_change_its_folder():
    Path("elsewhere").mkdir()
    Path("mine.py").write_text(
        "import os, subprocess, numpy as np\ndef solve(problem, rng):\n    os.chdir('elsewhere')\n"
        "    subprocess.run('echo 1 > answer', shell=True)\n"
        "    return np.full(problem.blocks.shape[:2], float(open('answer').read()))\n"
    )
    here = Path.cwd()
    folder = run("optimizer=custom", "optimizer.function=mine.py:solve")
    assert Path.cwd() == here and (darisa.load(folder).rx_phases == 1).all()


def test_a_run_is_not_measured_again_on_a_ray_file_that_has_been_edited():
    shutil.copy(ROOT / "docs/example/rays.csv", ".")
    found = darisa.run(SMALL | {"channel": "paths", "channel.path": "rays.csv"})
    found.problem(0)
    rays = pd.read_csv("rays.csv")
    rays.assign(realization=rays["realization"] + 100).to_csv("rays.csv", index=False)
    for again in (found.evaluate, found.link, found.channel, found.problem):
        with pytest.raises(InputError, match=r"^rays\.csv: is missing or has changed since this run"):
            again(0)
