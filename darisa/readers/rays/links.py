"""The record of links and rays into which every ray format is read."""

from collections.abc import Iterable
from dataclasses import dataclass, replace
from functools import cached_property
from typing import NamedTuple

import numpy as np

from darisa.model.propagation.rays import Rays
from darisa.support.doubts import Doubt, DoubtName
from darisa.support.errors import InputError
from darisa.support.messages import plural

ELEVATIONS = "; if these are elevations, the zenith is 90° less the elevation"


class Sites(NamedTuple):
    """The rising indices of all links whose position is known, reached or not, and their x and y in metres.

    `stations`, (count, 2), are the positions of the base stations in the file's order. `station_of` has the
    number of each link's station, or −1 if that is unknown.
    """

    link_indices: np.ndarray
    positions: np.ndarray
    stations: np.ndarray
    station_of: np.ndarray


def collect_sites(link_indices: np.ndarray, positions: np.ndarray, stations: np.ndarray) -> Sites | None:
    """Collect the links' positions from rows that may repeat, be NaN, or have columns beyond x and y.

    `stations` has the position of each row's station, or one for all rows.
    """
    stations = np.broadcast_to(np.atleast_2d(stations)[:, :2].astype(float), (len(link_indices), 2))
    has_position = np.isfinite(positions[:, :2]).all(axis=1)
    has_station = np.isfinite(stations).all(axis=1)
    if not has_position.any():
        return None
    # A spreadsheet may name a link's station in one of its rows only, so those rows come first.
    rows = np.concatenate([np.flatnonzero(has_position & has_station), np.flatnonzero(has_position)])
    link_indices, first = np.unique(link_indices[rows], return_index=True)
    rows = rows[first]
    distinct, numbers = _numbered(stations[has_station])
    station_of = np.full(len(stations), -1)
    station_of[has_station] = numbers
    return Sites(link_indices, positions[rows, :2].astype(float), distinct, station_of[rows])


def _numbered(points: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """The distinct points, to a decimetre, in the order in which they appear, and each point's number."""
    _, first, which = np.unique(points.round(1) @ [1, 1j], return_index=True, return_inverse=True)
    order = np.argsort(first)
    return points[first[order]], np.argsort(order)[which]


@dataclass(frozen=True)
class Links:
    """The links that have rays. Link i is `link_indices[i]` in its file, and its rays begin at `starts[i]`.

    `read` says in a few words what was read and skipped, and `total` counts the links without rays too.
    Each ray may have its Doppler shift in Hz, and with two polarizations its G among the `matrices`.
    """

    rays: Rays
    link_indices: np.ndarray
    starts: np.ndarray
    total: int
    read: str
    warnings: tuple[str, ...] = ()
    dopplers: np.ndarray | None = None
    sites: Sites | None = None
    carrier_ghz: float | None = None
    matrices: np.ndarray | None = None
    doubts: tuple[Doubt, ...] = ()
    starts_at_station: bool = False  # by its format, in which one transmitter reaches many receivers

    def __len__(self) -> int:
        return len(self.link_indices)

    def __getitem__(self, index: int) -> Rays:
        return self.rays.part(slice(self.starts[index], self.starts[index + 1]))

    def dopplers_of(self, index: int) -> np.ndarray:
        assert self.dopplers is not None
        return self.dopplers[self.starts[index] : self.starts[index + 1]]

    def matrices_of(self, index: int) -> np.ndarray:
        assert self.matrices is not None
        return self.matrices[self.starts[index] : self.starts[index + 1]]

    def powers(self) -> np.ndarray:
        """Each ray's power. That of a ray without θθ is the mean of what the two polarizations deliver."""
        powers = np.abs(self.rays.gains) ** 2
        if self.matrices is None:
            return powers
        return np.where(powers > 0, powers, (np.abs(self.matrices) ** 2).sum(axis=(1, 2)) / 2)

    def position_of(self, link: int) -> np.ndarray | None:
        """A link's x and y in metres. It is NaN if only other links have one, and None if none has."""
        if self.sites is None:
            return None
        found = min(int(np.searchsorted(self.sites.link_indices, link)), len(self.sites.link_indices) - 1)
        return self.sites.positions[found] if self.sites.link_indices[found] == link else np.full(2, np.nan)

    def station_numbers(self) -> np.ndarray:
        """The number of each link's station, or −1 if that is unknown."""
        if self.sites is None:
            return np.full(len(self), -1)
        return np.where(self._is_placed(), self.sites.station_of[self._site_rows()], -1)

    def from_station(self) -> np.ndarray:
        """The x and y of each link's user as seen from its station, (links, 2) in metres, or NaN."""
        offsets = np.full((len(self), 2), np.nan)
        numbers = self.station_numbers()
        if self.sites and (numbers >= 0).any():
            every = self.sites.positions[self._site_rows()] - self.sites.stations[numbers]
            offsets[numbers >= 0] = every[numbers >= 0]
        return offsets

    def _site_rows(self) -> np.ndarray:
        assert self.sites
        rows = np.searchsorted(self.sites.link_indices, self.link_indices)
        return rows.clip(max=len(self.sites.link_indices) - 1)

    def _is_placed(self) -> np.ndarray:
        assert self.sites
        return self.sites.link_indices[self._site_rows()] == self.link_indices

    def strongest_rays(self) -> Rays:
        """The strongest ray of each link."""
        owners = np.arange(len(self)).repeat(np.diff(self.starts))
        order = np.lexsort((-self.powers(), owners))
        return self.rays.part(order[self.starts[:-1]])

    def only(self, is_kept: np.ndarray) -> "Links":
        """The links that this mask, (links,), keeps."""
        return self.with_rays(is_kept.repeat(np.diff(self.starts)))

    def with_rays(self, is_kept: np.ndarray) -> "Links":
        """The rays that this mask, (rays,), keeps, and the links that still have any."""
        counts = np.add.reduceat(is_kept.astype(int), self.starts[:-1])
        return replace(
            self,
            rays=self.rays.part(is_kept),
            link_indices=self.link_indices[counts > 0],
            starts=np.append(0, counts[counts > 0].cumsum()),
            dopplers=None if self.dopplers is None else self.dopplers[is_kept],
            matrices=None if self.matrices is None else self.matrices[is_kept],
        )

    def path_gains_db(self) -> np.ndarray:
        """The path gain of each link in dB, which is the summed power of its rays."""
        return 10 * np.log10(np.add.reduceat(self.powers(), self.starts[:-1]))

    @cached_property
    def mean_spread_ns(self) -> float:
        """The mean over the links of their rms delay spread, or 0 unless every delay is known."""
        return float(np.nan_to_num(self.delay_spreads_ns().mean()))

    def delay_spreads_ns(self) -> np.ndarray:
        """The rms delay spread of each link, which is NaN if a delay is unknown."""
        powers = self.powers()
        delays = 1e9 * self.rays.delays
        with np.errstate(all="ignore"):
            total, first, second = (np.add.reduceat(powers * delays**n, self.starts[:-1]) for n in range(3))
            return np.sqrt(np.maximum(second / total - (first / total) ** 2, 0))


def polar(power_db: np.ndarray, phase_rad: np.ndarray) -> np.ndarray:
    with np.errstate(invalid="ignore", over="ignore"):
        return 10 ** (power_db / 20) * np.exp(1j * phase_rad)


def gather(
    name: str,
    total: int,
    link_indices: np.ndarray,
    rays: Rays,
    dopplers: np.ndarray | None = None,
    matrices: np.ndarray | None = None,
) -> Links:
    """Group rays by their `link_indices`, in a file of `total` links. Padding and zero gains are dropped."""
    angles = rays[2:]
    padding = np.logical_and.reduce([np.isnan(values) for values in (rays.gains, *angles)])
    sizes = np.abs(rays.gains) if matrices is None else np.abs(matrices).max(axis=(1, 2))
    live = ~padding & (sizes != 0)
    bad = live & ~np.logical_and.reduce([sizes < 1e31, *map(np.isfinite, angles)])
    if bad.any():
        raise InputError(
            f"link {link_indices[bad.argmax()]:.0f} has a ray with NaN or infinity among its numbers"
        )
    for zeniths in (rays.zod, rays.zoa):
        if (bad := live & (np.abs(zeniths - 90) > 90.001)).any():
            value = zeniths[bad.argmax()]
            link = link_indices[bad.argmax()]
            hint = ELEVATIONS if value < 0 else ""
            raise InputError(f"link {link:.0f} has a zenith of {value:g}°, outside 0 to 180{hint}")
    if not live.any():
        raise InputError(f"none of its {total:,} links has a ray whose gain is not zero")
    if not live.all() or (np.diff(link_indices) < 0).any():
        order = np.flatnonzero(live)[np.argsort(link_indices[live], kind="stable")]
        link_indices = link_indices[order]
        rays = rays.part(order)
        dopplers = None if dopplers is None else dopplers[order]
        matrices = None if matrices is None else matrices[order]
    starts = np.r_[0, np.flatnonzero(np.diff(link_indices)) + 1, len(link_indices)]
    count = len(starts) - 1
    skipped = []
    if total > count:
        skipped.append(f"{plural(total - count, 'link')} without rays ({1 - count / total:.0%})")
    if padding.sum() > total - count:  # one row for each unreached link only keeps its position
        skipped.append(f"{plural(int(padding.sum()), 'ray')} of NaN padding")
    read = f"{name}, {plural(count, 'link')} with {plural(len(link_indices), 'ray')}"
    if skipped:
        read += f"; skipped {' and '.join(skipped)}"
    return Links(
        rays,
        link_indices[starts[:-1]].astype(float),
        starts,
        total,
        read,
        dopplers=dopplers if dopplers is not None and np.isfinite(dopplers).all() else None,
        matrices=matrices,
    )


def gather_tables(name: str, tables: Iterable[tuple[int, np.ndarray]]) -> Links:
    """Like `gather`, from each link's index and (7, rays): dB, radians, seconds and the four angles."""
    links = list(tables)
    if not links:
        raise InputError("holds no links")
    link_indices = np.repeat([link for link, _ in links], [table.shape[1] for _, table in links])
    power, phase, *rest = np.hstack([table for _, table in links], dtype=float)
    return gather(name, len(links), link_indices, Rays(polar(power, phase), *rest))


def with_doubt(links: Links, name: DoubtName, message: str) -> Links:
    return replace(links, doubts=(*links.doubts, Doubt(name, message)))
