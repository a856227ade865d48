"""A realization is computed once, whoever asks for it, and comes back from the store as it went in."""

import os
from collections import Counter
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from helpers import ROOT, config_of, results, run

import darisa
from darisa.cli import figure
from darisa.experiments.engine import store, workers
from darisa.experiments.engine.engine import open_engine
from darisa.experiments.engine.stages import Stages
from darisa.experiments.engine.tasks import run_task

RAYS = ("channel=paths", f"channel.path={ROOT / 'docs/example/rays.csv'}", "scheme=random")


@pytest.fixture
def computed(monkeypatch):
    """The number of realizations that this process has computed of each stage."""
    counts = Counter()
    for stage in ("channels", "ranks", "designs", "measurements"):

        def counting(self, task, index, original=getattr(Stages, f"_{stage}")):  # noqa: B008
            counts[task.stage] += 1
            return original(self, task, index)

        monkeypatch.setattr(Stages, f"_{stage}", counting)
    return counts


def test_a_figure_a_run_and_a_notebook_share_their_work_and_their_columns(computed):
    Path("one.yaml").write_text("x: {key: snr_db, values: [0, 10]}\nmetrics: [capacity]")
    figure.main(["one", "realizations=3", "tracking.enabled=false"])
    assert computed == {"channels": 3, "ranks": 3, "designs": 3, "measurements": 6}
    stored = results(run())
    in_memory = darisa.run({"realizations": 3}).table.drop(columns="seconds")
    assert computed.total() == 15
    pd.testing.assert_frame_equal(stored, in_memory)
    assert any(results(path.parent).equals(stored) for path in Path().glob("data/runs/*/results.csv"))


def test_a_longer_run_continues_a_shorter_one(computed):
    run(*RAYS, "channel.links=[4,2,7]", "realizations=2")
    longer = results(run(*RAYS, "channel.links=[4,2,7]"))
    assert computed["measurements"] == 3 and longer["link"].tolist() == [4, 2, 7]
    assert results(run(*RAYS, "channel.links=[4,5,7]"))["link"].tolist() == [4, 5, 7]


def test_calls_parts_and_blocks_do_not_change_a_result(monkeypatch, tmp_path):
    settings = ("scheme=quantized", "estimation=pilots", "realizations=7", "system.rx.elements=[2,2]")
    whole = results(run(*settings))
    (tmp_path / "elsewhere").mkdir()
    os.chdir("elsewhere")
    monkeypatch.setattr(workers, "CALL_SECONDS", 0)
    config = config_of(*settings)
    task = run_task(config)
    with open_engine("part", [config]) as engine:
        engine.compute([task.needs["channels"]])
        engine.add([task.needs["design"]], 1, 3)
        engine.finish(task.needs["design"])
    assert store.Store().missing(task.needs["design"]).tolist() == [1, 1, 1, 0, 0, 1, 1]
    pd.testing.assert_frame_equal(results(run(*settings)), whole, check_exact=True)


def test_records_come_back_with_their_values_types_and_layout():
    rng = np.random.default_rng(0)
    turned = rng.normal(size=(2, 3, 4)).transpose(2, 0, 1)
    record = {"turned": turned, "flags": np.array([True, False]), "none": np.empty((0, 2), complex)}
    record |= {"row": {"count": np.int64(3), "gain": float("nan"), "rate": 0.1 + 0.2}}
    task = run_task(config_of("realizations=1002"))
    kept = store.Store()
    kept.write(task, dict.fromkeys([5, 998, 999, 1000], record))
    assert np.flatnonzero(~kept.missing(task)).tolist() == [5, 998, 999, 1000]
    first, second = kept.read(kept.files(task, 0)[range(998, 1000)])
    np.testing.assert_equal(first, record)
    assert first["turned"].strides == turned.strides and first["turned"] is second["turned"]
    assert first["flags"].dtype == bool and type(first["row"]["count"]) is int


def test_any_damage_to_a_stored_file_is_noticed_or_harmless(capsys):
    task = run_task(config_of())
    kept = store.Store()
    record = {"values": np.arange(4.0)}
    kept.write(task, {0: record})
    (path,) = kept.files(task, 0).values()
    whole = path.read_bytes()
    for place in range(len(whole)):
        for damaged in (whole[:place], whole[:place] + bytes([whole[place] ^ 0x11]) + whole[place + 1 :]):
            path.write_bytes(damaged)
            if records := kept.read(path):
                np.testing.assert_equal(records, [record])
    assert capsys.readouterr().err.count("damaged or cut off") == 1
