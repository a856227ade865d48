"""Phase schemes, one per module, and the interface that they share."""

from dataclasses import dataclass, field
from typing import ClassVar

import numpy as np

from darisa.model.system import Sizes
from darisa.optimizers import Optimizer
from darisa.solvers.ends import Knowledge
from darisa.solvers.problem import Start
from darisa.support.choices import Choice


@dataclass(frozen=True)
class Design:
    """Phases in radians, `rx_phases` (K, N, N_r) and `tx_phases` (K, M, N_t), and the solver's report.

    A receiver that selects has its elements' numbers, (K, N), in place of its phases.
    """

    rx_phases: np.ndarray
    tx_phases: np.ndarray
    status: str = "ok"
    seconds: float = 0.0
    details: dict[str, float] = field(default_factory=dict)
    iterations: tuple[tuple[int, float, float], ...] = ()
    resume: Start | None = None


class Scheme(Choice):
    """A scheme defines `design`. The rest are its facts."""

    group = "scheme"
    optimizes: ClassVar[bool] = True  # if not, it needs neither an optimizer nor an estimate
    only_receiver: ClassVar[str | None] = None

    def design(
        self, known: Knowledge, optimizer: Optimizer | None, rng: np.random.Generator, base: Design | None
    ) -> Design:
        """`base` is the design of the scheme that this one builds on."""
        raise NotImplementedError

    def builds_on(self) -> "Scheme | None":
        return None

    @property
    def grid_bits(self) -> int | None:
        """b, if its phases lie on a grid."""
        return None

    @property
    def searches(self) -> bool:
        """Over the element's true states."""
        return False

    def seconds(self, sizes: Sizes, optimizer: Optimizer | None) -> float:
        """Roughly, for one realization, without the scheme that it builds on."""
        return 0.0


def certificate(
    known: Knowledge, tx_phases: np.ndarray, optimizer: Optimizer, rng: np.random.Generator
) -> dict[str, float]:
    """If asked for, the optimizer's bound over all receive phases, under these transmit phases."""
    return {optimizer.bound: optimizer.certify(known.problem(tx_phases), rng)} if optimizer.bound else {}
