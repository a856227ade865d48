"""Draws the channels of all who are not our users: named interferers, and other cells' users."""

from collections.abc import Callable, Iterator
from functools import cached_property
from itertools import cycle, islice
from typing import NamedTuple

import numpy as np

from darisa.model.propagation.channel import Channel
from darisa.model.propagation.composite import combine_transmit
from darisa.model.propagation.motion import Movement
from darisa.model.signals.phases import random_phases
from darisa.model.signals.snapshots import for_snapshots
from darisa.model.surfaces.geometry import Array
from darisa.simulation.choices.channels import Draw, FileContents
from darisa.simulation.common.coupling import interferer_coupling
from darisa.simulation.common.streams import stream
from darisa.simulation.draw.slants import SenderSlants
from darisa.simulation.settings.channel_config import ChannelConfig
from darisa.support.errors import InputError


class Senders(NamedTuple):
    """The channels of some senders, (F, N·N_r, I), also with coupled transmit elements, and their gains."""

    plain: np.ndarray
    coupled: np.ndarray
    gains: np.ndarray


class InterfererSource:
    """`model` builds the draw of one sender with a given array."""

    def __init__(self, config: ChannelConfig, model: Callable[[Array], Draw]) -> None:
        self.config = config
        if config.interferers or config.neighbours:
            self._sender = model(config.tx.part(1))
        if config.cell_control:
            self._cell = config.channel.neighbour_source(
                config.rx, config.tx.part(1), config.band, config.cell_powers
            )
        self._coupling = interferer_coupling(config.interferer_coupling, config.tx, config.band)

    def __call__(
        self, index: int, taken: list[int], slants: SenderSlants, *movement: Movement
    ) -> list[Senders]:
        """The named ones, and then the neighbours. In a file, the users have `taken` these links."""
        config = self.config

        def drawing(slants: SenderSlants, *movement: Movement) -> Draw:
            return lambda link, rng: self._sender(link, rng, *movement, **slants.next_keywords())

        # The named ones have random streams of their own, so that adding one changes nobody else.
        own_slants = SenderSlants(config, index, "interferers' ")
        own_motion = [
            each._replace(rng=stream(config.seed, index, "interferers' motion")) for each in movement
        ]
        columns = list(self._named(index, taken, drawing(own_slants, *own_motion)))
        of_cell = []
        if config.cell_control:
            rng = stream(config.seed, index, "other cells")
            cell = self._cell(rng, next(iter(movement), None), slants.take)
            of_cell.append(Senders(cell, cell, np.ones(cell.shape[-1])))
        return [*columns, *self._neighbours(index, taken, drawing(slants, *movement)), *of_cell]

    @cached_property
    def _contents(self) -> FileContents:
        config = self.config
        return config.channel.contents(config.rx, config.tx, config.band)

    def _named(self, index: int, taken: list[int], draw: Draw) -> Iterator[Senders]:
        """Each is one DARISA under random phases. In a file, it has a link that no user has taken."""
        config = self.config
        rng = stream(config.seed, index, "interferers")
        links = [index] * config.interferers
        if config.channel.file() and config.interferers:
            free = np.delete(np.arange(len(self._contents.link_indices)), taken)
            links = rng.permutation(free)[: config.interferers].tolist()
        for link in links:
            channel = draw(link, rng)
            gain = channel.part(slice(config.band.subcarriers)).power() if config.has_absolute_gains else 1.0
            yield self._one_stream(channel, rng)._replace(gains=np.array([gain or 1.0]))

    def _neighbours(self, index: int, taken: list[int], draw: Draw) -> Iterator[Senders]:
        """Each has its own power at time 0 as its gain, so that all can be made equally strong."""
        config = self.config
        if not config.neighbours:
            return
        rng = stream(config.seed, index, "neighbours")
        links = self._far_links(taken, rng) if config.channel.file() else [index]
        tries = islice(cycle(links), 20 * config.neighbours + len(links))
        drawn = (self._one_stream(draw(link, rng), rng) for link in tries)
        heard = list(islice((column for column in drawn if column.gains.all()), config.neighbours))
        if not heard:
            raise InputError(
                "interference.iot_db: the surface hears none of the links that could be neighbours"
            )
        yield from islice(cycle(heard), config.neighbours)

    def _far_links(self, taken: list[int], rng: np.random.Generator) -> list[int]:
        """The weakest third of the file's links in random order, if possible without the users' own."""
        contents = self._contents
        every = np.arange(len(contents.link_indices))
        if contents.path_gains is not None:
            every = np.argsort(contents.path_gains)[: -(-len(every) // 3)]
        free = np.setdiff1d(every, taken)
        return rng.permutation(free if len(free) else every).tolist()

    def _one_stream(self, channel: Channel, rng: np.random.Generator) -> Senders:
        """The channel from the first transmit DARISA, with its mean power at time 0."""
        phases = random_phases(rng, (1, 1, self.config.tx.per_darisa))
        first = (*channel.factors[:-1], channel.factors[-1][..., : phases.size])
        plain = coupled = combine_transmit(Channel(first, channel.dof), phases)[:, 0]
        if self._coupling is not None:
            after = for_snapshots(self._coupling, channel.snapshots).mT
            coupled = combine_transmit(Channel((*first, after), channel.dof), phases)[:, 0]
        return Senders(plain, coupled, (np.abs(plain[: self.config.band.subcarriers]) ** 2).mean(axis=(0, 1)))
