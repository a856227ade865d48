"""What lies between the analog network and the samples: the sampler, and the amplifiers that add
the noise.
"""

from typing import Literal

import numpy as np

from darisa.support.validation import Settings


class Frontend(Settings):
    sampling: Literal["integrate", "filter"] = "integrate"
    amplifiers: Literal["chain", "element"] = "chain"

    @property
    def filters(self) -> bool:
        return self.sampling == "filter"

    @property
    def amplifies_elements(self) -> bool:
        return self.amplifiers == "element"


def _harmonics(agility: int) -> np.ndarray:
    """The K harmonics of the symbol rate that a low-pass filter of width K·B passes."""
    return np.arange(agility) - agility // 2


def _fourier(orders: np.ndarray, agility: int, settled: float) -> np.ndarray:
    """What each slot adds to the Fourier coefficients of these `orders`, (..., K), over the share s/K."""
    turns = orders[..., None] / agility
    is_null = (turns != 0) & (turns * settled % 1 == 0)  # where np.sinc only comes close to 0
    return np.where(is_null, 0, np.sinc(turns * settled)) * np.exp(-2j * np.pi * turns * np.arange(agility))


def filter_matrix(agility: int, rf_chains: int, settled: float, offset: int = 0) -> np.ndarray:
    """The matrix, (K·N, K·N), from the rows (k, n) of a source at this `offset` to the filter's
    rows (p, n).
    """
    slots = np.sqrt(settled / agility) * _fourier(_harmonics(agility) - offset, agility, settled)
    return np.kron(slots, np.eye(rf_chains))


def noise_whitening(rows: np.ndarray, settled: float, filters: bool) -> np.ndarray:
    """The matrix, (K·N, K·N), that whitens the noise of amplifiers at the elements.

    `rows`, (K, N, E), are each slot's weights W, so that its noise has the covariance W Wᴴ. A filter sees
    that switched noise through its harmonics.
    """
    agility, rf_chains, _ = rows.shape
    mixing = np.eye(agility)[:, None, :] * np.eye(agility)[:, :, None]
    if filters:
        orders = _harmonics(agility)
        mixing = settled / agility * _fourier(orders[:, None] - orders, agility, settled)
    covariance = np.einsum("pqk,knm->pnqm", mixing, rows @ rows.conj().mT).reshape(agility * rf_chains, -1)
    powers, modes = np.linalg.eigh(covariance)
    has_noise = powers > 1e-12 * powers[-1]  # an output without noise has no signal either
    return (modes[:, has_noise] / np.sqrt(powers[has_noise])) @ modes[:, has_noise].conj().T
