"""The CSI that an optimizer is given, the problem that it poses at each end, and their alternation."""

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
MIN_RISE = 1e-3  # of the goal's score, in one round


@dataclass(frozen=True)
class Csi:
    """The known H_w, the transmit phases (K, M, N_t), the receiver's wiring, and P/δ² in dB.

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
    amplitudes: np.ndarray | None = None  # on each stream of a scheduled group, (M,); 0 for an idle one

    @property
    def stream_snr(self) -> float:
        return per_stream(self.snr_db, *self.tx_phases.shape[:2])

    @property
    def rx_shape(self) -> tuple[int, ...]:
        """The shape of the receiver's settings, which is (K, N, N_r) for a DARISA."""
        return len(self.tx_phases), *self.wiring.setting_shape

    def problem(self, tx_phases: np.ndarray) -> Problem:
        """The problem of choosing the receive phases, (K·N, N_r), under transmit phases (K, M, N_t)."""
        received, users = combine_transmit(self.channel, tx_phases), self.users
        if self.amplitudes is not None:
            received = (received * self.amplitudes)[..., self.amplitudes > 0]
            counts = np.count_nonzero(self.amplitudes.reshape(users, -1), axis=1)
            # The solvers give all users equally many streams. In any other group, each stream counts as one.
            users = int(np.count_nonzero(counts) if len(set(counts) - {0}) == 1 else counts.sum())
        blocks = self.wiring.blocks(received)
        if not blocks.any():
            raise InputError("system.tx.phases: these transmit phases cancel the channel at every receiver")
        ceiling, snr = dof_ceiling(middle(blocks, 3)), self.stream_snr
        subcarriers, others = len(blocks) if blocks.ndim == 4 else 1, 0
        if self.interference is not None:
            blocks, others = np.concatenate([self.interference, blocks], axis=-1), self.interference.shape[-1]
        picks = self.wiring.shape[0] if self.wiring.selects else 0
        layout = subcarriers, others, users
        return Problem(
            _side_by_side(blocks),
            max(ceiling, 1),
            snr,
            *layout,
            self.element,
            picks,
            bits=self.bits,
            network=self.wiring.network,
        )

    def transmit_blocks(self, rx_weights: np.ndarray) -> np.ndarray:
        """(M, N_t, F·K·N): column m of H_C is exp(jφt[m]) @ blocks[m].

        Neither EDoF nor capacity tells H_C from its transpose.
        """
        _, tx_count, elements = self.tx_phases.shape
        weights = rx_weights if rx_weights.ndim == 4 else rx_weights.reshape(-1, *self.wiring.shape)
        received = combine(self.channel.transposed(), self.wiring, weights)  # (..., K, M·N_t, N)
        return np.moveaxis(received, -2, 0).reshape(tx_count, elements, -1) / np.sqrt(elements)


def _side_by_side(blocks: np.ndarray) -> np.ndarray:
    """Rearrange (F, B, elements, C) into a problem's (B, elements, F·C)."""
    return blocks if blocks.ndim == 3 else np.moveaxis(blocks, 0, 2).reshape(*blocks.shape[1:3], -1)


def alternate(
    csi: Csi,
    first: Problem,
    goal: Goal,
    receive: Solution,
    tx_phases: np.ndarray,
    improve: Callable[[Problem, np.ndarray], Solution],
) -> tuple[Solution, np.ndarray]:
    """Improve each end in turn, keeping only what `goal` prefers. `first` is the problem under `tx_phases`.

    Returns the receive solution, and the transmit phases (K, M, N_t), held over the symbol.
    """
    held, slots = tx_phases[0], len(tx_phases)
    best = goal.score(first, receive.phases)
    for _ in range(ROUNDS):
        before = best
        blocks = csi.transmit_blocks(first.weights(receive.phases))
        problem = replace(first, blocks=blocks, users=1, element=IDEAL, picks=0, network=None)
        candidate = improve(problem, held)
        if (score := goal.score(problem, candidate.phases)) > best:
            best, held, receive = score, candidate.phases, replace(receive, status=candidate.status)
        tx_phases = np.tile(held, (slots, 1, 1))
        problem = replace(first, blocks=csi.problem(tx_phases).blocks)
        candidate = improve(problem, receive.phases)
        if (score := goal.score(problem, candidate.phases)) > best:
            best, receive = score, replace(candidate, iterations=receive.iterations)
        if best - before <= MIN_RISE * abs(best):
            return receive, tx_phases
    unsettled = "alternation did not converge" if receive.status == "ok" else receive.status
    return replace(receive, status=unsettled), tx_phases
