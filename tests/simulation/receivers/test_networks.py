"""Surfaces whose elements load each other."""

from dataclasses import replace
from itertools import product
from pathlib import Path

import numpy as np
import pytest
from helpers import REFERENCE, ROOT, config_of, loaded
from hypothesis import given
from hypothesis import strategies as st
from scipy.io import loadmat

import darisa
from darisa.experiments.results.export import export
from darisa.model.surfaces.element import IDEAL, Element
from darisa.model.surfaces.geometry import Array
from darisa.model.surfaces.network import Network
from darisa.simulation.choices.receivers.dma import Dma
from darisa.simulation.realization import Simulation
from darisa.solvers.kernels import objectives
from darisa.solvers.problems.goal import Goal
from darisa.solvers.searches.grid_search import search

DIPOLES = ("system.rx.elements=[6,1]", "system.rx.size=[1.5,0.5]", "band.carrier_ghz=3.5")
PARASITIC = (*DIPOLES, "receiver=parasitic", f"impairments.rx_coupling.path={REFERENCE / 'parasitic.s12p'}")
BAND = (
    *("receiver=parasitic", "system.rx.elements=[4,1]", "system.rx.size=[1.2,0.5]", "band.carrier_ghz=3.5"),
    *(
        "band.subcarriers=3",
        "band.width_mhz=150",
        f"impairments.rx_coupling.path={ROOT / 'docs/example/array.s8p'}",
    ),
)
SMALL = ("receiver=dma", "system.rx.elements=[2,2]", "system.rx.size=[0.5,0.5]")


def problem_of(*overrides, index=0):
    simulation = Simulation(config_of("optimizer=capacity", *overrides))
    csi, _ = simulation.acquire_csi(index, simulation.draw(index))
    return csi.problem(csi.tx_phases)


def test_a_parasitic_array_has_the_feed_voltages_of_a_full_wave_solver():
    loads = ("element.response=table", f"element.path={REFERENCE / 'parasitic_loads.csv'}")
    keys = (*PARASITIC, *loads, "receiver.feed=2", "system.tx.count=1", "system.tx.elements=[1,1]")
    incident = loaded(REFERENCE / "dipoles_rays.csv", *keys, kind="paths", system=())[:, :, 0].T
    config, solved = config_of(*keys, "scheme=random"), np.load(REFERENCE / "parasitic_feeds.npz")
    found = config.wiring.weights(solved["codes"] * np.pi / 2, config.element) @ incident
    assert 20 * np.log10(np.linalg.norm(found - solved["feeds"]) / np.linalg.norm(solved["feeds"])) < -18


@given(
    st.integers(0, 999), st.sampled_from([0.05, 1.0, 20.0]), st.sampled_from([0.0, 0.1]), st.floats(0.1, 0.8)
)
def test_a_dma_is_passive(seed, coupling, loss, spacing):
    array = Array(count=2, elements=(2, 3), size=(2 * spacing, 3 * spacing))
    wiring = Dma(coupling=coupling, loss=loss).wiring(array)
    weights = wiring.weights(wiring.random_settings(np.random.default_rng(seed), 20), IDEAL)
    assert np.linalg.eigvalsh(weights @ np.sinc(2 * array.distances) @ weights.conj().mT).max() <= 1 + 1e-9


def test_a_lone_element_has_its_closed_form_and_a_sparse_weak_surface_is_lorentzian():
    lone = Dma(coupling=2.0, loss=0.5).wiring(Array(count=1, elements=(1, 1), size=(1.0, 1.0)))
    assert lone.weights(np.full((1, 1, 1), np.pi / 2), IDEAL).item() == pytest.approx(2 / 3.5)  # at resonance
    sparse = Dma(coupling=1e-6).wiring(Array(count=1, elements=(2, 2), size=(4000.0, 4000.0)))
    phases = np.random.default_rng(0).uniform(0, 6, (3, 1, 4))
    lorentzian = -1j * Element(response="lorentzian").weights(phases) * 1e-3 / 1.1
    np.testing.assert_allclose(sparse.weights(phases, IDEAL)[0], lorentzian, rtol=1e-3)


@pytest.mark.parametrize("rate", [objectives.CAPACITY, objectives.SUM_RATE, objectives.MIN_RATE])
@pytest.mark.parametrize("receiver", [SMALL, BAND, (*SMALL, "band.subcarriers=2", "interference.count=1")])
def test_the_value_and_gradient_are_those_of_finite_differences(rate, receiver):
    problem, rng = problem_of(*receiver, "system.tx.users=2"), np.random.default_rng(1)
    phases, way = rng.uniform(0, 6, (2, *problem.shape))

    def at(each):
        return problem.ascend(
            np.exp(1j * each)[..., None], rate, (problem.unit_snr, 2.0), steps=0, tolerance=0
        )

    slope = (at(phases + 1e-6 * way).value - at(phases - 1e-6 * way).value) / 2e-6
    assert (at(phases).gradient * way.reshape(3, -1)[:, problem.network.tuned]).sum() == pytest.approx(
        slope, 1e-4
    )
    if rate != objectives.MIN_RATE:
        assert at(phases).value / np.log(2) == pytest.approx(Goal(None, rate).score(problem, phases))


def test_the_search_comes_near_brute_force():
    shares, goal = [], Goal(None)
    for index in range(8):
        problem = replace(problem_of(*SMALL, "system.agility=1", index=index), on_grid=True)
        best = max(goal.score(problem, np.reshape(each, (2, 4))) for each in product((0, np.pi), repeat=8))
        found = search(problem, goal, np.zeros((2, 4)), 1, np.random.default_rng(index))
        shares.append(goal.score(problem, found) / best)
    assert np.mean(shares) > 0.98 and max(shares) < 1 + 1e-9


def test_a_design_that_knows_the_network_beats_one_that_does_not():
    dma = {"receiver": "dma", "optimizer": "capacity", "realizations": 2, "system.agility": 1}
    known, blind, promised = (
        darisa.run(dma | each) for each in ({}, {"element.known": False}, {"receiver.loading": False})
    )
    np.testing.assert_array_equal(blind.rx_phases, promised.rx_phases)
    assert (blind.table["capacity"] < 0.9 * known.table["capacity"]).all()


def test_a_singular_network_gives_finite_weights():
    network = Network(np.array([[[1.0, 0]]]), np.zeros((1, 1, 1)), np.ones((1, 1, 1)), np.array([1]))
    assert network.weights(np.ones((1, 2))).tolist() == [[[[1, 0]]]]


@pytest.mark.parametrize(
    ("overrides", "message"),
    [
        ("receiver=dma optimizer=direct", "use optimizer=capacity"),
        ("receiver=dma optimizer=capacity impairments.coupling_loss=0.1", "holds the receive coupling"),
        ("receiver=dma optimizer=capacity element.response=practical", "of its own"),
        ("receiver=parasitic optimizer=capacity", "needs the Touchstone file"),
    ],
)
def test_what_a_network_cannot_take_is_refused(overrides, message):
    with pytest.raises(ValueError, match=message):
        config_of(*overrides.split())


def test_a_users_optimizer_gets_the_network_and_an_export_the_whole_weights():
    seen = {}

    def solve(problem, rng):
        network, seen["phases"] = problem.network, rng.uniform(0, 6, problem.blocks.shape[:2])
        gammas = np.diag(network.gammas(seen["phases"])[0])
        loading = np.linalg.inv(np.eye(len(gammas)) - network.S[1] @ gammas)
        seen["weights"] = network.D[1] + network.A[1] @ gammas @ loading @ network.B
        np.testing.assert_allclose(network.weights(seen["phases"])[1, 0], seen["weights"])
        return seen["phases"]

    settings = config_of(*BAND, "optimizer=capacity", "realizations=1").model_dump(mode="json")
    found = darisa.run(settings | {"optimizer": solve, "output_dir": "a", "tracking": {"enabled": False}})
    assert not found.rx_phases[..., 2].any() and found.rx_phases[..., 1].all()
    np.testing.assert_allclose(
        loadmat(export(Path("a"), Path("a"))[1])["rx_weights"][0, :, :, 0], seen["weights"]
    )
    assert darisa.show(found).axes
