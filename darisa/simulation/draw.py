"""Step 1: draw H_w, user by user, and the interferers."""

from dataclasses import replace
from functools import cached_property
from typing import Any

import numpy as np

from darisa.channels import Draw
from darisa.model.composite import Channel, combine_transmit
from darisa.model.dof import aperture_dof
from darisa.model.geometry import Array
from darisa.model.motion import Motion, Movement
from darisa.model.phases import random_phases
from darisa.simulation.coupling import at_each_instant, interferer_coupling
from darisa.simulation.drawing import Drawing
from darisa.simulation.streams import stream
from darisa.support.messages import preparing


class Source:
    """From a realization's index to its channel. Building the models is costly, so keep the source."""

    def __init__(self, drawing: Drawing) -> None:
        self.drawing = drawing
        self._user = self._model(drawing.tx.user, apart=drawing.tx.users > 1)
        self._interferer = self._model(drawing.tx.part(1), apart=True) if drawing.interferers else None

    def _model(self, sender: Array, apart: bool) -> Draw:
        drawing, model = self.drawing, self.drawing.channel
        if model.holds_all_users:
            sender = drawing.tx.part(drawing.tx.count)
        with preparing(
            f"building the {model.name} channel for {drawing.rx.total:,} by {sender.total:,} elements"
        ):
            return (model.scattered if apart else model.source)(drawing.rx, sender, drawing.band)

    @cached_property
    def _places(self) -> np.ndarray:
        """Of the realizations or links that the user's file holds."""
        drawing = self.drawing
        return drawing.channel.contents(drawing.rx, drawing.tx, drawing.band).places

    @cached_property
    def _order(self) -> np.ndarray:
        return self.drawing.link_order(self._places)

    @property
    def available(self) -> int | None:
        """The most realizations, if there is a limit."""
        drawing = self.drawing
        return (
            len(self._order) // drawing.links_each
            if drawing.channel.file() and not drawing.picks_links
            else None
        )

    def __call__(self, index: int, *movement: Movement) -> Channel:
        """At time 0, or with a `movement` at each of its times. Only a model that moves is ever given one."""
        rng = stream(self.drawing.seed, index, "channel")
        places = self._user_places(index, rng)
        channel = self._side_by_side([self._user(place, rng, *movement) for place in places])
        if self._interferer is None:
            return channel
        rng, tx = stream(self.drawing.seed, index, "interferers"), self.drawing.tx
        coupling = interferer_coupling(self.drawing.interferer_coupling, tx, self.drawing.band)
        plain, coupled = [], []
        for place in self._interferer_places(index, places, rng):
            other, phases = self._interferer(place, rng, *movement), random_phases(rng, (1, 1, tx.per_darisa))
            if self.drawing.budgeted:  # its level is interference.inr_db, whatever its own gain
                other = other.over(self._at_start(other).power() or 1)
            plain.append(_one_stream(other, phases))
            if coupling is not None:
                coupled.append(_one_stream(other, phases, at_each_instant(coupling, other).mT))
        channel = replace(channel, interferers=np.concatenate(plain, axis=-1))
        return replace(channel, coupled_interferers=np.concatenate(coupled, axis=-1)) if coupled else channel

    def in_motion(self, index: int, motion: Motion) -> tuple[Channel, Channel]:
        """The channel at the delay, and that of every instant which is measured, (T·F, ...)."""
        band, speed = self.drawing.band, None
        if motion.speed_mps and band.wavelength_mm:
            speed = 1000 * motion.speed_mps / band.wavelength_mm
        every, count = (
            self(index, Movement(motion.times, speed, stream(self.drawing.seed, index, "motion"))),
            band.subcarriers,
        )
        delayed = every.part(slice(count, 2 * count))
        held = every.part(slice(2 * count, None)) if motion.hold_ms else delayed
        return delayed if count > 1 else delayed.centre(), held

    def _at_start(self, channel: Channel) -> Channel:
        return channel.part(slice(self.drawing.band.subcarriers))

    def _user_places(self, index: int, rng: np.random.Generator) -> list[int]:
        """What the model is asked for, once for each draw."""
        drawing, each = self.drawing, self.drawing.links_each
        if drawing.picks_links:
            return rng.choice(len(self._places), each, replace=False).tolist()
        if drawing.channel.chosen_links() != "first":
            return self._order[index * each : (index + 1) * each].tolist()
        return [index] if drawing.channel.holds_all_users else [index] * drawing.tx.users

    def _interferer_places(self, index: int, taken: list[int], rng: np.random.Generator) -> list[int]:
        """A model draws them anew. In a file they are places that no user has."""
        if not self.drawing.channel.file():
            return [index] * self.drawing.interferers
        free = np.delete(np.arange(len(self._places)), taken)
        return rng.permutation(free)[: self.drawing.interferers].tolist()

    def _side_by_side(self, channels: list[Channel]) -> Channel:
        """The users, each at its power."""
        rx, tx = self.drawing.rx, self.drawing.tx
        if tx.is_one_draw and not self.drawing.budgeted:
            return channels[0]
        joined = channels[0]
        if not tx.is_one_draw:
            dof = min(sum(channel.dof for channel in channels), max(aperture_dof(rx), joined.dof))
            links = tuple(link for each in channels for link in each.links)
            matrix = np.concatenate([channel.matrix() for channel in channels], axis=-1)
            joined = Channel((matrix,), dof, links, position=joined.position if tx.users == 1 else None)
            joined = replace(joined, **_strongest_rays(channels))
        powers, received = self._powers(joined)
        *others, last = joined.factors
        amplitudes = np.sqrt(powers).repeat(tx.user.total)
        gains = None if joined.ray_gains is None else joined.ray_gains * amplitudes
        return replace(joined, factors=(*others, last * amplitudes), user_powers=received, ray_gains=gains)

    def _powers(self, channel: Channel) -> tuple[np.ndarray, np.ndarray | None]:
        """What each user's power is multiplied by, and under a budget the mean power that then arrives."""
        drawing, tx = self.drawing, self.drawing.tx
        powers = tx.stream_powers[:: tx.count // tx.users]
        if not (drawing.budgeted or drawing.channel.levels_users()):
            return powers, None
        matrix = self._at_start(channel).matrix()
        gains = (np.abs(matrix.reshape(-1, tx.users, tx.user.total)) ** 2).mean(axis=(0, 2))
        gains = np.where(gains > 0, gains, 1)
        if not drawing.budgeted:
            return powers / gains, None
        powers = np.minimum(powers, (drawing.most_gain or np.inf) / gains)
        return powers, powers * gains


def _strongest_rays(users: list[Channel]) -> dict[str, Any]:
    """Those of all users, if they have rays."""
    return {
        name: np.concatenate([getattr(each, name) for each in users], axis)
        for name, axis in (("ray_cosines", 0), ("ray_gains", 1))
        if users[0].ray_gains is not None
    }


def _one_stream(channel: Channel, phases: np.ndarray, *after: np.ndarray) -> np.ndarray:
    """What the receive elements hear, (..., N·N_r, 1), of the first DARISA and any factors `after` it."""
    first = channel.factors[-1][..., : phases.size]
    return combine_transmit(Channel((*channel.factors[:-1], first, *after), channel.dof), phases)[
        ..., 0, :, :
    ]
