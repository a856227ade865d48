"""The user's own optimizer. It only proposes phases: the toolkit checks, rounds and scores them."""

import sys
from collections.abc import Iterator
from dataclasses import replace
from functools import cached_property
from math import ceil
from typing import Any, Literal

import numpy as np

from darisa.simulation.choices.optimizers import Optimizer
from darisa.solvers.problems.goal import ObjectiveName
from darisa.solvers.problems.problem import FAILED, Problem, Solution, Start
from darisa.solvers.problems.view import SNR_HINT, view_of
from darisa.support import user_code
from darisa.support.clock import add_time, solver_time, timing_external_work, untimed
from darisa.support.errors import InputError
from darisa.support.messages import warn_once
from darisa.support.timed_process import TimedProcess
from darisa.support.validation import Flag, Positive, element_numbers, real_phases

THINNING = 1.2  # each iteration that is scored is this much later than the last, so long runs stay cheap
START_SECONDS = 120  # that a helper process may take to start and to import the function


class OwnOptimizer(user_code.Custom, Optimizer):
    resumes = False
    uses_bits = True
    supports_networks = True

    objective: ObjectiveName = "capacity"
    """The column that your function maximizes."""
    keep_going: Flag = False
    """Whether a failure costs only its own realization."""
    timeout: Positive | None = None
    """The seconds that one realization may take."""
    angle_unit: Literal["deg", "rad"] | None = None
    """The unit of its phases. Without it they are radians, and are refused if they look like degrees."""

    @property
    def metric(self) -> ObjectiveName:  # type: ignore[override]
        return self.objective

    def solve(self, problem: Problem, rng: np.random.Generator, start: Start | None = None) -> Solution:
        """The function also selects the elements of a receiver that has no phases."""
        return self.optimize(problem, rng, start)

    def optimize(self, problem: Problem, rng: np.random.Generator, start: Start | None = None) -> Solution:
        function = user_code.find(self.function)
        if self.timeout is None:
            return self._solve(function, problem, rng)
        try:
            with untimed():
                self._process.prepare(START_SECONDS, _load, function)
                solution, seconds, state = self._process.call(self.timeout, _in_process, self, problem, rng)
        except ChildProcessError as error:
            if not self.keep_going:
                raise InputError(f"{function.name}: {error}") from None
            return _failed(problem, str(error))
        rng.bit_generator.state = state
        add_time(seconds)
        return solution

    @cached_property
    def _process(self) -> TimedProcess:
        return TimedProcess()

    def _solve(self, function: user_code.Function, problem: Problem, rng: np.random.Generator) -> Solution:
        with untimed():
            function.loaded  # noqa: B018 (imports it)
        try:
            return self._ask(function, problem, rng)
        except (InputError, MemoryError) as error:
            if not self.keep_going:
                raise
            return _failed(problem, function.describe_failure(error))

    def _ask(self, function: user_code.Function, problem: Problem, rng: np.random.Generator) -> Solution:
        with untimed():
            view = view_of(problem)
        started = solver_time()
        with timing_external_work():
            answer = function(view, rng, options=self.options)
        if isinstance(answer, Iterator):
            return self._follow(function, answer, problem, started)
        return Solution(self._checked(answer, function, problem))

    def _follow(
        self, function: user_code.Function, answers: Iterator[Any], problem: Problem, started: float
    ) -> Solution:
        """Run a generator to its end and score its iterations. The scoring does not count as its time."""
        iterations = []
        next_scored = 1
        phases = None
        for count, answer in enumerate(_timed(function.steps(answers)), 1):
            seconds = solver_time() - started
            phases = self._checked(answer, function, problem)
            if count == next_scored:
                iterations.append((count, seconds, self._value(problem, phases)))
                next_scored = ceil(THINNING * count)
        if phases is None:
            raise InputError(f"{function.name}: its result: the generator yielded no phases")
        if iterations[-1][0] < count:
            iterations.append((count, seconds, self._value(problem, phases)))
        return Solution(phases, iterations=tuple(iterations))

    def _checked(self, answer: Any, function: user_code.Function, problem: Problem) -> np.ndarray:
        """A validated copy of the function's answer, since a generator may go on to change its array."""
        name = f"{function.name}: its result"
        rows, inputs = problem.shape
        with untimed():
            if problem.picks:
                return element_numbers(answer, name, (rows,), inputs, problem.picks).copy()
            phases = real_phases(answer, name, [(rows, inputs)], self.angle_unit, "optimizer.angle_unit")
            return phases % (2 * np.pi)

    def _value(self, problem: Problem, phases: np.ndarray) -> float:
        """The objective's value for these phases, after any rounding to the grid."""
        with untimed():
            if problem.bits:
                phases = problem.element.nearest(phases, problem.bits)
                problem = replace(problem, on_grid=True)
            return self.goal(problem).measure(problem, phases)

    def check(self) -> None:
        function = user_code.find(self.function, reloads=True)
        if function.takes("snr_db"):
            warn_once(f"{function.name}: the toolkit does not fill in its parameter snr_db; {SNR_HINT}")
        function.check("optimizer.options", ("problem", "rng"), self.options)

    @property
    def uses_snr(self) -> bool:
        return True


def _timed(steps: Iterator[Any]) -> Iterator[Any]:
    """The answers of the user's generator, with any wait for each counted as its time."""
    end = object()
    while True:
        with timing_external_work():
            answer = next(steps, end)
        if answer is end:
            return
        yield answer


def _load(function: user_code.Function) -> None:
    sys.stdout.reconfigure(line_buffering=True)  # type: ignore[union-attr]  # a kill then loses no prints
    user_code.adopt({function.name: function})
    user_code.find(function.name).loaded  # noqa: B018 (imports it)


def _in_process(
    optimizer: OwnOptimizer, problem: Problem, rng: np.random.Generator
) -> tuple[Solution, float, Any]:
    """The solution, its processor time, and the state in which it leaves the random stream."""
    started = solver_time()
    solution = optimizer._solve(user_code.find(optimizer.function), problem, rng)
    seconds = solver_time() - started
    return solution, seconds, rng.bit_generator.state


def _failed(problem: Problem, cause: str) -> Solution:
    rows, inputs = problem.shape
    blank = np.arange(rows) % problem.picks if problem.picks else np.zeros((rows, inputs))
    return Solution(blank, FAILED + cause)
