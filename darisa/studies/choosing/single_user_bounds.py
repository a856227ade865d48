"""What each user would get alone, which no receiver passes. It needs the channels, and no design."""

import numpy as np

from darisa.experiments.config.schema import Config
from darisa.model.propagation.composite import combine_transmit
from darisa.model.surfaces.layouts import Shape
from darisa.simulation.common.streams import preset_phases
from darisa.simulation.draw.source import ChannelSource
from darisa.simulation.measure.reception import at_elements
from darisa.simulation.settings.channel_config import ChannelConfig
from darisa.studies.choosing.candidates import digital_array
from darisa.studies.choosing.trials import Study


class SingleUserBounds:
    """For the users of the search, if all elements combine perfectly and each user has all the time."""

    def __init__(self, study: Study) -> None:
        self.study = study
        self._gains: dict[Shape, np.ndarray] = {}

    def __call__(self, surface: Shape, loss_db: float = 0.0) -> np.ndarray:
        """The Mbit/s, (realizations, users), on these elements, after this loss."""
        if surface not in self._gains:
            self._gains[surface] = _gains(self.study.config(digital_array(surface, self.study.slants)))
        config = self.study.base
        users = config.system.tx.users
        user_snr = 10 ** ((config.snr_db - loss_db) / 10) / users
        streams = config.modem.rates(user_snr * self._gains[surface], config.band.width_mhz)
        by_user = streams.reshape(len(streams), users, -1).sum(axis=2)
        return config.band.width_mhz * config.data_share * by_user


def _gains(config: Config) -> np.ndarray:
    """The power of each stream at all elements together, (realizations, F, M)."""
    draw = ChannelSource(ChannelConfig.of(config).of_users())
    gains = []
    for index in range(config.realizations):
        channel = at_elements(config, draw(index))
        received = combine_transmit(channel, preset_phases(config.seed, config.system, index))
        gains.append((np.abs(received[:, 0]) ** 2).sum(axis=1))
    return np.array(gains)
