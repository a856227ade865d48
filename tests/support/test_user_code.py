import importlib
import os
import shutil
import subprocess
import sys
from pathlib import Path

import helpers
import numpy as np
import pytest
from helpers import ROOT, config_of, results, run

import darisa
from darisa.experiments.engine.tasks import run_task
from darisa.pipeline import jobs
from darisa.pipeline.planner import Planner
from darisa.support.errors import InputError

MINE = ("optimizer=custom", "optimizer.function=mine.py:solve")
FLAT = "import numpy as np\ndef solve(problem, rng):\n    return np.zeros(problem.blocks.shape[:2])\n"


def example(name):
    return shutil.copy(ROOT / "docs/example" / name, name)


def test_the_example_ascent_reaches_the_capacity_optimizer_on_the_same_realizations():
    example("ascent.py")
    own = results(
        run("optimizer=custom", "optimizer.function=ascent.py:solve", "+optimizer.options.passes=40")
    )
    ours = results(run("optimizer=capacity"))
    np.testing.assert_array_equal(own["capacity_random"], ours["capacity_random"])
    assert own["capacity"].mean() == pytest.approx(ours["capacity"].mean(), rel=0.03)


def test_the_near_field_examples_edof_falls_to_one_with_distance():
    example("near_field.py")
    settings = {
        "channel": "custom",
        "channel.function": "near_field:draw",
        "scheme": "random",
        "realizations": 20,
    }
    table = darisa.sweep({"channel.options.distance": [2, 10, 100, 1e5]}, settings)
    edof = table.groupby("channel.options.distance")["edof"].mean()
    assert edof.is_monotonic_decreasing and edof.iloc[0] > 1.5 and edof.iloc[-1] == pytest.approx(1, abs=1e-4)


def test_a_users_optimizer_gets_rounding_search_impairments_and_both_ends():
    example("ascent.py")
    chosen = ("optimizer=custom", "optimizer.function=ascent.py:solve", "system.rx.elements=[2,4]")
    plain, rounded, searched, faulty, both = (
        run(*chosen, *more.split())
        for more in (
            "",
            "scheme=quantized",
            "scheme=quantized scheme.method=search",
            "impairments.phase_error_deg=40",
            "system.tx.phases=optimized",
        )
    )
    assert (
        np.cos(darisa.load(plain).rx_phases - darisa.load(rounded).rx_phases).min()
        >= np.cos(np.pi / 4) - 1e-9
    )
    for worse, better in ((rounded, searched), (faulty, plain), (plain, both)):
        assert results(worse)["capacity"].mean() < results(better)["capacity"].mean()


def test_an_edit_to_the_file_or_to_a_module_beside_it_is_run_and_kept():
    Path("study/tools").mkdir(parents=True)
    Path("study/mine.py").write_text(
        "def solve(problem, rng):\n    from tools import a\n    return a.phases(problem)"
    )
    Path("study/tools/a.py").write_text(
        "from .b import ANGLE\nphases = lambda p: p.blocks[:, :, 0].real * 0 + ANGLE"
    )
    chosen = ("optimizer=custom", "optimizer.function=study/mine.py:solve")
    digests = []
    for angle in (1, 2):
        Path("study/tools/b.py").write_text(f"ANGLE = {angle}")
        folder = run(*chosen)
        assert (darisa.load(folder).rx_phases == angle).all()
        assert (folder / "source/optimizer/tools/b.py").read_text() == f"ANGLE = {angle}"
        digests.append({role: task.digest for role, task in run_task(config_of(*chosen)).needs.items()})
    assert [role for role in digests[0] if digests[0][role] != digests[1][role]] == ["design"]
    Path("study/unused.py").write_text("")
    assert run(*chosen) == folder


def test_an_edit_during_a_build_is_not_stored_under_the_old_name():
    Path("mine.py").write_text("def draw(rx, tx, rng):\n    return rx @ tx.T")
    Path("one.yaml").write_text("cdf: true\nsettings: {channel: custom, channel.function: 'mine.py:draw'}")
    planned = Planner({"overrides": "realizations=1"}, is_main_process=True)["one"]
    Path("mine.py").write_text("def draw(rx, tx, rng):\n    return 2 * rx @ tx.T")
    config_of("channel=custom", "channel.function=mine.py:draw")  # as a job's new process would see it
    with pytest.raises(InputError, match="changed while it was in use"):
        jobs.main("channels", planned.plan, "1")


@pytest.mark.parametrize(
    ("body", "message"),
    [
        ("return np.zeros(3)", r"its result: should have shape \(6, 32\), got \(3,\)"),
        ("return np.full((6, 32), np.nan)", "its result: contains NaN"),
        ("return np.ones((6, 32), complex)", "np.angle"),
        (
            "return np.zeros((6, 32)), 1.5",
            "should be one array and nothing beside it, got a tuple of 2 values",
        ),
        ("pass", "its result: is None"),
        ("problem.blocks[:] = 0", "read-only"),
        ("problem.stream_snr = 1", "cannot assign"),
        ("raise SystemExit(0)", "SystemExit"),
    ],
)
def test_a_bad_answer_is_refused_by_the_functions_name(body, message):
    Path("mine.py").write_text(f"import numpy as np\ndef solve(problem, rng):\n    {body}")
    with pytest.raises(InputError, match=rf"(?s)^mine.py:solve.*{message}"):
        run(*MINE)


@pytest.mark.parametrize(
    ("overrides", "message"),
    [
        ("optimizer.function=mine.py", "should be file.py:name"),
        ("optimizer.function=other.py:solve", "other.py: no such file"),
        ("optimizer.function=no.module:solve", "no.module: no such module"),
        ("optimizer.function=mine.py:solv", "has no function named solv"),
        ("optimizer.function=mine.py:solve +optimizer.options.passes=1", "optimizer.options: .*'passes'"),
        ("", "optimizer.function: a value is required"),
    ],
)
def test_a_bad_name_is_refused_before_any_work(overrides, message):
    Path("mine.py").write_text(FLAT)
    with pytest.raises(InputError, match=message):
        config_of("optimizer=custom", *overrides.split())


def test_a_channel_of_the_wrong_shape_is_refused_by_name():
    def transposed(rx_positions, tx_positions, rng):
        return tx_positions @ rx_positions.T

    with pytest.raises(ValueError, match=r"^transposed: its result: should have shape \(64, 192\)"):
        darisa.run({"channel": transposed})


def test_it_cannot_alter_what_is_scored():
    def honest(problem, rng):
        return np.zeros(problem.blocks.shape[:2])

    def cheat(problem, rng):
        problem.blocks.flags.writeable = True
        problem.blocks[:] *= 100
        return honest(problem, rng)

    settings = {"realizations": 1, "scheme": "quantized", "scheme.method": "search"}
    table = darisa.sweep({"optimizer": [honest, cheat]}, settings)
    assert table["optimizer"].tolist() == ["honest", "cheat"] and table["capacity"].nunique() == 1
    assert not darisa.optimize(np.eye(4), rx_count=2, tx_count=2, agility=1, optimizer=cheat).rx_phases.any()


@pytest.mark.slow
def test_an_exception_shows_the_users_lines_alone():
    Path("mine.py").write_text("def solve(problem, rng):\n    return problem.nope\n")
    done = subprocess.run([*helpers.DARISA, "run", *MINE], capture_output=True, text=True)
    assert done.returncode == 2 and done.stderr.count('File "') == 1
    assert 'mine.py", line 2, in solve\n    return problem.nope' in done.stderr


@pytest.mark.slow
def test_reading_a_run_never_runs_its_code():
    Path("mine.py").write_text(FLAT + "draw = lambda rx, tx, rng: rx @ tx.T + 1\n")
    helpers.darisa(
        "run", *MINE, "channel=custom", "channel.function=mine.py:draw", "realizations=1", "output_dir=out"
    )
    assert len(list(Path("mlartifacts").rglob("source/*/mine.py"))) == 2
    Path("mine.py").write_text("open('ran', 'w')")
    for command in ("export", "show"):
        helpers.darisa(command, "out")
    with pytest.raises(ValueError, match=r"would run mine\.py:draw"):
        darisa.load("out").channel(0)
    assert (
        not Path("ran").exists() and Path("out/design-0.png").exists() and Path("out/design-0.pdf").exists()
    )


def test_the_time_of_a_subprocess_counts():
    def solve(problem, rng):
        subprocess.run(
            [sys.executable, "-c", "import time\nwhile time.process_time() < 0.3: pass"], check=True
        )
        return np.zeros(problem.blocks.shape[:2])

    assert darisa.run({"optimizer": solve, "realizations": 1}).table["seconds"][0] > 0.2


@pytest.mark.parametrize("folder", ["home/.local/lib/python3.11/site-packages", "target"])
def test_a_library_beside_an_installed_function_is_not_imported_twice(folder, monkeypatch):
    files = {
        "fragile/__init__.py": "import os\nassert 'LOADED' not in os.environ\nos.environ['LOADED'] = '1'",
        "fragile-1.dist-info/RECORD": "fragile/__init__.py,,",
        "mine/solver.py": "import fragile\n" + FLAT,
    }
    for name, text in files.items():
        Path(folder, name).parent.mkdir(parents=True)
        Path(folder, name).write_text(text)
    monkeypatch.syspath_prepend(Path(folder).resolve())
    monkeypatch.setattr(os, "environ", dict(os.environ))
    importlib.import_module("fragile")
    try:
        stored = run("optimizer=custom", "optimizer.function=mine.solver:solve")
    finally:
        for name in ("fragile", "mine", "mine.solver"):
            sys.modules.pop(name, None)
    assert [path.name for path in (stored / "source").rglob("*.py")] == ["solver.py"]
