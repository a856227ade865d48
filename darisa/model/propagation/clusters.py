"""The clusters and rays of section 7.5 of 3GPP TR 38.901, for many users at once and as an uplink.

Angles are stacked in the order of `Rays`: the user's azimuth and zenith, and then the station's.
"""

from typing import NamedTuple

import numpy as np

from darisa.model.propagation.cluster_tables import (
    BLOCKED,
    IN_SIGHT,
    INDOORS,
    LARGE_SCALE,
    RAY_DELAYS,
    RAY_OFFSETS,
    TABLES,
)
from darisa.model.propagation.hexagons import Sightings
from darisa.model.propagation.rays import Rays

MOST_CLUSTERS = 20
RAYS = len(RAY_OFFSETS)  # of a cluster
SPREADS = ("ASA", "ZSA", "ASD", "ZSD")
WIDEST_DEG = np.array([104, 52, 104, 52])[:, None]
# By which a line of sight changes the delays' and the angles' scaling: polynomials in K in dB, highest first.
DELAY_RICE = (0.000017, 0.0002, -0.0433, 0.7705)
AZIMUTH_RICE = (0.0001, -0.002, -0.028, 1.1035)
ZENITH_RICE = (0.0002, -0.0077, 0.0339, 1.3086)


class Clusters(NamedTuple):
    """Each of U users has C clusters, of which the last may have no power, and perhaps a line of sight."""

    powers: np.ndarray  # (U, C), which add up to 1
    delays: np.ndarray  # (U, C), in seconds
    angles: np.ndarray  # (4, U, C)
    cluster_seconds: np.ndarray  # (U,)
    cluster_deg: np.ndarray  # (4, U)
    direct_share: np.ndarray  # (U,), of the power
    direct_angles: np.ndarray  # (4, U)
    path_gains: np.ndarray  # (U,)
    xpr_db: np.ndarray  # (2, U): the mean and the deviation

    def all_rays(self, rng: np.random.Generator) -> Rays:
        """The line of sight and 20 rays of each cluster, (U, 1 + 20 C), with angles coupled at random."""
        users, count = self.powers.shape
        # Rays are coupled only within the part of a cluster that has one delay.
        parts = 2 * self._is_split[..., None] * RAY_DELAYS
        numbers = np.argsort(parts + rng.random((4, users, count, RAYS)), axis=-1).reshape(4, users, -1)
        cluster = np.tile(np.arange(count).repeat(RAYS), (users, 1))
        return self._rays(cluster, numbers, self.powers.repeat(RAYS, axis=1) / RAYS, rng)

    def some_rays(self, count: int, rng: np.random.Generator) -> Rays:
        """The line of sight and `count` rays of equal power, (U, 1 + count), of the same mean covariance."""
        users = len(self.powers)
        steps = (np.arange(count) + rng.random((users, 1))) / count
        cluster = (steps[..., None] > self.powers.cumsum(axis=1)[:, None, :-1]).sum(axis=2)
        return self._rays(cluster, rng.integers(RAYS, size=(4, users, count)), np.array(1 / count), rng)

    @property
    def _is_split(self) -> np.ndarray:
        return self.powers >= np.sort(self.powers)[:, -2:-1]

    def _rays(
        self, cluster: np.ndarray, numbers: np.ndarray, shares: np.ndarray, rng: np.random.Generator
    ) -> Rays:
        """Rays of these clusters, (U, rays), with these `numbers` of their offsets, (4, U, rays)."""
        user = np.arange(len(cluster))[:, None]
        within = self._is_split[user, cluster] * self.cluster_seconds[:, None] * RAY_DELAYS[numbers[0]]
        delays = np.pad(self.delays[user, cluster] + within, ((0, 0), (1, 0)))
        scattered = self.angles[:, user, cluster] + self.cluster_deg[..., None] * RAY_OFFSETS[numbers]
        angles = np.concatenate([self.direct_angles[..., None], scattered], axis=-1)
        angles[1::2] = np.abs((angles[1::2] + 180) % 360 - 180)  # a zenith is mirrored at the poles
        direct = self.direct_share[:, None]
        powers = self.path_gains[:, None] * np.hstack(
            [direct, np.broadcast_to((1 - direct) * shares, cluster.shape)]
        )
        return Rays(np.sqrt(powers) * np.exp(2j * np.pi * rng.random(powers.shape)), delays, *angles)


class ClusterModel:
    """`delay_spread_ns`, if given, takes the place of each link's own."""

    def __init__(self, scenario: str, carrier_ghz: float, delay_spread_ns: float | None = None) -> None:
        states_at, self._zenith = TABLES[scenario]
        self.carrier_ghz = carrier_ghz
        self.delay_spread_ns = delay_spread_ns
        self.states = states_at(carrier_ghz)
        self._roots = np.linalg.cholesky([state.correlation_matrix for state in self.states])

    def _of(self, name: str, states: np.ndarray) -> np.ndarray:
        """A parameter for each user, with the users last."""
        return np.array([getattr(state, name) for state in self.states])[states].T

    def large_scale(self, users: Sightings, rng: np.random.Generator) -> dict[str, np.ndarray]:
        """Each user's K in dB, DS in seconds and spreads in degrees, correlated with its own shadowing."""
        states = _states(users)
        independent = rng.standard_normal((len(states), len(LARGE_SCALE), 1))
        independent[:, 0, 0] = users.shadowing
        normal = dict(zip(LARGE_SCALE, (self._roots[states] @ independent)[..., 0].T, strict=True))
        logs = {
            name: np.array([state.spreads[name] for state in self.states])[states].T
            for name in self.states[0].spreads
        }
        logs["ZSD"] = np.array(self._station_zenith(users)[:2])
        drawn = {name: 10 ** (mean + deviation * normal[name]) for name, (mean, deviation) in logs.items()}
        if self.delay_spread_ns is not None:
            drawn["DS"] = np.full(len(states), 1e-9 * self.delay_spread_ns)
        mean_db, deviation_db = self._of("rice_db", states)
        return drawn | {"K": mean_db + deviation_db * normal["K"]}

    def _station_zenith(self, users: Sightings) -> tuple[np.ndarray, ...]:
        return self._zenith(np.abs(users.positions), users.height_m, users.has_sight, self.carrier_ghz)

    def draw(self, users: Sightings, rng: np.random.Generator) -> Clusters:
        states = _states(users)
        large = self.large_scale(users, rng)
        rice = 10 ** (large["K"] / 10)
        direct_share = rice / (1 + rice)

        def with_sight(polynomial: tuple[float, ...]) -> np.ndarray:
            is_in_sight = states == IN_SIGHT
            return np.where(is_in_sight, np.polyval(polynomial, np.where(is_in_sight, large["K"], 0)), 1)

        delays, powers = self._delays_and_powers(states, rng)
        delays *= (large["DS"] / with_sight(DELAY_RICE))[:, None]
        with_direct = (1 - direct_share[:, None]) * powers
        with_direct[:, 0] += direct_share
        depths = -np.log(np.where(powers > 0, with_direct / with_direct.max(axis=1, keepdims=True), 1))
        by_azimuth, by_zenith = self._of("angle_scaling", states)
        azimuths = 2 / 1.4 * np.sqrt(depths) / (by_azimuth * with_sight(AZIMUTH_RICE))[:, None]
        zeniths = depths / (by_zenith * with_sight(ZENITH_RICE))[:, None]
        shape = (4, *powers.shape)
        offsets = rng.choice([-1, 1], shape) * [azimuths, zeniths, azimuths, zeniths] + rng.normal(
            0, 1 / 7, shape
        )
        offsets -= offsets[..., :1] * (states == IN_SIGHT)[:, None]  # the first cluster lies along the line
        offsets *= np.minimum([large[name] for name in SPREADS], WIDEST_DEG)[..., None]

        zsd_log, _, zenith_offset = self._station_zenith(users)
        bearing = rng.uniform(-180, 180, len(states))  # of the user's own antenna
        user_zenith = np.where(users.is_indoor, 90, 180 - users.zenith_deg)
        centres = np.array([bearing, user_zenith, users.azimuth_deg, users.zenith_deg + zenith_offset])
        asd, asa, zsa = self._of("cluster_deg", states)
        return Clusters(
            powers=powers,
            delays=delays,
            angles=centres[..., None] + offsets,
            cluster_seconds=1e-9
            * np.minimum(
                self._of("cluster_ns", states),
                1e9 * large["DS"] if self.delay_spread_ns is not None else np.inf,
            ),
            cluster_deg=np.array([asa, zsa, asd, 3 / 8 * 10**zsd_log]),
            direct_share=direct_share,
            direct_angles=centres,
            path_gains=users.path_gains,
            xpr_db=self._of("xpr_db", states),
        )

    def _delays_and_powers(
        self, states: np.ndarray, rng: np.random.Generator
    ) -> tuple[np.ndarray, np.ndarray]:
        """Both (U, C). The delays rise from 0, in units of the delay spread."""
        shape = (len(states), MOST_CLUSTERS)
        exists = np.arange(MOST_CLUSTERS) < self._of("clusters", states)[:, None]
        scaling = self._of("delay_scaling", states)[:, None]
        delays = np.sort(np.where(exists, scaling * rng.standard_exponential(shape), np.inf))
        delays = np.where(exists, delays - delays[:, :1], 0)
        shadowing_db = self._of("cluster_shadowing_db", states)[:, None] * rng.standard_normal(shape)
        powers = exists * np.exp(-delays * (scaling - 1) / scaling) * 10 ** (shadowing_db / 10)
        return delays, powers / powers.sum(axis=1, keepdims=True)


def _states(users: Sightings) -> np.ndarray:
    return np.where(users.is_indoor, INDOORS, np.where(users.has_sight, IN_SIGHT, BLOCKED))
