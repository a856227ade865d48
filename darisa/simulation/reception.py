"""What the receiver gets when its hardware is given some phases."""

from functools import cached_property

import numpy as np

from darisa.model import metrics
from darisa.model.composite import Channel, as_blocks, combine_transmit, weighted
from darisa.model.rates import whitening
from darisa.simulation.hardware import actuate, folded
from darisa.simulation.settings import Run


class Reception:
    """Every array has an axis of subcarriers in front. In a `digital` array each element is a row of H_C."""

    def __init__(
        self,
        run: Run,
        index: int,
        channel: Channel,
        rx_phases: np.ndarray,
        tx_phases: np.ndarray,
        digital: bool,
    ) -> None:
        system, self.run = run.system, run
        weights, tx_phases = actuate(run, index, rx_phases, tx_phases)
        self.weights = np.ones((1, system.rx.total, 1)) if digital else weights
        self.stream_snr = metrics.per_stream(run.settled_snr_db, system.agility, system.tx.count)
        heard = combine_transmit(channel, tx_phases)
        self.heard = heard if heard.ndim == 4 else heard[None]  # (F, K, N·N_r, M)
        self.blocks = as_blocks(self.heard, self.weights.shape[1])
        self.composite = weighted(self.blocks, self.weights)
        self.interferers = None
        if channel.interferers is not None:  # at their level beside the signal
            self.interferers = run.interferer_amplitude * channel.interferers.reshape(
                len(self.heard), system.rx.total, -1
            )

    @cached_property
    def whitened(self) -> np.ndarray:
        """H_C as it would be in white noise alone. The receiver always knows the interference."""
        if self.interferers is None:
            return self.composite
        blocks = folded(
            self.interferers, self.run.interference.folding(len(self.weights)), self.weights.shape[1]
        )
        return whitening(weighted(blocks, self.weights), self.stream_snr) @ self.composite
