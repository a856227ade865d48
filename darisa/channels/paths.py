"""The user's ray list."""

import numpy as np

from darisa.channels import Draw
from darisa.channels.rays import Oriented, project, ray_channel, ray_dof
from darisa.model.composite import Channel
from darisa.model.geometry import Array
from darisa.readers.ray_list import read_rays
from darisa.validation import Flag, InputError, Text


class Options(Oriented):
    path: Text
    normalize: Flag = True


def count(options: Options, rx: Array, tx: Array) -> int:
    return len(read_rays(options.path))


def model(options: Options, rx: Array, tx: Array) -> Draw:
    links = read_rays(options.path)

    def draw(index: int, rng: np.random.Generator) -> Channel:
        rays = links[index]
        arrivals = project(rays.aoa, rays.zoa, options.rx_orientation_deg)
        departures = project(rays.aod, rays.zod, options.tx_orientation_deg)
        live = rays.gains != 0  # ray tracers pad with rays of no power
        dof = ray_dof(rx, tx, arrivals[live], departures[live])
        channel = ray_channel(rx, tx, rays.gains[live], arrivals[live], departures[live], dof)
        if channel.power() < 1e-14 * np.vdot(rays.gains, rays.gains).real:
            raise InputError(
                f"{options.path}: the rays of realization {index} cancel, which leaves all zeros"
            )
        return channel.normalized() if options.normalize else channel

    return draw
