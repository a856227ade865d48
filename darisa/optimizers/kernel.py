"""The compiled kernel: L-BFGS ascent of a function of S over unit-norm element weights.

Element i of block b has `columns` complex weights of unit norm, v[b, :, i]. With one column they are the
phases themselves; with more, they are a low-rank point of the semidefinite relaxation. Either way

    S = Σ_b Σ_c h_bcᴴ h_bc,    h_bc = Σ_i v[b, c, i] · G[b, i, :].

G's last axis runs over the subcarriers, each with its own S, and within each over the interferers and then
the streams. Real and imaginary parts are stored apart, with the element axis last, so that every inner loop
is a plain vector loop. Compiled functions here call nothing from other files: numba would miss an edit.
"""

from typing import Any

import numpy as np
from numba import njit

from darisa.optimizers.compiling import compiled
from darisa.optimizers.objectives import (
    CAPACITY,
    DINKELBACH,
    GAIN,
    MIN_RATE,
    OUT_OF_STEPS,
    REACHED,
    STALLED,
)

HISTORY = 5
PATIENCE = 10
TINY = 1e-100
OPTIONS: dict[str, Any] = {
    "fastmath": {
        "reassoc",
        "contract",
        "arcp",
        "nsz",
    },  # vectorized sums; NaN and infinity keep their meaning
    "error_model": "numpy",
    # A call that is left standing runs another copy of the callee in the process that compiled it than in one
    # that loads the cache, and the two copies round differently.
    "forceinline": True,
}
allocating = njit(**OPTIONS)
inner = njit(**OPTIONS, _nrt=False)  # type: ignore[call-overload]  # no reference counting


@inner
def _eliminate(matrix: np.ndarray, first: int, last: int) -> float:
    """Gauss-Jordan in place on these pivots of a positive definite matrix. Returns their log product.

    Once a leading block's pivots are done, that block holds its own inverse.
    """
    size = len(matrix)
    total = 0.0
    for k in range(first, last):
        pivot = matrix[k, k].real
        total += np.log(pivot)
        matrix[k, k] = 1.0
        for j in range(size):
            matrix[k, j] *= 1.0 / pivot
        for i in range(size):
            if i != k:
                factor = matrix[i, k]
                matrix[i, k] = 0.0
                for j in range(size):
                    matrix[i, j] -= factor * matrix[k, j]
    return total


@inner
def _affine(matrix: np.ndarray, identity: float, slope: float) -> None:
    """The matrix becomes identity·I + slope·matrix."""
    for m in range(len(matrix)):
        for k in range(len(matrix)):
            matrix[m, k] *= slope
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
def _evenness(kind: int, parameters: np.ndarray, grams: np.ndarray) -> float:
    """Return an objective of gain and EDoF, and overwrite each S with the Hermitian derivative D."""
    if kind == DINKELBACH:
        trace, square = _moments(grams[0])
        _affine(grams[0], 1.0, -parameters[0] / np.sqrt(square))
        return trace - parameters[0] * np.sqrt(square)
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
    return value


@inner
def _rate(
    kind: int, parameters: np.ndarray, grams: np.ndarray, others: int, rates: np.ndarray, spare: np.ndarray
) -> float:
    """As `_evenness`, for a rate among `others` interferers. `rates`, (U,), and `spare` are scratch."""
    (count, size, _), snr, value = grams.shape, parameters[0], 0.0
    each = (size - others) // len(rates)
    rates[:] = 0.0
    for f in range(count):
        gram = grams[f]
        _affine(gram, 1.0, snr)
        _eliminate(gram, 0, others)
        for m in range(others):
            for k in range(others):
                spare[m, k] = gram[m, k]
        value += _eliminate(gram, others, size) / count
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


@inner
def _forward(blocks: np.ndarray, point: np.ndarray, shrink: np.ndarray, rows: np.ndarray) -> None:
    """Normalize `point` in place, and fill `rows` = h. `shrink`, (B, elements), is scratch space."""
    count, columns, _, elements = point.shape
    for b in range(count):
        for i in range(elements):
            shrink[b, i] = 0.0
        for c in range(columns):
            for i in range(elements):
                shrink[b, i] += point[b, c, 0, i] ** 2 + point[b, c, 1, i] ** 2
        for i in range(elements):
            shrink[b, i] = 1.0 / np.sqrt(shrink[b, i])
        for c in range(columns):
            for part in range(2):
                for i in range(elements):
                    point[b, c, part, i] *= shrink[b, i]
            for m in range(blocks.shape[1]):
                real = imag = 0.0
                for i in range(elements):
                    real += point[b, c, 0, i] * blocks[b, m, 0, i] - point[b, c, 1, i] * blocks[b, m, 1, i]
                    imag += point[b, c, 0, i] * blocks[b, m, 1, i] + point[b, c, 1, i] * blocks[b, m, 0, i]
                rows[b, c, m] = complex(real, imag)


@inner
def _gram(rows: np.ndarray, grams: np.ndarray) -> None:
    size = grams.shape[1]
    for f in range(len(grams)):
        for m in range(size):
            for k in range(m + 1):
                total = 0j
                for b in range(rows.shape[0]):
                    for c in range(rows.shape[1]):
                        total += rows[b, c, f * size + m].conjugate() * rows[b, c, f * size + k]
                grams[f, m, k], grams[f, k, m] = total, total.conjugate()


@inner
def _pulls(rows: np.ndarray, derivatives: np.ndarray, pulls: np.ndarray) -> None:
    """2 D hᴴ for every row, on each subcarrier."""
    size = derivatives.shape[1]
    for b in range(rows.shape[0]):
        for c in range(rows.shape[1]):
            for f in range(len(derivatives)):
                for m in range(size):
                    total = 0j
                    for k in range(size):
                        total += derivatives[f, m, k] * rows[b, c, f * size + k].conjugate()
                    pulls[b, c, f * size + m] = 2 * total


@inner
def _backward(
    blocks: np.ndarray,
    point: np.ndarray,
    pulls: np.ndarray,
    radial: np.ndarray,
    gradient: np.ndarray,
) -> None:
    """Fill `gradient`, tangent to each element's unit sphere."""
    count, columns, _, elements = point.shape
    streams = blocks.shape[1]
    for b in range(count):
        for i in range(elements):
            radial[b, i] = 0.0
        for c in range(columns):
            for part in range(2):
                for i in range(elements):
                    gradient[b, c, part, i] = 0.0
            # Two streams a pass halve the gradient's loads and stores. An odd one out pairs with 0.
            for m in range(0, streams, 2):
                n = min(m + 1, streams - 1)
                first, second = pulls[b, c, m], pulls[b, c, n] if n > m else 0j
                for i in range(elements):
                    pull = first * complex(blocks[b, m, 0, i], blocks[b, m, 1, i])
                    pull += second * complex(blocks[b, n, 0, i], blocks[b, n, 1, i])
                    gradient[b, c, 0, i] += pull.real
                    gradient[b, c, 1, i] -= pull.imag
            for part in range(2):
                for i in range(elements):
                    radial[b, i] += gradient[b, c, part, i] * point[b, c, part, i]
        for c in range(columns):
            for part in range(2):
                for i in range(elements):
                    gradient[b, c, part, i] -= radial[b, i] * point[b, c, part, i]


@inner
def _dot(first: np.ndarray, second: np.ndarray) -> float:
    total = 0.0
    for i in range(len(first)):
        total += first[i] * second[i]
    return total


@inner
def _add(target: np.ndarray, scale: float, source: np.ndarray) -> None:
    for i in range(len(target)):
        target[i] += scale * source[i]


@inner
def _combine(target: np.ndarray, first: np.ndarray, scale: float, second: np.ndarray) -> None:
    for i in range(len(target)):
        target[i] = first[i] + scale * second[i]


@allocating
def _aligned(count: int, size: int) -> np.ndarray:
    """`count` empty rows that start on a cache line: a vector load across two lines costs double."""
    spare = np.empty(count * size + 8)
    skip = (64 - np.int64(spare.ctypes.data) % 64) % 64 // 8
    return spare[skip : skip + count * size].reshape(count, size)


@inner
def _pack(values: np.ndarray, scale: float, packed: np.ndarray) -> None:
    """Complex (B, elements, columns) to real (B, columns, 2, elements)."""
    for b in range(values.shape[0]):
        for c in range(values.shape[2]):
            for i in range(values.shape[1]):
                packed[b, c, 0, i] = scale * values[b, i, c].real
                packed[b, c, 1, i] = scale * values[b, i, c].imag


@allocating
def _unpack(packed: np.ndarray) -> np.ndarray:
    count, columns, _, elements = packed.shape
    values = np.empty((count, elements, columns), np.complex128)
    for b in range(count):
        for c in range(columns):
            for i in range(elements):
                values[b, i, c] = complex(packed[b, c, 0, i], packed[b, c, 1, i])
    return values


@allocating
def _climb(
    blocks: np.ndarray,
    point: np.ndarray,
    gradient: np.ndarray,
    layout: tuple[int, int, int],
    kind: int,
    parameters: np.ndarray,
    steps: int,
    tolerance: float,
    enough: float,
) -> tuple[float, int, int]:
    """`ascend` on packed arrays, in place."""
    count, columns, _, elements = point.shape
    subcarriers, others, users = layout
    size = blocks.shape[1] // subcarriers
    rows, pulls = np.empty((2, count, columns, blocks.shape[1]), np.complex128)
    grams, spare = np.empty((subcarriers, size, size), np.complex128), np.empty((size, size), np.complex128)
    rates = np.empty(users)
    scratch, work = _aligned(count, elements), _aligned(3 + 2 * HISTORY, point.size)
    here, slope_here = point.reshape(-1), gradient.reshape(-1)
    there, slope_there, direction = work[0], work[1], work[2]
    trial, trial_gradient = there.reshape(point.shape), slope_there.reshape(point.shape)
    moves, changes = work[3 : 3 + HISTORY], work[3 + HISTORY :]
    curvatures, shares = np.empty(HISTORY), np.empty(HISTORY)

    direction[:] = slope_here[:] = 0.0
    value = checkpoint = -np.inf
    evaluations = stored = 0
    rise = scale = 0.0
    for step in range(steps + 1):  # step 0 has no direction: it evaluates the start
        length = 1.0
        for _ in range(30):
            _combine(there, here, length, direction)
            _forward(blocks, trial, scratch, rows)
            _gram(rows, grams)
            if kind < CAPACITY:
                candidate = _evenness(kind, parameters, grams)
            else:
                candidate = _rate(kind, parameters, grams, others, rates, spare)
            evaluations += 1
            if candidate >= value + 1e-4 * length * rise:
                break
            length *= 0.3
        else:
            return value, evaluations, STALLED
        _pulls(rows, grams, pulls)
        _backward(blocks, trial, pulls, scratch, trial_gradient)

        if step > 0:
            slot = stored % HISTORY
            _combine(moves[slot], there, -1.0, here)
            _combine(changes[slot], slope_here, -1.0, slope_there)
            curvatures[slot] = _dot(moves[slot], changes[slot])
            if curvatures[slot] > 0:
                scale = curvatures[slot] / _dot(changes[slot], changes[slot])
                stored += 1
            else:  # not concave here: forget the model and stride further
                scale, stored = 2 * scale * length, 0
        value = candidate
        _combine(here, there, 0.0, there)
        _combine(slope_here, slope_there, 0.0, slope_there)
        if value >= enough:
            return value, evaluations, REACHED
        if step % PATIENCE == 0:
            if value - checkpoint <= tolerance:
                return value, evaluations, STALLED
            checkpoint = value
        if step == 0:  # a first move of about 0.1 radian per element
            scale = 0.1 * np.sqrt(count * elements / (_dot(slope_here, slope_here) + 1e-300))

        _combine(direction, slope_here, 0.0, slope_here)
        oldest = max(0, stored - HISTORY)
        for age in range(stored - 1, oldest - 1, -1):
            slot = age % HISTORY
            shares[slot] = _dot(moves[slot], direction) / curvatures[slot]
            _add(direction, -shares[slot], changes[slot])
        for i in range(len(direction)):
            direction[i] *= scale
        for age in range(oldest, stored):
            slot = age % HISTORY
            _add(direction, shares[slot] - _dot(changes[slot], direction) / curvatures[slot], moves[slot])
        rise = _dot(direction, slope_here)
    return value, evaluations, OUT_OF_STEPS


@compiled("(c16[:, :, :], f8, c16[:, :, :], UniTuple(i8, 3), i8, f8[::1], i8, f8, f8)")
def ascend(
    blocks: np.ndarray,
    scale: float,
    weights: np.ndarray,
    layout: tuple[int, int, int],
    kind: int,
    parameters: np.ndarray,
    steps: int,
    tolerance: float,
    enough: float,
) -> tuple[np.ndarray, np.ndarray, float, int, int]:
    """Climb from `weights`, (B, N_r, columns), on G = `scale` · `blocks`, (B, N_r, F·C).

    `layout` counts the subcarriers, the interferers and the users.
    It ends at a value of `enough`, when PATIENCE steps gain less than `tolerance`, or after `steps` steps.
    Returns the weights, the gradient there, the value, the number of evaluations, and why it ended.
    """
    count, elements, columns = weights.shape
    packed = _aligned(1, 2 * blocks.size).reshape(count, -1, 2, elements)
    point = _aligned(1, 2 * weights.size).reshape(count, columns, 2, elements)
    gradient = _aligned(1, point.size).reshape(point.shape)
    _pack(blocks, scale, packed)
    _pack(weights, 1.0, point)
    value, evaluations, reason = _climb(
        packed, point, gradient, layout, kind, parameters, steps, tolerance, enough
    )
    return _unpack(point), _unpack(gradient), value, evaluations, reason
