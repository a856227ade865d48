"""A link as an optimizer's problem."""

import numpy as np

from darisa.composite import receive_blocks
from darisa.dof import dof_ceiling
from darisa.metrics import per_stream
from darisa.optimizers.problem import Problem
from darisa.schemes import Link
from darisa.validation import InputError


def receive_problem(link: Link, tx_phases: np.ndarray) -> Problem:
    """Choose the receive phases, (K·N, N_r), under these transmit phases, (K, M, N_t)."""
    blocks = receive_blocks(link.channel, tx_phases, link.rx_count)
    if not blocks.any():
        raise InputError(
            "system.tx.phases: these transmit phases cancel the channel at every receive element"
        )
    return Problem(blocks, dof_ceiling(blocks), per_stream(link.snr_db, *tx_phases.shape[:2]))
