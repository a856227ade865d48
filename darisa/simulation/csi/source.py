"""Gives the CSI of each realization: the true channel, a noisy copy, an estimate, or other fadings."""

import numpy as np

from darisa.model.hardware.impairments import estimate
from darisa.model.propagation.channel import Channel
from darisa.simulation.common.coupling import couple
from darisa.simulation.common.streams import preset_phases, stream
from darisa.simulation.csi.pilots import PilotEstimator
from darisa.simulation.draw.source import ChannelSource
from darisa.simulation.settings.design_config import DesignConfig
from darisa.solvers.problems.csi import Csi


class CsiSource:
    """Gives the CSI of each realization, and keeps what they share, such as the pilot patterns."""

    def __init__(self, config: DesignConfig) -> None:
        self.config = config
        self.hardware = config.assumed_hardware
        self.pilot_estimator = PilotEstimator(config) if config.estimation.sends_pilots else None
        self.fading_source = None
        if config.estimation.fadings:
            assert config.training
            self.fading_source = ChannelSource(config.training)

    def __call__(self, index: int, drawn: Channel) -> tuple[Csi, dict[str, float]]:
        """The CSI of realization `index`, and the columns that say how accurate it is."""
        config = self.config
        system = config.system
        if self.fading_source:
            drawn = self.fading_source.with_fadings(index, config.estimation.fadings)
        channel = couple(config.power_control(drawn), config.impairments, system, config.band)
        tx_phases = preset_phases(config.seed, system, index)
        columns: dict[str, float] = {}
        if self.pilot_estimator:
            channel, columns = self.pilot_estimator(index, channel, tx_phases)
        elif (error_db := config.impairments.csi_nmse_db) is not None:
            channel = estimate(channel, error_db, stream(config.seed, index, "estimate"))
        channel = self._designed_for(config.direction.in_unit_noise(channel))
        if not config.knows_interferers:
            channel = channel.among("neighbour", "adjacent")
        csi = Csi(
            channel,
            tx_phases,
            self.hardware.wiring,
            config.snr_db,
            optimize_tx=system.tx.phases == "optimized",
            users=system.tx.users,
            interference=self._interference(channel),
            element=config.element,
            bits=config.bits,
            noise_rise=self._noise_rise(channel),
        )
        return csi, columns

    def _designed_for(self, channel: Channel) -> Channel:
        """The snapshots that the designer gets. Of fadings, the first is the true one, for power control."""
        if not self.fading_source:
            return channel.centre() if self.config.centre_only else channel
        subcarriers = self.fading_source.config.band.subcarriers
        if self.config.centre_only:
            return channel.part(slice(subcarriers + subcarriers // 2, None, subcarriers))
        return channel.part(slice(subcarriers, None))

    def _interference(self, channel: Channel) -> np.ndarray | None:
        """The G of the named interferers, against which the optimizer designs."""
        optimizer = self.config.optimizer
        named = channel.among("interferer")
        if named.interferers is None or not (optimizer and optimizer.avoids_interferers):
            return None
        return self.hardware.folded(named.interferers, named.interferer_offsets)

    def _noise_rise(self, channel: Channel) -> float:
        """Others' users change with every slot of their scheduler, so the optimizer takes them for noise."""
        system = self.config.system
        others = channel.among("neighbour", "adjacent")
        return others.noise_rise(10 ** (self.config.snr_db / 10) / system.tx.count, system.agility)
