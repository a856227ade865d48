"""The channel and the phases as the hardware makes them, for pilots and for data alike."""

import numpy as np

from darisa.model.composite import Channel
from darisa.model.geometry import Array
from darisa.model.hardware import CouplingFile, Impairments, radiator_coupling, realize
from darisa.readers.coupling import read_coupling
from darisa.simulation.settings import System
from darisa.simulation.streams import stream


def couple(channel: Channel, impairments: Impairments, rx: Array, tx: Array) -> Channel:
    """C_r H_w C_tᵀ. At each end, a file comes before the radiator model."""

    def matrix(source: CouplingFile, array: Array) -> list[np.ndarray]:
        if source.path:
            return [read_coupling(source.path, source, array)]
        return [radiator_coupling(array, impairments.coupling_loss)] if impairments.coupling_loss else []

    left, right = matrix(impairments.rx_coupling, rx), matrix(impairments.tx_coupling, tx)
    return Channel((*left, *channel.factors, *(each.T for each in right)), channel.dof)


def actuate(
    seed: int,
    index: int,
    system: System,
    impairments: Impairments,
    rx_phases: np.ndarray,
    tx_phases: np.ndarray,
    errors: np.random.Generator | None = None,
) -> tuple[np.ndarray, np.ndarray]:
    """The receive weights and the transmit phases that realization `index` gives for these commands.

    Its stuck elements and transmit errors are always the same. `errors` draws new receive errors.
    """
    if not (impairments.phase_error_deg or impairments.stuck_fraction):
        return np.exp(1j * rx_phases), tx_phases
    rng = stream(seed, index, "hardware")
    tx_phases = realize(tx_phases, impairments, system.tx.phases == "agile", rng)
    return np.exp(1j * realize(rx_phases, impairments, True, rng, errors)), tx_phases
