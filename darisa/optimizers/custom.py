"""The user's own optimizer. It only proposes phases: the toolkit checks, rounds and scores them."""

from dataclasses import dataclass
from typing import Literal

import numpy as np

from darisa import user_code
from darisa.optimizers.clock import off_the_clock
from darisa.optimizers.goal import Goal
from darisa.optimizers.problem import Problem, Solution
from darisa.validation import real_phases

USES_SNR = True


class Options(user_code.Custom):
    objective: Literal["capacity", "edof"] = "capacity"  # of a b-bit search, and of alternating the two ends


@dataclass(frozen=True)
class View:
    """Row b of H_C is exp(jφ[b]) @ blocks[b]. `blocks` is (K·N, N_r, M), and `stream_snr` is P / (K·M·δ²)."""

    blocks: np.ndarray
    stream_snr: float
    ceiling: int


def check(options: Options) -> None:
    user_code.find(options.function, fresh=True).check(
        "optimizer.options", ("problem", "rng"), options.options
    )


def goal(problem: Problem, options: Options) -> Goal:
    return Goal.edof_alone(problem) if options.objective == "edof" else Goal(None)


def optimize(
    problem: Problem, options: Options, rng: np.random.Generator, start: np.ndarray | None = None
) -> Solution:
    with off_the_clock():
        function = user_code.find(options.function)
        function.loaded  # noqa: B018 (imports it)
    blocks = problem.blocks.copy()  # so that not even forcing it writable reaches what is scored
    blocks.flags.writeable = False
    answer = function(View(blocks, problem.stream_snr, problem.ceiling), rng, options=options.options)
    return Solution(
        real_phases(answer, f"{function.name}: its result", [problem.blocks.shape[:2]]) % (2 * np.pi)
    )
