from dataclasses import replace
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from helpers import (
    CITY,
    FILES,
    ROOT,
    config_of,
    literal_composite,
    loaded,
    needs_files,
)
from helpers import darisa as command_line
from scipy.linalg import block_diag
from scipy.spatial.distance import cdist

import darisa
from darisa.model.propagation.composite import combine_transmit
from darisa.model.signals.noise import complex_normal
from darisa.simulation.choices.channels import cdl
from darisa.simulation.common.streams import preset_phases
from darisa.simulation.measure.bit_check import waveforms
from darisa.simulation.measure.reception import at_elements, receive
from darisa.simulation.realization import Simulation
from darisa.support.files import FORMAT

SMALL = ("system.rx.elements=[2,2]", "system.tx.elements=[2,1]")


def realized(*overrides):
    """The channel with its interferers at unit power, the design, the row and the reception."""
    simulation = Simulation(config_of(*overrides))
    drawn = simulation.draw(0)
    arriving = at_elements(simulation.scenario, drawn)
    chosen, measured = simulation.realize(0)
    reception = receive(simulation.scenario, 0, arriving, chosen.rx_phases, chosen.tx_phases)
    return replace(arriving, interferers=drawn.interferers), chosen, measured.row, reception


def interferer_rows(interferers, rx_phases):
    """(K, N, I): the rows that their channels would give in H_C."""
    received = interferers.reshape(*rx_phases.shape[1:], -1)
    return np.einsum("kni,nij->knj", np.exp(1j * rx_phases), received) / np.sqrt(rx_phases.shape[2])


@pytest.mark.parametrize("version", range(1, FORMAT + 1))
def test_each_releases_channels_random_phases_and_metrics_still_hold(version):
    stored = darisa.load(ROOT / f"tests/format{version}")
    again = darisa.run(stored.config | {"output_dir": None})
    np.testing.assert_allclose(again.tx_phases, stored.tx_phases)
    # Another processor may find other phases, so measure the stored ones.
    measured = pd.DataFrame([stored.evaluate(index) for index in range(len(stored.table))])
    columns = stored.table.columns.intersection(measured.columns)
    assert {"edof", "capacity", "capacity_random"} <= set(columns)
    rtol = 1e-5 if stored.config["direction"] == "downlink" else 1e-7  # whose powers come from a search
    pd.testing.assert_frame_equal(measured[columns], stored.table[columns], rtol=rtol)


def test_each_users_rate_agrees_with_the_sinr_of_simulated_symbols():
    channel, chosen, row, _ = realized(
        "system.tx.users=3",
        "system.tx.power_db=[0,-5,-10]",
        "interference={count:2,offset:1,inr_db:15}",
        "optimizer=sum_rate",
    )
    signal = np.sqrt(10 / 18) * literal_composite(channel.matrix(), chosen.rx_phases, chosen.tx_phases)
    folding = np.sinc(1 / 3) * np.exp(2j * np.pi * np.arange(3) / 3)[:, None, None]
    others = np.sqrt(10**1.5 / 3) * (
        folding * interferer_rows(channel.interferers, chosen.rx_phases)
    ).reshape(6, 2)
    sent, foreign, noise = (
        complex_normal(np.random.default_rng(seed), (rows, 100_000)) for seed, rows in enumerate((6, 2, 6))
    )
    received = signal @ sent + others @ foreign + noise
    errors = (
        sent - np.linalg.lstsq(received.T, sent.T)[0].T @ received
    )  # the best linear detector, by regression
    measured = np.log2(np.var(sent, axis=1) / np.var(errors, axis=1)).reshape(3, 2).sum(axis=1)
    assert [row[f"rate_{user}"] for user in (1, 2, 3)] == pytest.approx(measured, abs=0.03)
    both = np.hstack([signal, others])
    log_dets = [np.linalg.slogdet(np.eye(each.shape[1]) + each.conj().T @ each)[1] for each in (both, others)]
    assert row["capacity"] == pytest.approx((log_dets[0] - log_dets[1]) / np.log(2))


@pytest.mark.parametrize("channel", ["isotropic", "cdl"])
def test_users_and_interferers_arrive_at_their_powers_and_apart(channel):
    simulation = Simulation(
        config_of(
            *SMALL,
            f"channel={channel}",
            "system.tx.users=2",
            "system.tx.power_db=[0,-6]",
            "interference.count=1",
        )
    )
    drawn = [simulation.draw(index) for index in range(500)]
    matrices = np.array([simulation.scenario.power_control(each).matrix() for each in drawn])
    assert (np.abs(matrices.reshape(-1, 2, 6)) ** 2).mean(axis=(0, 2)) == pytest.approx(
        [1, 10**-0.6], rel=0.07
    )
    assert np.mean([np.abs(each.interferers) ** 2 for each in drawn]) == pytest.approx(1, rel=0.12)
    assert abs(np.mean(matrices[..., 5] * matrices[..., 6].conj())) < 0.05


def test_a_neighbour_vanishes_without_switching_and_is_steered_from_when_known():
    def capacity(**settings):
        return darisa.run({"realizations": 5, "optimizer": "capacity", **settings}).table["capacity"]

    loud = {"count": 2, "offset": 1, "inr_db": 30}
    held = {"system": {"agility": 1}, "scheme": "random"}
    np.testing.assert_allclose(capacity(**held, interference=loud), capacity(**held))
    assert (capacity(interference=loud | {"known": False}) < capacity(interference=loud)).all()
    assert (capacity(interference=loud) < capacity()).all()


@pytest.mark.parametrize(
    ("subcarriers", "agility", "offset"), [(1, 3, 1), (1, 3, 2), (4, 3, 1), (5, 2, 2), (5, 1, 1)]
)
def test_the_time_domain_receiver_measures_the_closed_forms(subcarriers, agility, offset):
    settings = (
        f"band.subcarriers={subcarriers} system.agility={agility} interference={{count:1,offset:{offset}}}"
    )
    channel, chosen, _, reception = realized(*SMALL, *settings.split(), "scheme=random")
    own, (foreign,) = waveforms(reception)
    signal, others = (waveform.measured().reshape(subcarriers, agility, 2, -1) for waveform in (own, foreign))

    def slots(tone):
        return (np.sinc(tone / agility) * np.exp(2j * np.pi * tone * (np.arange(agility) + 0.5) / agility))[
            :, None, None
        ]

    for place, (matrix, foreign) in enumerate(
        zip(channel.matrix().reshape(-1, 8, 12), channel.interferers.reshape(-1, 8), strict=True)
    ):
        tone = (place - (subcarriers - 1) / 2) / subcarriers
        composite = literal_composite(matrix, chosen.rx_phases, chosen.tx_phases).reshape(agility, 2, -1)
        np.testing.assert_allclose(signal[place], slots(tone) * composite, atol=1e-7)
        np.testing.assert_allclose(
            others[place],
            slots(tone + offset) * 6**0.5 * interferer_rows(foreign, chosen.rx_phases),
            atol=1e-7,
        )


@pytest.mark.parametrize("more", ["", "interference={count:1,offset:1} band.subcarriers=1"])
def test_the_waveform_errs_as_often_as_the_model_but_for_its_droop(more):
    settings = (
        "band.subcarriers=4",
        "link.modulation=qpsk",
        "link.symbols=8000",
        "system.rx.elements=[2,4]",
        *more.split(),
    )
    model, waveform = (
        realized(*settings, "optimizer=capacity", f"link.waveform={name}")[2]["ber_lmmse"]
        for name in ("symbol", "ofdm")
    )
    assert model > 0.02 and waveform == pytest.approx(model, rel=0.08)


@pytest.mark.parametrize("channel", ["cdl", "isotropic", "cluster", "planewave"])
def test_the_frequency_correlation_is_the_delay_profiles_transform(channel):
    simulation = Simulation(
        config_of(*SMALL, f"channel={channel}", "band.subcarriers=5", "channel.delay_spread_ns=50")
    )
    drawn = np.array([simulation.draw(index).matrix() for index in range(400)])
    if channel == "cdl":
        table = pd.read_csv(Path(cdl.__file__).with_name("cdl_clusters.csv")).query("model == 'A'")
        delays, powers = table["delay_norm"].to_numpy(), 10 ** (table["power_db"].to_numpy() / 10)
    else:
        delays = np.linspace(0, 20, 20_000)
        powers = np.exp(-delays)
    expected = np.exp(-2j * np.pi * np.outer(2e6 * np.arange(5), 50e-9 * delays)) @ powers / powers.sum()
    np.testing.assert_allclose((drawn * drawn[:, :1].conj()).mean(axis=(0, 2, 3)), expected, atol=0.035)


@needs_files
def test_the_city_5_mhz_above_its_carrier_and_as_six_users():
    path, expected = FILES / "BS1_UE_0-5148.mat", np.load(FILES / "city_channel.npz")
    ours = loaded(
        path, "realizations=40", "band.subcarriers=3", "band.width_mhz=15", kind="paths", system=CITY
    )[:, 2]
    assert (
        np.abs(ours - expected["H_5mhz"]).max(axis=(1, 2))
        < 1e-4 * np.abs(expected["H_5mhz"]).max(axis=(1, 2))
    ).all()
    settings = {
        "channel": {"name": "paths", "path": path, "reverse": True},
        "system.tx.users": 6,
        "optimizer": "sum_rate",
    }
    links = darisa.run(settings | {"realizations": 5}).table.filter(like="link_")
    assert (links.nunique(axis=1) == 6).all() and links.isin(expected["link"]).all(axis=None)


def test_squint_scales_the_steering_with_the_frequency():
    Path("ray.csv").write_text(
        "realization,power_db,phase_deg,aod_deg,zod_deg,aoa_deg,zoa_deg,delay_ns\n0,0,0,0,90,30,90,0"
    )
    band = ("band.subcarriers=3", "band.width_mhz=300", "band.carrier_ghz=1", "band.squint=true")
    above = loaded("ray.csv", *band, kind="paths", system=SMALL)[0, 2, :, 0]
    np.testing.assert_allclose(
        above, np.exp(2j * np.pi * 1.1 * 0.5 * config_of(*SMALL).system.rx.positions[:, 0])
    )


def test_a_file_with_a_subcarrier_axis_and_a_function_with_frequencies():
    stack = complex_normal(np.random.default_rng(0), (2, 8, 12, 3))
    np.save("h.npy", stack)
    axes = "channel.axes=[realization,rx,tx,subcarrier]"
    np.testing.assert_array_equal(
        loaded("h.npy", axes, "band.subcarriers=3", system=SMALL), np.moveaxis(stack, 3, 1)
    )
    with pytest.raises(ValueError, match=r"holds 3 subcarriers, not 2; set band\.subcarriers=3"):
        loaded("h.npy", axes, "band.subcarriers=2", system=SMALL)

    def draw(rx_positions, tx_positions, rng, frequencies):
        return frequencies[:, None, None] * np.ones((len(rx_positions), len(tx_positions)))

    run = darisa.run({"channel": draw, "band.subcarriers": 2, "realizations": 1, "scheme": "random"})
    assert run.channel(0)[:, 0, 0].tolist() == [-2.5e6, 2.5e6]


def test_the_estimate_among_interferers_has_the_error_of_the_closed_form():
    simulation = Simulation(
        config_of(
            "system.rx.elements=[2,2]", "estimation=pilots", "interference={count:1,offset:1,inr_db:20}"
        )
    )
    observations = (
        np.vstack([block_diag(*each) for each in simulation.acquire_csi.pilot_estimator.plan(0).weights[0]])
        / 2
    )
    prior, measured, expected = np.sinc(2 * cdist(*[simulation.scenario.system.rx.positions] * 2)), [], []
    folding = (np.sinc(1 / 3) * np.exp(2j * np.pi * np.arange(3) / 3)).repeat(2)
    for index in range(300):
        channel, tx = simulation.draw(index), preset_phases(0, simulation.scenario.system, index)
        known = simulation.acquire_csi(index, channel)[0].channel
        measured.append(np.mean(np.abs(combine_transmit(known, tx) - combine_transmit(channel, tx)) ** 2))
        rounds = (observations @ channel.interferers).reshape(4, 6) * folding
        noise = 0.3 * block_diag(*(np.eye(6) + 100 / 3 * np.outer(each, each.conj()) for each in rounds))
        gain = (
            prior
            @ observations.conj().T
            @ np.linalg.inv(observations @ prior @ observations.conj().T + noise)
        )
        expected.append(np.trace(prior - gain @ observations @ prior).real / 8)
    assert np.mean(measured) == pytest.approx(np.mean(expected), rel=0.04)


EVERYTHING = [
    *SMALL,
    "system.tx.users=2",
    "interference={count:1,offset:1}",
    "band.subcarriers=3",
    "estimation=pilots",
    "impairments.coupling_loss=0.1",
    "link={modulation:qpsk,waveform:ofdm,symbols:60}",
]


@pytest.mark.slow
def test_a_figure_gives_the_rows_of_a_run_with_everything_on():
    Path("one.yaml").write_text("cdf: true\nmetrics: [user_rate]")
    settings = (*EVERYTHING, "realizations=2", "optimizer=sum_rate")
    command_line("figure", "one", *settings, "tracking.enabled=false")
    stored = darisa.load(next(Path().glob("data/runs/*/run.json")).parent).table.iloc[0]
    row = realized(*settings)[2]
    assert [name for name in row if row[name] != stored[name]] == ["seconds"]
    assert len(pd.read_csv("reports/one.csv")) == 4


@pytest.mark.parametrize("scheme", ["random", "continuous"])
def test_a_neighbour_is_integrated_over_the_settled_share_of_each_slot(scheme):
    settings = "interference={count:2,offset:3,inr_db:30} impairments.settling_ns=5 optimizer=capacity"
    channel, chosen, row, reception = realized(*settings.split(), f"scheme={scheme}")
    share = 1 - 3 * 10e6 * 5e-9
    instants = (np.arange(3)[:, None] + 1 - share * (np.arange(4000) + 0.5) / 4000) / 3
    folding = np.exp(2j * np.pi * 3 * instants).mean(axis=1)[:, None, None]
    rows = folding * interferer_rows(channel.interferers, chosen.rx_phases)
    others = np.sqrt(share * 1000 / 3) * rows.reshape(6, 2)
    signal = np.sqrt(share * 10 / 18) * literal_composite(
        channel.matrix(), chosen.rx_phases, chosen.tx_phases
    )
    noise = np.eye(6) + others @ others.conj().T
    expected = np.log2(np.linalg.det(np.eye(6) + np.linalg.solve(noise, signal @ signal.conj().T)).real)
    assert row["capacity"] == pytest.approx(expected, rel=1e-5)
    in_time = waveforms(reception)[1][0].measured()[0] * np.sqrt(reception.samples.stream_snr)
    np.testing.assert_allclose(in_time, others, rtol=1e-4)


def test_the_designer_steers_from_a_neighbour_that_only_settling_lets_in():
    settings = {"interference": {"count": 2, "offset": 3, "inr_db": 30}, "impairments.settling_ns": 5}
    table = darisa.sweep(
        {"interference.known": [False, True]}, settings | {"optimizer": "capacity", "realizations": 5}
    )
    assert table.groupby("interference.known")["capacity"].mean().diff()[True] > 2
