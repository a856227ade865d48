"""Slanted elements: against Sionna's matrices and covariances, symmetries, and closed forms."""

from pathlib import Path
from types import SimpleNamespace

import numpy as np
import pandas as pd
import pytest
from helpers import REFERENCE, ROOT, sionna_stand_in
from scipy.io import savemat

import darisa
from darisa.cli import export, inspect
from darisa.experiments.config.expansion import load_config
from darisa.experiments.config.keys import flatten
from darisa.model.hardware.impairments import radiator_coupling
from darisa.model.surfaces.geometry import Array
from darisa.readers.rays.ray_files import RayFileKeys, read_links
from darisa.simulation.draw.source import ChannelSource
from darisa.simulation.settings.channel_config import ChannelConfig

RAYS = {"channel": "paths", "channel.path": str(REFERENCE / "polar_rays.csv"), "channel.normalize": False}
STATION = {"count": 4, "elements": [2, 2], "size": [1.0, 1.0], "slants_deg": [45.0, -45.0]}
LONE = {"count": 1, "elements": [1, 1], "size": [0.5, 0.5]}
CROSSED = LONE | {"count": 2, "slants_deg": [0.0, 90.0]}
MUNICH = str(ROOT / "docs/example/munich_polarized.csv")


def drawn(settings, count=1):
    draw = ChannelSource(ChannelConfig.of(load_config(flatten(settings) | {"realizations": count})))
    return np.array([draw(index).matrix()[0] for index in range(count)])


def free_space(theta_theta=1.0):
    columns = "realization,gain_re,gain_im,gain_tp_re,gain_tp_im,gain_pt_re,gain_pt_im,gain_pp_re,gain_pp_im"
    Path("sight.csv").write_text(
        f"{columns},aod_deg,zod_deg,aoa_deg,zoa_deg\n0,{theta_theta},0,0,0,0,0,-1,0,180,90,0,90"
    )
    return RAYS | {"channel.path": "sight.csv"}


def test_the_matrices_are_sionna_rts_own_and_reciprocal():
    handset = LONE | {"slants_deg": [30.0]}
    turned = [60.0, 12.0, 7.0]
    up = RAYS | {
        "channel.reverse": True,
        "channel.rx_orientation_deg": turned,
        "system": {"rx": STATION, "tx": handset},
    }
    down = RAYS | {
        "channel.reverse": False,
        "channel.tx_orientation_deg": turned,
        "system": {"tx": STATION, "rx": handset},
    }
    expected = np.load(REFERENCE / "polar_channel.npy")
    assert np.abs(drawn(up, 4) - expected).max() < 2e-5 * np.abs(expected).max()
    np.testing.assert_allclose(drawn(down, 4).mT, drawn(up, 4))


@pytest.mark.parametrize("model", "BD")
@pytest.mark.slow
def test_cdls_covariance_is_sionnas(model):
    reference = np.load(REFERENCE / "cdl_polar.npz")
    surface = STATION | {"count": 2, "slants_deg": [-45.0, 45.0]}
    order = Array.parse(surface).numbering("sionna")
    channels = drawn(
        {"channel": "cdl", "channel.model": model, "system": {"rx": surface, "tx": surface}}, 6000
    )
    for end, products in (("rx", channels @ channels.conj().mT), ("tx", channels.conj().mT @ channels)):
        expected = reference[f"{model}_{end}"][np.ix_(order, order)]
        assert np.abs(products.mean(axis=0) / 8 - expected).max() < 0.02


@pytest.mark.parametrize("turn", [0.0, 25.0, 90.0])
def test_turning_both_ends_about_the_line_of_sight_changes_nothing(turn):
    ends = {"channel.rx_orientation_deg": [0.0, 0.0, turn], "channel.tx_orientation_deg": [180.0, 0.0, -turn]}
    found = drawn(free_space() | ends | {"system": {"rx": CROSSED, "tx": CROSSED}})
    np.testing.assert_allclose(found[0], np.diag([1, -1]), atol=1e-12)


@pytest.mark.parametrize(
    ("rx", "tx", "gain"), [(45.0, 45.0, 0), (0.0, 90.0, 0), (45.0, -45.0, 1), (0.0, 60.0, 0.5)]
)
def test_crossed_elements_in_free_space_receive_nothing(rx, tx, gain):
    system = {"system": {"rx": LONE | {"slants_deg": [rx]}, "tx": LONE | {"slants_deg": [tx]}}}
    for channel in (free_space() | {"channel.normalize": True}, {"channel": "nearfield"}):
        assert abs(drawn(channel | system).item()) == pytest.approx(gain, abs=1e-12)


def test_a_ray_without_theta_theta_is_kept_for_slanted_elements():
    assert drawn(free_space(0) | {"system": {"rx": CROSSED, "tx": CROSSED}})[0, 1, 1] == pytest.approx(-1)


@pytest.mark.parametrize(
    "channel",
    [
        {},
        {"channel": "planewave"},
        {"channel": "cdl"},
        RAYS,
        {"channel": "nearfield", "channel.rice_db": 0.0},
    ],
)
def test_vertical_slants_on_upright_surfaces_are_no_slants(channel):
    system = {"system": {"rx": STATION | {"slants_deg": None}, "tx": LONE}}
    np.testing.assert_allclose(
        drawn(channel | system | {"system.tx.slants_deg": [0.0]}), drawn(channel | system)
    )


@pytest.mark.parametrize("name", ["isotropic", "cdl"])
def test_the_cross_polar_ratio_is_that_of_the_key(name):
    channels = drawn({"channel": name, "channel.xpr_db": 6.0, "system": {"rx": CROSSED, "tx": CROSSED}}, 1500)
    np.testing.assert_allclose((np.abs(channels) ** 2).mean(axis=0), [[1, 0.251], [0.251, 1]], rtol=0.1)


def test_handsets_at_random_slants_lose_half_of_a_line_of_sight():
    users = LONE | {"count": 2, "users": 2, "random_slant": True}
    powers = np.abs(drawn({"channel": "nearfield", "system": {"rx": CROSSED, "tx": users}}, 400)) ** 2
    np.testing.assert_allclose(powers.sum(axis=1), 1)
    assert (
        powers[:, 0].mean() == pytest.approx(0.5, abs=0.05) and abs(np.corrcoef(powers[:, 0].T)[0, 1]) < 0.2
    )


def test_crossed_elements_do_not_couple():
    coupling = radiator_coupling(Array.parse(STATION | {"size": [0.4, 0.4]}), 0.1)
    lone = radiator_coupling(Array(count=2, elements=(2, 2), size=(0.4, 0.4)), 0.1)
    first = np.array([0, 1, 2, 3, 8, 9, 10, 11])
    np.testing.assert_allclose(coupling[np.ix_(first, first)], lone, atol=1e-9)
    np.testing.assert_allclose(coupling[np.ix_(first, first + 4)], 0, atol=1e-9)


@pytest.mark.parametrize("prior", ["isotropic", "rays"])
def test_pilots_learn_both_polarizations(prior):
    system = {"rx": STATION | {"elements": [4, 4], "size": [2.0, 2.0]}, "tx": LONE | {"random_slant": True}}
    pilots = {
        "estimation": {"name": "pilots", "prior": prior, "symbols": 16},
        "snr_db": 40,
        "realizations": 4,
    }
    assert (
        darisa.run(pilots | {"channel": "nearfield", "channel.distance": 1e4, "system": system})
        .table["nmse_db"]
        .max()
        < -20
    )


def test_a_users_function_gets_the_slants():
    def draw(rx, tx, rng, rx_slants_deg, tx_slants_deg):
        return np.add.outer(rx_slants_deg, tx_slants_deg) + 1

    settings = {"system": {"rx": CROSSED, "tx": LONE | {"slants_deg": [30]}}, "realizations": 1}
    assert darisa.run(settings | {"channel": draw}).channel(0).real.ravel().tolist() == [31, 121]
    with pytest.raises(ValueError, match="needs the parameters rx_slants_deg"):
        darisa.run(settings | {"channel": lambda rx, tx, rng: np.ones((2, 1))})


@pytest.mark.parametrize(
    ("settings", "message"),
    [
        ({"channel": "paths", "channel.path": ROOT / "docs/example/rays.csv"}, "has one polarization"),
        ({"channel": "file", "channel.path": REFERENCE / "channel_truth.npy"}, "matrix file"),
        ({"receiver": "dma", "optimizer": "capacity"}, "load each other"),
        ({"system.rx.count": 3}, "even number"),
        ({"system.tx": {"users": 2, "slants_deg": [0, 90]}}, "even number"),
        ({"system.tx.slants_deg": [10, 190]}, "should differ"),
    ],
)
def test_what_has_no_second_polarization_is_refused(settings, message):
    with pytest.raises(ValueError, match=message):
        darisa.run({"system.rx.slants_deg": [45, -45]} | settings)


def test_the_columns_of_a_second_polarization_come_all_or_not_at_all(capsys):
    inspect.main([MUNICH])
    assert "polarizations: two" in capsys.readouterr().out
    pd.read_csv(REFERENCE / "polar_rays.csv").drop(columns="gain_pt_im").to_csv("part.csv")
    with pytest.raises(ValueError, match="lacks gain_pt_im"):
        inspect.main(["part.csv"])


@pytest.mark.parametrize("is_paired", [True, False])
def test_deepmimos_four_polarizations_are_paired_by_their_rays(is_paired):
    def links(power_db, order):
        rays = np.array(
            [[0, 1e-7, power_db, 10, 90, 20, 90, 1], [0, 2e-7, power_db - 20, 30, 80, 40, 100, 0]]
        )
        return np.array([{"p": rays[order].T}], object)

    last = [1, 0] if is_paired else [0]
    parts = {"VV": (-60, [0, 1]), "VH": (-80, [1, 0]), "HV": (-100, [0, 1]), "HH": (-40, last)}
    savemat("city.mat", {f"channels_{name}": links(*part) for name, part in parts.items()})
    found = read_links(RayFileKeys(path="city.mat"))
    expected = np.array([[1e-3, 1e-5], [1e-4, 1e-2]]) * [[[1]], [[0.1]]]
    assert found.matrices == pytest.approx(expected) if is_paired else found.matrices is None


def test_save_rays_writes_both_polarizations_of_a_vh_trace_only():
    class Tensor(np.ndarray):
        array = ()

    def antennas(*slants):
        patterns = [
            lambda theta, phi, turn=turn: np.outer([np.cos(turn), np.sin(turn)], [1] * len(theta))
            for turn in slants
        ]
        return SimpleNamespace(antenna_pattern=SimpleNamespace(patterns=patterns))

    matrix = np.array([[1, 2j], [3, 4]]) * 1e-5
    per_ray = dict.fromkeys(
        ("tau", "phi_t", "theta_t", "phi_r", "theta_r", "valid"), np.ones((1, 1, 1)).view(Tensor)
    )
    scene, paths = sionna_stand_in(per_ray | {"a": matrix.reshape(1, 2, 1, 2, 1, 1)})
    scene.tx_array = scene.rx_array = antennas(0, np.pi / 2)
    darisa.save_rays(scene, paths, "rays.csv")
    np.testing.assert_allclose(read_links(RayFileKeys(path="rays.csv")).matrices[0], matrix)
    scene.receivers["r0"].orientation = [0, 0.1, 0]
    with pytest.raises(ValueError, match="r0 is turned"):
        darisa.save_rays(scene, paths, "rays.csv")
    scene.rx_array = antennas(-np.pi / 4, np.pi / 4)
    with pytest.raises(ValueError, match='polarization="VH"'):
        darisa.save_rays(scene, paths, "rays.csv")


def test_the_export_and_the_picture_give_each_elements_slant():
    run = darisa.run(
        {"system.rx": STATION, "realizations": 1, "output_dir": "run", "tracking.enabled": False}
    )
    export.main(["run"])
    rows = pd.read_csv("run/phases.csv").query("side == 'rx' and slot == 0 and element == 0")
    assert rows["slant_deg"].tolist() == [45, -45, 45, -45] and rows["x"].tolist() == [
        -0.75,
        -0.75,
        0.25,
        0.25,
    ]
    labels = " ".join(axes.get_ylabel() for axes in darisa.show(run).axes)
    assert "+45°" in labels and "−45°" in labels


@pytest.mark.slow
def test_choose_splits_the_surface_between_the_slants_and_tries_slanted_handsets():
    quick = {"realizations": 3, "workers": 1, "tracking.enabled": False, "system.rx.slants_deg": [45, -45]}
    table = darisa.choose(MUNICH, users=2, total=1, surface="4x2", confidence=50, settings=quick)
    assert not (table["chains"] % 2).any() and "handsets at random slants" in table.attrs["answer"]
