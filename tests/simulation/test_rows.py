"""DARISAs in several rows."""

import numpy as np
import pandas as pd
import pytest
from helpers import config_of

import darisa
from darisa.experiments.results.export import export
from darisa.model.propagation.rays import project, steering
from darisa.model.surfaces.geometry import Array


@pytest.mark.parametrize("slants", [None, (45, -45)])
def test_further_rows_stand_above_the_first_and_steer_by_their_positions(slants):
    copies = len(slants or [0])
    array = Array(count=6 * copies, per_row=2, elements=(3, 2), size=(1.5, 0.8), slants_deg=slants)
    centres = array.positions.reshape(6, -1, 2).mean(axis=1)
    np.testing.assert_allclose(centres, [(x, y) for y in (-0.8, 0, 0.8) for x in (-0.75, 0.75)], atol=1e-12)
    directions = project(*np.random.default_rng(0).uniform(0, 180, (2, 5)), (0, 0, 0))
    expected = np.exp(2j * np.pi * array.positions @ directions[:, :2].T)
    np.testing.assert_allclose(steering(array, directions), expected)


@pytest.mark.parametrize("channel", ["isotropic", "cluster", "cdl", "nearfield"])
def test_a_digital_array_does_not_care_how_its_surface_is_divided(channel):
    shared = {"channel": channel, "receiver": "digital", "realizations": 40, "system.tx.elements": [1, 1]}
    rows = {"count": 4, "per_row": 1, "elements": [4, 1], "size": [2, 0.5]}
    strips = {"count": 4, "elements": [1, 4], "size": [0.5, 2]}
    first, second = (darisa.run(shared | {"system.rx": rx}).table["capacity"] for rx in (rows, strips))
    assert first.mean() == pytest.approx(second.mean(), rel=1e-9 if channel in ("cdl", "nearfield") else 0.03)


@pytest.mark.parametrize("receiver", ["darisa", "hybrid", "selection", "columns", "dma"])
def test_each_receiver_is_run_drawn_and_exported_in_rows(receiver):
    rx = {"count": 2, "per_row": 1, "elements": [2, 2], "size": [1, 1]}
    settings = {"receiver": receiver, "system.rx": rx, "channel": "cdl", "optimizer": "capacity"}
    run = darisa.run(settings | {"realizations": 1, "output_dir": "out", "tracking.enabled": False})
    assert darisa.show(run).axes
    if receiver != "columns":
        export(run.folder, run.folder)
        table = pd.read_csv("out/phases.csv").query("side == 'rx'")
        assert table["x"].abs().max() == 0.25 and table["y"].abs().max() <= 0.75


def test_rows_have_to_be_full():
    with pytest.raises(ValueError, match=r"^system\.rx\.per_row: should divide"):
        config_of("system.rx.count=3", "system.rx.per_row=2")
    assert config_of("system.tx.users=3", "system.tx.per_row=1").system.tx.user.tiling.tolist() == [1, 2]


@pytest.mark.parametrize("odd", [{"count": 1, "slants_deg": [45, -45]}, {"count": 2, "per_row": 3}])
def test_a_surface_that_cannot_be_tiled_is_refused_although_its_pitch_is_needed_first(odd):
    with pytest.raises(ValueError, match=r"^system\.rx\.(slants_deg|per_row): "):
        darisa.run({"channel": "cdl", "estimation": "pilots", "system.rx": odd})
