"""The user's own optimizer. It only proposes phases: the toolkit checks, rounds and scores them."""

from dataclasses import dataclass
from typing import Literal

import numpy as np

from darisa import user_code
from darisa.optimizers import objectives
from darisa.optimizers.clock import off_the_clock
from darisa.optimizers.goal import Goal
from darisa.optimizers.problem import Problem, Solution, Start
from darisa.validation import real_phases

USES_SNR = True


class Options(user_code.Custom):
    objective: Literal["capacity", "sum_rate", "min_rate", "edof"] = "capacity"  # of a search or alternation


@dataclass(frozen=True)
class View:
    """Row b of H_C is exp(jφ[b]) @ blocks[b]. docs/own-code.md describes each field."""

    blocks: np.ndarray
    stream_snr: float
    ceiling: int
    users: int
    band_blocks: np.ndarray
    interferer_blocks: np.ndarray


def check(options: Options) -> None:
    user_code.find(options.function, fresh=True).check(
        "optimizer.options", ("problem", "rng"), options.options
    )


def goal(problem: Problem, options: Options) -> Goal:
    if options.objective == "edof":
        return Goal.edof_alone(problem)
    return Goal(None, getattr(objectives, options.objective.upper()))


def optimize(
    problem: Problem, options: Options, rng: np.random.Generator, start: Start | None = None
) -> Solution:
    with off_the_clock():
        function = user_code.find(options.function)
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
    )
    answer = function(view, rng, options=options.options)
    return Solution(
        real_phases(answer, f"{function.name}: its result", [problem.blocks.shape[:2]]) % (2 * np.pi)
    )


def _frozen(values: np.ndarray) -> np.ndarray:
    """A copy, so that not even forcing it writable reaches what is scored."""
    copy = values.copy()
    copy.flags.writeable = False
    return copy
