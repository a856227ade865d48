"""What an optimizer maximizes, in a form that can rank any phases."""

from dataclasses import dataclass
from typing import Self

import numpy as np

from darisa.model import metrics
from darisa.model.composite import composite_channel
from darisa.optimizers.problem import Problem

PASSES = 5


@dataclass(frozen=True)
class Goal:
    """The EDoF up to `edof_target` and from there the gain; or, with no target, the capacity."""

    edof_target: float | None

    @classmethod
    def edof_alone(cls, problem: Problem) -> Self:
        """Gain only breaks the tie at a ceiling of 1, which all phases reach."""
        return cls(problem.ceiling * (1 - 1e-12))

    def _score(self, edof: np.ndarray, trace: np.ndarray) -> np.ndarray:
        """Negative below the target, positive from it on."""
        assert self.edof_target is not None
        return np.where(edof < self.edof_target, edof - self.edof_target, trace)

    def score(self, problem: Problem, phases: np.ndarray) -> float:
        """Higher is better. `phases` is (B, elements)."""
        powers = metrics.eigenvalues(composite_channel(problem.blocks, phases))
        if self.edof_target is None:
            return metrics.capacity(powers, problem.stream_snr)
        return float(self._score(np.array(metrics.edof(powers)), powers.sum()))

    def status(self, problem: Problem, phases: np.ndarray) -> str:
        return "ok" if self.score(problem, phases) >= 0 else "EDoF target not reached"

    def select(self, problem: Problem, candidates: np.ndarray) -> np.ndarray:
        """Pick one of each block's unit-modulus `candidates`, (B, count, elements), block by block.

        Starts from the first of each, and never gets worse. Returns their indices, (B,).
        """
        rows = candidates @ problem.unit_blocks  # (B, count, M)
        powers = (np.abs(rows) ** 2).sum(axis=2)
        blocks, chosen = np.arange(len(rows)), np.zeros(len(rows), int)
        for _ in range(PASSES):
            before = chosen.copy()
            for block in blocks:
                others = np.delete(rows[blocks, chosen], block, axis=0)
                gram = others.conj().T @ others
                if self.edof_target is None:
                    inverse = np.linalg.inv(np.eye(len(gram)) + problem.unit_snr * gram)
                    scores = ((rows[block] @ inverse) * rows[block].conj()).real.sum(axis=1)
                else:
                    overlap = ((rows[block] @ gram) * rows[block].conj()).real.sum(axis=1)
                    trace = gram.trace().real + powers[block]
                    square = np.vdot(gram, gram).real + 2 * overlap + powers[block] ** 2
                    scores = self._score(trace**2 / np.maximum(square, np.finfo(float).tiny), trace)
                chosen[block] = np.argmax(scores)
            if (chosen == before).all():
                break
        return chosen
