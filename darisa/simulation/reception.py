"""What the receiver gets when its hardware is given some phases."""

from dataclasses import dataclass

import numpy as np

from darisa.model import metrics
from darisa.model.composite import Channel, combine_transmit, weighted
from darisa.model.rates import whitening
from darisa.simulation.hardware import actuate, folded
from darisa.simulation.scenario import Scenario


@dataclass(frozen=True)
class Reception:
    """The signals at the receiver. Every array but the weights has an axis of subcarriers in front."""

    scenario: Scenario
    weights: np.ndarray  # (K, N, N_r), with the insertion loss
    stream_snr: float
    heard: np.ndarray  # X in each slot, (F, K, E, M)
    blocks: np.ndarray  # G
    composite: np.ndarray  # H_C
    interferers: np.ndarray | None  # at the elements, (F, E, I), at their level beside the signal
    interference: np.ndarray | None  # the interferers' columns beside those of H_C
    whitened: np.ndarray  # H_C as it would be in white noise alone


def receive(
    scenario: Scenario, index: int, channel: Channel, rx_phases: np.ndarray, tx_phases: np.ndarray
) -> Reception:
    """Pass the channel through the hardware of realization `index`, set to these phases."""
    system, wiring = scenario.system, scenario.wiring
    weights, tx_phases = actuate(scenario, index, rx_phases, tx_phases)
    weights = 10 ** (-scenario.impairments.insertion_loss_db / 20) * weights.reshape(
        system.agility, *wiring.shape
    )
    stream_snr = metrics.per_stream(scenario.settled_snr_db, system.agility, system.tx.count)
    heard = combine_transmit(channel, tx_phases)
    heard = heard if heard.ndim == 4 else heard[None]
    blocks = wiring.blocks(heard)
    composite = whitened = weighted(blocks, weights)
    interferers = interference = None
    if channel.interferers is not None:  # the receiver always knows the interference
        interferers = scenario.interferer_amplitude * channel.interferers.reshape(*heard.shape[::2], -1)
        folding = scenario.interference.folding(system.agility, scenario.settled_share)
        interference = weighted(folded(interferers, folding, wiring), weights)
        whitened = whitening(interference, stream_snr) @ composite
    return Reception(
        scenario, weights, stream_snr, heard, blocks, composite, interferers, interference, whitened
    )
