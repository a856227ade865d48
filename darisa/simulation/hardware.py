"""Turns commanded phases into the weights that real hardware gives, for pilots and data alike."""

import numpy as np

from darisa.model.impairments import phase_faults
from darisa.simulation.design_config import DesignConfig
from darisa.simulation.scenario import Scenario
from darisa.simulation.streams import stream


def apply_settings(
    scenario: Scenario | DesignConfig,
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
        tx_phases = np.add(*phase_faults(tx_phases, impairments, scenario.system.tx.phases == "agile", rng))
        if scenario.receiver.has_phases:
            rx_phases, errors = phase_faults(rx_phases, impairments, True, rng, errors_rng)
    return scenario.wiring.slot_weights(rx_phases, scenario.element, errors), tx_phases
