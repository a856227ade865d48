"""Tests whether agility adds streams without adding bandwidth, by sending OFDM through the switches."""

from collections.abc import Iterator
from typing import Any

import numpy as np

from darisa.claims.rules import Claim, verdict
from darisa.config.keys import flatten
from darisa.config.loading import load
from darisa.model.bit_errors import bit_error_rates
from darisa.optimizers import sum_rate  # noqa: F401 (chosen by name; the import puts it in the digest)
from darisa.simulation.bit_check import bit_check, waveforms
from darisa.simulation.design import solve
from darisa.simulation.realization import Simulation
from darisa.simulation.reception import Reception, receive

SYSTEM = {
    "snr_db": 20,
    "optimizer": "sum_rate",
    "detector": "lmmse",
    "band.subcarriers": 8,
    "channel.delay_spread_ns": 10,
}
SENT = {"link.modulation": "qpsk", "link.waveform": "ofdm", "link.symbols": 400}
ADJACENT_INTERFERERS = {"interference": {"count": 2, "offset": 1, "inr_db": 40, "known": False}}
REALIZATIONS = 10
SEPARATED = 1e-3


def _receptions(settings: dict[str, Any]) -> Iterator[Reception]:
    simulation = Simulation(load(flatten(settings))[0])
    for index in range(REALIZATIONS):
        chosen = solve(simulation.acquire_csi, index, channel := simulation.draw(index))
        yield receive(simulation.scenario, index, channel, chosen.rx_phases, chosen.tx_phases)


def bandwidth(rng: np.random.Generator) -> Iterator[Claim]:
    settings = SYSTEM | SENT | {"seed": int(rng.integers(2**31))}
    clean, slow = [], []
    for reception in _receptions(settings):
        clean.append(bit_check(reception, rng)["ber_lmmse"])
        # An ADC at the symbol rate integrates over all the slots, and over their noise.
        slots = (
            waveforms(reception)[0]
            .measured()
            .reshape(-1, *reception.weights.shape[:2], reception.composite.shape[2])
        )
        summed = slots.sum(axis=1) / np.sqrt(len(reception.weights))
        slow.append(bit_error_rates(summed, reception.stream_snr, "qpsk", 400, rng)["ber_lmmse"])
    interfered = [
        bit_check(reception, rng)["ber_lmmse"] for reception in _receptions(settings | ADJACENT_INTERFERERS)
    ]
    yield Claim(
        "Remark 2",
        "Agility adds streams without increasing the signal bandwidth",
        "yes",
        f"Bit error rate {np.mean(clean):.2g} for six OFDM streams on two RF chains at K = 3. It needs "
        f"an ADC K times as fast ({np.mean(slow):.2g} without), and weak or filtered interferers "
        f"({np.mean(interfered):.2g} with two in the adjacent channel, 20 dB above the signal)",
        verdict(np.mean(each) < SEPARATED for each in (clean, interfered)),
        f"Time-domain QPSK at 20 dB has a bit error rate under {SEPARATED:.1%}: with and without "
        "adjacent-channel interferers, or only without.",
    )
