"""What a ray file's own numbers say about their meaning: who transmitted, and what the gains include."""

from typing import NamedTuple

import numpy as np

from darisa.readers.rays.links import Links

LIGHT_M_PER_S = 299_792_458.0
ALIGNED_DEG = 3.0  # between a line of sight and the line through its two ends
NEAREST_M = 1.0  # closer to the station's foot, a user has no bearing
MAJORITY = 0.8  # of the lines of sight that must agree on the direction
ANTENNA_GAINS_DB = 6.0  # by which a ray may pass free space, as with a dipole at each end
LOSSES_DB = 20.0  # no typical ray has such a gain, even on a relative scale


class Evidence(NamedTuple):
    """Each field is None where the file cannot tell.

    `is_downlink` says whether the station transmitted in the trace, and `above_free_space_db` by how much
    the most suspect ray is stronger than free space allows.
    """

    is_downlink: bool | None
    above_free_space_db: float | None
    holds_losses: bool
    has_distances: bool
    strongest_ray_db: float

    def excess_db(self, explained_db: float = 0.0) -> float | None:
        """What is left of the gain above free space after `explained_db`, if that is too much to be real."""
        if self.above_free_space_db is None or self.above_free_space_db - explained_db <= ANTENNA_GAINS_DB:
            return None
        return self.above_free_space_db - explained_db

    @property
    def direction(self) -> str:
        return "from the station to the users" if self.is_downlink else "from the users to the station"


def evidence_of(links: Links, carrier_ghz: float | None = None) -> Evidence:
    """`carrier_ghz` serves if the file states no carrier of its own."""
    typical_db = 10 * np.log10(np.median(links.powers()))
    return Evidence(
        is_downlink(links),
        _above_free_space_db(links, links.carrier_ghz or carrier_ghz),
        holds_losses=bool(typical_db > LOSSES_DB),
        has_distances=bool((_lengths_m(links) > 0).any()),
        strongest_ray_db=float(10 * np.log10(links.powers().max())),
    )


def is_downlink(links: Links) -> bool | None:
    """Whether the station transmitted, by the file's lines of sight or else by its format.

    A line of sight leaves the transmitter towards the receiver, and arrives from the opposite bearing.
    """
    x, y = links.from_station().T
    to_user = np.degrees(np.arctan2(y, x))
    has_bearing = np.hypot(x, y) > NEAREST_M
    rays = links.strongest_rays()
    down = np.count_nonzero(has_bearing & _aligned(rays.aod, to_user) & _aligned(rays.aoa, to_user + 180))
    up = np.count_nonzero(has_bearing & _aligned(rays.aoa, to_user) & _aligned(rays.aod, to_user + 180))
    if max(down, up) <= MAJORITY * (down + up):
        return links.starts_at_station or None
    return bool(down > up)


def _aligned(first_deg: np.ndarray, second_deg: np.ndarray) -> np.ndarray:
    return np.abs((first_deg - second_deg + 180) % 360 - 180) < ALIGNED_DEG


def _lengths_m(links: Links) -> np.ndarray:
    """At most each ray's length: the distance between its link's ends, or NaN if nothing tells.

    Without positions it follows from the ray's delay, which some tools count from the first arrival.
    """
    apart_m = np.hypot(*links.from_station().T).repeat(np.diff(links.starts))
    return np.where(np.isfinite(apart_m), apart_m, LIGHT_M_PER_S * links.rays.delays)


def _above_free_space_db(links: Links, carrier_ghz: float | None) -> float | None:
    """The largest gain over (λ / 4π d)², which Friis's formula gives for a ray of length d."""
    lengths_m = _lengths_m(links)
    is_known = np.isfinite(lengths_m) & (lengths_m > 0)
    if not carrier_ghz or not is_known.any():
        return None
    wavelength_m = LIGHT_M_PER_S / (1e9 * carrier_ghz)
    ratios = np.sqrt(links.powers()[is_known]) * 4 * np.pi * lengths_m[is_known] / wavelength_m
    return float(20 * np.log10(ratios.max()))


def stations_in_words(links: Links) -> str:
    """The stations of these links with their numbers and positions, or nothing if they share one."""
    numbers = np.unique(links.station_numbers())
    numbers = numbers[numbers >= 0]
    if links.sites is None or len(numbers) < 2:
        return ""
    shown = ["{} at ({:g}, {:g}) m".format(number, *links.sites.stations[number]) for number in numbers[:6]]
    more = ", ..." if len(numbers) > len(shown) else ""
    return f"{len(numbers):,} stations ({'; '.join(shown)}{more})"
