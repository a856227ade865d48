"""The distortion of uniform ADCs on Gaussian samples, which is correlated where the samples are.

A quantizer q has the coefficients a_n = E[q(σx) He_n(x)] / √n! for x ~ N(0, 1). Its output over its gain
a_1/σ is the input plus a distortion. For two inputs with the correlation ρ, the distortions' covariance is

    σ σ' Σ_{n≥2} a_n a'_n ρⁿ / (a_1 a'_1).

The real and the imaginary part each have an ADC.
"""

from functools import cache, lru_cache

import numpy as np

MAX_BITS = 16
ORDERS = np.arange(3, 202, 2)  # a symmetric quantizer has no even ones
EARLY = 12  # of the orders, which suffice up to a correlation of...
CLOSE = 0.7
STEP_DB = 0.1  # to which a sample's level is rounded, so that its coefficients can be kept
FAINTEST_DB = 120.0  # below the gain control, beyond which only a sample's sign is seen at any resolution


@cache
def full_scale(bits: int) -> float:
    """The range, in deviations of a Gaussian input, at which 2^b equal steps have the least squared error."""
    from scipy.optimize import minimize_scalar  # slow to import

    def squared_error(scale: float) -> float:
        gain, power = _moments(scale, bits)
        return 1 - 2 * gain + power

    return float(minimize_scalar(squared_error, bounds=(1, 8), method="bounded").x)


def _moments(scale: float, bits: int) -> tuple[float, float]:
    """E[x q] and E[q²], for x ~ N(0, 1) and 2^b equal steps between ±`scale`."""
    from scipy.special import ndtr

    steps = 2 ** (bits - 1)  # on the positive side, which suffices by symmetry
    lower_edges = np.arange(steps) * scale / steps
    levels = lower_edges + scale / steps / 2
    edges = np.append(lower_edges, np.inf)
    chances = -np.diff(ndtr(-edges))
    moments = -np.diff(np.exp(-(edges**2) / 2)) / np.sqrt(2 * np.pi)
    return float(2 * levels @ moments), float(2 * levels**2 @ chances)


def distortion_ratio(bits: int, below_db: float = 0.0) -> float:
    """The distortion over the signal, of a sample that lies this far below what the gain control follows."""
    gain, power = _moments(full_scale(bits) * 10 ** (below_db / 20), bits)
    return power / gain**2 - 1


@lru_cache(maxsize=4096)
def _coefficients(bits: int, below_db: float) -> tuple[float, np.ndarray]:
    """The `distortion_ratio`, and a_n / a_1 for the `ORDERS`. A step at t adds Δ φ(t) He_{n−1}(t) / √n!."""
    steps = 2 ** (bits - 1)
    edges = np.arange(steps) * full_scale(bits) * 10 ** (below_db / 20) / steps
    edges = edges[edges < 30]
    before = np.zeros(len(edges))
    hermite = np.where(edges > 0, 2, 1) * np.exp(-(edges**2) / 2)  # He_0 φ, for the steps at ±t
    sums = []
    for order in range(1, ORDERS[-1] + 1):
        sums.append(hermite.sum() / np.sqrt(order))
        before, hermite = hermite, (edges * hermite - np.sqrt(order - 1) * before) / np.sqrt(order)
    return distortion_ratio(bits, below_db), np.array(sums)[ORDERS - 1] / sums[0]


def distortion_covariance(bits: int, covariance: np.ndarray, strongest: np.ndarray) -> np.ndarray:
    """The distortion's covariance at each lag, (..., lags, L, L), from that of the samples, from lag 0 on.

    `strongest`, (..., L), is the power that each sample's gain control follows.
    """
    powers = covariance[..., 0, :, :].diagonal(0, -2, -1).real
    powers = np.maximum(powers, strongest * 10 ** (-FAINTEST_DB / 10))
    levels, which = np.unique(np.round(10 * np.log10(strongest / powers) / STEP_DB), return_inverse=True)
    ratios, coefficients = map(
        np.array, zip(*(_coefficients(bits, STEP_DB * level) for level in levels), strict=True)
    )
    products = np.sqrt(powers[..., None, :, None] * powers[..., None, None, :])
    correlations = covariance / products
    pairs = np.broadcast_to(
        which[..., None, :, None] * len(levels) + which[..., None, None, :], covariance.shape
    )
    weights = (coefficients[:, None] * coefficients).reshape(-1, len(ORDERS)).T
    shares = _series(correlations.real, weights, pairs) + 1j * _series(correlations.imag, weights, pairs)
    samples = np.arange(powers.shape[-1])
    shares[..., 0, samples, samples] = ratios[which]  # with all the orders that the series leaves out
    return products * shares


def _series(correlations: np.ndarray, weights: np.ndarray, pairs: np.ndarray) -> np.ndarray:
    """Σ_n w_n ρⁿ over the `ORDERS`, where each ρ has the column `pairs` of the `weights`."""
    squares = correlations**2
    total = np.zeros(correlations.shape)
    is_close = squares > CLOSE**2
    later_powers = squares[is_close][:, None] ** np.arange(len(ORDERS) - EARLY)
    total[is_close] = np.vecdot(weights.T[pairs[is_close], EARLY:], later_powers)
    for of_order in weights[:EARLY][::-1]:
        total = total * squares + of_order[pairs]
    return total * squares * correlations
