"""Phase schemes, one per module, and the interface that they share."""

from abc import abstractmethod
from dataclasses import dataclass, field, replace
from typing import Any, ClassVar, Self

import numpy as np

from darisa.model.signals.schedule import Schedule
from darisa.simulation.choices.optimizers import Optimizer
from darisa.solvers.problems.csi import Csi
from darisa.solvers.problems.problem import Start
from darisa.support.choices import Choice


@dataclass(frozen=True)
class Design:
    """A `schedule` of receive phases, the `tx_phases`, (K, M, N_t) in radians, and the solver's report.

    A receiver that selects has its elements' numbers, (K, N), in place of its phases.
    """

    schedule: Schedule
    tx_phases: np.ndarray
    status: str = "ok"
    seconds: float = 0.0
    details: dict[str, float] = field(default_factory=dict)
    iterations: tuple[tuple[int, float, float], ...] = ()
    resume: Start | None = None
    parts: tuple["Design", ...] = ()  # the switched and the held design, if its groups come from both

    @classmethod
    def of(cls, rx_phases: np.ndarray, tx_phases: np.ndarray, **report: Any) -> Self:
        """The design in which all streams send at once, to these `rx_phases`, (K, N, N_r)."""
        return cls(Schedule.of_one_group(rx_phases, tx_phases.shape[1]), tx_phases, **report)

    @property
    def rx_phases(self) -> np.ndarray:
        """The receive phases of the group with the largest share of the time."""
        return self.schedule.rx_phases[self.schedule.shares.argmax()]

    def with_phases(self, rx_phases: np.ndarray) -> Self:
        """The same report for one group of all streams, with other receive phases."""
        return replace(self, schedule=Schedule.of_one_group(rx_phases, self.tx_phases.shape[1]))


class Scheme(Choice):
    """A scheme defines `design`, and overrides any of the other defaults that do not fit it."""

    group = "scheme"
    default_option = "continuous"
    optimizes: ClassVar[bool] = True  # if not, it needs neither an optimizer nor an estimate

    @abstractmethod
    def design(
        self, csi: Csi, optimizer: Optimizer | None, rng: np.random.Generator, base: Design | None
    ) -> Design:
        """Choose the phases of one realization. `base` is the design of the scheme that it builds on."""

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


def certificate(
    csi: Csi, tx_phases: np.ndarray, optimizer: Optimizer, rng: np.random.Generator
) -> dict[str, float]:
    """The column with the optimizer's upper bound under these transmit phases, if one was asked for."""
    return {optimizer.bound: optimizer.certify(csi.problem(tx_phases), rng)} if optimizer.bound else {}
