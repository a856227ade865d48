import numpy as np
import pandas as pd
import pytest
from helpers import config_of, literal_composite, literal_edof, results, run
from scipy.linalg import fractional_matrix_power
from scipy.spatial.distance import cdist

from darisa.model.hardware.impairments import Impairments, estimate, phase_faults, radiator_coupling
from darisa.model.propagation.channel import Channel
from darisa.model.signals.noise import complex_normal
from darisa.model.surfaces.geometry import Array
from darisa.support.errors import InputError


def saved(*overrides):
    folder = run("save_channel=true", *overrides)
    return results(folder), np.load(folder / "channel.npy"), *np.load(folder / "phases.npz").values()


def commanded_edof(channels, rx, tx):
    return [literal_edof(literal_composite(*each)) for each in zip(channels, rx, tx, strict=True)]


@pytest.mark.parametrize("loss", [1e-3, 0.1, 10])
def test_coupling_is_the_identity_for_a_line_at_half_a_wavelength(loss):
    line = Array(count=2, elements=(8, 1), size=(4, 0.5))
    np.testing.assert_allclose(radiator_coupling(line, loss), np.eye(16), atol=1e-12)


@pytest.mark.parametrize(
    "neutral",
    [
        "rx_coupling.path=identity.npz",
        "tx_coupling.path=identity.npz",
        "phase_error_deg=1e-300",
        "stuck_fraction=1e-300",
    ],
)
def test_a_neutral_impairment_gives_the_ideal_model(neutral):
    np.savez("identity.npz", rx=np.eye(64), tx=np.eye(192))
    assert config_of(f"impairments.{neutral}") != config_of()
    ideal, same = saved("scheme=random"), saved("scheme=random", f"impairments.{neutral}")
    pd.testing.assert_frame_equal(same[0], ideal[0], rtol=1e-10)
    np.testing.assert_allclose(same[1], ideal[1], atol=1e-12)
    np.testing.assert_allclose(same[0]["edof"], commanded_edof(*same[1:]), rtol=1e-12)


@pytest.mark.parametrize("faint", ["coupling_loss=1e12", "csi_nmse_db=-300", "phase_error_deg=1e-9"])
def test_a_vanishing_impairment_tends_to_the_ideal_result(faint):
    ideal, near = (results(run("optimizer=capacity", *extra)) for extra in ([], [f"impairments.{faint}"]))
    np.testing.assert_allclose(near["capacity_random"], ideal["capacity_random"], rtol=1e-5)
    np.testing.assert_allclose(
        near["capacity"], ideal["capacity"], rtol=0.02
    )  # perhaps another local maximum


def test_the_coupled_channel_is_saved_measured_and_designed_for():
    system = config_of().system
    left, right = (
        np.sqrt(1.1)
        * fractional_matrix_power(np.sinc(2 * cdist(*[end.positions] * 2)) + 0.1 * np.eye(end.total), -0.5)
        for end in (system.rx, system.tx)
    )
    ideal, known = saved(), saved("impairments.coupling_loss=0.1")
    np.testing.assert_allclose(known[1], left @ ideal[1] @ right, atol=1e-9)
    np.testing.assert_allclose(known[0]["edof"], commanded_edof(*known[1:]))
    ignored = saved("impairments.coupling_loss=0.1", "impairments.coupling_known=false")
    np.testing.assert_array_equal(ignored[2], ideal[2])
    assert known[0]["edof"].min() >= 5.94 and ignored[0]["edof"].max() < 5.9


def test_a_users_coupling_matrices_apply_at_each_end():
    rng = np.random.default_rng(0)
    left, right = complex_normal(rng, (64, 64)), complex_normal(rng, (192, 192))
    np.savez("é.npz", left=left, right=right)
    files = [f"impairments.{side}_coupling.path=é.npz" for side in ("rx", "tx")]
    files.append("accept=passivity")
    np.testing.assert_allclose(saved(*files)[1], left @ saved()[1] @ right.T, atol=1e-9)
    np.savez("é.npz", left=2 * left, right=right, note=0)
    np.testing.assert_allclose(saved(*files)[1], 2 * left @ saved()[1] @ right.T, atol=1e-9)
    with pytest.raises(InputError, match=r"^é.npz: .*expected \(16, 16\)"):
        config_of(*files, "system.rx.elements=[2,4]")


def test_the_estimate_has_the_asked_error_at_any_scale():
    truth = 1e-6 * complex_normal(np.random.default_rng(0), (200, 200))
    error = estimate(Channel((truth,), 1), -13, np.random.default_rng(1)).matrix() - truth
    assert 20 * np.log10(np.linalg.norm(error) / np.linalg.norm(truth)) == pytest.approx(-13, abs=0.1)


def test_a_design_on_an_estimate_is_reported_on_the_true_channel():
    ideal, noisy = saved(), saved("impairments.csi_nmse_db=0")
    np.testing.assert_array_equal(noisy[1], ideal[1])
    np.testing.assert_allclose(noisy[0]["edof"], commanded_edof(*noisy[1:]))
    assert (noisy[0]["edof"] < ideal[0]["edof"] - 0.1).all()


@pytest.mark.parametrize("fault", ["phase_error_deg=20", "stuck_fraction=0.2"])
def test_hardware_faults_cost_edof_but_the_commanded_phases_are_kept(fault):
    ideal, faulty = saved(), saved(f"impairments.{fault}")
    for kept, commanded in zip(faulty[1:], ideal[1:], strict=True):
        np.testing.assert_array_equal(kept, commanded)
    assert (faulty[0]["edof"] < ideal[0]["edof"] - 0.1).all()


def test_the_statistics_of_hardware_faults():
    commanded, rng = np.zeros((2, 4, 5000)), np.random.default_rng(0)
    noisy = Impairments(phase_error_deg=30)
    switched, held = (sum(phase_faults(commanded, noisy, each, rng)) for each in (True, False))
    assert np.cos(switched).mean() == pytest.approx(np.exp(-(np.radians(30) ** 2) / 2), abs=0.005)
    assert (held[0] == held[1]).all() and (switched[0] != switched[1]).all()
    stuck = sum(phase_faults(commanded, Impairments(stuck_fraction=0.3), True, rng))
    assert (stuck != 0).mean() == pytest.approx(0.3, abs=0.01) and (stuck[0] == stuck[1]).all()


@pytest.mark.parametrize("ends", ["rx", "tx", "both"])
def test_coupling_strikes_the_chosen_ends_of_users_and_interferers_alike(ends):
    def coupling(array):
        correlation = np.sinc(2 * cdist(array.positions, array.positions))
        return np.sqrt(1.1) * fractional_matrix_power(correlation + 0.1 * np.eye(array.total), -0.5)

    plain = (
        "system.tx.count=1",
        "interference.count=1",
        "channel=file",
        "channel.path=h.npy",
        "channel.normalize=false",
    )
    system, matrices = (
        config_of("system.tx.count=1").system,
        complex_normal(np.random.default_rng(0), (2, 64, 32)),
    )
    left = coupling(system.rx) if ends != "tx" else np.eye(64)
    right = coupling(system.tx) if ends != "rx" else np.eye(32)
    found = []
    for stack, more in (
        (matrices, ("coupling_loss=0.1", f"coupling_ends={ends}")),
        (left @ matrices @ right, ()),
    ):
        np.save("h.npy", stack)
        found.append(
            results(run(*plain, "scheme=random", "realizations=2", *(f"impairments.{each}" for each in more)))
        )
    pd.testing.assert_frame_equal(*(table.drop(columns="channel_dof") for table in found), rtol=1e-7)
