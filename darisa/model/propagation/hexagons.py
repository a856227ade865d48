"""TR 38.901's layout of 19 sites with three sectors each and wrap-around, and users dropped into it.

A position is x + jy. With ω = exp(j2π/3), the sites lie at (a + bω) site distances, and the boresights point
along 1, ω and ω². The site (a, b) has the number (a + 7b) mod 19. Under wrap-around, moving the layout then
adds to all numbers, and turning it by 120° multiplies them by 7.
"""

from dataclasses import dataclass
from itertools import product
from typing import NamedTuple

import numpy as np

from darisa.model.propagation.urban_loss import UrbanScenario, wall_loss_db
from darisa.model.surfaces.element import PowerGain

SITES = 19
SECTORS = 3
OMEGA = np.exp(2j * np.pi / 3)
TURN = 7
SIXTHS = np.exp(2j * np.pi * np.arange(6) / 6)
COPIES = np.append(0, (5 + 2 * OMEGA) * SIXTHS)  # the centres of the layout and of its six neighbours
_PLACES = {
    (a + TURN * b) % SITES: a + b * OMEGA for a, b in product(range(-2, 3), repeat=2) if abs(a - b) <= 2
}
POSITIONS = np.array([_PLACES[number] for number in range(SITES)])
OUTDOOR_HEIGHT_M = 1.5
FLOOR_M = 3.0
DEEPEST_M = 25.0  # inside a building
INDOOR_DB_PER_M = 0.5


class Sightings(NamedTuple):
    """Users as one sector each sees them: their position in its frame, their zenith, and their path."""

    positions: np.ndarray
    zenith_deg: np.ndarray
    path_gains: np.ndarray  # without any antenna
    has_sight: np.ndarray  # along the part of the way that is outdoors
    is_indoor: np.ndarray
    height_m: np.ndarray
    shadowing: np.ndarray  # its gain in dB, over the deviation of that

    @property
    def azimuth_deg(self) -> np.ndarray:
        return np.angle(self.positions, deg=True)


class Drop(NamedTuple):
    """`seen` is by user and site, (users, 19). `gains`, (users, 19, 3), include each sector's antenna."""

    seen: Sightings
    gains: np.ndarray

    def serving(self) -> tuple[np.ndarray, np.ndarray]:
        """Each user's site and sector. Among those with the same gain, it is the one that faces the user."""
        facing = (self.seen.positions[..., None] / OMEGA ** np.arange(SECTORS)).real
        is_best = self.gains >= self.gains.max(axis=(1, 2), keepdims=True)
        best = np.where(is_best, facing, -np.inf).reshape(len(facing), -1).argmax(axis=1)
        return best // SECTORS, best % SECTORS

    @property
    def serving_gains(self) -> np.ndarray:
        return self.gains.max(axis=(1, 2))

    @property
    def other_gains(self) -> np.ndarray:
        """The sum of each user's gains to the 56 sectors that do not serve it."""
        return np.sort(self.gains.reshape(len(self.gains), -1))[:, :-1].sum(axis=1)

    def seen_by(self, sites: np.ndarray, sectors: np.ndarray) -> Sightings:
        """Each user as this one sector sees it."""
        users = np.arange(len(sites))
        seen = Sightings(*(values[users, sites] for values in self.seen))
        return seen._replace(positions=seen.positions / OMEGA**sectors)

    def other_sectors(self, steps: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        """The site and sector that lie as far from each user's own as sector `steps` does from sector 0.

        All sectors are alike. So with a user for each step from 1 to 56, these users look to their sectors as
        one user in each of the other 56 looks to ours.
        """
        sites, sectors = self.serving()
        return (sites + TURN**sectors * (steps // SECTORS)) % SITES, (sectors + steps) % SECTORS


@dataclass(frozen=True)
class HexagonalLayout:
    """`pattern` is a sector's antenna. Of the users, the share `indoor` is in buildings, and of those the
    share `high_loss` behind high-loss walls.
    """

    scenario: UrbanScenario
    site_distance_m: float
    carrier_ghz: float
    indoor: float
    high_loss: float
    pattern: PowerGain

    def drop(self, count: int, rng: np.random.Generator) -> Drop:
        """Independent users. Around site 0 they are uniform, and by symmetry they stand for all."""
        scenario = self.scenario
        is_indoor = rng.random((count, 1)) < self.indoor
        floors = rng.integers(rng.integers(4, 9, (count, 1)))  # counted from 0, in a building of 4 to 8
        height_m = OUTDOOR_HEIGHT_M + FLOOR_M * floors * is_indoor
        depth_m = DEEPEST_M * rng.random((count, 2)).min(axis=1, keepdims=True) * is_indoor
        wall_db = wall_loss_db(self.carrier_ghz, rng.random((count, 1)) < self.high_loss, rng) * is_indoor

        offsets = self._from_sites(self._positions(count, rng))
        level_m = np.abs(offsets)
        outdoor_m = np.maximum(level_m - depth_m, 0)
        has_sight = rng.random(level_m.shape) < scenario.sight_probability(outdoor_m, height_m)
        clutter_m = scenario.clutter_heights(level_m, height_m, rng)
        loss_db = scenario.path_loss_db(level_m, height_m, self.carrier_ghz, has_sight, clutter_m)
        shadowing = -rng.standard_normal(level_m.shape)
        loss_db -= shadowing * np.where(has_sight, scenario.sight_shadowing_db, scenario.blocked_shadowing_db)
        loss_db += wall_db + INDOOR_DB_PER_M * depth_m

        zenith = np.arctan2(level_m, height_m - scenario.station_height_m)
        of_user = np.broadcast_arrays(has_sight, is_indoor, height_m, shadowing)
        seen = Sightings(offsets, np.degrees(zenith), 10 ** (-loss_db / 10), *of_user)
        level = (np.sin(zenith) * offsets / level_m)[..., None] / OMEGA ** np.arange(SECTORS)
        up = np.broadcast_to(np.cos(zenith)[..., None], level.shape)
        directions = np.stack([level.imag, up, level.real], axis=-1)
        return Drop(seen, seen.path_gains[..., None] * self.pattern(directions))

    def _positions(self, count: int, rng: np.random.Generator) -> np.ndarray:
        """Uniform over the hexagon of site 0, but no nearer to the site than the scenario allows."""
        found = np.empty(0, complex)
        while len(found) < count:
            points = self.site_distance_m * rng.uniform(-0.6, 0.6, (2 * count + 8, 2)) @ [1, 1j]
            is_inside = (points[:, None] * SIXTHS).real.max(axis=1) <= self.site_distance_m / 2
            found = np.append(found, points[is_inside & (np.abs(points) >= self.scenario.nearest_m)])
        return found[:count]

    def _from_sites(self, positions: np.ndarray) -> np.ndarray:
        """Each position as seen from the nearest copy of each site, (users, 19)."""
        offsets = positions[:, None, None] - self.site_distance_m * (POSITIONS[:, None] + COPIES)
        nearest = (offsets.real**2 + offsets.imag**2).argmin(axis=-1, keepdims=True)
        return np.take_along_axis(offsets, nearest, axis=-1)[..., 0]
