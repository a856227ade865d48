"""The compiled kernel: L-BFGS ascent of a function of S over unit-norm element weights.

Element i of block b has `columns` complex weights of unit norm, v[b, :, i]. With one column they are the
phases themselves; with more, they are a low-rank point of the semidefinite relaxation. Either way

    S = Σ_b Σ_c h_bcᴴ h_bc,    h_bc = Σ_i v[b, c, i] · G[b, i, :].

G's last axis runs over the subcarriers, each with its own S, and within each over the interferers and then
the streams. Real and imaginary parts are stored apart, with the element axis last, so that every inner loop
is a plain vector loop.
"""

from typing import Any

import numpy as np

from darisa.solvers.compiling import allocating, compiled, inner
from darisa.solvers.gram_objectives import TINY, evenness, rate
from darisa.solvers.objectives import CAPACITY, OUT_OF_STEPS, REACHED, STALLED

HISTORY = 5
TRIALS = 30  # of one line search


@inner
def _products(first: np.ndarray, second: np.ndarray, products: np.ndarray) -> None:
    """Each element's real inner product. Both are flat: (2·columns, B·N_r)."""
    for i in range(len(products)):
        products[i] = first[0, i] * second[0, i] + first[1, i] * second[1, i]
    for part in range(2, len(first)):
        for i in range(len(products)):
            products[i] += first[part, i] * second[part, i]


@inner
def _normalize(point: np.ndarray, scratch: np.ndarray) -> None:
    _products(point, point, scratch)
    one = point.dtype.type(1)
    for i in range(len(scratch)):
        scratch[i] = one / np.sqrt(scratch[i])
    for part in range(len(point)):
        for i in range(len(scratch)):
            point[part, i] *= scratch[i]


@inner
def _make_tangent(gradient: np.ndarray, point: np.ndarray, scratch: np.ndarray) -> None:
    """To each element's unit sphere."""
    _products(gradient, point, scratch)
    for part in range(len(point)):
        for i in range(len(scratch)):
            gradient[part, i] -= scratch[i] * point[part, i]


@inner
def _forward(blocks: np.ndarray, point: np.ndarray, rows: np.ndarray) -> None:
    """Fill `rows` = h."""
    columns, _, count, elements = point.shape
    streams, zero = blocks.shape[0], point.dtype.type(0)
    for b in range(count):
        for c in range(columns):
            # Two streams a pass share the weights' loads. An odd one out is done twice.
            for m in range(0, streams, 2):
                n = min(m + 1, streams - 1)
                real = imag = other_real = other_imag = zero
                for i in range(elements):
                    x, y = point[c, 0, b, i], point[c, 1, b, i]
                    real += x * blocks[m, 0, b, i] - y * blocks[m, 1, b, i]
                    imag += x * blocks[m, 1, b, i] + y * blocks[m, 0, b, i]
                    other_real += x * blocks[n, 0, b, i] - y * blocks[n, 1, b, i]
                    other_imag += x * blocks[n, 1, b, i] + y * blocks[n, 0, b, i]
                rows[b, c, m], rows[b, c, n] = complex(real, imag), complex(other_real, other_imag)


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
                    pulls[b, c, f * size + m] = total + total


@inner
def _backward(blocks: np.ndarray, pulls: np.ndarray, gradient: np.ndarray) -> None:
    """Add the Euclidean gradient to `gradient`."""
    columns, _, count, elements = gradient.shape
    streams, real = blocks.shape[0], gradient.dtype.type
    for b in range(count):
        for c in range(columns):
            # Two streams a pass halve the gradient's loads and stores. An odd one out pairs with 0.
            for m in range(0, streams, 2):
                n = min(m + 1, streams - 1)
                first, second = pulls[b, c, m], pulls[b, c, n] if n > m else 0j
                p, q, r, s = real(first.real), real(first.imag), real(second.real), real(second.imag)
                for i in range(elements):
                    w, x, y, z = (
                        blocks[m, 0, b, i],
                        blocks[m, 1, b, i],
                        blocks[n, 0, b, i],
                        blocks[n, 1, b, i],
                    )
                    gradient[c, 0, b, i] += p * w - q * x + r * y - s * z
                    gradient[c, 1, b, i] -= p * x + q * w + r * z + s * y


@inner
def _respond(point: np.ndarray, curve: tuple, applied: np.ndarray, turning: np.ndarray) -> None:
    """A lossy element's weight w(θ) and its derivative, at exp(jθ) = `point`. All are (2, B·N_r)."""
    offset, floor, depth, shift, steepness = curve
    across, along = np.cos(shift), np.sin(shift)
    for i in range(point.shape[1]):
        x, y, amplitude, rise = point[0, i], point[1, i], floor, 0.0
        if depth:
            height = max((y * across - x * along + 1) / 2, TINY)  # (sin(θ − shift) + 1) / 2
            lifted = depth * height ** (steepness - 1)
            amplitude, rise = floor + lifted * height, lifted * steepness * (x * across + y * along) / 2
        applied[0, i], applied[1, i] = offset.real + amplitude * x, offset.imag + amplitude * y
        turning[0, i], turning[1, i] = rise * x - amplitude * y, rise * y + amplitude * x


@inner
def _chain(gradient: np.ndarray, point: np.ndarray, turning: np.ndarray) -> None:
    """From the gradient by the weights to that by the commands, along their circles."""
    for i in range(point.shape[1]):
        by_angle = gradient[0, i] * turning[0, i] + gradient[1, i] * turning[1, i]
        gradient[0, i], gradient[1, i] = -by_angle * point[1, i], by_angle * point[0, i]


@inner
def _dot(first: np.ndarray, second: np.ndarray) -> float:
    total = first.dtype.type(0)
    for i in range(len(first)):
        total += first[i] * second[i]
    return float(total)


@inner
def _add_then_dot(
    target: np.ndarray, keep: float, scale: float, source: np.ndarray, other: np.ndarray
) -> float:
    """target = keep·target + scale·source, and its product with `other`, in one pass."""
    real = target.dtype.type
    own, factor, total = real(keep), real(scale), real(0)
    for i in range(len(target)):
        entry = own * target[i] + factor * source[i]
        target[i] = entry
        total += entry * other[i]
    return float(total)


@inner
def _combine(target: np.ndarray, first: np.ndarray, scale: float, second: np.ndarray) -> None:
    factor = target.dtype.type(scale)
    for i in range(len(target)):
        target[i] = first[i] + factor * second[i]


@allocating
def _aligned(count: int, size: int, like: np.ndarray) -> np.ndarray:
    """`count` empty rows that start on a cache line: a vector load across two lines costs double."""
    spare = np.empty(count * size + 16, like.dtype)
    skip = (64 - np.int64(spare.ctypes.data) % 64) % 64 // like.itemsize
    return spare[skip : skip + count * size].reshape(count, size)


@inner
def _pack(values: np.ndarray, scale: float, packed: np.ndarray) -> None:
    """Complex (B, elements, columns) to real (columns, 2, B, elements)."""
    for b in range(values.shape[0]):
        for c in range(values.shape[2]):
            for i in range(values.shape[1]):
                packed[c, 0, b, i] = scale * values[b, i, c].real
                packed[c, 1, b, i] = scale * values[b, i, c].imag


@allocating
def _unpack(packed: np.ndarray) -> np.ndarray:
    columns, _, count, elements = packed.shape
    values = np.empty((count, elements, columns), np.complex128)
    for b in range(count):
        for c in range(columns):
            for i in range(elements):
                values[b, i, c] = complex(packed[c, 0, b, i], packed[c, 1, b, i])
    return values


@inner
def _accept(
    here: np.ndarray,
    slope: np.ndarray,
    there: np.ndarray,
    new_slope: np.ndarray,
    move: np.ndarray,
    change: np.ndarray,
) -> tuple[float, float]:
    """Go `there`, noting the `move` and the slope's `change`. Returns move·change and change·change."""
    curvature = square = here.dtype.type(0)
    for i in range(len(here)):
        move[i], here[i] = there[i] - here[i], there[i]
    for i in range(len(here)):
        fall = slope[i] - new_slope[i]
        change[i], slope[i] = fall, new_slope[i]
        curvature += move[i] * fall
        square += fall * fall
    return float(curvature), float(square)


@inner
def _direction(direction: np.ndarray, slope: np.ndarray, memory: tuple, stored: int, scale: float) -> float:
    """L-BFGS's two loops. Returns the rise along the direction, its product with the `slope`."""
    moves, changes, curvatures, shares = memory
    oldest = max(0, stored - HISTORY)
    if not stored:
        return _add_then_dot(direction, 0.0, scale, slope, slope)
    product = _add_then_dot(direction, 0.0, 1.0, slope, moves[(stored - 1) % HISTORY])
    for age in range(stored - 1, oldest - 1, -1):
        slot = age % HISTORY
        shares[slot] = product / curvatures[slot]
        following = moves[(age - 1) % HISTORY] if age > oldest else changes[slot]
        product = _add_then_dot(direction, 1.0, -shares[slot], changes[slot], following)
    product, keep = scale * product, scale
    for age in range(oldest, stored):
        slot = age % HISTORY
        following = changes[(age + 1) % HISTORY] if age + 1 < stored else slope
        product = _add_then_dot(
            direction, keep, shares[slot] - product / curvatures[slot], moves[slot], following
        )
        keep = 1.0
    return product


def ascend(
    blocks: np.ndarray,
    scale: float,
    weights: np.ndarray,
    precision: np.ndarray,
    layout: tuple[int, int, int],
    curve: tuple[complex, float, float, float, float],
    kind: int,
    parameters: np.ndarray,
    limits: tuple[int, float, float, int],
) -> tuple[np.ndarray, np.ndarray, float, int, int, float, float]:
    """Climb from `weights`, (B, N_r, columns), on G = `scale` · `blocks`, (B, N_r, F·C).

    All that grows with N_r has the type of `precision`; S is always double. `layout` counts the subcarriers,
    the interferers and the users. By `limits` it ends after `steps` steps, when `patience` steps gain less
    than `tolerance`, or at a value of `enough`. An element's `curve` needs one column. Returns the
    fields of an `Ascent`.
    """
    (count, elements, columns), width = weights.shape, blocks.shape[2]
    (subcarriers, others, users), (steps, tolerance, enough, patience) = layout, limits
    shape, size = (columns, 2, count, elements), width // subcarriers
    packed = _aligned(1, 2 * blocks.size, precision).reshape(width, 2, count, elements)
    scratch, work = (
        _aligned(1, count * elements, precision)[0],
        _aligned(5 + 2 * HISTORY, 2 * weights.size, precision),
    )
    here, slope_here, there, slope_there, direction = work[0], work[1], work[2], work[3], work[4]
    lossy = curve[1] < 1
    response = _aligned(2, 2 * weights.size if lossy else 0, precision)
    applied, turning = response[0].reshape(2, -1), response[1].reshape(2, -1)
    trial, trial_gradient = (response[0] if lossy else there).reshape(shape), slope_there.reshape(shape)
    flat, flat_gradient = there.reshape(2 * columns, -1), slope_there.reshape(2 * columns, -1)
    moves, changes, curvatures = work[5 : 5 + HISTORY], work[5 + HISTORY :], np.empty(HISTORY)
    memory = moves, changes, curvatures, np.empty(HISTORY)
    rows, pulls = np.empty((2, count, columns, width), np.complex128)
    grams, spare = np.empty((subcarriers, size, size), np.complex128), np.empty((size, size), np.complex128)
    rates = np.empty(users)
    _pack(blocks, scale, packed)
    _pack(weights, 1.0, here.reshape(shape))

    direction[:] = slope_here[:] = 0.0
    value = checkpoint = -np.inf
    evaluations = stored = 0
    rise = stride = trace = edof = 0.0
    reason, resolution = OUT_OF_STEPS, np.finfo(precision.dtype).eps  # a smaller rise is lost in rounding
    for step in range(steps + 1):  # step 0 has no direction: it evaluates the start
        length, risen = 1.0, False
        for _ in range(TRIALS):
            _combine(there, here, length, direction)
            _normalize(flat, scratch)
            if lossy:
                _respond(flat, curve, applied, turning)
            _forward(packed, trial, rows)
            _gram(rows, grams)
            if kind < CAPACITY:
                candidate = evenness(kind, parameters, grams)
            else:
                candidate = rate(kind, parameters, grams, others, rates, spare), 0.0, 0.0
            evaluations += 1
            risen = candidate[0] >= value + 1e-4 * length * rise
            if risen or length * rise < resolution * abs(value):
                break
            length *= 0.3
        if not risen:
            reason = STALLED
            break
        _pulls(rows, grams, pulls)
        slope_there[:] = 0
        _backward(packed, pulls, trial_gradient)
        if lossy:
            _chain(flat_gradient, flat, turning)
        else:
            _make_tangent(flat_gradient, flat, scratch)

        slot = stored % HISTORY
        curvatures[slot], square = _accept(here, slope_here, there, slope_there, moves[slot], changes[slot])
        if step > 0:
            if curvatures[slot] > 0:
                stride = curvatures[slot] / (square + TINY)
                stored += 1
            else:  # not concave here: forget the model and stride further
                stride, stored = 2 * stride * length, 0
        value, trace, edof = candidate
        if value >= enough:
            reason = REACHED
            break
        if step % patience == 0:
            if value - checkpoint <= tolerance:
                reason = STALLED
                break
            checkpoint = value
        if step == 0:  # a first move of about 0.1 radian per element
            stride = 0.1 * np.sqrt(count * elements / (_dot(slope_here, slope_here) + 1e-30))
        rise = _direction(direction, slope_here, memory, stored, stride)
    return (
        _unpack(here.reshape(shape)),
        _unpack(slope_here.reshape(shape)),
        value,
        evaluations,
        reason,
        trace,
        edof,
    )


def specialized(precision: str) -> Any:
    """`ascend`, compiled for f4 or f8."""
    arrays = f"c16[:, :, :], f8, c16[:, :, :], {precision}[::1]"
    curve, limits = "Tuple((c16, f8, f8, f8, f8))", "Tuple((i8, f8, f8, i8))"
    return compiled(f"({arrays}, UniTuple(i8, 3), {curve}, i8, f8[::1], {limits})")(ascend)
