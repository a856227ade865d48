"""Step 2: what the designer gets to know of a channel."""

from copy import copy
from typing import Self

import numpy as np

from darisa.model.composite import Channel
from darisa.model.impairments import estimate
from darisa.schemes import Scheme
from darisa.simulation.briefing import Briefing
from darisa.simulation.coupling import couple
from darisa.simulation.hardware import folded
from darisa.simulation.sounding import Sounder
from darisa.simulation.streams import preset_phases, stream
from darisa.solvers.ends import Knowledge


class Observer:
    """Keeps what the realizations share, such as the pilot patterns."""

    def __init__(self, briefing: Briefing) -> None:
        self.briefing = briefing
        self.wiring = briefing.wiring
        self.sounder = Sounder(briefing) if briefing.estimation.sends_pilots else None

    def for_scheme(self, scheme: Scheme) -> Self:
        """The same, with all that it has prepared."""
        other = copy(self)
        other.briefing = self.briefing.model_copy(update={"scheme": scheme})
        return other

    def __call__(self, index: int, channel: Channel) -> tuple[Knowledge, dict[str, float]]:
        """The designer's view of realization `index`, and the columns that say how good it is."""
        briefing = self.briefing
        seed, system, impairments = briefing.seed, briefing.system, briefing.impairments
        channel, columns = couple(channel, impairments, system, briefing.band), dict[str, float]()
        tx_phases = preset_phases(seed, system, index)
        if self.sounder:
            channel, columns = self.sounder(index, channel, tx_phases)
        elif impairments.csi_nmse_db is not None:
            channel = estimate(channel, impairments.csi_nmse_db, stream(seed, index, "estimate"))
        if briefing.centre_only:
            channel = channel.centre()
        known = Knowledge(
            channel,
            tx_phases,
            self.wiring,
            briefing.snr_db,
            optimize_tx=system.tx.phases == "optimized",
            users=system.tx.users,
            interference=self._interference(channel),
            element=briefing.element,
            bits=briefing.bits,
        )
        return known, columns

    def _interference(self, channel: Channel) -> np.ndarray | None:
        briefing, interference = self.briefing, self.briefing.interference
        if channel.interferers is None or not (interference.count and interference.known):
            return None
        folding = interference.folding(briefing.system.agility, briefing.settled_share)
        return folded(channel.interferers, briefing.interferer_amplitude * folding, self.wiring)
