"""Step 1: draw H_w, user by user, and the interferers."""

from collections.abc import Callable
from dataclasses import replace
from typing import Self

import numpy as np

from darisa.channels import Draw
from darisa.model.band import NARROW, Band
from darisa.model.composite import Channel, combine_transmit
from darisa.model.dof import aperture_dof
from darisa.model.geometry import Array
from darisa.model.phases import random_phases
from darisa.simulation.settings import Choice, Run, Transmitter
from darisa.simulation.streams import stream
from darisa.validation import Settings, choose


class Drawing(Settings):
    seed: int
    rx: Array
    tx: Transmitter
    channel: Choice
    band: Band
    interferers: int

    @classmethod
    def of(cls, run: Run) -> Self:
        band = run.band.model_copy(update={"design": "band"}) if run.band.subcarriers > 1 else NARROW
        tx = run.system.tx.model_copy(update={"phases": "random"})
        return cls(
            seed=run.seed,
            rx=run.system.rx,
            tx=tx,
            channel=run.channel,
            band=band,
            interferers=run.interference.count,
        )

    @property
    def picks_links(self) -> bool:
        """Whether a realization is a random choice of the file's links, rather than the next one."""
        return self.channel["name"] == "paths" and self.tx.users > 1


def available(drawing: Drawing) -> int | None:
    """How many realizations or links the user's file holds. A model has no limit."""
    module, options = choose("channel", drawing.channel)
    if not hasattr(module, "contents"):
        return None
    return module.contents(options, drawing.rx, drawing.tx, drawing.band).realizations


def source(drawing: Drawing) -> Callable[[int], Channel]:
    """From a realization's index to its channel. Building the models is costly, so keep the result."""
    (module, options), tx = choose("channel", drawing.channel), drawing.tx
    whole = drawing.channel["name"] == "file"  # whose matrices hold all users' columns
    count = available(drawing) if drawing.picks_links or drawing.interferers else None

    def model(array: Array, apart: bool) -> Draw:
        build = getattr(module, "scattered", module.model) if apart else module.model
        return build(options, drawing.rx, tx.part(tx.count) if whole else array, drawing.band)

    user = model(tx.user, tx.users > 1)
    other = model(tx.part(1), True) if drawing.interferers else None

    def draw(index: int) -> Channel:
        rng, places = stream(drawing.seed, index, "channel"), [index] * (1 if whole else tx.users)
        if drawing.picks_links and count:
            places = rng.choice(count, tx.users, replace=False).tolist()
        channel = _join([user(place, rng) for place in places], drawing, whole and options.normalize)
        if other is None:
            return channel
        rng = stream(drawing.seed, index, "interferers")
        free = (
            rng.permutation(np.delete(np.arange(count), places)).tolist()
            if count
            else [index] * drawing.interferers
        )
        columns = [
            _one_stream(other(place, rng), tx.per_darisa, rng) for place in free[: drawing.interferers]
        ]
        return replace(channel, interferers=np.concatenate(columns, axis=-1))

    return draw


def _join(channels: list[Channel], drawing: Drawing, level: bool) -> Channel:
    """The users side by side, each at its power. With `level`, each is first brought to unit power."""
    tx = drawing.tx
    if tx.users == 1 and not tx.power_db:
        return channels[0]
    matrix = np.concatenate([channel.matrix() for channel in channels], axis=-1)
    powers = tx.stream_powers.repeat(tx.per_darisa)
    if level:
        own = (np.abs(matrix.reshape(-1, tx.users, tx.user.total)) ** 2).mean(axis=(0, 2))
        powers /= np.where(own > 0, own, 1).repeat(tx.user.total)
    dof = min(sum(channel.dof for channel in channels), max(aperture_dof(drawing.rx), channels[0].dof))
    return Channel((matrix * np.sqrt(powers),), dof, tuple(link for each in channels for link in each.links))


def _one_stream(channel: Channel, elements: int, rng: np.random.Generator) -> np.ndarray:
    """What the receive elements hear, (..., N·N_r, 1), of the channel's first DARISA under random phases."""
    first = Channel((*channel.factors[:-1], channel.factors[-1][..., :elements]), channel.dof)
    return combine_transmit(first, random_phases(rng, (1, 1, elements)))[..., 0, :, :]
