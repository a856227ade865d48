"""Arrays with an axis of paths, and Sionna RT's traces."""

import shlex
from pathlib import Path

import h5py
import numpy as np
import pandas as pd
import pytest
from helpers import FILES, config_of, loaded, needs_files, sionna_stand_in
from scipy.io import savemat

import darisa
from darisa.cli import inspect
from darisa.experiments.engine.sweep import write_run

BAND = ("band.subcarriers=4", "band.width_mhz=100")
SIONNA = (
    *(f"system.rx.{each}" for each in ("count=1", "elements=[4,3]", "size=[2,1.5]")),
    *(f"system.tx.{each}" for each in ("count=1", "elements=[4,2]", "size=[2,1]")),
)


def advised(path, capsys, *overrides):
    """What `inspect` prints, and the channels of the command that it suggests."""
    inspect.main([str(path)])
    shown = capsys.readouterr().out
    suggested = shlex.split(shown.splitlines()[-1])[2:]
    merged = dict(each.split("=", 1) for each in (*suggested, *overrides))
    plain = ("channel.normalize=false", "save_channel=true", "scheme=random")
    folder = write_run(config_of(*(f"{key}={value}" for key, value in merged.items()), *plain))
    return shown, np.load(folder / "channel.npy")


def in_our_order(matrices):
    """Sionna counts down each column from the top, and we count along each row from the bottom."""
    rx, tx = (np.arange(4 * rows).reshape(4, rows).T[::-1].ravel() for rows in (3, 2))
    return matrices[..., rx, :][..., tx]


@needs_files
def test_inspect_reads_sionnas_cir_as_its_cfr(capsys):
    shown, found = advised(FILES / "sionna_cir.npz", capsys, *SIONNA, *BAND)
    gains = np.load(FILES / "sionna_cir.npz")["a"]
    cfr = np.load(FILES / "sionna_cfr.npy")[:2, :, 0, :, 0].transpose(0, 3, 1, 2)
    assert "Sionna" in shown
    np.testing.assert_allclose(found, in_our_order(cfr), atol=1e-4 * np.abs(cfr).max())
    _, narrow = advised(FILES / "sionna_cir.npz", capsys, *SIONNA)
    np.testing.assert_allclose(narrow, in_our_order(gains[:2, :, 0, ..., 0].sum(-1)), atol=1e-10)


@needs_files
def test_saved_rays_give_the_sum_over_sionnas_paths():
    fields = dict(np.load(FILES / "sionna_paths.npz"))
    darisa.save_rays(*sionna_stand_in(fields), "traced.csv")

    def steering(end, rows):
        zenith, azimuth = fields[f"theta_{end}"][:2, 0, :, None], fields[f"phi_{end}"][:2, 0, :, None]
        up, across = np.divmod(np.arange(4 * rows), 4)
        cosines = (across - 1.5) * np.sin(zenith) * np.sin(azimuth) + (up - (rows - 1) / 2) * np.cos(zenith)
        return np.exp(1j * np.pi * cosines)

    turns = np.exp(-2j * np.pi * np.multiply.outer(25e6 * np.arange(-1.5, 2), fields["tau"][:2, 0]))
    gains = fields["a"][:2, 0, 0, 0, :, 0] * turns
    expected = np.einsum("flp,lpr,lpt->lfrt", gains, steering("r", 3), steering("t", 2))
    found = loaded("traced.csv", *BAND, kind="paths", system=SIONNA)
    np.testing.assert_allclose(found, expected, atol=1e-3 * np.abs(expected).max())


def test_saved_rays_keep_positions_doppler_and_unreached_places():
    angles = dict.fromkeys(("theta_t", "phi_t", "theta_r", "phi_r"), np.full((2, 1, 2), np.pi / 2))
    fields = {"a": np.full((2, 1, 1, 1, 2, 1), 2j), "tau": np.zeros((2, 1, 2)), **angles}
    darisa.save_rays(*sionna_stand_in(fields | {"valid": np.array([[[0, 0]], [[1, 0]]])}, 250), "traced.csv")
    assert pd.read_csv("traced.csv")[["x_m", "station_y_m"]].to_numpy().tolist() == [[0, 4], [10, 4]]
    single_elements = [f"system.{end}.{key}" for end in ("rx", "tx") for key in ("count=1", "elements=[1,1]")]
    quarter_turn = loaded("traced.csv", "motion.delay_ms=1", kind="paths", system=single_elements)
    np.testing.assert_allclose(quarter_turn, [[[-2]]], atol=1e-9)
    with pytest.raises(ValueError, match="one isotropic"):
        darisa.save_rays(*sionna_stand_in(fields | {"a": np.ones((2, 4, 1, 1, 2, 1))}), "arrays.csv")
    assert not Path("arrays.csv").exists()


@needs_files
def test_inspect_sums_quadrigas_paths_at_their_delays(capsys):
    path = FILES / "quadriga_lib_channels.hdf5"
    shown, found = advised(path, capsys, "band.subcarriers=3", "band.width_mhz=30")
    with h5py.File(path) as file:
        real, imaginary, delays = (
            file[f"channel_1/{name}"][()] for name in ("coeff_re", "coeff_im", "delay")
        )
    turns = np.exp(-2j * np.pi * np.multiply.outer([-1e7, 0, 1e7], delays.astype(float)))
    expected = ((real + 1j * imaginary) * turns).sum(axis=1).mT
    assert "QuaDRiGa" in shown
    np.testing.assert_allclose(found[0], expected, atol=1e-4 * np.abs(expected).max())


def test_inspect_sums_nyusims_cells_and_names_an_axis_that_it_drops(capsys):
    paths = np.random.default_rng(0).normal(size=(5, 4, 6, 2)) @ [1, 1j]
    cells = np.empty((1, 5), object)
    cells[0] = list(paths)
    savemat("nyusim.mat", {"CIR_MIMO": {"H": cells, "pathDelays": np.arange(5.0)[:, None]}})
    np.testing.assert_allclose(advised("nyusim.mat", capsys)[1], [paths.sum(axis=0)])
    np.save("four.npy", np.ones((3, 64, 192, 5), complex))
    assert "`path` would sum it" in advised("four.npy", capsys)[0]
