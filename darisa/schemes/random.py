"""The baseline: uniformly random receive phases in every slot."""

import numpy as np

from darisa.optimizers import Optimizer
from darisa.schemes import Design, Scheme
from darisa.solvers.ends import Knowledge


class Random(Scheme):
    optimizes = False

    def design(
        self, known: Knowledge, optimizer: Optimizer | None, rng: np.random.Generator, base: Design | None
    ) -> Design:
        return Design(known.wiring.random_settings(rng, len(known.tx_phases)), known.tx_phases)
