"""The ways in which the receiver acquires CSI, one per module, and the interface that they share."""

from typing import ClassVar, Self

from darisa.model.surfaces.system import Memory, Sizes
from darisa.support.choices import Choice


class Estimation(Choice):
    group = "estimation"
    default_option = "perfect"
    sends_pilots: ClassVar[bool] = False
    is_exact: ClassVar[bool] = False  # whether the designer gets the very channel that is measured

    @property
    def pilot_symbols(self) -> int:
        return 0

    @property
    def fadings(self) -> int:
        """The number of other fadings that the designer gets in place of the realization's own."""
        return 0

    @property
    def learns(self) -> bool:
        """Whether the prior is learnt from other realizations of the channel."""
        return False

    @property
    def finds_rays(self) -> bool:
        return False

    def completed(self, streams: int, can_design: bool) -> Self:
        """A copy with the defaults filled in that depend on M, the number of streams.

        `can_design` says whether pilot patterns can be designed for the receiver.
        """
        return self

    def memory(self, sizes: Sizes) -> Memory:
        return {}
