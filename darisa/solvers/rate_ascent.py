"""The best of a few local maxima of a rate, for `capacity`, `sum_rate` and `min_rate`."""

import numpy as np

from darisa.solvers import objectives
from darisa.solvers.problem import Ascent, Problem, Solution, Start, phases_of

STEPS = 5000
TOLERANCE = 1e-5  # nat
SINGLE_SNR = 1e4  # above it the weak modes, and the nulls on interferers, need double precision
# The soft minimum's exponent, in turn, with the tolerance on its log. The last is within 0.7% of the minimum.
SHARPENING = ((2.0, 1e-2), (8.0, 2e-3), (32.0, 3e-4), (256.0, 1e-4))


def climb(problem: Problem, rate: int, weights: np.ndarray) -> Ascent:
    snr = problem.unit_snr
    single = snr < SINGLE_SNR * problem.subcarriers
    if rate != objectives.MIN_RATE:  # at low SNR the whole objective is as small as the SNR
        return problem.ascend(
            weights, rate, (snr,), STEPS, TOLERANCE * min(1, snr / problem.subcarriers), single=single
        )
    for exponent, tolerance in SHARPENING:
        ascent = problem.ascend(weights, rate, (snr, exponent), STEPS, tolerance, single=single)
        weights = ascent.weights
    return ascent


def best(
    problem: Problem, rate: int, name: str, starts: int, rng: np.random.Generator, start: Start | None
) -> Solution:
    """With `start`, only the maximum above it."""
    ascents = [
        climb(problem, rate, problem.start_weights(rng, start and start.phases))
        for _ in range(starts if start is None else 1)
    ]
    found = max(ascents, key=lambda ascent: ascent.value)
    return Solution(
        phases_of(found.weights), "ok" if found.reason == objectives.STALLED else f"{name} did not converge"
    )
