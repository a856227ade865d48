"""What a designer knows, each end of it as an optimizer's problem, and alternation between the two."""

from collections.abc import Callable
from dataclasses import dataclass, replace

import numpy as np

from darisa.model.composite import Channel, combine, combine_transmit, middle
from darisa.model.dof import dof_ceiling
from darisa.model.element import IDEAL, Element
from darisa.model.metrics import per_stream
from darisa.model.wiring import Wiring
from darisa.solvers.goal import Goal
from darisa.solvers.problem import Problem, Solution, Start
from darisa.support.errors import InputError

ROUNDS = 50
LEAST_RISE = 1e-3  # of the goal's score, in one round


@dataclass(frozen=True)
class Knowledge:
    """H_w as the designer has it, the transmit phases (K, M, N_t), the receiver's wiring, and P/δ² in dB.

    With `optimize_tx`, the transmit phases are only a start. `interference` is the interferers' G,
    (..., K·N, N_r, I), at their level beside the signal.
    """

    channel: Channel
    tx_phases: np.ndarray
    wiring: Wiring
    snr_db: float
    optimize_tx: bool = False
    users: int = 1
    interference: np.ndarray | None = None
    element: Element = IDEAL
    start: Start | None = None
    bits: int | None = None

    @property
    def rx_shape(self) -> tuple[int, ...]:
        """Of the receiver's settings: (K, N, N_r) for a DARISA."""
        return len(self.tx_phases), *self.wiring.setting_shape

    def problem(self, tx_phases: np.ndarray) -> Problem:
        """Choose the receive phases, (K·N, N_r), under these transmit phases, (K, M, N_t)."""
        blocks = self.wiring.blocks(combine_transmit(self.channel, tx_phases))
        if not blocks.any():
            raise InputError("system.tx.phases: these transmit phases cancel the channel at every receiver")
        ceiling, snr = dof_ceiling(middle(blocks, 3)), per_stream(self.snr_db, *tx_phases.shape[:2])
        subcarriers, others = len(blocks) if blocks.ndim == 4 else 1, 0
        if self.interference is not None:
            blocks, others = np.concatenate([self.interference, blocks], axis=-1), self.interference.shape[-1]
        picks = self.wiring.shape[0] if self.wiring.selects else 0
        layout = subcarriers, others, self.users
        return Problem(
            _side_by_side(blocks), max(ceiling, 1), snr, *layout, self.element, picks, bits=self.bits
        )

    def transmit_blocks(self, rx_weights: np.ndarray) -> np.ndarray:
        """(M, N_t, F·K·N): column m of H_C is exp(jφt[m]) @ blocks[m].

        Neither EDoF nor capacity tells H_C from its transpose.
        """
        _, tx_count, elements = self.tx_phases.shape
        weights = rx_weights.reshape(-1, *self.wiring.shape)
        heard = combine(self.channel.transposed(), self.wiring, weights)  # (..., K, M·N_t, N)
        return np.moveaxis(heard, -2, 0).reshape(tx_count, elements, -1) / np.sqrt(elements)


def _side_by_side(blocks: np.ndarray) -> np.ndarray:
    """(F, B, elements, C) as a problem's (B, elements, F·C)."""
    return blocks if blocks.ndim == 3 else np.moveaxis(blocks, 0, 2).reshape(*blocks.shape[1:3], -1)


def alternate(
    known: Knowledge,
    first: Problem,
    aim: Goal,
    receive: Solution,
    tx_phases: np.ndarray,
    improve: Callable[[Problem, np.ndarray], Solution],
) -> tuple[Solution, np.ndarray]:
    """Improve each end in turn, keeping only what `aim` prefers. `first` is the problem under `tx_phases`.

    Returns the receive solution, and the transmit phases (K, M, N_t), held over the symbol.
    """
    held, slots = tx_phases[0], len(tx_phases)
    best = aim.score(first, receive.phases)
    for _ in range(ROUNDS):
        before = best
        problem = replace(
            first,
            blocks=known.transmit_blocks(first.weights(receive.phases)),
            users=1,
            element=IDEAL,
            picks=0,
        )
        candidate = improve(problem, held)
        if (score := aim.score(problem, candidate.phases)) > best:
            best, held, receive = score, candidate.phases, replace(receive, status=candidate.status)
        tx_phases = np.tile(held, (slots, 1, 1))
        problem = replace(first, blocks=known.problem(tx_phases).blocks)
        candidate = improve(problem, receive.phases)
        if (score := aim.score(problem, candidate.phases)) > best:
            best, receive = score, replace(candidate, iterations=receive.iterations)
        if best - before <= LEAST_RISE * abs(best):
            return receive, tx_phases
    unsettled = "alternation did not converge" if receive.status == "ok" else receive.status
    return replace(receive, status=unsettled), tx_phases
