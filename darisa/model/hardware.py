"""What real hardware adds to the paper's model. docs/impairments.md gives the equations and their limits."""

from contextlib import suppress
from functools import lru_cache
from pathlib import Path
from typing import Annotated

import numpy as np
from pydantic import Field

from darisa.channels.gaussian import complex_normal
from darisa.model.composite import Channel
from darisa.model.geometry import Array, Order
from darisa.model.phases import random_phases
from darisa.readers.matrices import Matrices
from darisa.validation import Flag, InputError, Settings, Text


class CouplingFile(Settings):
    path: Text | None = None
    variable: Text | None = None
    order: Order = "darisa"


class Impairments(Settings):
    """The defaults are the ideal model."""

    coupling_loss: Annotated[float, Field(strict=True, ge=1e-9, le=1e12)] | None = None
    rx_coupling: CouplingFile = CouplingFile()
    tx_coupling: CouplingFile = CouplingFile()
    coupling_known: Flag = True
    csi_nmse_db: Annotated[float, Field(strict=True, ge=-300, le=60)] | None = None
    phase_error_deg: Annotated[float, Field(strict=True, ge=0, le=180)] = 0.0
    stuck_fraction: Annotated[float, Field(strict=True, ge=0, le=1)] = 0.0

    def known(self) -> "Impairments":
        """Only what shapes the designer's view of the channel."""
        if not self.coupling_known:
            return Impairments(csi_nmse_db=self.csi_nmse_db)
        return self.model_copy(update={"phase_error_deg": 0.0, "stuck_fraction": 0.0})


@lru_cache(maxsize=2)
def radiator_coupling(array: Array, loss: float) -> np.ndarray:
    """sqrt(1 + ρ) · (R + ρI)^(−1/2) with R = sinc(2·distance) and ρ = `loss`: (elements, elements)."""
    x, y = array.positions.T
    powers, modes = np.linalg.eigh(np.sinc(2 * np.hypot(x[:, None] - x, y[:, None] - y)))
    return ((modes * np.sqrt((1 + loss) / (np.maximum(powers, 0) + loss))) @ modes.T).astype(complex)


def read_coupling(path: str, source: CouplingFile, array: Array) -> np.ndarray:
    """The user's coupling matrix, (elements, elements). Read again only if the file has changed."""
    file, version = Path(path).expanduser().absolute(), None
    with suppress(OSError):  # the reader says what is wrong
        status = file.stat()
        version = (file, status.st_mtime_ns, status.st_size)
    return _read_coupling(path, source, array, version)


@lru_cache(maxsize=2)
def _read_coupling(path: str, source: CouplingFile, array: Array, version: object) -> np.ndarray:
    why = f"this end has {array.total} elements"
    matrices = Matrices(path, source.variable, (array.total, array.total), why)
    if matrices.count > 1:
        raise InputError(f"{path}: holds {matrices.count} matrices, and an array has one coupling matrix")
    places = array.numbering(source.order)
    return matrices[0][np.ix_(places, places)]


def couple(channel: Channel, impairments: Impairments, rx: Array, tx: Array) -> Channel:
    """C_r H_w C_tᵀ. At each end, a file comes before the radiator model."""

    def matrix(source: CouplingFile, array: Array) -> list[np.ndarray]:
        if source.path:
            return [read_coupling(source.path, source, array)]
        return [radiator_coupling(array, impairments.coupling_loss)] if impairments.coupling_loss else []

    left, right = matrix(impairments.rx_coupling, rx), matrix(impairments.tx_coupling, tx)
    return Channel((*left, *channel.factors, *(each.T for each in right)), channel.dof)


def estimate(channel: Channel, nmse_db: float | None, rng: np.random.Generator) -> Channel:
    """H_w plus independent Gaussian errors, at `nmse_db` relative to this realization's mean power."""
    if nmse_db is None:
        return channel
    matrix = channel.matrix()
    deviation = np.sqrt(10 ** (nmse_db / 10) * np.mean(np.abs(matrix) ** 2))
    return Channel((matrix + deviation * complex_normal(rng, matrix.shape),), channel.dof)


def realize(
    phases: np.ndarray, impairments: Impairments, switched: bool, rng: np.random.Generator
) -> np.ndarray:
    """The phases that the elements take when commanded `phases`, (K, DARISAs, elements).

    Each command has its own Gaussian error, so phases that are not `switched` keep one error for the symbol.
    A stuck element holds one random phase throughout.
    """
    stuck = rng.random(phases.shape[1:]) < impairments.stuck_fraction
    held = random_phases(rng, phases.shape[1:])
    errors = rng.standard_normal(phases.shape if switched else phases.shape[1:])
    return np.where(stuck, held, phases + np.radians(impairments.phase_error_deg) * errors)
