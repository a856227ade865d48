"""The default, which stands for the optimizer that suits the other keys."""

import numpy as np

from darisa.simulation.choices.optimizers import Optimizer
from darisa.simulation.choices.optimizers.direct import EdofFraction
from darisa.solvers.problems.problem import Problem, Solution, Start
from darisa.support.validation import Flag


class Auto(Optimizer):
    metric = "capacity"

    edof_fraction: EdofFraction | None = None
    """An EDoF target, which chooses `direct`."""
    certificate: Flag = False
    """Whether to compute an upper bound too."""

    def resolved(self, suitable: str = "capacity") -> Optimizer:
        """The `suitable` optimizer, unless one of these keys needs another."""
        keys = self.model_dump(exclude_defaults=True)
        if self.edof_fraction:
            suitable = "direct"
        elif self.certificate and suitable != "direct":
            suitable = "capacity"
        return Optimizer.parse(keys | {"name": suitable})

    def optimize(self, problem: Problem, rng: np.random.Generator, start: Start | None = None) -> Solution:
        return self.resolved().optimize(problem, rng, start)
