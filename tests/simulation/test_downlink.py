"""The downlink: against OFDM in time, duality, closed forms and the WMMSE algorithm."""

from itertools import product

import numpy as np
import pandas as pd
import pytest
from scipy.io import loadmat
from scipy.optimize import minimize

import darisa
from darisa.cli import export
from darisa.model.performance.dual_powers import fitted_powers
from darisa.model.performance.rates import lmmse_sinrs

USERS = {"count": 4, "users": 4, "elements": [1, 1]}
DOWN = {"direction": "downlink", "optimizer": "sum_rate", "realizations": 1, "system.tx": USERS}
DOWN |= {"system.rx": {"count": 2, "elements": [2, 3], "size": [1, 1.5]}, "save_channel": True}
DOWN |= {"system.agility": 3}
FILTERED = {"frontend": {"amplifiers": "element", "rejection_db": 20}}


def parts(run, index=0):
    """X, (F, E, M), and each slot's W, (K, N, E), by the manual's equations."""
    at_elements = np.array(run.channel(index), ndmin=3) * np.exp(1j * run.tx_phases[index, 0, :, 0])
    phases = np.exp(1j * run.rx_phases[index])
    slots, chains, inputs = phases.shape
    return at_elements, np.einsum("kni,nm->knmi", phases, np.eye(chains)).reshape(
        slots, chains, -1
    ) / inputs**0.5


def sinrs_of(gains):
    powers = np.abs(gains) ** 2
    own = powers.diagonal(0, -2, -1)
    return own / (1 + powers.sum(axis=-1) - own)


@pytest.mark.parametrize(
    "more", [{}, FILTERED, {"impairments.settling_ns": 1000 / 120}, {"system.agility": 2}]
)
def test_ofdm_through_the_switches_gives_the_rates_and_the_spectrum(more):
    """The field is oversampled in time, filtered, and demodulated by users who keep their own channel."""
    tones, fine = 8, 16  # subcarriers, and samples in a slot
    run = darisa.run(DOWN | {"channel.delay_spread_ns": 0.0} | more)
    (at_elements,), rows = parts(run)
    slots, chains, _ = rows.shape
    gate = np.arange(fine) >= (fine // 4 if "impairments.settling_ns" in more else 0)
    symbols = np.exp(0.5j * np.pi * np.random.default_rng(0).integers(4, size=(400, tones, 4)))
    # As in the uplink, each chain sends the band-limited signal, weighted anew in each slot.
    time = (np.arange(tones * slots * fine) + 0.5) / (slots * fine)
    bins = np.arange(tones) - tones // 2
    streams = np.exp(2j * np.pi * np.outer(time, bins) / tones) @ symbols / np.sqrt(tones)
    by_slot = np.sqrt(slots) * rows.mT @ run.precoder[0].reshape(slots, chains, -1)
    switched = np.tile(by_slot.repeat(fine, axis=0), (tones, 1, 1))
    switched *= np.tile(gate / np.sqrt(gate.mean()), tones * slots)[:, None, None]
    spectrum = np.fft.fft(np.einsum("tem,stm->ste", switched, streams), axis=1) * np.sqrt(tones) / len(time)
    channels = np.floor(np.fft.fftfreq(len(time), 1 / len(time)) / tones + 0.5)
    spectrum[:, channels != 0] *= 10 ** (-run.config["frontend"]["rejection_db"] / 20)
    powers = (np.abs(spectrum) ** 2).mean(axis=0).sum(axis=1) / tones
    assert powers.sum() == pytest.approx(1, abs=0.02)
    below, own, above = (powers[channels == order].sum() for order in (-1, 0, 1))
    assert 10 * np.log10(own / max(below, above)) == pytest.approx(run.table["aclr_db"][0], abs=0.2)
    received = np.sqrt(10) * spectrum[:, bins] @ at_elements
    gains = (received * symbols.conj()).mean(axis=0)
    sinrs = np.abs(gains) ** 2 / (1 + (np.abs(received - gains * symbols) ** 2).mean(axis=0))
    expected = 2 ** run.table.filter(regex=r"^rate_\d").to_numpy()[0] - 1
    is_served = expected > 0.1
    np.testing.assert_allclose(
        10 * np.log10(sinrs.mean(axis=0)[is_served] / expected[is_served]), 0, atol=0.3
    )


@pytest.mark.parametrize("optimizer", ["sum_rate", "min_rate", "capacity"])
def test_each_stream_has_its_dual_sinr_within_the_power(optimizer):
    run = darisa.run(DOWN | {"optimizer": optimizer, "band.subcarriers": 2})
    at_elements, rows = parts(run)
    composite = rows.reshape(6, -1) @ at_elements
    precoder = run.precoder[0]
    np.testing.assert_allclose(np.linalg.norm(precoder, axis=(1, 2)), 1)
    grams = 10 / 3 * composite.conj().mT @ composite
    roots = np.sqrt(fitted_powers(grams, optimizer, 4))
    dual = (
        1 / np.linalg.inv(np.eye(4) + roots[:, :, None] * grams * roots[:, None]).diagonal(0, 1, 2).real - 1
    )
    np.testing.assert_allclose(sinrs_of(np.sqrt(10 / 3) * composite.mT @ precoder), dual, atol=1e-6)
    row = run.table.iloc[0]
    assert (
        row["sum_rate"] == pytest.approx(np.log2(1 + dual).sum() / 2) and row["sum_rate"] <= row["capacity"]
    )
    assert optimizer != "min_rate" or row["min_rate"] == pytest.approx(row["sum_rate"] / 4, rel=1e-3)


def test_one_user_of_a_digital_array_gets_the_matched_filter():
    budget = {"path_loss_db": 130, "station_dbm": 43}
    run = darisa.run(
        DOWN
        | {"receiver": "digital", "system.tx": USERS | {"count": 1, "users": 1}, "budget": budget}
        | {"band.subcarriers": 1}
    )
    row = run.table.iloc[0]
    snr = 10 ** ((43 + 174 - 70 - 9) / 10) * np.linalg.norm(run.channel(0)) ** 2
    assert [row["sum_rate"], row["capacity"]] == pytest.approx([np.log2(1 + snr)] * 2)
    assert row["in_band"] == 1 and np.isnan(row["aclr_db"])
    assert row["power_w"] == pytest.approx(12 * 0.4505 + 10**1.3 / 0.5)


def wmmse(channel, steps=400):
    """The sum rate for y = `channel` V d + w and ‖V‖ = 1, started from regularized zero forcing."""
    users, antennas = channel.shape
    precoder = np.linalg.solve(channel.conj().T @ channel + users * np.eye(antennas), channel.conj().T)
    for _ in range(steps):
        precoder /= np.linalg.norm(precoder)
        gains = channel @ precoder
        receivers = gains.diagonal() / (1 + (np.abs(gains) ** 2).sum(axis=1))
        weights = 1 + sinrs_of(gains)
        loads = weights * np.abs(receivers) ** 2
        normal = (channel.conj().T * loads) @ channel + loads.sum() * np.eye(antennas)
        precoder = np.linalg.solve(normal, channel.conj().T * weights * receivers)
    return np.log2(1 + sinrs_of(channel @ precoder / np.linalg.norm(precoder))).sum()


@pytest.mark.parametrize("snr_db", [-10, 10, 30])
@pytest.mark.parametrize("more", [{}, {"scheme": "random"}, {"system.agility": 1}], ids=str)
def test_the_sum_rate_is_that_of_wmmse(snr_db, more):
    run = darisa.run(DOWN | {"snr_db": snr_db, "realizations": 12} | more)
    rates = []
    for index in range(12):
        (at_elements,), rows = parts(run, index)
        rates.append(wmmse(np.sqrt(10 ** (snr_db / 10) / len(rows)) * (np.vstack(rows) @ at_elements).T))
    assert run.table["sum_rate"].mean() > 0.98 * np.mean(rates)
    assert (run.table["capacity"] > np.array(rates) * (1 - 1e-3)).all()


def test_the_capacity_is_the_largest_over_all_powers():
    run = darisa.run(DOWN | {"scheme": "random", "snr_db": 0})
    (at_elements,), rows = parts(run)
    composite = np.vstack(rows) @ at_elements

    def loss(roots):
        powers = roots**2 / (roots**2).sum()
        return -np.linalg.slogdet(np.eye(6) + composite * powers @ composite.conj().T / 3)[1] / np.log(2)

    assert run.table["capacity"][0] == pytest.approx(-minimize(loss, np.ones(4)).fun, rel=1e-3)


def test_under_motion_the_precoder_goes_stale():
    moving = DOWN | {"receiver": "digital", "snr_db": 30, "band.carrier_ghz": 3.5, "motion.speed_mps": 10}
    fresh, stale = (darisa.run(moving | {"motion.delay_ms": delay}) for delay in (1e-6, 2))
    np.testing.assert_allclose(stale.precoder, fresh.precoder)
    assert stale.table["sum_rate"][0] < 0.6 * fresh.table["sum_rate"][0]


def test_other_cells_add_to_the_users_noise():
    random = DOWN | {"scheme": "random"}
    among, weaker = (darisa.run(random | more).table for more in ({"interference.iot_db": 6}, {"snr_db": 4}))
    assert among["sum_rate"][0] == pytest.approx(weaker["sum_rate"][0], rel=1e-6)
    cell = random | {"channel": "cell", "band.carrier_ghz": 3.5, "budget.station_dbm": 40}
    among, alone = (darisa.run(cell | {"channel.active": active}).table.iloc[0] for active in (3, 0))
    assert among["iot_db"] > alone["iot_db"] == 0 and among["capacity"] < alone["capacity"]


def test_a_low_aclr_is_told_once(capsys):
    darisa.run(DOWN | {"realizations": 3})
    assert capsys.readouterr().err.count("ACLR is below the 45 dB") == 1
    darisa.sweep({"system.agility": [1, 3]}, DOWN | {"frontend.rejection_db": 60})
    assert "ACLR" not in capsys.readouterr().err


@pytest.mark.parametrize(
    "keys",
    [
        "interference.count 1",
        "frontend.adc_bits 8",
        "frontend.sampling filter",
        "system.tx.phases agile",
        "link.modulation qpsk",
    ],
)
def test_what_has_no_meaning_is_refused(keys):
    key, value = keys.split()
    with pytest.raises(ValueError, match=f"^{key}: not with direction=downlink, as"):
        darisa.run(DOWN | {key: int(value) if value.isdigit() else value})


def test_a_scheduled_wideband_precoder_is_stored_exported_and_drawn():
    more = {"scheduler": "proportional", "band.subcarriers": 2, "system.agility": 1, "realizations": 3}
    stored = darisa.run(DOWN | more | {"output_dir": "run", "tracking.enabled": False})
    np.testing.assert_array_equal(stored.precoder, darisa.run(DOWN | more).precoder)
    assert stored.precoder.shape == (*stored.shares.shape, 2, 2, 4)
    np.testing.assert_allclose(np.linalg.norm(stored.precoder[stored.shares > 0], axis=(2, 3)), 1)
    assert not (stored.precoder * ~stored.groups[:, :, None, None]).any()
    export.main(["run"])
    table = pd.read_csv("run/precoder.csv").query("realization == 1 and group == 0")
    np.testing.assert_allclose(table["re"] + 1j * table["im"], stored.precoder[1, 0].ravel())
    np.testing.assert_allclose(loadmat("run/phases.mat")["precoder"][..., 1], stored.precoder[1])
    assert "Offset (bandwidths)" in [axes.get_xlabel() for axes in darisa.show(stored).axes]


@pytest.mark.parametrize("streams", [2, 4, 6, 8, 10])
def test_no_set_of_users_at_equal_powers_beats_the_fitted_powers(streams):
    rng = np.random.default_rng(streams)
    # Users within a few degrees of each other, on eight antennas and at levels up to 20 dB apart.
    angles = rng.normal(0, 0.15, (30, 1, streams))
    channels = np.exp(1j * np.pi * np.arange(8)[:, None] * angles) * 10 ** rng.uniform(0, 1, angles.shape)
    grams = channels.conj().mT @ channels

    def sum_rates(powers):
        return np.log1p(lmmse_sinrs(channels * np.sqrt(powers)[..., None, :], 1.0)).sum(axis=1)

    sets = np.array(list(product((0, 1), repeat=streams))[1:])
    best = np.max([sum_rates(each / each.sum()) for each in sets], axis=0)
    assert (sum_rates(fitted_powers(grams, "sum_rate", streams)) > 0.99 * best).all()


def test_the_limit_of_the_aclr_follows_the_carrier(capsys):
    switching = {"direction": "downlink", "system.agility": 3, "frontend.rejection_db": 35, "realizations": 2}
    darisa.run(switching | {"band.carrier_ghz": 28})
    assert "ACLR" not in capsys.readouterr().err
    darisa.run(switching | {"band.carrier_ghz": 3.5})
    assert "45 dB that a base station below 7 GHz" in capsys.readouterr().err
