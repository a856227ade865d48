"""ADC resolution, against a true uniform quantizer on OFDM samples."""

from dataclasses import replace
from functools import cache

import numpy as np
import pytest
from helpers import config_of
from scipy.optimize import minimize_scalar

import darisa
from darisa.model.hardware.adc import distortion_ratio
from darisa.model.performance.rates import lmmse_sinrs
from darisa.model.signals.noise import complex_normal
from darisa.model.signals.phases import random_phases
from darisa.simulation.measure.reception import at_elements, receive
from darisa.simulation.realization import Simulation

USERS = {
    "system.tx.users": 4,
    "system.tx.count": 4,
    "system.tx.elements": [1, 1],
    "system.rx.elements": [2, 2],
}
STRONG = USERS | {"snr_db": 30, "optimizer": "capacity", "realizations": 3}


def quantized(values, bits, full_scale):
    step = 2 * full_scale / 2**bits
    return (np.floor(values / step).clip(-(2 ** (bits - 1)), 2 ** (bits - 1) - 1) + 0.5) * step


@cache
def best_full_scale(bits):
    """For a Gaussian of unit variance, by trial on a fine grid."""
    x = np.linspace(-8, 8, 400_001)
    return minimize_scalar(
        lambda scale: np.exp(-(x**2) / 2) @ (quantized(x, bits, scale) - x) ** 2, bounds=(1, 6)
    ).x


def test_the_distortion_is_that_of_the_best_uniform_quantizer():
    assert distortion_ratio(1) == pytest.approx(np.pi / 2 - 1)
    assert [distortion_ratio(bits) for bits in (4, 6, 8, 10)] == pytest.approx(
        [1.17e-2, 1.04e-3, 8.77e-5, 7.0e-6], rel=0.01
    )


def true_sinrs(samples, scenario, rng, count=6000):
    """Those of the best linear detector behind real quantizers, on OFDM symbols that are sampled in time."""
    subcarriers, agility, bits = len(samples.signal), scenario.system.agility, scenario.frontend.adc_bits
    columns = np.concatenate(
        [each for each in (samples.signal, samples.interference) if each is not None], -1
    )
    sent = complex_normal(rng, (subcarriers, columns.shape[2], count))
    analog = np.sqrt(samples.stream_snr) * columns @ sent + complex_normal(rng, (*columns.shape[:2], count))
    # Row (f, r) is a tone, which slot k of period t samples at the time t + k/K.
    tones = (np.arange(subcarriers) - (subcarriers - 1) / 2) / subcarriers
    period, slot, tone, row = np.ix_(range(subcarriers), range(agility), tones, range(agility))
    if scenario.frontend.filters:
        waves = np.exp(2j * np.pi * (tone + row - agility // 2) * (period + slot / agility)) / np.sqrt(
            agility
        )
    else:
        waves = np.exp(2j * np.pi * tone * (period + slot / agility)) * (row == slot)
    waves = waves.reshape(subcarriers * agility, -1) / np.sqrt(subcarriers)
    in_time = (waves @ analog.reshape(len(waves), -1)).reshape(subcarriers, agility, -1, count)
    strongest = (np.abs(in_time) ** 2).mean(axis=(0, 3)).max(axis=0)
    full_scale = best_full_scale(bits) * np.sqrt(strongest / 2)[:, None]
    digital = quantized(in_time.real, bits, full_scale) + 1j * quantized(in_time.imag, bits, full_scale)
    received = (waves.conj().T @ digital.reshape(len(waves), -1)).reshape(analog.shape)
    symbols = sent[:, : samples.signal.shape[2]]
    filters = np.linalg.solve(received @ received.conj().mT, received @ symbols.conj().mT)
    errors = symbols - filters.conj().mT @ received
    return symbols.var(axis=2) / errors.var(axis=2) - 1


@pytest.mark.parametrize("bits", [1, 2, 4, 8])
@pytest.mark.parametrize("users", [1, 2, 6])
@pytest.mark.parametrize(
    "more",
    [
        "receiver=digital",
        "receiver=digital band.subcarriers=8",
        "optimizer=capacity",
        "scheme=random band.subcarriers=4",
        "scheme=random band.subcarriers=4 frontend.sampling=filter interference={count:1,offset:1,inr_db:30}",
    ],
)
def test_the_sum_rate_is_within_4_percent_of_a_true_quantizers(more, users, bits):
    system = (f"system.tx.count={users}", f"system.tx.users={users}", "system.tx.elements=[1,1]")
    keys = ("system.rx.elements=[2,2]", "snr_db=30", f"frontend.adc_bits={bits}", *more.split())
    simulation = Simulation(config_of(*system, *keys))
    scenario = simulation.scenario
    chosen, _ = simulation.realize(0)
    channel = at_elements(scenario, simulation.draw(0))
    samples = receive(scenario, 0, channel, chosen.rx_phases, chosen.tx_phases).samples
    true = np.log2(1 + true_sinrs(samples, scenario, np.random.default_rng(0))).sum()
    assert np.log2(1 + lmmse_sinrs(samples.whitened, samples.stream_snr)).sum() == pytest.approx(
        true, rel=0.04
    )


@pytest.mark.parametrize(
    ("more", "column", "sign"),
    [
        ({}, "capacity", -1),
        ({"receiver": "digital", "optimizer": None}, "capacity", -1),
        ({"frontend.amplifiers": "element", "frontend.sampling": "filter"}, "capacity", -1),
        ({"estimation": "pilots"}, "nmse_db", 1),
        ({"link.modulation": "16qam"}, "ber_lmmse", 1),
        ({"link.modulation": "16qam", "link.waveform": "ofdm", "band.subcarriers": 2}, "ber_lmmse", 1),
        (
            {"link.modulation": "16qam", "system.tx.phases": "scrambled", "system.tx.elements": [4, 4]},
            "ber_lmmse",
            1,
        ),
    ],
)
def test_few_bits_reach_every_result_and_many_change_next_to_nothing(more, column, sign):
    symbols = {"link.symbols": 300} if "link.modulation" in more else {}
    ideal, fine, coarse = (
        darisa.run(STRONG | symbols | more | {"frontend.adc_bits": bits}).table[column].mean()
        for bits in (None, 16, 2)
    )
    assert fine == pytest.approx(ideal, rel=0.05, abs=0.01)
    assert sign * (coarse - ideal) > 0.2 * abs(ideal) + 0.01


def test_the_scheduler_foresees_that_a_strong_user_drowns_a_weak_one():
    near_far = USERS | {
        "receiver": "digital",
        "system.tx.power_db": [50, 0, 0, 0],
        "snr_db": 20,
        "realizations": 2,
    }
    near_far |= {"scheduler": "proportional", "detector": "lmmse"}
    ideal, coarse = (darisa.run(near_far | {"frontend.adc_bits": bits}) for bits in (None, 4))

    def quiet_time(run):
        """The share of the time in which the strong user is silent."""
        return (run.shares * ~run.groups[..., 0]).sum(axis=1).mean()

    assert quiet_time(ideal) < 0.1
    assert quiet_time(coarse) == pytest.approx(3 / 4, abs=0.05)  # each user counts equally


def test_an_adcs_power_doubles_with_each_bit():
    power_w = {
        bits: config_of("receiver=digital", f"frontend.adc_bits={bits}").power_w for bits in (8, 12, "null")
    }
    assert power_w[12] == power_w["null"] == pytest.approx(64 * (0.408 + 0.0425))
    assert power_w[8] == pytest.approx(64 * (0.408 + 0.0425 / 16))


@pytest.mark.parametrize("sampling", ["integrate", "filter"])
def test_each_interferer_has_its_own_offset_and_power(sampling):
    def simulated(offset):
        simulation = Simulation(
            config_of(
                "interference.count=2", f"interference.offset={offset}", f"frontend.sampling={sampling}"
            )
        )
        return simulation.scenario, at_elements(simulation.scenario, simulation.draw(0))

    def columns(scenario, channel):
        rx_phases = random_phases(np.random.default_rng(0), (3, 2, 32))
        return receive(scenario, 0, channel, rx_phases, np.zeros((3, 6, 32))).samples.interference

    scenario, channel = simulated(0)
    mixed = replace(channel, sources=channel.sources._replace(offsets=np.array([0, 0, 2])))
    expected = np.stack([columns(scenario, channel)[..., 0], columns(*simulated(2))[..., 1]], axis=-1)
    np.testing.assert_allclose(columns(scenario, mixed), expected)
