"""Input that can be read, but is more likely a slip than meant. It is refused until the user accepts it."""

from collections.abc import Collection, Iterable
from typing import Literal, NamedTuple

from darisa.support.errors import InputError

# docs/configuration.md says what each stands for.
DoubtName = Literal[
    "angles",
    "axes",
    "carrier",
    "columns",
    "coverage",
    "drift",
    "gains",
    "losses",
    "p0",
    "passivity",
    "phases",
    "prior",
    "spacing",
    "stations",
]


class Doubt(NamedTuple):
    """`name` is its entry in the key `accept`, and `message` gives the cause and the remedy."""

    name: DoubtName
    message: str


def about(subject: str, doubts: Iterable[Doubt]) -> list[Doubt]:
    """The doubts with the file that they concern in front of their messages."""
    return [Doubt(name, f"{subject}: {message}") for name, message in doubts]


def refuse(doubts: Iterable[Doubt], accepted: Collection[DoubtName]) -> None:
    for name, message in doubts:
        if name not in accepted:
            raise InputError(f"{message}. If it is meant as it stands, set accept={name}")
