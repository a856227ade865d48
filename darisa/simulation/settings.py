"""What is simulated. `conf/` holds the defaults, and docs/configuration.md the meaning of each key."""

from math import log10
from typing import Annotated, Any, Literal

import numpy as np
from pydantic import Field

from darisa.model.band import Band, Interference
from darisa.model.element import IDEAL, Element
from darisa.model.geometry import Array
from darisa.model.hardware import Impairments
from darisa.model.power import Power
from darisa.validation import Count, Decibels, Flag, Seed, Settings

# The options of these groups are typed by the module that `name` selects.
GROUPS = ("channel", "scheme", "optimizer", "estimation")
Choice = dict[str, Any]


class Transmitter(Array):
    phases: Literal["random", "zero", "agile", "optimized"]
    users: Count = 1
    power_db: tuple[Annotated[float, Field(strict=True, ge=-100, le=100)], ...] | None = None  # of each user

    def part(self, count: int) -> Array:
        """An array of this many of its DARISAs."""
        return Array.parse({key: getattr(self, key) for key in Array.model_fields} | {"count": count})

    @property
    def user(self) -> Array:
        return self.part(self.count // self.users)

    @property
    def stream_powers(self) -> np.ndarray:
        """(M,), linear."""
        return np.repeat(10 ** (np.array(self.power_db or [0] * self.users) / 10), self.count // self.users)


class System(Settings):
    agility: Count
    tx: Transmitter
    rx: Array


class LinkCheck(Settings):
    modulation: Literal["qpsk", "16qam"] | None = None
    symbols: Annotated[int, Field(strict=True, ge=1, le=10**9)] = 2000
    waveform: Literal["symbol", "ofdm"] = "symbol"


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
    interference: Interference = Interference()
    element: Element = IDEAL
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
    def interferer_amplitude(self) -> float:
        """Of an interferer's column beside the signal's: P_I/K against P/(K·M)."""
        return (self.system.tx.count * 10 ** ((self.interference.inr_db - self.snr_db) / 10)) ** 0.5

    @property
    def pilot_symbols(self) -> int:
        """Those that estimate X, and M more that measure H_C under the chosen phases."""
        return self.estimation.get("symbols", 0) + self.system.tx.count
