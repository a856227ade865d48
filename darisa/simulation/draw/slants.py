"""Gives each sender of one realization its random slant, if the channel is polarized."""

import numpy as np

from darisa.model.propagation.polarization import Slanting
from darisa.simulation.common.streams import stream
from darisa.simulation.settings.channel_config import ChannelConfig


class SenderSlants:
    """`owner` names the random streams. Users and neighbours share theirs, with the users first."""

    def __init__(self, config: ChannelConfig, index: int, owner: str = "") -> None:
        self.is_polarized = bool(config.rx.slants_deg)
        self._widest = np.pi if config.tx.random_slant else 0.0
        if self.is_polarized:
            self._turns = stream(config.seed, index, f"{owner}slants")
            self._phases = stream(config.seed, index, f"{owner}cross-polar")

    def take(self, count: int) -> list[Slanting]:
        """Those of the next senders, or none without slants."""
        if not self.is_polarized:
            return []
        turns = self._turns.uniform(-self._widest, self._widest, count)
        return [Slanting(turn, self._phases) for turn in turns.tolist()]

    def next_keywords(self) -> dict[str, Slanting]:
        """What the draw of the next sender gets beside its usual arguments."""
        return {"slanting": self.take(1)[0]} if self.is_polarized else {}
