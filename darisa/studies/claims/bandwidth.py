"""Tests whether agility adds streams without adding bandwidth, by sending OFDM through the switches."""

from collections.abc import Iterator
from typing import Any

import numpy as np

from darisa.experiments.config.expansion import load_config
from darisa.experiments.config.keys import flatten
from darisa.model.performance.bit_errors import bit_error_rates
from darisa.simulation.design.solve import solve
from darisa.simulation.measure.bit_check import bit_check, waveforms
from darisa.simulation.measure.reception import Reception, at_elements, receive
from darisa.simulation.realization import Simulation
from darisa.studies.claims.rules import Claim, verdict

SYSTEM = {
    "snr_db": 20,
    "optimizer": "sum_rate",
    "detector": "lmmse",
    "band.subcarriers": 8,
    "channel.delay_spread_ns": 10,
}
SENT = {"link.modulation": "qpsk", "link.waveform": "ofdm"}
LOADED = {"adjacent.channels": 2}
FILTER_DB = 30
REALIZATIONS = 10
SYMBOLS = 400
SEPARATED = 1e-3


def _receptions(settings: dict[str, Any]) -> Iterator[Reception]:
    simulation = Simulation(load_config(flatten(settings)))
    for index in range(REALIZATIONS):
        drawn = simulation.draw(index)
        chosen = solve(simulation.acquire_csi, index, drawn)
        channel = at_elements(simulation.scenario, drawn)
        yield receive(simulation.scenario, index, channel, chosen.rx_phases, chosen.tx_phases)


def bandwidth(rng: np.random.Generator) -> Iterator[Claim]:
    settings = SYSTEM | SENT | {"seed": int(rng.integers(2**31))}
    clean = []
    slow = []
    for reception in _receptions(settings):
        clean.append(bit_check(reception, SYMBOLS, rng)["ber_lmmse"])
        # An ADC at the symbol rate integrates over all the slots, and over their noise.
        rows = waveforms(reception)[0].measured()
        agility = reception.scenario.system.agility
        summed = rows.reshape(len(rows), agility, -1, rows.shape[-1]).sum(axis=1) / np.sqrt(agility)
        slow.append(bit_error_rates(summed, reception.samples.stream_snr, "qpsk", SYMBOLS, rng)["ber_lmmse"])
    interfered, filtered = (
        [
            bit_check(reception, SYMBOLS, rng)["ber_lmmse"]
            for reception in _receptions(settings | LOADED | more)
        ]
        for more in ({}, {"frontend.rejection_db": FILTER_DB})
    )
    yield Claim(
        "Remark 2",
        "Agility adds streams without increasing the signal bandwidth",
        "yes",
        f"Bit error rate {np.mean(clean):.2g} for six OFDM streams on two RF chains at K = 3. It needs "
        f"an ADC K times as fast ({np.mean(slow):.2g} without), and it takes in the channels beside ours: "
        f"{np.mean(interfered):.2g} if two on each side are as busy as ours, and {np.mean(filtered):.2g} "
        f"with a filter of {FILTER_DB} dB behind each element, which we have not seen built",
        verdict(np.mean(rates) < SEPARATED for rates in (clean, interfered)),
        f"Time-domain QPSK at 20 dB has a bit error rate under {SEPARATED:.1%}: in an empty band and in a "
        "loaded one, or only in the first.",
    )
