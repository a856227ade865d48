import pydoc
import shutil
import sys
from functools import partial
from pathlib import Path

import helpers
import nbclient
import nbformat
import numpy as np
import pandas as pd
import pytest
from helpers import ROOT, literal_composite, literal_edof

import darisa
from darisa.studies.figures.planning.plan import plan
from darisa.support.files import FORMAT

SETTINGS = {
    "channel": "cdl",
    "channel.model": "B",
    "realizations": 3,
    "scheme": "quantized",
    "impairments.coupling_loss": 0.1,
}
WORDS = [f"{key}={value}" for key, value in SETTINGS.items()]


def same(first, second):
    columns = first.columns.drop("seconds")
    pd.testing.assert_frame_equal(first[columns], second[columns], check_exact=True)


@pytest.mark.slow
def test_the_api_the_command_line_and_a_figure_give_identical_rows():
    run = darisa.run(SETTINGS)
    assert not list(Path().iterdir())
    helpers.darisa("run", *WORDS, "output_dir=out", "tracking.enabled=false", "save_channel=true")
    shutil.rmtree("data")
    Path("one.yaml").write_text("cdf: true")
    helpers.darisa("figure", "one", *WORDS, "tracking.enabled=false", "batch_size=2")
    for folder in ("out", next(Path().glob("data/runs/*/run.json")).parent):
        stored = darisa.load(folder)
        same(run.table, stored.table)
        np.testing.assert_array_equal(stored.rx_phases, run.rx_phases)
        np.testing.assert_array_equal(stored.channel(2), run.channel(2))
    assert literal_edof(
        literal_composite(run.channel(1), run.rx_phases[1], run.tx_phases[1])
    ) == pytest.approx(run.table["edof"][1])
    same(darisa.run(run.config).table, run.table)


def test_a_sweep_is_one_tidy_table():
    grid = {"system.rx.elements": [[2, 2], [2, 4]], "scheme": ["random", "quantized"], "snr_db": np.arange(2)}
    table = darisa.sweep(grid, {"realizations": 2, "scheme.bits": 1})
    assert list(table.columns[:4]) == [*grid, "realization"] and len(table) == 16
    last = darisa.run(
        {
            "realizations": 2,
            "system.rx.elements": (2, 4),
            "scheme": {"name": "quantized", "bits": 1},
            "snr_db": 1,
        }
    )
    same(last.table, table.groupby(list(grid)).get_group(((2, 4), "quantized", 1)).reset_index())


@pytest.mark.slow
def test_with_output_dir_a_sweep_is_stored_and_tracked():
    settings = {"realizations": 2, "output_dir": Path("out"), "tracking.uri": Path("mlflow.db").resolve()}
    table = darisa.sweep({"system.agility": range(1, 3)}, settings)
    same(darisa.load("out/1").table, table[table["system.agility"] == 2].reset_index())
    assert len(pd.read_csv("out/sweep.csv")) == len(helpers.tracked()[1]) == 2


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (lambda: darisa.run({"scheme.bits": 2}), "belongs to scheme=quantized"),
        (lambda: darisa.run({"sead": 2}), "sead: unknown key"),
        (lambda: darisa.run({"seed": object()}), "seed: "),
        (lambda: darisa.run({"channel": np.ones((64, 192))}), "channel: should be one of"),
        (lambda: darisa.run("seed=1"), "settings: should be a dict"),
        (lambda: darisa.sweep({"seed": 1}), "seed: a sweep needs a list"),
        (lambda: darisa.show(pd.DataFrame()), "run: should be what darisa.run returns, .* got DataFrame"),
        (lambda: darisa.load(None), "folder: should be the path"),
        (
            lambda: darisa.run({"receiver": "digital", "system.tx.phases": "agile"}),
            "a digital receiver needs",
        ),
        (lambda: darisa.load("nowhere"), "nowhere: not a run folder"),
        (lambda: darisa.run({"realizations": 1}).channel(1), "realization: should be from 0 to 0"),
    ],
)
def test_bad_input_is_a_short_value_error(call, message):
    with pytest.raises(ValueError, match=message) as refusal:
        call()
    assert len(str(refusal.value)) < 200


@pytest.mark.parametrize("version", range(1, FORMAT + 1))
def test_load_opens_every_format_and_draws_its_channels_again(version):
    shutil.copytree(ROOT / f"tests/format{version}", "old")
    saved = darisa.load("old").channel(1)
    Path("old/channel.npy").unlink()
    run = darisa.load("old")
    np.testing.assert_allclose(run.channel(1), saved, atol=1e-9)
    assert (
        run.rx_phases.shape == (2, 1 if version in (4, 5) else 3, 2, 4) and run.config["scheme"]["bits"] == 2
    )


def test_a_channel_whose_file_has_changed_is_refused():
    rng = np.random.default_rng(0)
    np.save("h.npy", rng.normal(size=(64, 192)))
    folder = helpers.run("channel=file", "channel.path=h.npy", "realizations=1")
    np.save("h.npy", rng.normal(size=(64, 192)))
    with pytest.raises(ValueError, match="has changed since this run"):
        darisa.load(folder).channel(0)


def test_dir_and_help_show_the_public_names():
    assert dir(darisa) == darisa.__all__
    manual = pydoc.plain(pydoc.render_doc(darisa))
    assert all(f"{name}(" in manual for name in darisa.__all__)


@pytest.mark.slow
def test_the_example_notebook_runs(monkeypatch):
    monkeypatch.setenv("PATH", str(Path(sys.executable).parent), prepend=":")
    monkeypatch.setenv("IPYTHONDIR", str(Path("ipython").resolve()))
    shutil.copytree(ROOT / "docs/example", "example")
    notebook = nbformat.read("example/tour.ipynb", 4)
    nbclient.execute(notebook, cwd="example", timeout=300)
    shown = [output.get("data", {}) for cell in notebook.cells for output in cell.get("outputs", [])]
    assert sum("image/png" in each for each in shown) == 1 and sum("text/html" in each for each in shown) == 2


def test_different_callables_never_share_a_label():
    def solve(problem, rng, turn=0):
        return np.full(problem.blocks.shape[:2], turn) * np.arange(32) % 6

    functions = [
        partial(solve, turn=0),
        partial(solve, turn=5),
        lambda *given: solve(*given),
        lambda *given: solve(*given, 1),
    ]
    table = darisa.sweep({"optimizer": functions}, {"realizations": 1})
    assert table["optimizer"].tolist() == ["solve(turn=0)", "solve(turn=5)", "<lambda> #1", "<lambda> #2"]


def test_a_run_evaluates_with_its_own_hardware_and_says_that_its_channel_lacks_it(capsys):
    lossy = {"element.response": "practical", "interference.count": 1, "realizations": 2}
    run = darisa.run(lossy)
    assert run.evaluate(1)["capacity"] == pytest.approx(run.table["capacity"][1])
    other = darisa.run(lossy | {"scheme": "random", "snr_db": 3})
    assert run.evaluate(1, other.rx_phases[1], snr_db=3)["capacity"] == pytest.approx(
        other.table["capacity"][1]
    )
    run.channel(0)
    assert "does not see this run's element.response, interference; run.evaluate" in capsys.readouterr().err


def test_a_notebook_is_told_of_capacity_below_random_phases(capsys):
    narrow = {"channel": "cluster", "channel.spread_deg": 30, "realizations": 3}
    darisa.sweep({"optimizer": ["direct", "capacity"]}, narrow)
    (line,) = (line for line in capsys.readouterr().err.splitlines() if "of random phases" in line)
    assert "optimizer=direct: capacity is" in line
    channel = darisa.run(narrow | {"scheme": "random"}).channel(0)
    darisa.optimize(channel, rx_count=2, tx_count=6, agility=3, optimizer="direct")
    assert "of random phases; use optimizer=capacity" in capsys.readouterr().err


def test_a_swept_key_that_changes_nothing_is_refused_unless_the_receiver_lacks_that_part(capsys):
    sized = {"system.rx.size_mm": [20, 40], "band.carrier_ghz": 28}
    with pytest.raises(
        ValueError, match=r"^system.rx.size: changes nothing, as system.rx.size_mm replaces it"
    ):
        darisa.sweep({"system.rx.size": [[1, 2], [2, 4]]}, sized)
    Path("mine.yaml").write_text("x: {key: system.rx.size, values: [[1, 2], [2, 4]]}")
    with pytest.raises(ValueError, match="size_mm replaces it"):
        plan("mine", sized)
    darisa.sweep({"system.agility": [1, 2], "seed": [0, 1]}, {"receiver": "digital", "realizations": 1})
    assert "warning" not in capsys.readouterr().err
