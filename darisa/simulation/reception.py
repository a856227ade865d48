"""What the receiver gets when its hardware is given some phases."""

from functools import cached_property

import numpy as np

from darisa.model import metrics
from darisa.model.composite import Channel, combine_transmit, weighted
from darisa.model.rates import whitening
from darisa.simulation.hardware import actuate, folded
from darisa.simulation.scenario import Scenario


class Reception:
    """Every array has an axis of subcarriers in front."""

    def __init__(
        self, scenario: Scenario, index: int, channel: Channel, rx_phases: np.ndarray, tx_phases: np.ndarray
    ) -> None:
        system, self.scenario, self.wiring = scenario.system, scenario, scenario.wiring
        weights, tx_phases = actuate(scenario, index, rx_phases, tx_phases)
        passed = 10 ** (-scenario.impairments.insertion_loss_db / 20)
        self.weights = passed * weights.reshape(system.agility, *self.wiring.shape)
        self.stream_snr = metrics.per_stream(scenario.settled_snr_db, system.agility, system.tx.count)
        heard = combine_transmit(channel, tx_phases)
        self.heard = heard if heard.ndim == 4 else heard[None]  # (F, K, N·N_r, M)
        self.blocks = self.wiring.blocks(self.heard)
        self.composite = weighted(self.blocks, self.weights)
        self.interferers = None
        if channel.interferers is not None:  # at their level beside the signal
            each = channel.interferers.reshape(len(self.heard), system.rx.total, -1)
            self.interferers = scenario.interferer_amplitude * each

    @cached_property
    def interference(self) -> np.ndarray | None:
        """The interferers' columns beside those of H_C."""
        if self.interferers is None:
            return None
        folding = self.scenario.interference.folding(len(self.weights), self.scenario.settled_share)
        return weighted(folded(self.interferers, folding, self.wiring), self.weights)

    @cached_property
    def whitened(self) -> np.ndarray:
        """H_C as it would be in white noise alone. The receiver always knows the interference."""
        if self.interference is None:
            return self.composite
        return whitening(self.interference, self.stream_snr) @ self.composite
