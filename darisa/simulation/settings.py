"""What is simulated. `conf/` holds the defaults, and docs/configuration.md the meaning of each key."""

from math import log10
from typing import Annotated, Any, Literal

from pydantic import Field

from darisa.model.band import Band
from darisa.model.geometry import Array
from darisa.model.hardware import Impairments
from darisa.model.power import Power
from darisa.validation import Count, Decibels, Flag, Seed, Settings

# The options of these groups are typed by the module that `name` selects.
GROUPS = ("channel", "scheme", "optimizer", "estimation")
Choice = dict[str, Any]


class Transmitter(Array):
    phases: Literal["random", "zero", "agile", "optimized"]


class System(Settings):
    agility: Count
    tx: Transmitter
    rx: Array


class LinkCheck(Settings):
    modulation: Literal["qpsk", "16qam"] | None = None
    symbols: Annotated[int, Field(strict=True, ge=1, le=10**9)] = 2000


class Run(Settings):
    """All that a run's results depend on."""

    seed: Seed
    realizations: Count
    snr_db: Decibels
    save_channel: Flag
    system: System
    channel: Choice
    scheme: Choice
    optimizer: Choice | None  # None for a scheme that optimizes nothing
    impairments: Impairments = Impairments()
    link: LinkCheck = LinkCheck()
    estimation: Choice = Field(default={"name": "perfect"})
    coherence_symbols: Count | None = None
    band: Band = Band()
    power: Power = Power()

    @property
    def settled_share(self) -> float:
        """Of each slot, after the switches have settled."""
        agility = self.system.agility
        return 1 - agility * self.band.width_mhz * self.impairments.settling_ns / 1000 if agility > 1 else 1.0

    @property
    def settled_snr_db(self) -> float:
        return self.snr_db + 10 * log10(self.settled_share)

    @property
    def pilot_symbols(self) -> int:
        """Those that estimate X, and M more that measure H_C under the chosen phases."""
        return self.estimation.get("symbols", 0) + self.system.tx.count
