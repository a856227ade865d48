"""Who transmits: the users, co-channel or adjacent-channel interferers, and other cells' users."""

from collections.abc import Callable
from typing import Annotated, Any, NamedTuple

import numpy as np
from pydantic import Field, ValidationError, field_validator

from darisa.support.errors import brief
from darisa.support.validation import Decibels, Flag, Settings


class Interference(Settings):
    """`count` single-stream interferers, each at `inr_db` = P_I/δ² and `offset` = q bandwidths away."""

    count: Annotated[int, Field(strict=True, ge=0, le=256)] = 0
    """The number of interferers, each with one stream."""
    inr_db: Decibels = 10.0
    """The power of each one over the noise, P_I/δ²."""
    offset: Annotated[int, Field(strict=True, ge=-64, le=64)] = 0
    """The distance of their band from ours, in bandwidths."""
    known: Flag = True
    """Whether the phases are designed against them."""
    iot_db: Annotated[float, Field(strict=True, ge=0, le=100)] | None = None
    """The interference from other cells plus the noise, over the noise, at one element."""
    neighbours: Annotated[int, Field(strict=True, ge=1, le=256)] = 12
    """The number of equally strong co-channel users who cause it."""

    @property
    def neighbour_count(self) -> int:
        return self.neighbours if self.iot_db else 0

    @property
    def inrs(self) -> list[float]:
        """The linear power over the noise of each interferer, and then of each neighbour."""
        each_neighbour = (10 ** ((self.iot_db or 0) / 10) - 1) / self.neighbours
        return [10 ** (self.inr_db / 10)] * self.count + [each_neighbour] * self.neighbour_count


ChannelCount = Annotated[int, Field(strict=True, ge=0, le=32)]


class Adjacent(Settings):
    """Other operators on the same site, each with a channel as wide as ours."""

    channels: ChannelCount | tuple[ChannelCount, ChannelCount] = 0
    """The loaded channels on each side of ours, or those below and those above."""
    activity: Annotated[float, Field(strict=True, ge=0, le=1)] = 1.0
    """The chance that each of their users sends."""

    @field_validator("channels", mode="wrap")
    @classmethod
    def _with_one_message(cls, given: Any, validate: Callable[[Any], Any]) -> Any:
        try:
            return validate(given)
        except ValidationError:
            raise ValueError(
                f"should be from 0 to 32, or two such as [below, above], got {brief(given)}"
            ) from None

    @property
    def offsets(self) -> np.ndarray:
        """The distance of each from ours, in bandwidths."""
        below, above = np.broadcast_to(self.channels, 2)
        return np.array([*range(-below, 0), *range(1, above + 1)], int)


class Sources(NamedTuple):
    """A table with a row for each user, and then one for each column of a channel's interferers.

    A row's kind is "user", "interferer" for one that `interference.count` asks for, "neighbour" for one of
    another cell, or "adjacent" for one of another operator.
    `gains` is the mean power per entry of a source's own channel, and `powers` is what it sends, in units of
    the nominal power of a stream. `offsets` is the distance of its band from ours, in bandwidths.
    """

    kinds: np.ndarray
    gains: np.ndarray
    powers: np.ndarray
    offsets: np.ndarray
    is_at_limit: np.ndarray | None = None  # whether each user sends its full power, under a link budget

    def only(self, *kinds: str) -> "Sources":
        is_kept = np.isin(self.kinds, kinds)
        return self._replace(**{name: getattr(self, name)[is_kept] for name in self._fields[:-1]})

    @property
    def is_user(self) -> np.ndarray:
        return self.kinds == "user"

    @property
    def user_levels(self) -> np.ndarray:
        """The mean power per entry that is received from each user, (U,)."""
        return (self.powers * self.gains)[self.is_user]


def folding(offsets: np.ndarray, agility: int, settled: float) -> np.ndarray:
    """sinc(q·s/K) · exp(j2π q k/K), (K, I): the gain in slot k of sources at these `offsets` q, (I,).

    It is the mean of exp(j2π q B t) over the last share s = `settled` of the slot, up to a common phase.
    """
    turns = offsets / agility
    return exact_sinc(turns * settled) * np.exp(2j * np.pi * turns * np.arange(agility)[:, None])


def exact_sinc(x: np.ndarray) -> np.ndarray:
    """sin(πx) / (πx), with nulls that are exactly 0, which those of `np.sinc` are not."""
    is_null = (x != 0) & (x % 1 == 0)
    return np.where(is_null, 0, np.sinc(x))
