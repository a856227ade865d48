"""The record that every ray format gives."""

from collections.abc import Iterable
from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np

from darisa.support.errors import InputError

ELEVATIONS = "; if these are elevations, the zenith is 90° less the elevation"


class Rays(NamedTuple):
    """Complex gains, delays in seconds (NaN if unknown) and four angles in degrees, each (rays,)."""

    gains: np.ndarray
    delays: np.ndarray
    aod: np.ndarray
    zod: np.ndarray
    aoa: np.ndarray
    zoa: np.ndarray

    def reversed(self) -> "Rays":
        """The same paths, from the other end."""
        return self._replace(aod=self.aoa, zod=self.zoa, aoa=self.aod, zoa=self.zod)


class Survey(NamedTuple):
    """The rising `places` of all links whose position is known, reached or not, and their x and y in metres.

    `stations`, (count, 2), are the positions of their other end.
    """

    places: np.ndarray
    positions: np.ndarray
    stations: np.ndarray


def survey(places: np.ndarray, positions: np.ndarray, stations: np.ndarray) -> Survey | None:
    """From rows that may repeat, be NaN, or go on past x and y."""
    known = np.isfinite(positions[:, :2]).all(axis=1)
    if not known.any():
        return None
    places, first = np.unique(places[known], return_index=True)
    stations = np.atleast_2d(stations)[:, :2].astype(float)
    stations = np.unique(stations[np.isfinite(stations).all(axis=1)], axis=0)
    return Survey(places, positions[known][first, :2].astype(float), stations)


@dataclass(frozen=True)
class Links:
    """The links that have rays: link i is `places[i]` in its file, and has the rays from `starts[i]` on.

    `read` says in a few words what was read and skipped. `doubts` are other readings that the file suggests.
    `total` counts the links without rays too. `dopplers` are in Hz, for each ray.
    """

    rays: Rays
    places: np.ndarray
    starts: np.ndarray
    total: int
    read: str
    doubts: tuple[str, ...] = ()
    dopplers: np.ndarray | None = None
    survey: Survey | None = None
    carrier_ghz: float | None = None

    def __len__(self) -> int:
        return len(self.places)

    def __getitem__(self, index: int) -> Rays:
        return Rays(*(column[self.starts[index] : self.starts[index + 1]] for column in self.rays))

    def dopplers_of(self, index: int) -> np.ndarray:
        assert self.dopplers is not None
        return self.dopplers[self.starts[index] : self.starts[index + 1]]

    def position_of(self, place: int) -> np.ndarray | None:
        """NaN if the file has positions, but not this one."""
        if self.survey is None:
            return None
        found = min(int(np.searchsorted(self.survey.places, place)), len(self.survey.places) - 1)
        return self.survey.positions[found] if self.survey.places[found] == place else np.full(2, np.nan)

    def path_gains_db(self) -> np.ndarray:
        """Each link's summed power."""
        return 10 * np.log10(np.add.reduceat(np.abs(self.rays.gains) ** 2, self.starts[:-1]))


def polar(power_db: np.ndarray, phase_rad: np.ndarray) -> np.ndarray:
    with np.errstate(invalid="ignore", over="ignore"):
        return 10 ** (power_db / 20) * np.exp(1j * phase_rad)


def gather(
    name: str, total: int, places: np.ndarray, rays: Rays, dopplers: np.ndarray | None = None
) -> Links:
    """From each ray's link, `places`, in a file of `total` links. Drops padding and rays of no power."""
    angles = rays[2:]
    padding = np.logical_and.reduce([np.isnan(each) for each in (rays.gains, *angles)])
    live = ~padding & (rays.gains != 0)
    bad = live & ~np.logical_and.reduce([np.abs(rays.gains) < 1e31, *map(np.isfinite, angles)])
    if bad.any():
        raise InputError(f"link {places[bad.argmax()]:.0f} has a ray with NaN or infinity among its numbers")
    for zeniths in (rays.zod, rays.zoa):
        if (bad := live & (np.abs(zeniths - 90) > 90.001)).any():
            value, place = zeniths[bad.argmax()], places[bad.argmax()]
            raise InputError(
                f"link {place:.0f} has a zenith of {value:g}°, outside 0 to 180{ELEVATIONS * bool(value < 0)}"
            )
    if not live.any():
        raise InputError(f"none of its {total:,} links has a ray whose gain is not zero")
    if not live.all() or (np.diff(places) < 0).any():
        order = np.flatnonzero(live)[np.argsort(places[live], kind="stable")]
        places, rays = places[order], Rays(*(column[order] for column in rays))
        dopplers = None if dopplers is None else dopplers[order]
    starts = np.r_[0, np.flatnonzero(np.diff(places)) + 1, len(places)]
    count = len(starts) - 1
    skipped = [f"{total - count:,} links without rays ({1 - count / total:.0%})"] * (total > count)
    if padding.sum() > total - count:  # one row for each unreached link only keeps its place
        skipped.append(f"{padding.sum():,} rays of NaN padding")
    read = f"{name}, {count:,} links with {len(places):,} rays"
    return Links(
        rays,
        places[starts[:-1]].astype(float),
        starts,
        total,
        read + f"; skipped {' and '.join(skipped)}" * bool(skipped),
        dopplers=dopplers if dopplers is not None and np.isfinite(dopplers).all() else None,
    )


def gather_tables(name: str, tables: Iterable[tuple[int, np.ndarray]]) -> Links:
    """From each link's place and its (7, rays): dB, radians, seconds, and the angles as in `Rays`."""
    links = list(tables)
    if not links:
        raise InputError("holds no links")
    places = np.repeat([place for place, _ in links], [table.shape[1] for _, table in links])
    power, phase, *rest = np.hstack([table for _, table in links], dtype=float)
    return gather(name, len(links), places, Rays(polar(power, phase), *rest))


def doubting(links: Links, doubt: str) -> Links:
    return replace(links, doubts=(*links.doubts, doubt))
