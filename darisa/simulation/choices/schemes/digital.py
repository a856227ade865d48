"""What a receiver without any weights has in place of a scheme."""

import numpy as np

from darisa.simulation.choices.optimizers import Optimizer
from darisa.simulation.choices.schemes import Design, Scheme
from darisa.solvers.problems.csi import Csi


class NoPhases(Scheme):
    optimizes = False

    def design(
        self, csi: Csi, optimizer: Optimizer | None, rng: np.random.Generator, base: Design | None
    ) -> Design:
        return Design.of(np.zeros(csi.rx_shape), csi.tx_phases)
