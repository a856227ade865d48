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


@dataclass(frozen=True)
class Links:
    """The links that have rays: link i is `places[i]` in its file, and has the rays from `starts[i]` on.

    `read` says in a few words what was read and skipped. `doubts` are other readings that the file suggests.
    """

    rays: Rays
    places: np.ndarray
    starts: np.ndarray
    read: str
    doubts: tuple[str, ...] = ()

    def __len__(self) -> int:
        return len(self.places)

    def __getitem__(self, index: int) -> Rays:
        return Rays(*(column[self.starts[index] : self.starts[index + 1]] for column in self.rays))


def polar(power_db: np.ndarray, phase_rad: np.ndarray) -> np.ndarray:
    with np.errstate(invalid="ignore", over="ignore"):
        return 10 ** (power_db / 20) * np.exp(1j * phase_rad)


def gather(name: str, total: int, places: np.ndarray, rays: Rays) -> Links:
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
    starts = np.r_[0, np.flatnonzero(np.diff(places)) + 1, len(places)]
    count = len(starts) - 1
    skipped = [f"{total - count:,} links without rays"] * (total > count)
    skipped += [f"{padding.sum():,} rays of NaN padding"] * bool(padding.any())
    read = f"{name}, {count:,} links with {len(places):,} rays"
    return Links(
        rays,
        places[starts[:-1]].astype(float),
        starts,
        read + f"; skipped {' and '.join(skipped)}" * bool(skipped),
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
