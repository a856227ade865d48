"""Step 2: what the designer gets to know of a channel."""

from typing import Self

import numpy as np

from darisa.model.composite import Channel
from darisa.model.geometry import Array
from darisa.model.hardware import CouplingFile, Impairments, estimate, radiator_coupling
from darisa.readers.coupling import read_coupling
from darisa.schemes import Link
from darisa.simulation.settings import Choice, Run, System
from darisa.simulation.streams import preset_phases, stream
from darisa.validation import Settings, choose


class Designing(Settings):
    """All that the phases depend on, besides H_w."""

    seed: int
    system: System
    scheme: Choice
    optimizer: Choice | None
    impairments: Impairments  # those that the designer knows
    snr_db: float  # 0 unless the optimizer uses it, so that an SNR sweep shares its designs

    @classmethod
    def of(cls, run: Run) -> Self:
        uses_snr = run.optimizer and getattr(choose("optimizer", run.optimizer)[0], "USES_SNR", False)
        return cls(
            seed=run.seed,
            system=run.system,
            scheme=run.scheme,
            optimizer=run.optimizer,
            impairments=run.impairments.known() if run.optimizer else Impairments(),
            snr_db=run.snr_db if uses_snr else 0.0,
        )


def couple(channel: Channel, impairments: Impairments, rx: Array, tx: Array) -> Channel:
    """C_r H_w C_tᵀ. At each end, a file comes before the radiator model."""

    def matrix(source: CouplingFile, array: Array) -> list[np.ndarray]:
        if source.path:
            return [read_coupling(source.path, source, array)]
        return [radiator_coupling(array, impairments.coupling_loss)] if impairments.coupling_loss else []

    left, right = matrix(impairments.rx_coupling, rx), matrix(impairments.tx_coupling, tx)
    return Channel((*left, *channel.factors, *(each.T for each in right)), channel.dof)


def observe(designing: Designing, index: int, channel: Channel) -> Link:
    """The designer's view of realization `index`."""
    system, impairments = designing.system, designing.impairments
    channel = couple(channel, impairments, system.rx, system.tx)
    channel = estimate(channel, impairments.csi_nmse_db, stream(designing.seed, index, "estimate"))
    tx_phases = preset_phases(designing.seed, system, index)
    return Link(channel, tx_phases, system.rx.count, designing.snr_db, system.tx.phases == "optimized")
