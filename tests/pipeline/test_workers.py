import os
import signal
import subprocess
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from helpers import DARISA, command, results, run, started, wait_for
from hypothesis import given
from hypothesis import strategies as st

import darisa
from darisa.pipeline import crew
from darisa.pipeline.backlog import Backlog

SMALL = {"realizations": 6, "system.rx.elements": [2, 2], "system.tx.elements": [1, 1]}
# Leaves its process number, and with a file named `hold` stays in the helper until that is gone.
MINE = """
import multiprocessing, os, pathlib, time
def solve(problem, rng):
    if multiprocessing.parent_process():
        pathlib.Path(f"{os.getpid()}.helper").touch()
        while os.path.exists("hold"):
            time.sleep(0.01)
    return rng.random(problem.blocks.shape[:2])
"""


def leaving_its_process():
    """A closure, as a notebook's function is: no helper could import it."""
    folder = Path.cwd()

    def solve(problem, rng):
        (folder / f"{os.getpid()}.pid").touch()
        return rng.random(problem.blocks.shape[:2])

    return solve


def test_a_sweep_of_a_closure_gives_the_same_rows_in_two_processes():
    grid, settings = {"snr_db": [0, 10]}, SMALL | {"optimizer": leaving_its_process()}
    alone = darisa.sweep(grid, settings)
    assert len(list(Path().glob("*.pid"))) == 1  # a small run starts no helper
    spread = darisa.sweep(grid, settings | {"workers": 2})
    assert len(list(Path().glob("*.pid"))) == 2
    rows = (each.drop(columns=["seconds", "design_id"]) for each in (alone, spread))  # a callable's is new
    pd.testing.assert_frame_equal(*rows, check_exact=True)


def test_our_own_optimizers_give_the_same_run_from_a_helper(monkeypatch, capsys):
    relayed = []
    monkeypatch.setattr(crew, "relay", lambda *printed: relayed.append(printed))
    settings = SMALL | {"optimizer": "capacity", "estimation": "pilots", "link.modulation": "qpsk"}
    alone, spread = (darisa.run(settings | {"workers": count}) for count in (1, 3))
    assert relayed and "workers" not in capsys.readouterr().err
    rows = (each.table.drop(columns="seconds") for each in (alone, spread))
    pd.testing.assert_frame_equal(*rows, check_exact=True)
    np.testing.assert_array_equal(alone.rx_phases, spread.rx_phases)


def test_by_default_long_work_spreads_unless_the_function_keeps_state(monkeypatch, capsys):
    monkeypatch.setattr(crew, "LONG_SECONDS", 0)
    monkeypatch.setattr(crew, "_usable_cores", lambda configs: 2)
    darisa.run(SMALL | {"optimizer": leaving_its_process()})
    assert len(list(Path().glob("*.pid"))) == 2
    calls = []

    def counting(problem, rng):
        calls.append(None)
        return np.zeros(problem.blocks.shape[:2])

    darisa.run(SMALL | {"optimizer": counting})
    assert len(calls) == 6 and "keeps state" in capsys.readouterr().err


def test_ctrl_c_ends_the_helpers_and_the_run_resumes_with_the_same_rows():
    Path("mine.py").write_text(MINE)
    Path("hold").touch()
    settings = ["optimizer=custom", "optimizer.function=mine.py:solve", "realizations=12", "batch_size=1"]
    arguments = [*DARISA, "run", *settings, "workers=2", "tracking.enabled=false", "output_dir=out"]
    with started(arguments, stderr=subprocess.PIPE) as process:
        wait_for(lambda: any(Path().glob("*.helper")), process)
        os.killpg(process.pid, signal.SIGINT)
        errors = process.communicate(timeout=100)[1]
        with pytest.raises(ProcessLookupError):
            os.kill(int(next(Path().glob("*.helper")).stem), 0)
    assert errors.splitlines() == ["darisa: error: interrupted; the same command resumes"]
    assert process.returncode == 130 and any(Path().glob(".darisa/checkpoints/*/0-1.npz"))
    Path("hold").unlink()
    command(arguments)
    pd.testing.assert_frame_equal(results("out"), results(run(*settings)), check_exact=True)


@given(st.lists(st.integers(1, 5), min_size=1, max_size=4), st.lists(st.integers(-4, 4), max_size=8))
def test_a_backlog_behaves_as_a_list_of_places(sizes, steps):
    backlog = Backlog(dict(enumerate(map(range, sizes))))
    left = [(number, index) for number, size in enumerate(sizes) for index in range(size)]
    for step in steps:
        if left and step > 0:
            expected = [place for place in left[:step] if place[0] == left[0][0]]
            assert backlog.take(step) == expected
            del left[: len(expected)]
        elif 0 <= -step < len(left):
            backlog.drop_through(left[-step])
            del left[: 1 - step]
        assert len(backlog) == len(left)
