import io
import os
import shutil
import signal
import subprocess
import time
from contextlib import redirect_stderr, suppress
from pathlib import Path

import numpy as np
import pandas as pd
import psutil
import pytest
from helpers import DARISA, TINY, command, config_of, results, run, started, wait_for

import darisa
from darisa.experiments.config.limits import memory_mb
from darisa.experiments.engine import engine, workers
from darisa.support.timed_process import TimedProcess

pytestmark = pytest.mark.slow
SMALL = {"realizations": 6, "system.rx.elements": [2, 2], "system.tx.elements": [1, 1]}
# Leaves its process number, and from its third call on waits while there is a file named `hold`.
MINE = """
import os, pathlib, time
CALLS = []
def solve(problem, rng):
    pathlib.Path(f"{os.getpid()}.pid").touch()
    CALLS.append(None)
    while len(CALLS) > 2 and os.path.exists("hold"):
        pathlib.Path("held").touch()
        time.sleep(0.01)
    return rng.random(problem.blocks.shape[:2])
"""


def leaving_its_process():
    """A closure, as a notebook's function is: no worker could import it."""
    folder = Path.cwd()

    def solve(problem, rng):
        (folder / f"{os.getpid()}.pid").touch()
        return rng.random(problem.blocks.shape[:2])

    return solve


def test_a_sweep_of_a_closure_gives_the_same_rows_in_two_processes():
    grid, settings = {"snr_db": [0, 10]}, SMALL | {"optimizer": leaving_its_process()}
    alone = darisa.sweep(grid, settings)
    assert len(list(Path().glob("*.pid"))) == 1  # a small run starts no worker
    spread = darisa.sweep(grid, settings | {"workers": 2})
    assert len(list(Path().glob("*.pid"))) > 1
    rows = (each.drop(columns=["seconds", "design_id"]) for each in (alone, spread))  # a callable's is new
    pd.testing.assert_frame_equal(*rows, check_exact=True)


def test_our_own_optimizers_give_the_same_run_from_workers_under_a_redirected_error_stream(monkeypatch):
    relayed = []
    monkeypatch.setattr(engine, "relay", lambda *printed: relayed.append(printed))
    settings = SMALL | {"optimizer": "capacity", "estimation": "pilots", "link.modulation": "qpsk"}
    with redirect_stderr(io.StringIO()) as errors:
        alone, spread = (darisa.run(settings | {"workers": count}) for count in (1, 3))
    assert len(relayed) == 6 and "workers" not in errors.getvalue()
    rows = (each.table.drop(columns="seconds") for each in (alone, spread))
    pd.testing.assert_frame_equal(*rows, check_exact=True)
    np.testing.assert_array_equal(alone.rx_phases, spread.rx_phases)


def test_ctrl_c_ends_the_workers_and_the_run_resumes_with_the_same_rows():
    Path("mine.py").write_text(MINE)
    Path("hold").touch()
    settings = ["optimizer=custom", "optimizer.function=mine.py:solve", "realizations=12", "batch_size=1"]
    arguments = [*DARISA, "run", *settings, "workers=2", "tracking.enabled=false", "output_dir=out"]
    with started(arguments, stderr=subprocess.PIPE) as process:
        wait_for(lambda: Path("held").exists() and any(Path().glob("data/measurements/*/0/*.npz")), process)
        os.killpg(process.pid, signal.SIGINT)
        errors = process.communicate(timeout=100)[1]
        assert not any(psutil.pid_exists(int(path.stem)) for path in Path().glob("*.pid"))
    assert errors.splitlines() == ["darisa: error: interrupted; the same command resumes"]
    assert process.returncode == 130
    Path("hold").unlink()
    command(arguments)
    shutil.rmtree("data")
    pd.testing.assert_frame_equal(results("out"), results(run(*settings)), check_exact=True)


def test_by_default_long_work_spreads_but_a_callable_stays_in_one_process(monkeypatch, capsys):
    monkeypatch.setattr(engine, "LONG_SECONDS", 0)
    monkeypatch.setattr(engine, "worker_count", lambda *limits: 2)
    Path("mine.py").write_text(MINE)
    calls = []

    def counting(problem, rng):
        calls.append(None)
        return np.zeros(problem.blocks.shape[:2])

    functions = {"optimizer.function": [counting, "mine.py:solve", counting]}
    assert len(darisa.sweep(functions, SMALL | {"optimizer": "custom"})) == 18
    assert len(calls) == 12 and "runs in one process" in capsys.readouterr().err
    assert any(Path().glob("*.pid")) and not Path(f"{os.getpid()}.pid").exists()


def test_a_worker_that_grows_by_400_mb_with_a_cold_kernel_cache_is_replaced():
    Path("growing.py").write_text(
        "import os, pathlib, time, numpy as np\n"
        "HELD = []\n"
        "def draw(rx, tx, rng):\n"
        "    pathlib.Path(f'{os.getpid()}.pid').touch()\n"
        "    HELD.append(np.ones(50_000_000 * len(HELD[:1])))\n"
        "    time.sleep(1.1)  # the pool looks at a worker's memory once a second\n"
        "    return rng.normal(size=(len(rx), len(tx)))\n"
    )
    settings = ["channel=custom", "channel.function=growing.py:draw", "optimizer=elementwise", "workers=2"]
    arguments = [*DARISA, "run", *settings, "realizations=8", "tracking.enabled=false", "output_dir=out"]
    errors = command(arguments, env=os.environ | {"NUMBA_CACHE_DIR": "empty"}).stderr
    assert errors.count("darisa: compiling") == 1 and "warning" not in errors.lower()
    assert len(list(Path().glob("*.pid"))) > 2 and len(results("out")) == 8


@pytest.mark.parametrize(
    "arguments",
    [
        "run optimizer=custom optimizer.function=mine.py:solve workers=2",
        "compare mine.py:solve realizations=3 --case rich",
    ],
)
def test_no_process_outlives_a_kill_of_the_command(arguments):
    Path("mine.py").write_text(MINE)
    Path("tiny.yaml").write_text(TINY)
    Path("hold").touch()
    with started([*DARISA, *arguments.split(), "tracking.enabled=false"], stderr=subprocess.PIPE) as process:
        wait_for(Path("held").exists, process)
        children = psutil.Process(process.pid).children(recursive=True)
        process.kill()
        deadline = time.monotonic() + 60
        while any(map(is_alive, children)):
            assert time.monotonic() < deadline
            time.sleep(0.1)
        assert len(children) > 1


def is_alive(process):
    with suppress(psutil.NoSuchProcess):
        return process.status() != psutil.STATUS_ZOMBIE
    return False


def test_a_helper_that_dies_between_two_calls_is_replaced():
    helper = TimedProcess()
    first = helper.call(100, os.getpid)
    os.kill(first, signal.SIGKILL)
    helper.prepare(100, int)
    assert helper.call(100, os.getpid) != first


def test_no_more_workers_start_than_the_memory_holds(monkeypatch, capsys):
    config = config_of()
    monkeypatch.setattr(workers, "memory_limit", lambda: (2.5e6 * memory_mb(config), "this machine has"))
    assert workers.worker_count(2, [config], 99) == 2 and not capsys.readouterr().err
    assert (
        workers.worker_count(16, [config], 99) == 2 and "workers: starting 2 of 16" in capsys.readouterr().err
    )


@pytest.mark.parametrize("how", [signal.SIGINT, signal.SIGTERM])
def test_an_interrupted_search_leaves_no_warning_about_semaphores(how):
    question = ["choose", "--users=4", "--each=5", "workers=2", "tracking.enabled=false"]
    with started([*DARISA, *question], stderr=subprocess.PIPE) as process:
        wait_for(lambda: any(Path().glob("runs/*/results.csv")), process)
        os.killpg(process.pid, how)
        errors = process.communicate(timeout=100)[1]
    assert process.returncode != 0
    assert [line for line in errors.splitlines() if not line.startswith("darisa: ")] == []


def test_a_worker_that_dies_ends_the_command_in_one_line_and_the_command_resumes():
    Path("mine.py").write_text(MINE.replace("time.sleep(0.01)", "os.kill(os.getpid(), 9)"))
    Path("hold").touch()
    settings = ["optimizer=custom", "optimizer.function=mine.py:solve", "realizations=12", "batch_size=1"]
    arguments = [*DARISA, "run", *settings, "workers=2", "tracking.enabled=false", "output_dir=out"]
    (line,) = command(arguments, ok=False).stderr.splitlines()
    assert "a worker has died" in line and any(Path().glob("data/measurements/*/0/*.npz"))
    Path("hold").unlink()
    command(arguments)
    shutil.rmtree("data")
    pd.testing.assert_frame_equal(results("out"), results(run(*settings)), check_exact=True)


def test_choose_gives_the_same_answer_with_and_without_workers():
    question = {"users": 2, "total": 1, "surface": "2x1", "kinds": "digital"}
    settings = {"realizations": 6, "tracking.enabled": False}
    table = darisa.choose(**question, settings=settings | {"workers": 2})
    for folder in ("data", "runs"):
        shutil.rmtree(folder)
    pd.testing.assert_frame_equal(table, darisa.choose(**question, settings=settings | {"workers": 1}))
