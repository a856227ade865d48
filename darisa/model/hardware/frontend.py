"""What lies between the analog network and the samples: amplifiers, the sampling filter and the ADCs."""

from functools import lru_cache
from typing import Annotated, Literal

import numpy as np
from pydantic import Field

from darisa.model.hardware.adc import MAX_BITS
from darisa.model.signals.sources import exact_sinc
from darisa.model.surfaces.system import COMPLEX, Memory, Sizes
from darisa.support.validation import Settings


class Frontend(Settings):
    sampling: Literal["integrate", "filter"] = "integrate"
    """Whether an ideal integrator or an anti-alias filter comes before the ADC."""
    amplifiers: Literal["chain", "element"] = "chain"
    """Whether the amplifiers, of the noise or of the power, lie in the RF chains or behind each element."""
    adc_bits: Annotated[int, Field(strict=True, ge=1, le=MAX_BITS)] | None = None
    """The resolution of the ADCs, which are ideal without it."""
    rejection_db: Annotated[float, Field(strict=True, ge=0, le=100)] = 0.0
    """By how much a channel filter behind each element weakens what lies outside our channel."""

    def without_filter(self) -> "Frontend":
        return self.model_copy(update={"sampling": "integrate"})

    def memory(self, sizes: Sizes) -> Memory:
        """The ADCs' distortion is whitened among all samples of a symbol."""
        samples = sizes.agility * sizes.rf_chains
        return {"frontend.adc_bits": COMPLEX * 12 * sizes.snapshots * samples**2} if self.adc_bits else {}

    @property
    def filters(self) -> bool:
        return self.sampling == "filter"

    @property
    def amplifies_elements(self) -> bool:
        return self.amplifiers == "element"


IDEAL_FRONTEND = Frontend()


def _harmonics(agility: int) -> np.ndarray:
    """The K harmonics of the symbol rate that a low-pass filter of width K·B passes."""
    return np.arange(agility) - agility // 2


def _fourier(orders: np.ndarray, agility: int, settled: float) -> np.ndarray:
    """sinc(p·s/K) · exp(−j2π p k/K), (..., K): what slot k adds to the Fourier coefficient of order p."""
    turns = orders[..., None] / agility
    return exact_sinc(turns * settled) * np.exp(-2j * np.pi * turns * np.arange(agility))


@lru_cache(maxsize=16)
def filter_matrix(agility: int, rf_chains: int, settled: float, offset: int = 0) -> np.ndarray:
    """The matrix, (K·N, K·N), from the slots' rows (k, n) to the filter's rows (p, n).

    For a source q = `offset` bandwidths away, its entry is
        sqrt(s/K) · sinc((p − q)·s/K) · exp(−j2π (p − q) k/K).
    """
    slots = np.sqrt(settled / agility) * _fourier(_harmonics(agility) - offset, agility, settled)
    return np.kron(slots, np.eye(rf_chains))


def to_time(tones: np.ndarray, agility: int, rf_chains: int, filters: bool) -> np.ndarray:
    """The unitary matrices, (F, K·N, K·N), from a subcarrier's rows to the samples of each slot.

    A tone of ν cycles a symbol turns by 2πν/K from one slot to the next. A filter's rows are its harmonics.
    """
    slots = np.arange(agility)[:, None]
    mixing = np.eye(agility, dtype=complex)
    if filters:
        mixing = np.exp(2j * np.pi * slots * _harmonics(agility) / agility) / np.sqrt(agility)
    return np.kron(np.exp(2j * np.pi * tones[:, None, None] * slots / agility) * mixing, np.eye(rf_chains))


def noise_covariance(rows: np.ndarray, settled: float, filters: bool) -> np.ndarray:
    """The covariance, (K·N, K·N), of the noise of amplifiers at the elements.

    `rows`, (K, N, E), are each slot's weights W, so that its noise has the covariance W Wᴴ. A filter sees
    that switched noise through its harmonics.
    """
    agility, rf_chains, _ = rows.shape
    mixing = np.eye(agility)[:, None, :] * np.eye(agility)[:, :, None]
    if filters:
        orders = _harmonics(agility)
        mixing = settled / agility * _fourier(orders[:, None] - orders, agility, settled)
    return np.einsum("pqk,knm->pnqm", mixing, rows @ rows.conj().mT).reshape(agility * rf_chains, -1)


def inverse_root(covariance: np.ndarray) -> np.ndarray:
    """C^(−1/2) on the range of C. An output without noise has no signal either."""
    powers, modes = np.linalg.eigh(covariance)
    has_noise = powers > 1e-12 * powers[-1]
    return (modes[:, has_noise] / np.sqrt(powers[has_noise])) @ modes[:, has_noise].conj().T
