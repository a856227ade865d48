"""The signals at the receiver when its hardware is set to given phases."""

from dataclasses import dataclass

import numpy as np

from darisa.model import metrics
from darisa.model.composite import Channel, combine_transmit
from darisa.simulation.hardware import apply_settings
from darisa.simulation.sampler import Sampler
from darisa.simulation.scenario import Scenario


@dataclass(frozen=True)
class Reception:
    """The signals at the receiver. Every array has an axis of subcarriers in front."""

    scenario: Scenario
    sampler: Sampler  # whose weights have the insertion loss
    stream_snr: float
    received: np.ndarray  # X in each slot, (F, K, E, M)
    blocks: np.ndarray  # G
    composite: np.ndarray  # H_C
    interferers: np.ndarray | None  # at the elements, (F, E, I), at their level beside the signal
    interference: np.ndarray | None  # the interferers' columns beside those of H_C
    whitened: np.ndarray  # H_C as it would be in white noise alone

    @property
    def weights(self) -> np.ndarray:
        return self.sampler.weights


def receive(
    scenario: Scenario, index: int, channel: Channel, rx_phases: np.ndarray, tx_phases: np.ndarray
) -> Reception:
    """Pass the channel through the hardware of realization `index`, set to these phases."""
    system, wiring = scenario.system, scenario.wiring
    weights, tx_phases = apply_settings(scenario, index, rx_phases, tx_phases)
    weights = 10 ** (-scenario.impairments.insertion_loss_db / 20) * weights
    sampler = Sampler(wiring, weights, scenario.frontend, scenario.settled_share, scenario.interference)
    stream_snr = metrics.per_stream(scenario.settled_snr_db, system.agility, system.tx.count)
    received = combine_transmit(channel, tx_phases)
    received = received if received.ndim == 4 else received[None]
    blocks, interferers = wiring.blocks(received), None
    if channel.interferers is not None:
        interferers = scenario.interferer_amplitude * channel.interferers.reshape(*received.shape[::2], -1)
    composite, interference = sampler.signal(blocks), sampler.interference(interferers)
    whitened = sampler.whitened(composite, interference, stream_snr)
    return Reception(
        scenario, sampler, stream_snr, received, blocks, composite, interferers, interference, whitened
    )
