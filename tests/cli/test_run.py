import os
import re
import shutil
import sys
import time
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from helpers import DARISA, command, darisa, literal_composite, literal_edof, results, run, tracked

from darisa.cli.run import main
from darisa.experiments.results import run_folder
from darisa.support import messages
from darisa.support.errors import InputError


@pytest.mark.slow
def test_run_writes_a_folder_that_explains_and_repeats_itself():
    settings = [
        "realizations=3",
        "system.agility=4",
        "scheme=quantized",
        "scheme.bits=2",
        "save_channel=true",
    ]
    printed = darisa("run", *settings, "output_dir=my runs/é (1)").stdout
    assert "edof" in printed and re.search(r"power_w +1.284\n", printed) and "Mbit" not in printed
    folder = Path("my runs/é (1)")
    phases, channel, table = np.load(folder / "phases.npz"), np.load(folder / "channel.npy"), results(folder)
    assert (phases["rx"].shape, phases["tx"].shape) == ((3, 4, 2, 32), (3, 4, 6, 32))
    assert set(np.round(phases["rx"].ravel() / (np.pi / 2), 9)) == {0, 1, 2, 3}
    rebuilt = [literal_edof(literal_composite(*each)) for each in zip(channel, *phases.values(), strict=True)]
    np.testing.assert_allclose(table["edof"], rebuilt)

    shutil.rmtree("data")
    darisa("run", "--config-path", str(folder), "output_dir=again")
    pd.testing.assert_frame_equal(results("again"), table, check_exact=True)
    (logged,) = tracked()[1]
    assert logged.data.metrics["capacity"] == pytest.approx(table["capacity"].mean())
    assert not Path("outputs").exists()


@pytest.mark.slow
def test_multirun_keeps_each_run_apart():
    done = darisa(
        "run", "-m", "system.agility=1,2", "realizations=2", "output_dir=sweep", "tracking.enabled=false"
    )
    assert [line.split()[0] for line in done.stdout.splitlines()[-3:]] == ["system.agility", "1", "2"]
    table = pd.read_csv("sweep/sweep.csv").set_index("system.agility")
    assert table.loc[2, "capacity"] == pytest.approx(results(table.loc[2, "folder"])["capacity"].mean())
    assert [results(f"sweep/{number}")["dof_theory"][0] for number in (0, 1)] == [2, 4]
    assert not Path("mlflow.db").exists()


def test_a_bad_point_stops_a_sweep_before_any_run():
    done = darisa("run", "-m", "system.agility=1,0", ok=False)
    assert done.stderr.splitlines() == [
        "darisa: error: system.agility: should be greater than or equal to 1, got 0"
    ]
    assert not Path("runs").exists()


@pytest.mark.parametrize("override", ["sead=1", "channel=rayleigh", "seed=[1", "scheme.bits=2", "seed=${no}"])
def test_hydras_refusals_are_one_line_with_the_key(override):
    (line,) = darisa("run", override, ok=False).stderr.splitlines()
    assert override.split("=")[0] in line


@pytest.mark.parametrize("flag", ["--cfg=job", "--info=all"])
@pytest.mark.parametrize("choice", ["receiver=3", "empty.yaml"])
def test_a_bad_option_is_refused_before_hydra_prints_the_config(choice, flag):
    Path("empty.yaml").write_text("receiver:")
    with pytest.raises(InputError, match="receiver: should be one of columns"):
        main([choice, flag])


def test_the_config_of_a_sweep_cannot_be_printed():
    with pytest.raises(InputError, match="--cfg: not with --multirun"):
        main(["-m", "seed=1,2", "--cfg=job"])


def test_hydras_own_flags_work():
    assert "agility: 5" in darisa("run", "system.agility=5", "--cfg", "job").stdout
    assert "scheme: continuous, digital, quantized, random" in darisa("run", "--help").stdout


def test_quantized_phases_round_the_continuous_ones():
    continuous, quantized = (
        np.load(run(f"scheme={name}") / "phases.npz") for name in ("continuous", "quantized")
    )
    assert np.cos(continuous["rx"] - quantized["rx"]).min() >= np.cos(np.pi / 4) - 1e-12
    np.testing.assert_array_equal(continuous["tx"], quantized["tx"])


@pytest.mark.slow
def test_a_broken_store_loses_no_result():
    Path("mlflow.db").write_text("not a database, but long enough to be read as one")
    done = darisa("run", "realizations=2", "output_dir=kept")
    assert "could not log" in done.stderr and len(results("kept")) == 2
    Path("mlflow.db").unlink()
    darisa("run", "realizations=2", "scheme=random")
    assert {each.data.params["scheme"] for each in tracked()[1]} == {"continuous", "random"}


def test_a_key_of_another_option_points_to_that_option():
    assert darisa("run", "scheme.bits=2", ok=False).stderr.endswith("it belongs to scheme=quantized\n")


@pytest.mark.slow
def test_the_joblib_launcher_runs_the_sweep():
    sweep = ("-m", "system.agility=1,2", "realizations=2", "output_dir=sweep", "tracking.enabled=false")
    done = darisa("run", *sweep, "hydra/launcher=joblib", "hydra.launcher.n_jobs=2")
    assert done.stdout.count("2 realizations in sweep") == 2
    expected = results(run("system.agility=2", "realizations=2"))
    pd.testing.assert_frame_equal(results("sweep/1"), expected, check_exact=True)


@pytest.mark.parametrize(
    ("line", "offered"),
    [
        ("darisa r", "run"),
        ("darisa run system.ag", "system.agility="),
        ("darisa figure fig8 scheme=q", "scheme=quantized"),
    ],
)
@pytest.mark.slow
def test_tab_completion_in_bash(line, offered):
    script = (
        'eval "$(darisa run -sc install=bash)"; words=($COMP_LINE); COMP_CWORD=$((${#words[@]} - 1))\n'
        'complete -p darisa > /dev/null && hydra_bash_completion; echo "${COMPREPLY[@]}"'
    )
    path = f"{Path(sys.executable).parent}:{os.environ['PATH']}"
    assert (
        command(["bash", "-c", script], env=os.environ | {"COMP_LINE": line, "PATH": path}).stdout
        == f"{offered}\n"
    )


@pytest.mark.parametrize("name", ["results.csv", "phases.npz", "channel.npy", "config.yaml", "run.json"])
def test_a_cut_off_run_is_computed_again_with_one_warning(name, capsys):
    folder = run("save_channel=true")
    whole = results(folder)
    os.truncate(folder / name, (folder / name).stat().st_size // 2)
    pd.testing.assert_frame_equal(results(run("save_channel=true")), whole, check_exact=True)
    (warning,) = (line for line in capsys.readouterr().err.splitlines() if "warning" in line)
    assert name in warning
    run_folder.check(folder)


def test_a_cut_off_file_of_the_store_is_computed_again(capsys):
    folder = run()
    whole = results(folder)
    (folder / "results.csv").unlink()
    os.truncate(next(Path().glob("data/designs/*/*/*.npz")), 50)
    pd.testing.assert_frame_equal(results(run()), whole, check_exact=True)
    assert "data/: has files that are damaged" in capsys.readouterr().err


def test_a_run_past_the_limit_of_the_process_is_refused_by_its_key():
    large = ("run", "system.rx.elements=[64,128]", "impairments.coupling_loss=0.1")
    limited = ["bash", "-c", 'ulimit -v 6000000; exec "$@"', "bash", *DARISA, *large]
    (line,) = command(limited, ok=False).stderr.splitlines()
    assert "impairments.coupling_loss: needs about" in line


def test_running_out_of_memory_is_one_line(capsys):
    with pytest.raises(SystemExit), messages.plain_errors():
        np.empty(2**60, "u1")
    (line,) = capsys.readouterr().err.splitlines()
    assert line.startswith("darisa: error: out of memory")


def test_a_pipe_gets_plain_lines_and_no_bar(monkeypatch, capsys):
    monkeypatch.setattr(messages, "LOG_SECONDS", 0.001)
    for _ in messages.progress("work", 3, range(3)):
        time.sleep(0.01)
    lines = capsys.readouterr().err.split("\n")[:-1]
    assert lines and all(re.fullmatch(r"darisa: work: \d+% done, \S+ left", line) for line in lines)


@pytest.mark.slow
def test_optuna_maximizes_the_column_that_the_user_names():
    sweep = ("run", "-m", "hydra/sweeper=optuna", "snr_db=interval(0,20)", "hydra.sweeper.n_trials=3")
    done = darisa(*sweep, "maximize=sum_rate", "scheme=random", "realizations=2", "tracking.enabled=false")
    means = {str(folder): results(folder)["sum_rate"].mean() for folder in Path("runs").iterdir()}
    best = max(means, key=means.get)
    assert len(means) == 3 and f"has sum_rate {means[best]:.4g}, in {best}:" in done.stdout
    assert darisa(*sweep, ok=False).stderr.endswith("as in maximize=net_rate\n")


@pytest.mark.slow
def test_a_launcher_stages_its_jobs_in_the_working_folder():
    Path("mine.py").write_text(
        "import os, numpy\ndef solve(problem, rng):\n"
        "    open('staged', 'a').write(' '.join(os.listdir('.darisa/launches')))\n"
        "    return numpy.zeros((6, 32))"
    )
    own = ("optimizer=custom", "optimizer.function=mine.py:solve", "realizations=1", "tracking.enabled=false")
    darisa("run", "-m", "hydra/launcher=submitit_local", *own)
    assert Path("staged").read_text() and not list(Path(".darisa/launches").iterdir())
