"""A channel that is the sum of the rays in the user's file."""

from collections.abc import Iterator
from dataclasses import replace
from functools import lru_cache

import numpy as np

from darisa.model.propagation.channel import Channel
from darisa.model.propagation.motion import Movement
from darisa.model.propagation.polarization import Slanting, slant_gains
from darisa.model.propagation.rays import Oriented, pattern_gains, project, ray_channel, ray_dof
from darisa.model.signals.band import NARROW, Band
from darisa.model.surfaces.element import power_gain
from darisa.model.surfaces.geometry import Array
from darisa.model.surfaces.system import Memory, Sizes
from darisa.readers.rays.evidence import evidence_of, is_downlink, stations_in_words
from darisa.readers.rays.links import Links, Sites
from darisa.readers.rays.ray_files import RayFileKeys, check_size, read_links, reading_bytes
from darisa.simulation.choices.channels import Draw, FileContents, FileModel
from darisa.simulation.common.ray_sums import pattern_of
from darisa.support.doubts import Doubt
from darisa.support.errors import InputError
from darisa.support.input_digests import input_digests
from darisa.support.messages import plural
from darisa.support.validation import Flag


class Paths(FileModel, Oriented, RayFileKeys):
    has_rays = True
    users_are_links = True
    moves = True
    is_polarized = True

    reverse: Flag = False
    """Whether the file's transmitter is the surface of `system.rx`."""

    def check(self) -> None:
        check_size(self)

    def memory(self, sizes: Sizes) -> Memory:
        return super().memory(sizes) | {"channel.path": reading_bytes(self)}

    def carrier_ghz(self) -> float | None:
        return read_links(self).carrier_ghz

    def rms_delay_ns(self) -> float:
        return read_links(self, polarized=True).mean_spread_ns

    def reverses(self, is_station: bool) -> bool:
        return bool(is_downlink(read_links(self, polarized=True)))

    def sites(self) -> Sites | None:
        return read_links(self).sites

    def contents(self, rx: Array, tx: Array, band: Band) -> FileContents:
        links = read_links(self, band.carrier_ghz, bool(rx.slants_deg))
        if rx.slants_deg and links.matrices is None:
            raise InputError(f"{self.path}: has one polarization, and slants need both; see darisa inspect")
        if band.subcarriers > 1 and not np.isfinite(links.rays.delays).all():
            raise InputError(f"{self.path}: band.subcarriers needs every ray's delay, as delay_s or delay_ns")
        evidence = evidence_of(links, band.carrier_ghz)
        traced = "" if evidence.is_downlink is None else f"; traced {evidence.direction}"
        return FileContents(
            links.link_indices,
            links.total,
            links.read + traced,
            links.warnings,
            [*links.doubts, *self._doubts(links, band)],
            evidence=evidence,
            has_both_polarizations=links.matrices is not None,
            path_gains=links.path_gains_db(),
            has_doppler=links.dopplers is not None,
        )

    def in_use(self, links: Links) -> Links:
        """Those of the file's links that `channel.links` allows."""
        if isinstance(self.links, str):
            return links
        if missing := sorted(set(self.links) - set(links.link_indices.tolist())):
            raise InputError(f"channel.links: {self.path} has no link {missing[0]} with a channel")
        return links.only(np.isin(links.link_indices, self.links))

    def best_bearing_deg(self, snr_db: float, carrier_ghz: float | None, polarized: bool) -> float:
        """The bearing that gives the links the highest geometric mean rate at one upright cosine element."""
        contents = input_digests({"path": self.path})[self.path]
        return _best_bearing_deg(self, snr_db, carrier_ghz, polarized, contents)

    def _doubts(self, links: Links, band: Band) -> Iterator[Doubt]:
        """Where the file suggests another meaning than these keys give it."""
        asked = band.carrier_ghz
        if asked and links.carrier_ghz and not np.isclose(asked, links.carrier_ghz, 0.01):
            cause = f"was traced at {links.carrier_ghz:g} GHz, and band.carrier_ghz is {asked:g}"
            yield Doubt("carrier", f"{cause}; leave that key out")
        if stations := stations_in_words(self.in_use(links)):
            yield Doubt("stations", f"has {stations}; choose one with channel.station")

    def source(self, rx: Array, tx: Array, band: Band = NARROW) -> Draw:
        links = read_links(self, band.carrier_ghz, bool(rx.slants_deg))
        patterns = pattern_of(rx, band), pattern_of(tx, band)

        def draw(
            index: int,
            rng: np.random.Generator,
            movement: Movement | None = None,
            slanting: Slanting | None = None,
        ) -> Channel:
            if index >= len(links):
                raise InputError(f"{self.path}: has only {plural(len(links), 'link')} with rays")
            rays = links[index].reversed() if self.reverse else links[index]
            link = int(links.link_indices[index])
            arrivals = project(rays.aoa, rays.zoa, self.rx_orientation_deg)
            departures = project(rays.aod, rays.zod, self.tx_orientation_deg)
            given = rays.delays, arrivals, departures, ray_dof(rx, tx, arrivals, departures)
            # Slants, patterns and motion come after normalizing, so that a surface turned away receives less.
            channel = ray_channel(rx, tx, band, rays.gains, *given)
            power = channel.power()
            is_needed = self.normalize or not slanting
            if is_needed and power < max(1e-14 * np.vdot(rays.gains, rays.gains).real, 1e-70):
                raise InputError(
                    f"{self.path}: the rays of link {link} cancel or vanish, which leaves all zeros"
                )
            gains = rays.gains
            if slanting:
                matrices = links.matrices_of(index).mT if self.reverse else links.matrices_of(index)
                gains = slant_gains(rx, tx, slanting.turn, rays, matrices, self)
            gains = gains * pattern_gains(patterns, arrivals, departures)
            if movement:
                shifts = (
                    links.dopplers_of(index)
                    if movement.speed is None
                    else movement.dopplers(rays.aod, rays.zod)
                )
                channel = ray_channel(rx, tx, band, gains, *given, movement.doppler_factors(shifts))
            elif slanting or (gains != rays.gains).any():
                channel = ray_channel(rx, tx, band, gains, *given)
            channel = channel.over(power) if self.normalize else channel
            return replace(channel, links=(link,), position=links.position_of(link))

        return draw


@lru_cache(maxsize=64)  # by the digest of the file's `contents`
def _best_bearing_deg(
    model: Paths, snr_db: float, carrier_ghz: float | None, polarized: bool, contents: str
) -> float:
    links = model.in_use(read_links(model, carrier_ghz, polarized))
    rays = links.rays.reversed() if model.reverse else links.rays
    powers = links.powers()
    snrs = 10 ** ((snr_db - (links.path_gains_db() if model.normalize else 0)) / 10)

    def mean_log_rate(bearing: float) -> float:
        received = powers * power_gain("cosine", project(rays.aoa, rays.zoa, (bearing, 0.0, 0.0)))
        return float(np.log(np.log1p(snrs * np.add.reduceat(received, links.starts[:-1])) + 1e-3).mean())

    return float(max(range(-180, 180, 10), key=mean_log_rate))
