"""The channel and the phases as the hardware makes them, for pilots and for data alike."""

from dataclasses import replace

import numpy as np

from darisa.model.composite import Channel, as_blocks
from darisa.model.geometry import Array
from darisa.model.hardware import CouplingFile, Impairments, radiator_coupling, realize
from darisa.readers.coupling import read_coupling
from darisa.simulation.designing import Designing
from darisa.simulation.settings import Run, System
from darisa.simulation.streams import stream


def couple(channel: Channel, impairments: Impairments, system: System) -> Channel:
    """C_r H_w C_tᵀ. At each end, a file comes before the radiator model, in which users do not couple."""

    def matrix(source: CouplingFile, array: Array, part: Array) -> list[np.ndarray]:
        if source.path:
            return [read_coupling(source.path, source, array)]
        return (
            [radiator_coupling(part, impairments.coupling_loss, array.count // part.count)]
            if impairments.coupling_loss
            else []
        )

    if not (impairments.coupling_loss or impairments.rx_coupling.path or impairments.tx_coupling.path):
        return channel
    left = matrix(impairments.rx_coupling, system.rx, system.rx)
    right = matrix(impairments.tx_coupling, system.tx, system.tx.user)
    if left and channel.interferers is not None:
        channel = replace(channel, interferers=left[0] @ channel.interferers)
    return replace(channel, factors=(*left, *channel.factors, *(each.T for each in right)))


def folded(interferers: np.ndarray, folding: np.ndarray, rx_count: int) -> np.ndarray:
    """The interferers' G, (..., K·N, N_r, I), from what each slot leaves of them, `folding`, (K,)."""
    return as_blocks(folding[:, None, None] * interferers[..., None, :, :], rx_count)


def actuate(
    run: Run | Designing,
    index: int,
    rx_phases: np.ndarray,
    tx_phases: np.ndarray,
    errors_rng: np.random.Generator | None = None,
) -> tuple[np.ndarray, np.ndarray]:
    """The receive weights and the transmit phases that realization `index` gives for these commands.

    Its stuck elements and transmit errors are always the same. `errors_rng` draws new receive errors.
    """
    impairments = run.impairments
    if not (impairments.phase_error_deg or impairments.stuck_fraction):
        return run.element.weights(rx_phases), tx_phases
    rng = stream(run.seed, index, "hardware")
    tx_phases = np.add(*realize(tx_phases, impairments, run.system.tx.phases == "agile", rng))
    followed, errors = realize(rx_phases, impairments, True, rng, errors_rng)
    return run.element.weights(followed) * np.exp(1j * errors), tx_phases
