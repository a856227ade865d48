"""Draws H_w, user by user, and the interferers, all at unit transmit power."""

from dataclasses import replace
from functools import cached_property, partial
from typing import Any

import numpy as np

from darisa.model.propagation.channel import Channel
from darisa.model.propagation.dof import aperture_dof
from darisa.model.propagation.motion import Motion, Movement, Refading
from darisa.model.surfaces.geometry import Array
from darisa.simulation.choices.channels import Draw
from darisa.simulation.common.streams import stream
from darisa.simulation.draw.adjacent import AdjacentSource
from darisa.simulation.draw.interferers import InterfererSource
from darisa.simulation.draw.slants import SenderSlants
from darisa.simulation.settings.channel_config import ChannelConfig
from darisa.support.messages import preparing


class ChannelSource:
    """Draws the channel of a realization from its index. Building one is costly, so keep it."""

    def __init__(self, config: ChannelConfig) -> None:
        self.config = config
        self._user = self._model(config.tx.user, apart=config.tx.users > 1)
        has_others = config.interferers or config.neighbours or config.cell_control
        self._interferers = InterfererSource(config, partial(self._model, apart=True)) if has_others else None
        self._adjacent = AdjacentSource(config) if config.adjacent_control else None

    def _model(self, sender: Array, apart: bool) -> Draw:
        config = self.config
        model = config.channel
        if model.holds_all_users:
            sender = config.tx.part(config.tx.count)
        source = model.source_for_one_of_many if apart else model.source
        with preparing(
            f"building the {model.name} channel for {config.rx.total:,} by {sender.total:,} elements"
        ):
            return source(config.rx, sender, config.band)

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
        if not self.config.channel.file() or self.config.picks_links:
            return None
        return len(self._order) // self.config.links_each

    def __call__(self, index: int, *movement: Movement) -> Channel:
        """Draw the channel at time 0, or with a `movement` at each of its times."""
        rng = stream(self.config.seed, index, "channel")
        link_indices = self._user_links(index, rng)
        slants = SenderSlants(self.config, index)
        channel = self._users(self._user, link_indices, rng, slants, *movement)
        others = self._interferers(index, link_indices, slants, *movement) if self._interferers else []
        offsets = None
        if self._adjacent:
            adjacent, offsets = self._adjacent(index, partial(self._further_users, link_indices), *movement)
            others.append(adjacent)
        if not others:
            return channel
        plain, coupled, gains = (np.concatenate(part, axis=-1) for part in zip(*others, strict=True))
        are_coupled = self.config.interferer_coupling.couples("tx")
        return replace(
            channel,
            interferers=plain,
            coupled_interferers=coupled if are_coupled else None,
            interferer_gains=gains,
            adjacent_offsets=offsets,
        )

    def _users(
        self,
        draw: Draw,
        links: list[int],
        rng: np.random.Generator,
        slants: SenderSlants,
        *movement: Movement,
    ) -> Channel:
        channel = self._side_by_side([draw(link, rng, *movement, **slants.next_keywords()) for link in links])
        share = self.config.rx_share * self.config.tx_share
        return channel.over(1 / share) if share < 1 else channel

    @cached_property
    def _further_user(self) -> Draw:
        return self._user if self.config.tx.users > 1 else self._model(self.config.tx.user, apart=True)

    def _further_users(
        self, taken: list[int], rng: np.random.Generator, slants: SenderSlants, *movement: Movement
    ) -> Channel:
        """Users like ours. In a file they have links that ours could have had, or else any that are free."""
        links = taken
        if self.config.channel.file():
            free = np.setdiff1d(self._order, taken)
            if len(free) < len(taken):
                free = np.setdiff1d(np.arange(len(self._link_indices)), taken)
            links = rng.choice(free, len(taken), replace=False).tolist()
        return self._users(self._further_user, links, rng, slants, *movement)

    def in_motion(self, index: int, motion: Motion) -> Channel:
        """The channel at each of the motion's times, (T·F, ...)."""
        wavelength_mm = self.config.band.wavelength_mm
        speed = 1000 * motion.speed_mps / wavelength_mm if motion.speed_mps and wavelength_mm else None
        return self(index, Movement(motion.times, speed, stream(self.config.seed, index, "motion")))

    def with_fadings(self, index: int, count: int) -> Channel:
        """The channel, followed by `count` others with its statistics, ((1 + count)·F, ...)."""
        return self(index, Refading.of(count, stream(self.config.seed, index, "fadings")))

    def _user_links(self, index: int, rng: np.random.Generator) -> list[int]:
        """The index that the channel model is asked for, for each of its draws in this realization."""
        config = self.config
        count = config.links_each
        if config.picks_links:
            return rng.choice(len(self._link_indices), count, replace=False).tolist()
        if config.channel.chosen_links() != "first":
            return self._order[index * count : (index + 1) * count].tolist()
        return [index] if config.channel.holds_all_users else [index] * config.tx.users

    def _side_by_side(self, users: list[Channel]) -> Channel:
        """Join the users' channels into one H_w."""
        if len(users) == 1:
            return users[0]
        most = max(aperture_dof(self.config.rx), users[0].dof)
        dof = min(sum(user.dof for user in users), most)
        links = tuple(link for user in users for link in user.links)
        matrix = np.concatenate([user.matrix() for user in users], axis=-1)
        return Channel((matrix,), dof, links, **_strongest_rays(users), **_places(users))


def _strongest_rays(users: list[Channel]) -> dict[str, Any]:
    """The direction and gains of every user's strongest ray, if the channel has rays."""
    return {
        name: np.concatenate([getattr(user, name) for user in users], axis)
        for name, axis in (("ray_cosines", 0), ("ray_gains", 1))
        if users[0].ray_gains is not None
    }


def _places(users: list[Channel]) -> dict[str, Any]:
    """The users' positions and their gains to the other sectors, if they were dropped into a cell."""
    if users[0].other_sectors is None:
        return {}
    return {
        "position": np.array([user.position for user in users]),
        "other_sectors": np.hstack([vars(user)["other_sectors"] for user in users]),
    }
