"""Turns the surface towards the users of a ray file, finds its sector, and samples its users evenly."""

from functools import cached_property, partial
from typing import NamedTuple

import numpy as np

from darisa.experiments.config.derived import best_orientation
from darisa.experiments.config.schema import Config
from darisa.model.propagation.rays import project
from darisa.model.surfaces.element import PowerGain, power_gain
from darisa.readers.rays.ray_files import read_links
from darisa.simulation.choices.channels.paths import Paths
from darisa.simulation.common.ray_sums import pattern_of
from darisa.simulation.common.streams import stream

Orientation = tuple[float, float, float]  # bearing, downtilt and slant in degrees
STRATUM = 4  # users of an even sample, next to each other in strength, who count as alike


class UserSample(NamedTuple):
    """The link of each user of each realization, (realizations, users), and the stratum of its strength."""

    links: np.ndarray
    strata: np.ndarray


class Site:
    """The links that this config allows of its ray file, as a surface of a site with `sectors` sees them."""

    def __init__(self, config: Config, sectors: int = 1, orientation: Orientation | None = None) -> None:
        assert isinstance(config.channel, Paths)
        self.config = config
        self.sectors = sectors
        self.links = config.channel.in_use(
            read_links(config.channel, config.band.carrier_ghz, config.system.is_polarized)
        )
        self.rays = self.links.rays.reversed() if config.channel.reverse else self.links.rays
        self.pattern = pattern_of(config.system.rx, config.band)
        self.orientation = orientation or best_orientation(config)

    def snrs(self, orientation: Orientation, pattern: PowerGain | None = None) -> np.ndarray:
        """Each link's mean SNR, (links,), at one element with this pattern or else with the surface's own."""
        gains = (pattern or self.pattern)(project(self.rays.aoa, self.rays.zoa, orientation))
        received = 10 ** (self.config.snr_db / 10) * self.links.powers() * gains
        return np.add.reduceat(received, self.links.starts[:-1])

    @cached_property
    def is_served(self) -> np.ndarray:
        """Whether each link arrives at least as strongly at the surface as at those of the other sectors."""
        bearing, downtilt, slant = self.orientation
        turns = np.arange(self.sectors) * 360 / self.sectors
        snrs = np.array([self.snrs((bearing + turn, downtilt, slant)) for turn in turns])
        return snrs[0] >= (1 - 1e-9) * snrs.max(axis=0)

    @property
    def share_behind(self) -> float:
        """The share of the served links whose power arrives mostly from behind the surface."""
        front = self.snrs(self.orientation, lambda directions: 1.0 * (directions[:, 2] > 0))
        whole = self.snrs(self.orientation, partial(power_gain, "isotropic"))
        return float((front < whole / 2)[self.is_served].mean())

    def even_sample(self, seed: int, realizations: int, per_round: int) -> UserSample:
        """Users in random groups. In each round of `per_round` realizations, they are equally spaced in rank.

        So weak users, who decide a percentile, have the same share of a round as of all served links. A round
        is shorter if there are too few links, since it takes no link twice.
        """
        users = self.config.system.tx.users
        strengths = self.snrs(self.orientation)[self.is_served]
        ranked = self.links.link_indices[self.is_served][np.argsort(strengths, kind="stable")].astype(int)
        count = users * min(per_round, len(ranked) // users)
        links = []
        strata = []
        for number in range(-(-realizations * users // count)):
            rng = stream(seed, number, "links")
            places = rng.permutation(count)
            links.append(ranked[((places + rng.random()) * len(ranked) / count).astype(int)])
            strata.append(places * max(count // STRATUM, 1) // count)
        return UserSample(*(np.reshape(part, (-1, users))[:realizations] for part in (links, strata)))
