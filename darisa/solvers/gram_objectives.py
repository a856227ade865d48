"""The compiled objectives: each one's value and Hermitian derivative, from S on every subcarrier."""

import numpy as np

from darisa.solvers.compiling import inner
from darisa.solvers.objectives import CAPACITY, DINKELBACH, GAIN, MIN_RATE

TINY = 1e-100


@inner
def _scaled(value: complex, factor: float) -> complex:
    """numba would make the factor complex first."""
    return complex(factor * value.real, factor * value.imag)


@inner
def eliminate(matrix: np.ndarray, first: int, last: int) -> float:
    """Gauss-Jordan in place on these pivots of a positive definite matrix. Returns their log product.

    Once a leading block's pivots are done, that block holds its own inverse.
    """
    size = len(matrix)
    total, product = 0.0, 1.0
    for k in range(first, last):
        product *= matrix[k, k].real
        if product > 1e200:  # logarithms are dear, so take one only before an overflow
            total, product = total + np.log(product), 1.0
        inverse = 1.0 / matrix[k, k].real
        matrix[k, k] = 1.0
        for j in range(size):
            matrix[k, j] = _scaled(matrix[k, j], inverse)
        for i in range(size):
            if i != k:
                factor = matrix[i, k]
                matrix[i, k] = 0.0
                for j in range(size):
                    matrix[i, j] -= factor * matrix[k, j]
    return total + np.log(product) if first < last else 0.0


@inner
def _affine(matrix: np.ndarray, identity: float, slope: float) -> None:
    """The matrix becomes identity·I + slope·matrix."""
    for m in range(len(matrix)):
        for k in range(len(matrix)):
            matrix[m, k] = _scaled(matrix[m, k], slope)
        matrix[m, m] += identity


@inner
def _moments(gram: np.ndarray) -> tuple[float, float]:
    """tr S and ‖S‖_F²."""
    trace = square = 0.0
    for m in range(len(gram)):
        trace += gram[m, m].real
        for k in range(len(gram)):
            square += gram[m, k].real ** 2 + gram[m, k].imag ** 2
    return trace, square


@inner
def evenness(kind: int, parameters: np.ndarray, grams: np.ndarray) -> tuple[float, float, float]:
    """Return an objective of tr S and EDoF, with those two, and overwrite each S with its derivative D."""
    if kind == DINKELBACH:
        trace, square = _moments(grams[0])
        _affine(grams[0], 1.0, -parameters[0] / np.sqrt(square))
        return trace - parameters[0] * np.sqrt(square), trace, trace * trace / square
    total = edofs = 0.0
    for f in range(len(grams)):
        trace, square = _moments(grams[f])
        total, edofs = total + trace, edofs + trace * trace / (square + TINY)
    # The derivatives by log tr S and by log EDoF.
    value, by_gain, by_edof = np.log(edofs / len(grams)), 0.0, 1.0
    if kind == GAIN:
        ratio = parameters[0] * np.sqrt(len(grams) / edofs)
        pull = max(0.0, parameters[1] + parameters[2] * (ratio - 1))
        value = np.log(total) - (pull**2 - parameters[1] ** 2) / (2 * parameters[2])
        by_gain, by_edof = 1.0, pull * ratio / 2
    for f in range(len(grams)):
        trace, square = _moments(grams[f])
        share = 2 * by_edof * trace / ((square + TINY) * edofs)
        _affine(grams[f], by_gain / total + share, -share * trace / (square + TINY))
    return value, total, edofs / len(grams)


@inner
def rate(
    kind: int, parameters: np.ndarray, grams: np.ndarray, others: int, rates: np.ndarray, spare: np.ndarray
) -> float:
    """As `evenness`, for a rate among `others` interferers. `rates`, (U,), and `spare` are scratch."""
    (count, size, _), snr, value = grams.shape, parameters[0], 0.0
    each = (size - others) // len(rates)
    rates[:] = 0.0
    for f in range(count):
        gram = grams[f]
        _affine(gram, 1.0, snr)
        eliminate(gram, 0, others)
        for m in range(others):
            for k in range(others):
                spare[m, k] = gram[m, k]
        value += eliminate(gram, others, size) / count
        if kind == CAPACITY:
            for m in range(others):
                for k in range(others):
                    gram[m, k] -= spare[m, k]
            _affine(gram, 0.0, snr / count)
        else:
            for m in range(others, size):
                rates[(m - others) // each] -= np.log(gram[m, m].real) / count
    if kind == CAPACITY:
        return value
    value = _weigh(kind, parameters, rates)
    for f in range(count):  # D = snr · E diag(weight / E_mm) E
        gram = grams[f]
        spare[:, :] = 0.0
        for j in range(others, size):
            weight = snr * rates[(j - others) // each] / (gram[j, j].real * count)
            for m in range(size):
                for k in range(size):
                    spare[m, k] += weight * gram[m, j] * gram[j, k]
        for m in range(size):
            for k in range(size):
                gram[m, k] = spare[m, k]
    return value


@inner
def _weigh(kind: int, parameters: np.ndarray, rates: np.ndarray) -> float:
    """Return the objective of the users' rates, and overwrite each with the derivative by it."""
    least, total = np.inf, 0.0
    for user in range(len(rates)):
        rates[user] = max(rates[user], TINY)
        least, total = min(least, rates[user]), total + rates[user]
    if kind != MIN_RATE:
        rates[:] = 1.0
        return total
    total = 0.0
    for user in range(len(rates)):
        total += (least / rates[user]) ** parameters[1]
    for user in range(len(rates)):
        rates[user] = (least / rates[user]) ** parameters[1] / (total * rates[user])
    return np.log(least) - np.log(total) / parameters[1]
