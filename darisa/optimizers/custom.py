"""The user's own optimizer. It only proposes phases: the toolkit checks, rounds and scores them."""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from darisa.model.system import Sizes
from darisa.optimizers import Optimizer
from darisa.solvers.clock import off_the_clock, with_work_elsewhere
from darisa.solvers.goal import Metric
from darisa.solvers.problem import Problem, Solution, Start
from darisa.support import user_code
from darisa.support.validation import element_numbers, real_phases


@dataclass(frozen=True)
class View:
    """Row b of H_C is exp(jφ[b]) @ blocks[b]. docs/own-code.md describes each field."""

    blocks: np.ndarray
    stream_snr: float
    ceiling: int
    users: int
    band_blocks: np.ndarray
    interferer_blocks: np.ndarray
    element: Callable[[np.ndarray], np.ndarray]
    picks: int


class OwnOptimizer(user_code.Custom, Optimizer):
    resumes = False

    objective: Metric = "capacity"

    @property
    def metric(self) -> Metric:
        return self.objective

    def solve(self, problem: Problem, rng: np.random.Generator, start: Start | None = None) -> Solution:
        with off_the_clock():
            function = user_code.find(self.function)
            function.loaded  # noqa: B018 (imports it)
        every = np.moveaxis(problem.blocks.reshape(*problem.blocks.shape[:2], problem.subcarriers, -1), 2, 0)
        band, others = every[..., problem.interferers :], every[..., : problem.interferers]
        view = View(
            _frozen(band[len(band) // 2]),
            problem.stream_snr,
            problem.ceiling,
            problem.users,
            _frozen(band),
            _frozen(others),
            problem.element.expected_weights,
            problem.picks,
        )
        with with_work_elsewhere():
            answer = function(view, rng, options=self.options)
        name, (rows, inputs) = f"{function.name}: its result", problem.blocks.shape[:2]
        if problem.picks:
            return Solution(element_numbers(answer, name, (rows,), inputs, problem.picks))
        return Solution(real_phases(answer, name, [(rows, inputs)]) % (2 * np.pi))

    def check(self) -> None:
        user_code.find(self.function, fresh=True).check("optimizer.options", ("problem", "rng"), self.options)

    @property
    def uses_snr(self) -> bool:
        return True

    def seconds(self, sizes: Sizes) -> float:
        return np.inf


def _frozen(values: np.ndarray) -> np.ndarray:
    """A copy, so that not even forcing it writable reaches what is scored."""
    copy = values.copy()
    copy.flags.writeable = False
    return copy
