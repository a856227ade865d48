"""The user's rays."""

from dataclasses import replace

import numpy as np

from darisa.channels import ChannelModel, Contents, Draw
from darisa.model.band import NARROW, Band
from darisa.model.composite import Channel
from darisa.model.geometry import Array
from darisa.model.rays import Oriented, project, ray_channel, ray_dof
from darisa.model.system import Memory, Sizes
from darisa.readers.rays.ray_files import Source, check_size, read_links, reading_bytes
from darisa.support.errors import InputError
from darisa.support.validation import Flag


class Paths(ChannelModel, Oriented, Source):
    has_rays = True
    users_are_links = True

    normalize: Flag = True
    reverse: Flag = False

    def check(self) -> None:
        check_size(self)

    def file(self) -> str | None:
        return self.path

    def memory(self, sizes: Sizes) -> Memory:
        return super().memory(sizes) | {"channel.path": reading_bytes(self)}

    def contents(self, rx: Array, tx: Array, band: Band) -> Contents:
        links = read_links(self, band.carrier_ghz)
        if band.subcarriers > 1 and not np.isfinite(links.rays.delays).all():
            raise InputError(f"{self.path}: band.subcarriers needs every ray's delay, as delay_s or delay_ns")
        return Contents(len(links), links.read, list(links.doubts))

    def source(self, rx: Array, tx: Array, band: Band = NARROW) -> Draw:
        links = read_links(self, band.carrier_ghz)
        bare = (
            rx.model_copy(update={"pattern": "isotropic"}),
            tx.model_copy(update={"pattern": "isotropic"}),
        )

        def draw(index: int, rng: np.random.Generator) -> Channel:
            if index >= len(links):
                raise InputError(f"{self.path}: has only {len(links)} links with rays")
            rays, link = links[index].reversed() if self.reverse else links[index], int(links.places[index])
            arrivals = project(rays.aoa, rays.zoa, self.rx_orientation_deg)
            departures = project(rays.aod, rays.zod, self.tx_orientation_deg)
            given = (
                band,
                rays.gains,
                rays.delays,
                arrivals,
                departures,
                ray_dof(rx, tx, arrivals, departures),
            )
            channel = ray_channel(rx, tx, *given)
            # The patterns come after normalizing, so that a surface turned away hears less.
            plain = channel if bare == (rx, tx) else ray_channel(bare[0], bare[1], *given)
            if (power := plain.power()) < max(1e-14 * np.vdot(rays.gains, rays.gains).real, 1e-70):
                raise InputError(
                    f"{self.path}: the rays of link {link} cancel or vanish, which leaves all zeros"
                )
            return replace(channel.over(power) if self.normalize else channel, links=(link,))

        return draw
