"""The phases as the hardware makes them, for pilots and for data alike."""

import numpy as np

from darisa.model.impairments import realize
from darisa.model.wiring import Wiring
from darisa.simulation.briefing import Briefing
from darisa.simulation.scenario import Scenario
from darisa.simulation.streams import stream


def folded(interferers: np.ndarray, folding: np.ndarray, wiring: Wiring) -> np.ndarray:
    """The interferers' G, (..., K·N, N_r, I), from what each slot leaves of them, `folding`, (K,)."""
    return wiring.blocks(folding[:, None, None] * interferers[..., None, :, :])


def actuate(
    scenario: Scenario | Briefing,
    index: int,
    rx_phases: np.ndarray,
    tx_phases: np.ndarray,
    errors_rng: np.random.Generator | None = None,
) -> tuple[np.ndarray, np.ndarray]:
    """The receive weights and the transmit phases that realization `index` gives for these commands.

    Its stuck elements and transmit errors are always the same. `errors_rng` draws new receive errors.
    """
    impairments, errors = scenario.impairments, None
    if impairments.phase_error_deg or impairments.stuck_fraction:
        rng = stream(scenario.seed, index, "hardware")
        tx_phases = np.add(*realize(tx_phases, impairments, scenario.system.tx.phases == "agile", rng))
        if scenario.receiver.has_phases:
            rx_phases, errors = realize(rx_phases, impairments, True, rng, errors_rng)
    return scenario.wiring.weights(rx_phases, scenario.element, errors), tx_phases
