"""Real processes: killed, run at once, and moved."""

import os
import re
import shutil
import signal
import subprocess
import sys
import time
import urllib.request
from pathlib import Path

import pandas as pd
import pytest
from helpers import (
    DARISA,
    ROOT,
    TINY,
    command,
    darisa,
    free_port,
    interrupt,
    results,
    run,
    started,
    tracked,
    wait_for,
)

from darisa.experiments.tracking import store
from darisa.studies.published import record_of
from darisa.support.errors import InputError


@pytest.mark.slow
def test_run_resumes_after_ctrl_c_and_kills():
    settings = ["realizations=150", "batch_size=10", "optimizer=sdr"]
    arguments = [*DARISA, "run", *settings, "output_dir=out"]
    errors = interrupt(arguments, "data/designs/*/0/10-20.npz", signal.SIGINT)
    assert "the same command resumes" in errors and "Traceback" not in errors
    (first,) = Path().glob("data/designs/*/0/0-10.npz")
    written = first.stat().st_mtime_ns
    interrupt(arguments, "data/designs/*/0/50-60.npz")
    assert first.stat().st_mtime_ns == written and not Path("out/results.csv").exists()
    interrupt(arguments, ".partial-*.db")  # while the store is created
    interrupt(arguments, "mlartifacts/*")  # while the run is logged
    command(arguments)
    shutil.rmtree("data")
    pd.testing.assert_frame_equal(results("out"), results(run(*settings)), check_exact=True)
    client, (logged,) = tracked()
    assert logged.info.status == "FINISHED"
    assert len(client.list_artifacts(logged.info.run_id)) == len(list(Path("out").iterdir())) == 4
    assert len(client.get_metric_history(logged.info.run_id, "edof")) == 1


@pytest.mark.slow
@pytest.mark.parametrize("flags", [[], ["--full-output"]])
def test_a_figure_resumes_after_a_kill_in_any_stage(flags):
    Path("tiny.yaml").write_text(TINY)
    arguments = [*DARISA, "figure", "tiny", "--cores", "2", *flags]
    errors = interrupt(arguments, "data/ranks/*/0/*.npz", signal.SIGINT)
    assert flags or errors.splitlines()[-1] == "darisa: error: interrupted; the same command resumes"
    command([*arguments, "--unlock"])
    for pattern in (
        "data/designs/*/0/*.npz",
        "data/runs/*/run.json",
        "data/figures/tiny.drawn/tiny.pdf",
        "mlartifacts/*/artifacts/run.json",
    ):
        interrupt(arguments, pattern)
        shutil.rmtree(".snakemake/locks", ignore_errors=True)  # as --unlock does, and sooner
    command(arguments)
    shutil.rmtree("data")
    expected = results(
        run("realizations=4", "optimizer=sdr", "system.rx.elements=[3,4]", "system.tx.elements=[2,2]")
    )
    table = pd.read_csv("reports/tiny.csv").set_index(["metric", "x"])
    assert table.loc[("capacity", 10), "mean"] == expected["capacity"].mean()
    assert [each.info.status for each in tracked()[1]] == ["FINISHED"] * 3


@pytest.mark.slow
def test_eight_runs_at_once_on_a_new_store():
    arguments = [[*DARISA, "run", "scheme=random", f"seed={seed}"] for seed in (0, 0, 1, 2, 3, 4, 5, 6)]
    processes = [subprocess.Popen(each, stderr=subprocess.PIPE, text=True) for each in arguments]
    for process in processes:
        errors = process.communicate(timeout=400)[1]
        assert not re.search("darisa: (warning|error)", errors) and process.returncode == 0
    assert sorted((each.data.params["seed"], each.info.status) for each in tracked()[1]) == [
        (str(seed), "FINISHED") for seed in range(7)
    ]


def test_a_result_is_never_replaced_by_another():
    before = (run("output_dir=out") / "results.csv").read_bytes()
    (line,) = darisa("run", "output_dir=out", "seed=1", ok=False).stderr.splitlines()
    assert "output_dir: out holds the result of other settings" in line
    assert (run("output_dir=out") / "results.csv").read_bytes() == before
    Path("config.yaml").write_text("the user's own")
    with pytest.raises(InputError, match=r"config\.yaml that darisa did not write"):
        run("output_dir=.")


@pytest.mark.slow
def test_a_wheel_works_in_a_study_folder_that_is_then_copied():
    install = [sys.executable, "-m", "uv", "pip", "install", "--python", sys.executable, "--no-deps"]
    command([*install, "--compile-bytecode", "--target", "site", ROOT])
    assert Path("site/darisa/Snakefile").exists() and Path("site/darisa/py.typed").exists()
    shutil.copytree(ROOT / "darisa/solvers", "site/darisa/solvers", dirs_exist_ok=True)  # compiled already
    options = {"env": os.environ | {"PYTHONPATH": str(Path("site").resolve())}}
    old, new = Path("mon étude").resolve(), Path("copié 2").resolve()
    darisa("example", old, **options)
    (old / "compare.yaml").write_text(TINY)  # the user's own figure of that name is not the suite
    small = ("compare", "ascent.py:solve", "realizations=2", "--case", "city", "--full-output")
    assert "site/darisa/Snakefile" in darisa(*small, cwd=old, **options).stderr
    table = pd.read_csv(old / "reports/compare.csv").set_index("optimizer")
    assert len(table) == 7 and table["mean"]["ascent.py:solve"] > table["mean"]["direct"]
    assert all((old / f"reports/compare.{kind}").exists() for kind in ("pdf", "md", "tex", "times.csv"))
    shutil.copytree(old, new)
    before = {path: path.stat().st_mtime_ns for path in old.rglob("*")}
    darisa(*small, cwd=new, **options)
    assert [len(list(folder.glob("data/designs/*/*/*"))) for folder in (old, new)] == [8, 8]
    darisa("run", "realizations=2", "scheme=random", cwd=new, **options)
    assert {path: path.stat().st_mtime_ns for path in old.rglob("*")} == before
    shutil.rmtree(old)
    client, runs = tracked(f"sqlite:///{new / 'mlflow.db'}")
    assert len(runs) == 10 and all(client.list_artifacts(each.info.run_id) for each in runs)


@pytest.mark.slow
def test_a_server_that_was_down_gets_the_runs_later():
    port = free_port()
    uri = f"http://127.0.0.1:{port}"
    Path("tiny.yaml").write_text(TINY)
    errors = darisa("figure", "tiny", f"tracking.uri={uri}", "--full-output").stderr
    assert (
        errors.index("does not answer")
        < errors.index("rule channels")
        < errors.index("a later run logs them")
    )
    assert Path("reports/tiny.pdf").exists()

    Path("server").mkdir()
    darisa("run", "realizations=2", cwd="server")
    with started(
        [*DARISA, "ui", "--port", str(port)], cwd="server", stdout=subprocess.PIPE, stderr=subprocess.STDOUT
    ) as server:
        try:
            page = "experiments/1/runs?workflowType=machine_learning&viewStateShareKey=darisa"
            assert server.stdout.readline() == f"Open {uri}/#/{page}\n"
            assert b"MLflow" in urllib.request.urlopen(uri, timeout=20).read()
            assert (
                f"--port: {port} is in use"
                in darisa("ui", "--port", str(port), cwd="server", ok=False).stderr
            )
            darisa("figure", "tiny", f"tracking.uri={uri}")
            assert [each.info.status for each in tracked(uri)[1]] == ["FINISHED"] * 4
            client, _ = tracked(uri)
            ids = record_of("tiny").tracked
            assert store.holds(uri, ids)
            client.delete_run(ids[-1])
            assert not store.holds(uri, ids)
        finally:
            server.terminate()
            server.wait(60)


@pytest.mark.slow
def test_ctrl_c_during_scs_stores_nothing():
    # The real solver, made to announce each start, and to take long.
    script = (
        "import pathlib, scs; from darisa.cli import main; solve = scs.solve\n"
        "def slow(*given, **options):\n"
        "    pathlib.Path('solving').touch()\n"
        "    return solve(*given, **options | {'eps_abs': 1e-30, 'eps_rel': 1e-30, 'max_iters': 10**9})\n"
        "scs.solve = slow; main()"
    )
    settings = ["run", "optimizer=sdr", "optimizer.backend=scs", "system.rx.elements=[2,2]"]
    with started([sys.executable, "-c", script, *settings], stderr=subprocess.PIPE) as process:
        wait_for(Path("solving").exists, process)
        time.sleep(1)
        process.send_signal(signal.SIGINT)
        assert "interrupted" in process.communicate(timeout=100)[1] and process.returncode == 130
    assert not [*Path().rglob("results.csv"), *Path().rglob("*.npz")]


@pytest.mark.slow
def test_a_figure_replaces_and_deletes_only_its_own_files_and_packs_without_its_data():
    Path("tiny.yaml").write_text(TINY)
    Path("reports").mkdir()
    own = {Path("reports", name): "mine" for name in ("tiny.csv", "tiny.times.csv")}
    for path, text in own.items():
        path.write_text(text)
    assert "tiny.csv: is your own file" in darisa("figure", "tiny", ok=False).stderr
    assert {path: path.read_text() for path in own} == own
    Path("reports/tiny.csv").unlink()
    darisa("figure", "tiny", "tracking.enabled=false")
    shutil.rmtree("data")
    assert "results/tiny.csv" in darisa("pack", "tiny").stdout
    darisa("figure", "tiny", "seed=1", "tracking.enabled=false")
    assert Path("reports/tiny.times.csv").read_text() == "mine"
    question = "--total=1", "--users=1", "--surface=1x1", "--kinds=digital", "realizations=2"
    darisa("choose", *question, "--name=later", "tracking.enabled=false")
    Path("later.yaml").write_text(TINY)
    assert "is the name of a study" in darisa("figure", "later", ok=False).stderr
