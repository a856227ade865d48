"""Step 1: draw H_w, user by user, and the interferers."""

from dataclasses import replace
from functools import cached_property
from typing import TYPE_CHECKING, Self

import numpy as np
from pydantic import SerializeAsAny

from darisa.channels import ChannelModel, Draw
from darisa.model.band import Band
from darisa.model.composite import Channel, combine_transmit
from darisa.model.dof import aperture_dof
from darisa.model.geometry import Array
from darisa.model.impairments import Impairments
from darisa.model.phases import random_phases
from darisa.model.system import Transmitter
from darisa.simulation.coupling import interferer_coupling
from darisa.simulation.streams import stream
from darisa.support.messages import preparing
from darisa.support.validation import Settings

if TYPE_CHECKING:  # so that stored channels do not depend on the optimizers' code
    from darisa.simulation.scenario import Scenario


class Drawing(Settings):
    """All that the channels depend on."""

    seed: int
    rx: Array
    tx: Transmitter
    channel: SerializeAsAny[ChannelModel]
    band: Band
    interferers: int
    interferer_coupling: Impairments = Impairments()

    @classmethod
    def of(cls, scenario: "Scenario") -> Self:
        band = scenario.band.model_copy(update={"design": "band"})
        if band.subcarriers == 1:  # then only the carrier can reach the channel
            band = Band(carrier_ghz=band.carrier_ghz)
        return cls(
            seed=scenario.seed,
            rx=scenario.system.rx,
            tx=scenario.system.tx.model_copy(update={"phases": "random"}),
            channel=scenario.channel,
            band=band,
            interferers=scenario.interference.count,
            interferer_coupling=scenario.impairments.transmit_coupling()
            if scenario.interference.count
            else Impairments(),
        )

    @property
    def picks_links(self) -> bool:
        """Whether a realization is a random choice of the file's links, rather than the next one."""
        return self.channel.users_are_links and self.tx.users > 1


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
    def held(self) -> int | None:
        """How many realizations or links the user's file holds. A model has no limit."""
        drawing, model = self.drawing, self.drawing.channel
        return model.contents(drawing.rx, drawing.tx, drawing.band).realizations if model.file() else None

    def __call__(self, index: int) -> Channel:
        rng = stream(self.drawing.seed, index, "channel")
        places = self._user_places(index, rng)
        channel = self._side_by_side([self._user(place, rng) for place in places])
        if self._interferer is None:
            return channel
        rng, tx = stream(self.drawing.seed, index, "interferers"), self.drawing.tx
        coupling, plain, coupled = interferer_coupling(self.drawing.interferer_coupling, tx), [], []
        for place in self._interferer_places(index, places, rng):
            other, phases = self._interferer(place, rng), random_phases(rng, (1, 1, tx.per_darisa))
            plain.append(_one_stream(other, phases))
            coupled += [] if coupling is None else [_one_stream(other, phases, coupling.mT)]
        channel = replace(channel, interferers=np.concatenate(plain, axis=-1))
        return replace(channel, coupled_interferers=np.concatenate(coupled, axis=-1)) if coupled else channel

    def _user_places(self, index: int, rng: np.random.Generator) -> list[int]:
        """What the model is asked for, once for each draw."""
        drawing = self.drawing
        if drawing.picks_links and self.held:
            return rng.choice(self.held, drawing.tx.users, replace=False).tolist()
        return [index] if drawing.channel.holds_all_users else [index] * drawing.tx.users

    def _interferer_places(self, index: int, taken: list[int], rng: np.random.Generator) -> list[int]:
        """A model draws them anew. In a file they are places that no user has."""
        if self.held is None:
            return [index] * self.drawing.interferers
        free = np.delete(np.arange(self.held), taken)
        return rng.permutation(free)[: self.drawing.interferers].tolist()

    def _side_by_side(self, channels: list[Channel]) -> Channel:
        """The users, each at its power."""
        rx, tx = self.drawing.rx, self.drawing.tx
        if tx.is_one_draw:
            return channels[0]
        matrix = np.concatenate([channel.matrix() for channel in channels], axis=-1)
        powers = tx.stream_powers.repeat(tx.per_darisa)
        if self.drawing.channel.levels_users():
            own = (np.abs(matrix.reshape(-1, tx.users, tx.user.total)) ** 2).mean(axis=(0, 2))
            powers /= np.where(own > 0, own, 1).repeat(tx.user.total)
        dof = min(sum(channel.dof for channel in channels), max(aperture_dof(rx), channels[0].dof))
        links = tuple(link for each in channels for link in each.links)
        return Channel((matrix * np.sqrt(powers),), dof, links)


def _one_stream(channel: Channel, phases: np.ndarray, *after: np.ndarray) -> np.ndarray:
    """What the receive elements hear, (..., N·N_r, 1), of the first DARISA and any factors `after` it."""
    first = channel.factors[-1][..., : phases.size]
    return combine_transmit(Channel((*channel.factors[:-1], first, *after), channel.dof), phases)[
        ..., 0, :, :
    ]
