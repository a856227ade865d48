"""Draws the users of other operators on the same site, who send in the channels beside ours."""

from collections.abc import Callable

import numpy as np

from darisa.model.propagation.channel import Channel
from darisa.model.propagation.composite import combine_transmit
from darisa.model.propagation.motion import Movement
from darisa.model.signals.phases import random_phases
from darisa.model.signals.snapshots import for_snapshots
from darisa.simulation.common.coupling import interferer_coupling
from darisa.simulation.common.streams import stream
from darisa.simulation.draw.interferers import Senders
from darisa.simulation.draw.slants import SenderSlants
from darisa.simulation.settings.channel_config import ChannelConfig

# From a random stream, the senders' slants and any movement to the channel of U further users.
FurtherUsers = Callable[..., Channel]


class AdjacentSource:
    """Each operator is as busy as we are, and its users send by the same rule for their power."""

    def __init__(self, config: ChannelConfig) -> None:
        assert config.adjacent_control
        self.config = config
        self._control = config.adjacent_control
        self._coupling = interferer_coupling(config.interferer_coupling, config.tx, config.band)
        if config.channel.has_sectors:
            self._in_cell = config.channel.adjacent_source(
                config.rx, config.tx.part(1), config.band, config.cell_powers
            )

    def __call__(
        self, index: int, further_users: FurtherUsers, *movement: Movement
    ) -> tuple[Senders, np.ndarray]:
        """Their columns at the power that they send, and the offset of each, in bandwidths."""
        config = self.config
        offsets = config.adjacent.offsets
        rng = stream(config.seed, index, "adjacent")
        slants = SenderSlants(config, index, "adjacent ")
        moving = [each._replace(rng=stream(config.seed, index, "adjacent motion")) for each in movement]
        if config.channel.has_sectors:
            plain = coupled = self._in_cell(
                rng, next(iter(moving), None), slants.take, len(offsets), config.adjacent.activity
            )
        else:
            operators = [self._streams(further_users(rng, slants, *moving), rng) for _ in offsets]
            plain, coupled = (np.concatenate(columns, axis=-1) for columns in zip(*operators, strict=True))
        count = plain.shape[-1]
        return Senders(plain, coupled, np.ones(count)), offsets.repeat(count // len(offsets))

    def _streams(self, users: Channel, rng: np.random.Generator) -> tuple[np.ndarray, np.ndarray]:
        """One operator's M streams under random transmit phases, (F, N·N_r, M), plain and coupled."""
        tx = self.config.tx
        is_sending = rng.random(tx.users) < self.config.adjacent.activity
        sending = self._control(users).with_amplitudes(is_sending.astype(float))
        phases = random_phases(rng, (1, tx.count, tx.per_darisa))
        plain = combine_transmit(sending, phases)[:, 0]
        if self._coupling is None:
            return plain, plain
        after = for_snapshots(np.kron(np.eye(tx.count), self._coupling), users.snapshots).mT
        return plain, combine_transmit(Channel((*sending.factors, after), users.dof), phases)[:, 0]
