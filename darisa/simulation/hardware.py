"""The channel and the phases as the hardware makes them, for pilots and for data alike."""

from dataclasses import replace

import numpy as np

from darisa.model.composite import Channel
from darisa.model.geometry import Array
from darisa.model.impairments import CouplingFile, Impairments, radiator_coupling, realize
from darisa.model.system import System
from darisa.model.wiring import Wiring
from darisa.readers.antennas.coupling import read_coupling
from darisa.simulation.briefing import Briefing
from darisa.simulation.scenario import Scenario
from darisa.simulation.streams import stream


def couple(channel: Channel, impairments: Impairments, system: System) -> Channel:
    """C_r H_w C_tᵀ. At each end, a file comes before the radiator model, in which users do not couple."""

    def matrix(source: CouplingFile, array: Array, part: Array) -> list[np.ndarray]:
        if source.path:
            return [read_coupling(source.path, source, array)]
        if impairments.coupling_loss:
            return [radiator_coupling(part, impairments.coupling_loss, array.count // part.count)]
        return []

    if not (impairments.coupling_loss or impairments.rx_coupling.path or impairments.tx_coupling.path):
        return channel
    left = matrix(impairments.rx_coupling, system.rx, system.rx)
    right = matrix(impairments.tx_coupling, system.tx, system.tx.user)
    if left and channel.interferers is not None:
        channel = replace(channel, interferers=left[0] @ channel.interferers)
    return replace(channel, factors=(*left, *channel.factors, *(each.T for each in right)))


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
    impairments = scenario.impairments
    if not (impairments.phase_error_deg or impairments.stuck_fraction):
        return scenario.element.weights(rx_phases), tx_phases
    rng = stream(scenario.seed, index, "hardware")
    tx_phases = np.add(*realize(tx_phases, impairments, scenario.system.tx.phases == "agile", rng))
    if not scenario.receiver.has_phases:
        return scenario.element.weights(rx_phases), tx_phases
    followed, errors = realize(rx_phases, impairments, True, rng, errors_rng)
    return scenario.element.weights(followed) * np.exp(1j * errors), tx_phases
