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
from darisa.simulation.channel_config import ChannelConfig
from darisa.simulation.coupling import at_each_instant, interferer_coupling
from darisa.simulation.streams import stream
from darisa.support.messages import preparing


class ChannelSource:
    """Draws the channel of a realization from its index. Building one is costly, so keep it."""

    def __init__(self, config: ChannelConfig) -> None:
        self.config = config
        self._user = self._model(config.tx.user, apart=config.tx.users > 1)
        self._interferer = self._model(config.tx.part(1), apart=True) if config.interferers else None

    def _model(self, sender: Array, apart: bool) -> Draw:
        config, model = self.config, self.config.channel
        if model.holds_all_users:
            sender = config.tx.part(config.tx.count)
        with preparing(
            f"building the {model.name} channel for {config.rx.total:,} by {sender.total:,} elements"
        ):
            return (model.source_for_one_of_many if apart else model.source)(config.rx, sender, config.band)

    @cached_property
    def _link_indices(self) -> np.ndarray:
        """The indices of the realizations or links that the user's file holds."""
        config = self.config
        return config.channel.contents(config.rx, config.tx, config.band).link_indices

    @cached_property
    def _order(self) -> np.ndarray:
        return self.config.link_order(self._link_indices)

    @property
    def available(self) -> int | None:
        """The largest number of realizations that the user's file allows, or None if there is no limit."""
        config = self.config
        return (
            len(self._order) // config.links_each
            if config.channel.file() and not config.picks_links
            else None
        )

    def __call__(self, index: int, *movement: Movement) -> Channel:
        """Draw the channel at time 0, or with a `movement` at each of its times."""
        rng = stream(self.config.seed, index, "channel")
        link_indices = self._user_links(index, rng)
        channel = self._side_by_side([self._user(link_index, rng, *movement) for link_index in link_indices])
        if self._interferer is None:
            return channel
        rng, tx = stream(self.config.seed, index, "interferers"), self.config.tx
        coupling = interferer_coupling(self.config.interferer_coupling, tx, self.config.band)
        plain, coupled = [], []
        for link_index in self._interferer_links(index, link_indices, rng):
            other, phases = (
                self._interferer(link_index, rng, *movement),
                random_phases(rng, (1, 1, tx.per_darisa)),
            )
            if self.config.has_link_budget:  # its level is interference.inr_db, whatever its own gain
                other = other.over(self._at_start(other).power() or 1)
            plain.append(_one_stream(other, phases))
            if coupling is not None:
                coupled.append(_one_stream(other, phases, at_each_instant(coupling, other).mT))
        channel = replace(channel, interferers=np.concatenate(plain, axis=-1))
        return replace(channel, coupled_interferers=np.concatenate(coupled, axis=-1)) if coupled else channel

    def in_motion(self, index: int, motion: Motion) -> tuple[Channel, Channel]:
        """The channel at the delay, and that of every instant which is measured, (T·F, ...)."""
        band, speed = self.config.band, None
        if motion.speed_mps and band.wavelength_mm:
            speed = 1000 * motion.speed_mps / band.wavelength_mm
        movement = Movement(motion.times, speed, stream(self.config.seed, index, "motion"))
        every, count = self(index, movement), band.subcarriers
        delayed = every.part(slice(count, 2 * count))
        held = every.part(slice(2 * count, None)) if motion.hold_ms else delayed
        return delayed if count > 1 else delayed.centre(), held

    def _at_start(self, channel: Channel) -> Channel:
        return channel.part(slice(self.config.band.subcarriers))

    def _user_links(self, index: int, rng: np.random.Generator) -> list[int]:
        """The index that the channel model is asked for, for each of its draws in this realization."""
        config, each = self.config, self.config.links_each
        if config.picks_links:
            return rng.choice(len(self._link_indices), each, replace=False).tolist()
        if config.channel.chosen_links() != "first":
            return self._order[index * each : (index + 1) * each].tolist()
        return [index] if config.channel.holds_all_users else [index] * config.tx.users

    def _interferer_links(self, index: int, taken: list[int], rng: np.random.Generator) -> list[int]:
        """The index of each interferer's draw. In a file, these are links that no user has taken."""
        if not self.config.channel.file():
            return [index] * self.config.interferers
        free = np.delete(np.arange(len(self._link_indices)), taken)
        return rng.permutation(free)[: self.config.interferers].tolist()

    def _side_by_side(self, channels: list[Channel]) -> Channel:
        """Join the users' channels into one H_w, each at its received power."""
        rx, tx = self.config.rx, self.config.tx
        if tx.is_one_draw and not self.config.has_link_budget:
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
        """The factor on each user's power, and under a link budget the mean power that is then received."""
        config, tx = self.config, self.config.tx
        powers = tx.stream_powers[:: tx.count // tx.users]
        if not (config.has_link_budget or config.channel.normalizes_users()):
            return powers, None
        matrix = self._at_start(channel).matrix()
        gains = (np.abs(matrix.reshape(-1, tx.users, tx.user.total)) ** 2).mean(axis=(0, 2))
        gains = np.where(gains > 0, gains, 1)
        if not config.has_link_budget:
            return powers / gains, None
        powers = np.minimum(powers * config.path_gain, (config.max_gain or np.inf) / gains)
        return powers, powers * gains


def _strongest_rays(users: list[Channel]) -> dict[str, Any]:
    """The direction and gains of every user's strongest ray, if the channel has rays."""
    return {
        name: np.concatenate([getattr(each, name) for each in users], axis)
        for name, axis in (("ray_cosines", 0), ("ray_gains", 1))
        if users[0].ray_gains is not None
    }


def _one_stream(channel: Channel, phases: np.ndarray, *after: np.ndarray) -> np.ndarray:
    """The channel, (..., N·N_r, 1), from the first transmit DARISA through any factors `after` it."""
    first = channel.factors[-1][..., : phases.size]
    first_darisa = Channel((*channel.factors[:-1], first, *after), channel.dof)
    return combine_transmit(first_darisa, phases)[..., 0, :, :]
