"""What is simulated. `conf/` holds the defaults, and docs/configuration.md the meaning of each key."""

from typing import Annotated, Any, Literal

from pydantic import Field

from darisa.model.geometry import Array
from darisa.model.hardware import Impairments
from darisa.validation import Count, Decibels, Flag, Seed, Settings

# The options of these groups are typed by the module that `name` selects.
GROUPS = ("channel", "scheme", "optimizer")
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
    optimizer: Choice | None  # None for random phases
    impairments: Impairments = Impairments()
    link: LinkCheck = LinkCheck()
