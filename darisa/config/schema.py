"""The typed config. `conf/` holds the defaults, and docs/configuration.md the meaning of each key."""

from typing import Annotated, Any, Literal

from pydantic import Field

from darisa.model.geometry import Array
from darisa.model.hardware import Impairments
from darisa.validation import Count, Decibels, Flag, Seed, Settings, Text

# The options of these groups are typed by the module that `name` selects.
GROUPS = ("channel", "scheme", "optimizer")
Choice = dict[str, Any]


class Transmitter(Array):
    phases: Literal["random", "zero", "agile", "optimized"]


class System(Settings):
    agility: Count
    tx: Transmitter
    rx: Array


class Tracking(Settings):
    enabled: Flag = True
    uri: Text | None = None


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


class Config(Run):
    """A run, with where it goes and how its work is split."""

    output_dir: Text | None = None
    batch_size: Count = 100
    tracking: Tracking = Tracking()

    @property
    def run(self) -> Run:
        return Run(**{key: getattr(self, key) for key in Run.model_fields})


def batches(realizations: int, batch_size: int) -> list[range]:
    return [
        range(start, min(start + batch_size, realizations)) for start in range(0, realizations, batch_size)
    ]
