"""The part of a run's config on which its channels depend."""

from typing import TYPE_CHECKING, Any, Self

import numpy as np
from pydantic import SerializeAsAny

from darisa.channels import ChannelModel
from darisa.model.band import Band
from darisa.model.geometry import Array
from darisa.model.impairments import Impairments
from darisa.model.system import Transmitter
from darisa.simulation.streams import stream
from darisa.support.errors import InputError
from darisa.support.validation import Settings

if TYPE_CHECKING:  # so that stored channels do not depend on the optimizers' code
    from darisa.simulation.scenario import Scenario


class ChannelConfig(Settings):
    """It describes time 0, so runs that differ only in their motion share their channels and designs."""

    seed: int
    rx: Array
    tx: Transmitter
    channel: SerializeAsAny[ChannelModel]
    band: Band
    interferers: int
    interferer_coupling: Impairments = Impairments()
    has_link_budget: bool = False
    path_gain: float = 1.0
    max_gain: float | None = None  # above which a user turns its power down

    @classmethod
    def of(cls, scenario: "Scenario") -> Self:
        band, budget = scenario.band.model_copy(update={"design": "band"}), scenario.budget
        further: dict[str, Any] = {"has_link_budget": budget.is_on}
        if budget.is_on and budget.target_snr_db is not None:
            further["max_gain"] = budget.gain_at(budget.target_snr_db, band.width_mhz)
        if budget.path_loss_db:
            further["path_gain"] = 10 ** (-budget.path_loss_db / 10)
        if scenario.interference.count:
            further["interferer_coupling"] = scenario.impairments.transmit_coupling()
        return cls(
            seed=scenario.seed,
            rx=scenario.system.rx,
            tx=scenario.system.tx.model_copy(update={"phases": "random"}),
            channel=scenario.channel,
            band=band if band.subcarriers > 1 else band.at_carrier(),
            interferers=scenario.interference.count,
            **further,
        )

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
