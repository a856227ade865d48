"""The baseline: uniformly random receive phases in every slot."""

import numpy as np

from darisa.optimizers import Optimizer
from darisa.schemes import Design, Scheme
from darisa.solvers.ends import Csi


class Random(Scheme):
    optimizes = False

    def design(
        self, csi: Csi, optimizer: Optimizer | None, rng: np.random.Generator, base: Design | None
    ) -> Design:
        return Design(csi.wiring.random_settings(rng, len(csi.tx_phases)), csi.tx_phases)
