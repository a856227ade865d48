import time
from contextlib import nullcontext

import numpy as np
import pytest
from helpers import config_of
from scipy.linalg import block_diag, dft
from scipy.spatial.distance import cdist

import darisa
from darisa.model.hardware import sampler
from darisa.model.propagation.composite import combine_transmit
from darisa.model.signals.noise import complex_normal
from darisa.simulation.common.streams import preset_phases
from darisa.simulation.realization import Simulation
from darisa.solvers.searches import pilot_patterns
from darisa.support import messages

PILOTS = {"estimation": "pilots", "optimizer": "capacity", "realizations": 20}


def setup(*overrides):
    simulation = Simulation(config_of("estimation=pilots", *overrides))
    return simulation, simulation.acquire_csi.pilot_estimator.plan(0).phases


def as_matrix(phases):
    return np.vstack([block_diag(*np.exp(1j * pattern)) for pattern in phases]) / np.sqrt(phases.shape[2])


def lmmse(system, phases, noise):
    """The textbook filter, and its error per element."""
    prior, observations = np.sinc(2 * cdist(*[system.rx.positions] * 2)), as_matrix(phases)
    gain = (
        prior
        @ observations.conj().T
        @ np.linalg.inv(observations @ prior @ observations.conj().T + noise * np.eye(len(observations)))
    )
    return gain, np.trace(prior - gain @ observations @ prior).real / len(prior)


def estimated(simulation, index):
    """X, and the designer's X."""
    drawn = simulation.draw(index)
    tx = preset_phases(0, simulation.scenario.system, index)
    true = simulation.scenario.power_control(drawn)
    known = simulation.acquire_csi(index, drawn)[0].channel
    return combine_transmit(true, tx)[0, 0], combine_transmit(known, tx)[0, 0]


@pytest.mark.parametrize("overrides", ["", "estimation.symbols=6", "scheme=quantized scheme.bits=1"])
def test_the_measured_error_equals_the_closed_form(overrides):
    simulation, phases = setup(*overrides.split())
    errors = [np.mean(np.abs(np.subtract(*estimated(simulation, index))) ** 2) for index in range(300)]
    assert np.mean(errors) == pytest.approx(lmmse(simulation.scenario.system, phases, 3 / 10)[1], rel=0.03)


def test_sending_the_pilots_symbol_by_symbol_gives_the_same_estimate(monkeypatch):
    simulation, phases = setup()
    matrix, tx = simulation.draw(0).matrix(), np.exp(1j * preset_phases(0, simulation.scenario.system, 0)[0])
    amplitude, pilots = np.sqrt(10 / 18), dft(6)
    noise, received = complex_normal(np.random.default_rng(0), (12, 2, 6)), np.empty((12, 2, 6), complex)
    for look, symbol in np.ndindex(12, 6):
        radiated = (tx * pilots[:, symbol, None]).ravel() / np.sqrt(32)
        arriving = (matrix @ radiated).reshape(2, 32)
        received[look, :, symbol] = (
            amplitude * (np.exp(1j * phases[look]) * arriving).sum(axis=1) / np.sqrt(32)
        )
    despread = ((received + noise) @ pilots.conj().T / (6 * amplitude)).reshape(24, 6)
    # The fast path gets the same noise, at unit variance.
    monkeypatch.setattr(
        sampler, "complex_normal", lambda rng, shape: (noise @ pilots.conj().T / 6**0.5).reshape(shape)
    )
    expected = lmmse(simulation.scenario.system, phases, 3 / 10)[0] @ despread
    np.testing.assert_allclose(estimated(simulation, 0)[1], expected, atol=1e-6)


@pytest.mark.parametrize("elements", [[4, 8], [8, 16]])
def test_24_pilots_keep_95_percent_of_the_capacity(elements):
    table = darisa.sweep({"estimation": ["perfect", "pilots"]}, PILOTS | {"system.rx.elements": elements})
    means = table.groupby("estimation")[["capacity", "nmse_db"]].mean()
    assert (
        means["nmse_db"]["pilots"] <= -9
        and 0.95 <= means["capacity"]["pilots"] / means["capacity"]["perfect"] < 1
    )


def test_many_pilots_at_high_snr_tend_to_perfect_knowledge():
    table = darisa.sweep(
        {"estimation": ["perfect", "pilots"]}, {"realizations": 5, "snr_db": 70, "estimation.symbols": 600}
    )
    perfect, learnt = (each for _, each in table.groupby("estimation"))
    assert learnt["nmse_db"].max() < -60
    np.testing.assert_allclose(learnt[["edof", "gain_db"]], perfect[["edof", "gain_db"]], atol=0.05)


def test_the_designer_sees_nothing_of_the_channel_when_the_pilots_drown():
    table = darisa.run(PILOTS | {"snr_db": -60, "realizations": 40}).table
    assert table["nmse_db"].abs().max() < 0.01
    blind = darisa.run(PILOTS | {"snr_db": -60, "realizations": 40, "estimation": "perfect"}).table
    assert table["gain_db"].mean() < blind["gain_db"].mean() - 3


def test_designed_patterns_are_on_the_grid_and_beat_rounding_and_random_ones():
    (simulation, free), (_, coarse) = setup(), setup("scheme=quantized", "scheme.bits=1")
    assert set(coarse.ravel()) == {0, np.pi}
    rounded, random = np.pi * (np.cos(free) < 0), setup("estimation.patterns=random")[1]
    errors = [lmmse(simulation.scenario.system, each, 0.3)[1] for each in (free, coarse, rounded, random)]
    assert errors == sorted(errors)


def test_designed_patterns_are_a_local_minimum_of_the_textbook_error(monkeypatch):
    monkeypatch.setattr(pilot_patterns, "STEPS", 5000)
    simulation, phases = setup("estimation.symbols=6", "system.rx.elements=[2,3]")
    steps = np.random.default_rng(0).normal(0, 0.05, (20, *phases.shape))
    errors = [lmmse(simulation.scenario.system, phases + step, 0.3)[1] for step in (0, *steps)]
    assert np.argmin(errors) == 0


@pytest.mark.slow
def test_a_learned_prior_helps_on_cdl_and_never_holds_the_measured_realization():
    table = darisa.sweep({"estimation.prior": ["isotropic", "learned"]}, PILOTS | {"channel": "cdl"})
    assert table.groupby("estimation.prior")["nmse_db"].mean().diff()["learned"] < -1
    stack, priors = complex_normal(np.random.default_rng(0), (4, 64, 192)), []
    for name in ("a.npy", "b.npy"):
        np.save(name, stack)
        pilot_estimator = setup("channel=file", f"channel.path={name}", "estimation.prior=learned")[
            0
        ].acquire_csi.pilot_estimator
        priors.append([pilot_estimator.plan(index).factor for index in (2, 3)])
        stack[2] = stack[2][::-1]
    assert np.array_equal(priors[0][0], priors[1][0]) and not np.array_equal(priors[0][1], priors[1][1])


@pytest.mark.parametrize("fault", [{"phase_error_deg": 30}, {"stuck_fraction": 0.2}, {"settling_ns": 25}])
def test_hardware_faults_strike_the_pilots_too(fault):
    clean, faulty = (
        darisa.run(PILOTS | {"impairments": each}).table["nmse_db"].mean() for each in ({}, fault)
    )
    assert faulty > clean + 1


def test_the_isotropic_prior_has_the_covariance_of_the_coupled_channel():
    simulation, _ = setup("impairments.coupling_loss=0.1", "system.rx.elements=[2,4]")
    factor = simulation.acquire_csi.pilot_estimator.plan(0).factor
    run = darisa.run(
        {
            "impairments.coupling_loss": 0.1,
            "system.rx.elements": [2, 4],
            "receiver": "digital",
            "realizations": 300,
        }
    )
    assert np.mean(10 ** (run.table["gain_db"] / 10)) == pytest.approx(
        np.linalg.norm(factor) ** 2 / 16, rel=0.03
    )


@pytest.mark.parametrize(
    ("more", "cause"),
    [
        ({}, "has power where isotropic waves have none"),
        ({"system.rx.size": [2, 4]}, None),
        ({"system.rx.size": [2, 4], "channel.normalize": False}, "is over 30 dB from the prior's"),
        ({"estimation.prior": "learned"}, None),
        ({"estimation.prior": "isotropic"}, None),
    ],
)
def test_a_prior_that_does_not_fit_a_file_is_refused_unless_it_is_named(more, cause):
    np.save("h.npy", 1e-4 * complex_normal(np.random.default_rng(0), (40, 64, 192)))
    with pytest.raises(ValueError, match=f"^estimation.prior: .*{cause}") if cause else nullcontext():
        darisa.run(PILOTS | {"channel": "file", "channel.path": "h.npy", "realizations": 3} | more)


def test_a_long_preparation_says_what_it_is(monkeypatch, capsys):
    def slowly(*arguments, design=pilot_patterns.design):
        while "designing 12 pilot patterns for 64 elements" not in capsys.readouterr().err:
            assert time.monotonic() < deadline
            time.sleep(0.01)
        said.append(True)
        return design(*arguments)

    said = []
    deadline = time.monotonic() + 60
    monkeypatch.setattr(messages, "PATIENCE", 0)
    monkeypatch.setattr(pilot_patterns, "design", slowly)
    assert setup()[1].shape == (12, 2, 32)
    assert said == [True]
