"""The modem, the scheduler, the front end and the column array, each against something independent."""

from itertools import combinations
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from helpers import config_of
from hypothesis import given
from hypothesis import strategies as st
from scipy.io import loadmat
from scipy.optimize import minimize

import darisa
from darisa.experiments.results.export import export
from darisa.model.hardware.frontend import filter_matrix, noise_covariance
from darisa.model.performance.rates import capacities, lmmse_sinrs, sic_sinrs
from darisa.model.signals.noise import complex_normal
from darisa.model.signals.schedule import stream_amplitudes
from darisa.simulation.choices.modems.nr import SNRS_DB, Nr, highest_mcs, mcs_table, mutual_information
from darisa.solvers.searches.scheduling import fair_shares

USERS = {"system.tx.users": 6, "system.tx.elements": [1, 1], "detector": "lmmse", "optimizer": "sum_rate"}
ONE = {"realizations": 1, "scheme": "random"}


def test_a_flat_stream_gets_the_mcs_whose_threshold_it_reaches():
    levels = mcs_table()["snr_db_at_10_percent"]
    for subcarriers in (1, 4):
        above, below = (np.tile(10 ** ((levels + each) / 10), (subcarriers, 1)) for each in (0.01, -0.01))
        assert highest_mcs(above).tolist() == list(range(28)) == (highest_mcs(below) + 1).tolist()
    assert Nr().rates(np.array([[0, 10**1.0, 1e9]]), 10) == pytest.approx(
        0.87 * np.array([0, 2.7305, 7.4062])
    )


def test_the_mutual_information_of_qpsk_is_that_of_a_simulation():
    ratios = 2 * (1 + np.random.default_rng(0).normal(size=400_000))  # BPSK's log-likelihood ratios at 0 dB
    simulated = 2 * (1 - np.log2(1 + np.exp(-ratios)).mean())
    assert mutual_information(2)[SNRS_DB == 0] == pytest.approx(simulated, abs=0.01)
    assert mutual_information(8)[-1] == pytest.approx(8) and highest_mcs(np.array([[1e9], [1e-9]])) < 20


@given(st.integers(0, 999), st.integers(1, 5), st.integers(1, 5))
def test_successive_cancellation_is_lmmse_on_the_streams_that_are_left(seed, rows, streams):
    composite = complex_normal(np.random.default_rng(seed), (2, rows, streams))
    found, left = sic_sinrs(composite, 3.0), list(range(streams))
    assert np.log2(1 + found).sum(axis=1) == pytest.approx(capacities(composite, 3.0))
    while left:
        linear = lmmse_sinrs(composite[..., left], 3.0)
        best = np.log1p(linear).sum(axis=0).argmax()
        assert found[:, left.pop(best)] == pytest.approx(linear[:, best])


@pytest.mark.parametrize(("agility", "settled", "offset"), [(3, 1, 0), (4, 0.7, 1), (2, 0.9, -3), (5, 1, 2)])
def test_the_filter_passes_the_fourier_series_of_the_switched_waveform(agility, settled, offset):
    weights, steps = complex_normal(np.random.default_rng(0), (agility,)), 2000
    within = (np.arange(steps) + 0.5) / steps
    time = (np.arange(agility)[:, None] + within).ravel() / agility
    gated = np.outer(weights, within > 1 - settled).ravel()
    harmonics = np.exp(-2j * np.pi * np.outer(np.arange(agility) - agility // 2, time))
    series = harmonics @ (gated * np.exp(2j * np.pi * offset * time)) / len(time)
    found = filter_matrix(agility, 1, settled, offset) @ weights
    np.testing.assert_allclose(abs(found), abs(series) * np.sqrt(agility / settled), atol=1e-5)
    # White noise before the switch comes out with this covariance.
    noise = (harmonics * abs(gated) ** 2) @ harmonics.conj().T / len(time)
    covariance = noise_covariance(weights.reshape(-1, 1, 1), settled, True)
    np.testing.assert_allclose(np.linalg.eigvalsh(covariance), np.linalg.eigvalsh(noise), 1e-4)


def test_amplifiers_at_the_elements_are_friiss_formula_with_a_large_gain():
    lossy = {"receiver": "hybrid", "element.response": "practical", "impairments.insertion_loss_db": 6}
    found = darisa.run(ONE | lossy | {"frontend.amplifiers": "element"})
    element = config_of("element.response=practical").element
    network = element.weights(found.rx_phases[0]) / np.sqrt(2 * 64) / 2  # split, combined and lossy
    tx = np.exp(1j * found.tx_phases[0, 0]) / np.sqrt(32)
    signal, gain = (found.channel(0).reshape(64, 6, 32) * tx).sum(axis=2), 1e9
    noise = gain * network @ network.conj().mT + np.eye(2)  # the LNAs' noise, and then the RF chains'
    gram = (gain * (network @ signal).conj().mT @ np.linalg.solve(noise, network @ signal)).sum(axis=0)
    assert found.table["capacity"][0] == pytest.approx(
        np.log2(np.linalg.det(np.eye(6) + 10 / 18 * gram).real)
    )


def test_the_further_parts_add_their_power():
    plain = config_of().power_w
    assert config_of("frontend.amplifiers=element").power_w - plain == pytest.approx(64 * 0.02)
    assert config_of("power.switching_pj=10", "power.fixed_w=2").power_w - plain == pytest.approx(
        2 + 64 * 3e-4
    )
    assert config_of("power.switching_pj=10", "receiver=columns").power_w == pytest.approx(2 * 0.4505)


def test_a_column_has_its_full_gain_towards_its_tilt():
    rays = "".join(f"{n},1,0,0,90,0,{zenith}\n" for n, zenith in enumerate((96, 84)))
    Path("rays.csv").write_text("realization,gain_re,gain_im,aod_deg,zod_deg,aoa_deg,zoa_deg\n" + rays)
    system = {
        "rx": {"count": 2, "elements": [1, 8], "size": [0.5, 4]},
        "tx": {"count": 1, "elements": [1, 1]},
    }
    found = darisa.run(
        {"receiver": "columns", "channel": "paths", "channel.path": "rays.csv", "system": system}
    )
    assert found.table["gain_db"][0] == pytest.approx(10 * np.log10(8) - 1) and found.table["gain_db"][1] < 0


@given(st.integers(0, 999))
def test_the_fair_shares_are_those_of_a_general_solver(seed):
    rates = np.random.default_rng(seed).exponential(size=(5, 3)) ** 2

    def loss(logits):
        return -np.log(np.exp(logits) @ rates / np.exp(logits).sum()).sum()

    assert np.log(fair_shares(rates, 600) @ rates).sum() >= -minimize(loss, np.zeros(5)).fun - 5e-3


def test_a_users_power_goes_to_its_active_streams():
    assert stream_amplitudes(np.array([1, 0, 1, 1, 0, 0], bool), 3) ** 2 == pytest.approx([2, 0, 1, 1, 0, 0])


def test_the_scheduler_comes_near_the_best_of_all_groups():
    """On a digital array, where a group's rates need no optimizer."""
    array = {"receiver": "digital", "system.rx": {"count": 3, "elements": [1, 1]}, "realizations": 10}
    fair, greedy = (darisa.run(USERS | array | {"scheduler": each}) for each in ("proportional", "sum"))
    ratios = []
    for index in range(10):
        signal, rates = fair.channel(index), []
        for group in (list(each) for size in range(1, 7) for each in combinations(range(6), size)):
            errors = np.linalg.inv(np.eye(len(group)) + 10 / 6 * signal[:, group].conj().T @ signal[:, group])
            rates.append(np.bincount(group, -10 * np.log2(errors.diagonal().real), 6))
        best, ours = (
            fair_shares(np.array(rates), 2000) @ rates,
            fair.table.filter(regex=r"mbps_\d").iloc[index],
        )
        ratios.append(
            [np.exp(np.log(ours / best).mean()), greedy.table["rate_mbps"][index] / np.sum(rates, 1).max()]
        )
    assert np.mean(ratios, axis=0).min() > 0.97 and np.max(ratios) < 1.001


def test_a_schedule_is_stored_measured_again_exported_and_shown():
    settings = {"realizations": 3, "scheduler": "proportional", "modem": "nr", "scheme": "quantized"}
    settings |= {"system.agility": 1, "system.rx.elements": [2, 2], "batch_size": 2}
    fresh = darisa.run(USERS | settings)
    darisa.run(USERS | settings | {"output_dir": "a", "tracking.enabled": False})
    found = darisa.load("a")
    groups = found.shares.shape[1]
    assert found.groups.shape == (3, groups, 6) and groups > 1 and (found.table["min_mbps"] > 0).all()
    np.testing.assert_array_equal(found.group_rx, fresh.group_rx)
    np.testing.assert_array_equal(found.group_rx[:, 0], found.rx_phases)
    assert found.evaluate(2)["mbps_3"] == pytest.approx(found.table["mbps_3"][2])
    table, matlab = export(found.folder, found.folder)
    shares = pd.read_csv(table).query("side == 'rx'").groupby(["realization", "group"])["share"].first()
    assert shares.groupby("realization").sum().tolist() == pytest.approx([1, 1, 1])
    assert loadmat(matlab)["group_rx_codes"].shape == (groups, 1, 2, 4, 3)
    assert "Group 1 of" in darisa.show(found, group=1).get_suptitle()
    with pytest.raises(ValueError, match="group: should be from 0"):
        darisa.show(found, group=groups)
