"""Phase schemes, one per module, and the interface that they share."""

from dataclasses import dataclass, field
from typing import ClassVar

import numpy as np

from darisa.model.schedule import Schedule
from darisa.model.system import Sizes
from darisa.optimizers import Optimizer
from darisa.solvers.ends import Csi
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
    schedule: Schedule | None = None  # then `rx_phases` are those of the group with the largest share


class Scheme(Choice):
    """A scheme defines `design`, and overrides any of the other defaults that do not fit it."""

    group = "scheme"
    optimizes: ClassVar[bool] = True  # if not, it needs neither an optimizer nor an estimate
    only_receiver: ClassVar[str | None] = None

    def design(
        self, csi: Csi, optimizer: Optimizer | None, rng: np.random.Generator, base: Design | None
    ) -> Design:
        """Choose the phases of one realization. `base` is the design of the scheme that it builds on."""
        raise NotImplementedError

    def builds_on(self) -> "Scheme | None":
        return None

    @property
    def grid_bits(self) -> int | None:
        """The number of phase bits b, or None if the phases are not quantized."""
        return None

    @property
    def searches(self) -> bool:
        """Whether the scheme searches over the element's true states, rather than only rounding."""
        return False

    def seconds(self, sizes: Sizes, optimizer: Optimizer | None) -> float:
        """A rough time for one realization, without that of the scheme that it builds on."""
        return 0.0


def certificate(
    csi: Csi, tx_phases: np.ndarray, optimizer: Optimizer, rng: np.random.Generator
) -> dict[str, float]:
    """The column with the optimizer's upper bound under these transmit phases, if one was asked for."""
    return {optimizer.bound: optimizer.certify(csi.problem(tx_phases), rng)} if optimizer.bound else {}
