"""The part of a run's config on which its channels depend."""

from typing import Self

import numpy as np
from pydantic import SerializeAsAny

from darisa.model.hardware.impairments import Impairments
from darisa.model.propagation.power_control import PowerControl
from darisa.model.signals.band import Band
from darisa.model.signals.sources import Adjacent
from darisa.model.surfaces.geometry import Array
from darisa.model.surfaces.system import Transmitter
from darisa.simulation.choices.channels import ChannelModel
from darisa.simulation.common.streams import stream
from darisa.simulation.settings.scenario import Scenario
from darisa.support.errors import InputError
from darisa.support.validation import Settings


class ChannelConfig(Settings):
    """It describes time 0 and no user's power, so runs that differ only in those share their channels."""

    seed: int
    rx: Array
    tx: Transmitter
    channel: SerializeAsAny[ChannelModel]
    band: Band
    interferers: int
    neighbours: int = 0  # of equal strength
    cell_control: PowerControl | None = None  # of the channel's own neighbours, which picks the strongest
    adjacent: Adjacent = Adjacent()
    adjacent_control: PowerControl | None = None  # if they are heard
    interferer_coupling: Impairments = Impairments()
    has_absolute_gains: bool = False
    rx_share: float = 1.0  # of an element's power, by the aperture's limit
    tx_share: float = 1.0

    @classmethod
    def of(cls, scenario: Scenario) -> Self:
        band = scenario.band.full_time().model_copy(update={"design": "band"})
        system = scenario.system.with_both_slants()
        interference = scenario.interference
        neighbours = interference.neighbour_count if scenario.neighbours else 0
        is_drawn = interference.count or neighbours or scenario.adjacent_senders
        control = scenario.power_control.of_users().model_copy(
            update={"user_powers": (1.0,) * system.tx.users}
        )
        return cls(
            seed=scenario.seed,
            rx=system.rx,
            tx=system.tx.model_copy(update={"phases": "random", "power_db": None}),
            channel=scenario.channel,
            band=band if band.subcarriers > 1 else band.at_carrier(),
            interferers=interference.count,
            neighbours=neighbours,
            cell_control=control if scenario.neighbours > neighbours else None,
            adjacent=scenario.adjacent if scenario.adjacent_senders else Adjacent(),
            adjacent_control=control if scenario.adjacent_senders else None,
            interferer_coupling=scenario.impairments.transmit_coupling() if is_drawn else Impairments(),
            has_absolute_gains=scenario.budget.is_on,
            rx_share=scenario.aperture_share("rx"),
            tx_share=scenario.aperture_share("tx"),
        )

    def of_users(self) -> Self:
        """The same channels without any interferer."""
        nobody = {"interferers": 0, "neighbours": 0, "cell_control": None, "adjacent_control": None}
        return self.model_copy(update=nobody)

    def cell_powers(self, gains: np.ndarray) -> np.ndarray:
        """What other cells' users send, times our elements' share. Their stations have the same elements."""
        assert self.cell_control
        return self.rx_share * self.cell_control.sent(self.rx_share * gains)

    @property
    def links_each(self) -> int:
        """The number of a file's links that the users of one realization take."""
        return self.tx.users if self.channel.users_are_links else 1

    @property
    def picks_links(self) -> bool:
        """Whether each realization picks its links anew, so that there can be any number of realizations."""
        return self.links_each > 1 and self.channel.chosen_links() == "first"

    def link_order(self, link_indices: np.ndarray) -> np.ndarray:
        """The links that the realizations take in turn, as positions in the file's `link_indices`."""
        chosen = self.channel.chosen_links()
        if chosen == "first":
            return np.arange(len(link_indices))
        if chosen == "sample":
            return stream(self.seed, 0, "links").permutation(len(link_indices))
        if missing := sorted(set(chosen) - set(link_indices.tolist())):
            raise InputError(f"channel.links: {self.channel.file()} has no link {missing[0]} with a channel")
        return np.searchsorted(link_indices, chosen)
