"""The other spelling of `receiver=digital`, which has no phases to choose."""

import numpy as np

from darisa.optimizers import Optimizer
from darisa.schemes import Design, Scheme
from darisa.solvers.ends import Knowledge


class NoPhases(Scheme):
    optimizes = False
    only_receiver = "digital"

    def design(
        self, known: Knowledge, optimizer: Optimizer | None, rng: np.random.Generator, base: Design | None
    ) -> Design:
        return Design(np.zeros(known.rx_shape), known.tx_phases)
