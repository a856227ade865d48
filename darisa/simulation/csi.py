"""Step 2: acquire the CSI from which the phases are designed."""

from copy import copy
from typing import Self

import numpy as np

from darisa.model.composite import Channel
from darisa.model.impairments import estimate
from darisa.schemes import Scheme
from darisa.simulation.coupling import couple
from darisa.simulation.design_config import DesignConfig
from darisa.simulation.sampler import folded
from darisa.simulation.sounding import PilotEstimator
from darisa.simulation.streams import preset_phases, stream
from darisa.solvers.ends import Csi


class CsiSource:
    """Gives the CSI of each realization, and keeps what they share, such as the pilot patterns."""

    def __init__(self, config: DesignConfig) -> None:
        self.config = config
        self.wiring = config.design_wiring
        self.pilot_estimator = PilotEstimator(config) if config.estimation.sends_pilots else None

    def for_scheme(self, scheme: Scheme) -> Self:
        """A copy for another scheme, which shares the priors and pilot patterns computed so far."""
        other = copy(self)
        other.config = self.config.model_copy(update={"scheme": scheme})
        return other

    def __call__(self, index: int, channel: Channel) -> tuple[Csi, dict[str, float]]:
        """The CSI of realization `index`, and the columns that say how accurate it is."""
        config = self.config
        seed, system, impairments = config.seed, config.system, config.impairments
        channel, columns = couple(channel, impairments, system, config.band), dict[str, float]()
        tx_phases = preset_phases(seed, system, index)
        if self.pilot_estimator:
            channel, columns = self.pilot_estimator(index, channel, tx_phases)
        elif impairments.csi_nmse_db is not None:
            channel = estimate(channel, impairments.csi_nmse_db, stream(seed, index, "estimate"))
        if config.centre_only:
            channel = channel.centre()
        csi = Csi(
            channel,
            tx_phases,
            self.wiring,
            config.snr_db,
            optimize_tx=system.tx.phases == "optimized",
            users=system.tx.users,
            interference=self._interference(channel),
            element=config.element,
            bits=config.bits,
        )
        return csi, columns

    def _interference(self, channel: Channel) -> np.ndarray | None:
        config, interference = self.config, self.config.interference
        is_avoided = interference.known and config.optimizer and config.optimizer.avoids_interferers
        if channel.interferers is None or not (interference.count and is_avoided):
            return None
        folding = interference.folding(config.system.agility, config.settled_share)
        return folded(channel.interferers, config.interferer_amplitude * folding, self.wiring)
