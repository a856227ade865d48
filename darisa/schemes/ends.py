"""Each end of a link as an optimizer's problem, and alternation between the two."""

from collections.abc import Callable
from dataclasses import replace
from types import ModuleType
from typing import Any

import numpy as np

from darisa.model.composite import combine, middle, receive_blocks
from darisa.model.dof import dof_ceiling
from darisa.model.element import IDEAL
from darisa.model.metrics import per_stream
from darisa.optimizers.goal import Goal
from darisa.optimizers.problem import Problem, Solution
from darisa.schemes import Link
from darisa.validation import InputError

ROUNDS = 50
LEAST_RISE = 1e-3  # of the goal's score, in one round


def _side_by_side(blocks: np.ndarray) -> np.ndarray:
    """(F, B, elements, C) as a problem's (B, elements, F·C)."""
    return blocks if blocks.ndim == 3 else np.moveaxis(blocks, 0, 2).reshape(*blocks.shape[1:3], -1)


def receive_problem(link: Link, tx_phases: np.ndarray) -> Problem:
    """Choose the receive phases, (K·N, N_r), under these transmit phases, (K, M, N_t)."""
    blocks = receive_blocks(link.channel, tx_phases, link.rx_count)
    if not blocks.any():
        raise InputError("system.tx.phases: these transmit phases cancel the channel at every receiver")
    ceiling, snr = dof_ceiling(middle(blocks, 3)), per_stream(link.snr_db, *tx_phases.shape[:2])
    subcarriers, others = len(blocks) if blocks.ndim == 4 else 1, 0
    if link.interference is not None:
        blocks, others = np.concatenate([link.interference, blocks], axis=-1), link.interference.shape[-1]
    return Problem(_side_by_side(blocks), max(ceiling, 1), snr, subcarriers, others, link.users)


def transmit_blocks(link: Link, rx_weights: np.ndarray) -> np.ndarray:
    """(M, N_t, F·K·N): column m of H_C is exp(jφt[m]) @ blocks[m].

    Neither EDoF nor capacity tells H_C from its transpose.
    """
    _, tx_count, elements = link.tx_phases.shape
    heard = combine(link.channel.transposed(), rx_weights.reshape(link.rx_shape))  # (..., K, M·N_t, N)
    return np.moveaxis(heard, -2, 0).reshape(tx_count, elements, -1) / np.sqrt(elements)


def alternate(
    link: Link,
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
            first, blocks=transmit_blocks(link, first.element.weights(receive.phases)), users=1, element=IDEAL
        )
        candidate = improve(problem, held)
        if (score := aim.score(problem, candidate.phases)) > best:
            best, held, receive = score, candidate.phases, replace(receive, status=candidate.status)
        tx_phases = np.tile(held, (slots, 1, 1))
        problem = replace(first, blocks=receive_problem(link, tx_phases).blocks)
        candidate = improve(problem, receive.phases)
        if (score := aim.score(problem, candidate.phases)) > best:
            best, receive = score, candidate
        if best - before <= LEAST_RISE * abs(best):
            return receive, tx_phases
    unsettled = "alternation did not converge" if receive.status == "ok" else receive.status
    return replace(receive, status=unsettled), tx_phases


def certificate(
    link: Link, tx_phases: np.ndarray, solver: ModuleType, settings: Any, rng: np.random.Generator
) -> dict[str, float]:
    """If asked for, the optimizer's bound over all receive phases, under these transmit phases."""
    if not getattr(settings, "certificate", False):
        return {}
    return solver.certify(receive_problem(link, tx_phases), settings, rng)
