"""The compiled kernel: L-BFGS ascent of a function of S over unit-norm element weights.

Element i of block b has `columns` complex weights of unit norm, v[b, :, i]. With one column they are the
phases themselves; with more, they are a low-rank point of the semidefinite relaxation. Either way

    S = Σ_b Σ_c h_bcᴴ h_bc,    h_bc = Σ_i v[b, c, i] · G[b, i, :].

Real and imaginary parts are stored apart, with the element axis last, so that every inner loop is a plain
vector loop. Compiled functions here call nothing from other files: numba's cache would miss an edit there.
"""

import numpy as np
from numba import njit

# The objectives, with the meaning of their `parameters`.
DINKELBACH = 0  # tr S − ζ‖S‖_F: (ζ,)
EDOF = 1  # log EDoF: ()
GAIN = 2  # log tr S, less an augmented Lagrangian of EDoF ≥ target: (sqrt(target), multiplier, weight)
CAPACITY = 3  # log det(I + snr·S): (snr,)

# Why an ascent ended.
REACHED, STALLED, OUT_OF_STEPS = 0, 1, 2

HISTORY = 5
PATIENCE = 10
FAST = {"reassoc", "contract", "arcp", "nsz"}  # vectorized sums, but NaN and infinity keep their meaning
# For functions that allocate nothing, and so can skip reference counting.
inner = njit(fastmath=FAST, error_model="numpy", _nrt=False)  # type: ignore[call-overload]


@inner
def _log_det_and_invert(matrix: np.ndarray) -> float:
    """Gauss-Jordan in place; a positive definite matrix needs no pivoting."""
    size = len(matrix)
    total = 0.0
    for k in range(size):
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
def _objective(kind: int, parameters: np.ndarray, gram: np.ndarray) -> float:
    """Return f(S), and overwrite `gram` = S with the Hermitian derivative D."""
    size = len(gram)
    trace = square = 0.0
    for m in range(size):
        trace += gram[m, m].real
        for k in range(size):
            square += gram[m, k].real ** 2 + gram[m, k].imag ** 2
    norm = np.sqrt(square)
    # The matrix becomes identity·I + slope·S.
    if kind == DINKELBACH:
        value, identity, slope = trace - parameters[0] * norm, 1.0, -parameters[0] / norm
    elif kind == EDOF:
        value, identity, slope = np.log(trace * trace / square), 2 / trace, -2 / square
    elif kind == GAIN:
        ratio = parameters[0] * norm / trace
        pull = max(0.0, parameters[1] + parameters[2] * (ratio - 1))
        value = np.log(trace) - (pull**2 - parameters[1] ** 2) / (2 * parameters[2])
        identity, slope = (1 + pull * ratio) / trace, -pull * ratio / square
    else:
        value, identity, slope = 0.0, 1.0, parameters[0]
    for m in range(size):
        for k in range(size):
            gram[m, k] *= slope
        gram[m, m] += identity
    if kind == CAPACITY:
        value = _log_det_and_invert(gram)
        for m in range(size):
            for k in range(size):
                gram[m, k] *= parameters[0]
    return value


@inner
def _forward(blocks: np.ndarray, point: np.ndarray, shrink: np.ndarray, rows: np.ndarray) -> None:
    """Normalize `point` in place, noting each element's factor in `shrink`, and fill `rows` = h."""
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
def _gram(rows: np.ndarray, gram: np.ndarray) -> None:
    for m in range(len(gram)):
        for k in range(m + 1):
            total = 0j
            for b in range(rows.shape[0]):
                for c in range(rows.shape[1]):
                    total += rows[b, c, m].conjugate() * rows[b, c, k]
            gram[m, k], gram[k, m] = total, total.conjugate()


@inner
def _backward(
    blocks: np.ndarray,
    point: np.ndarray,
    rows: np.ndarray,
    derivative: np.ndarray,
    radial: np.ndarray,
    gradient: np.ndarray,
) -> None:
    """Fill `gradient`, tangent to each element's unit sphere."""
    count, columns, _, elements = point.shape
    for b in range(count):
        for i in range(elements):
            radial[b, i] = 0.0
        for c in range(columns):
            for part in range(2):
                for i in range(elements):
                    gradient[b, c, part, i] = 0.0
            for m in range(len(derivative)):
                pull = 0j
                for k in range(len(derivative)):
                    pull += derivative[m, k] * rows[b, c, k].conjugate()
                real, imag = 2 * pull.real, 2 * pull.imag
                for i in range(elements):
                    block_real, block_imag = blocks[b, m, 0, i], blocks[b, m, 1, i]
                    gradient[b, c, 0, i] += block_real * real - block_imag * imag
                    gradient[b, c, 1, i] -= block_real * imag + block_imag * real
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


@njit(
    "Tuple((f8, i8, i8, f8[:, :, :, ::1]))(f8[:, :, :, ::1], f8[:, :, :, ::1], i8, f8[::1], i8, f8, f8)",
    cache=True,
    fastmath=FAST,
    error_model="numpy",
)
def ascend(
    blocks: np.ndarray,
    point: np.ndarray,
    kind: int,
    parameters: np.ndarray,
    steps: int,
    tolerance: float,
    enough: float,
) -> tuple[float, int, int, np.ndarray]:
    """Improve `point` in place. Returns the value, the evaluations, why it ended, and the gradient.

    `blocks` is G as (B, M, 2, N_r) and `point` is (B, columns, 2, N_r). It ends at a value of `enough`, when
    PATIENCE steps gain less than `tolerance`, or after `steps` steps.
    """
    count, columns, _, elements = point.shape
    streams = blocks.shape[1]
    rows = np.empty((count, columns, streams), np.complex128)
    gram = np.empty((streams, streams), np.complex128)
    scratch = np.empty((count, elements))
    trial, trial_gradient, gradient = point.copy(), np.empty_like(point), np.zeros_like(point)
    here, there = point.reshape(-1), trial.reshape(-1)
    slope_here, slope_there = gradient.reshape(-1), trial_gradient.reshape(-1)
    direction = np.zeros(point.size)
    moves, changes = np.empty((HISTORY, point.size)), np.empty((HISTORY, point.size))
    curvatures, shares = np.empty(HISTORY), np.empty(HISTORY)

    value = checkpoint = -np.inf
    evaluations = stored = 0
    rise = scale = 0.0
    for step in range(steps + 1):  # step 0 has no direction: it evaluates the start
        length = 1.0
        for _ in range(30):
            _combine(there, here, length, direction)
            _forward(blocks, trial, scratch, rows)
            _gram(rows, gram)
            candidate = _objective(kind, parameters, gram)
            evaluations += 1
            if candidate >= value + 1e-4 * length * rise:
                break
            length *= 0.3
        else:
            return value, evaluations, STALLED, gradient
        _backward(blocks, trial, rows, gram, scratch, trial_gradient)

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
            return value, evaluations, REACHED, gradient
        if step % PATIENCE == 0:
            if value - checkpoint <= tolerance:
                return value, evaluations, STALLED, gradient
            checkpoint = value
        if step == 0:  # a first move of about 0.1 radian per element
            scale = 0.1 * np.sqrt(count * elements / (_dot(slope_here, slope_here) + 1e-300))

        _combine(direction, slope_here, 0.0, slope_here)
        oldest = max(0, stored - HISTORY)
        for age in range(stored - 1, oldest - 1, -1):
            slot = age % HISTORY
            shares[slot] = _dot(moves[slot], direction) / curvatures[slot]
            _add(direction, -shares[slot], changes[slot])
        direction *= scale
        for age in range(oldest, stored):
            slot = age % HISTORY
            _add(direction, shares[slot] - _dot(changes[slot], direction) / curvatures[slot], moves[slot])
        rise = _dot(direction, slope_here)
    return value, evaluations, OUT_OF_STEPS, gradient
