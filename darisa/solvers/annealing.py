"""The compiled inner loop of `search`: simulated annealing on the b-bit grid.

A move changes one row h of H_C. With the other rows' Gram matrix R fixed, every objective follows from Q hᴴ:
Q = R gives ‖S‖_F, and Q = (I + snr·R)⁻¹ gives log det and the LMMSE errors. So a trial costs O(M²) on each
subcarrier, whatever the number of elements. The columns are laid out as in `kernel`.
"""

import numpy as np

from darisa.solvers.compiling import allocating, compiled, inner
from darisa.solvers.gram_objectives import eliminate
from darisa.solvers.objectives import CAPACITY, GAIN, MIN_RATE

SOFTNESS = 24.0  # the exponent of the soft minimum that is climbed
HOPELESS = 16  # a loss of this many temperatures is never accepted, which spares an exponential
# The fields of one random draw, as their first bit and their width.
ELEMENT, DIRECTION, PAIRED, NEAR, DISTANCE, CHANCE = (0, 20), (20, 1), (21, 1), (22, 1), (23, 16), (39, 24)


@inner
def _quadratic(row: np.ndarray, start: int, forms: np.ndarray, f: int) -> tuple[float, float]:
    """h hᴴ and h Q hᴴ, for the h that begins at `start`."""
    power = quadratic = 0.0
    for m in range(forms.shape[1]):
        entry = row[start + m]
        magnitude = entry.real**2 + entry.imag**2
        cross = 0j
        for k in range(m):
            cross += row[start + k] * forms[f, k, m]
        power += magnitude
        quadratic += magnitude * forms[f, m, m].real + 2 * (cross * entry.conjugate()).real
    return power, quadratic


@inner
def _judge(row: np.ndarray, rest: tuple, goal: tuple, rates: np.ndarray) -> tuple[float, float]:
    """What the annealing climbs, and the goal's own score."""
    (forms, interferer_forms, moments), (kind, target, penalty, snr) = rest, goal
    count, size, others = len(forms), forms.shape[1], interferer_forms.shape[1]
    if kind > CAPACITY:
        return _judge_users(row, forms, others, kind, snr, rates)
    total = edofs = 0.0
    for f in range(count):
        power, quadratic = _quadratic(row, f * size, forms, f)
        if kind == CAPACITY:
            total += moments[f, 0] + np.log1p(snr * quadratic)
            if others:
                total -= np.log1p(snr * _quadratic(row, f * size, interferer_forms, f)[1])
        else:
            trace = moments[f, 0] + power + 1e-100
            total, edofs = (
                total + trace,
                edofs + trace**2 / (moments[f, 1] + 2 * quadratic + power**2 + 1e-150),
            )
    if kind == CAPACITY:
        return total, total
    edof = edofs / count
    return np.log(total) - penalty * max(0.0, 1 - edof / target), total if edof >= target else edof - target


@inner
def _judge_users(
    row: np.ndarray, forms: np.ndarray, others: int, kind: int, snr: float, rates: np.ndarray
) -> tuple[float, float]:
    size = forms.shape[1]
    each = (size - others) // len(rates)
    rates[:] = 1e-100
    for f in range(len(forms)):
        shrink = snr / (1 + snr * _quadratic(row, f * size, forms, f)[1])
        for m in range(others, size):
            pulled = 0j
            for k in range(size):
                pulled += row[f * size + k] * forms[f, k, m]
            error = forms[f, m, m].real - shrink * (pulled.real**2 + pulled.imag**2)
            rates[(m - others) // each] -= np.log(min(max(error, 1e-100), 1.0))
    least, total, soft = np.inf, 0.0, 0.0
    for rate in rates:
        least, total = min(least, rate), total + rate
    if kind != MIN_RATE:
        return total, total
    for rate in rates:
        soft += (least / rate) ** SOFTNESS
    return np.log(least) - np.log(soft) / SOFTNESS, least


@inner
def _without(rows: np.ndarray, b: int, rest: tuple, kind: int, snr: float) -> None:
    """Fill `rest` from all rows but b: each Q, that of the interferers alone, and what the row adds to."""
    forms, interferer_forms, moments = rest
    size, others = forms.shape[1], interferer_forms.shape[1]
    for f in range(len(forms)):
        moments[f, 0] = moments[f, 1] = 0.0
        for m in range(size):
            for k in range(size):
                entry = 0j
                for other in range(len(rows)):
                    if other != b:
                        entry += rows[other, f * size + m].conjugate() * rows[other, f * size + k]
                moments[f, 0] += entry.real * (m == k)
                moments[f, 1] += entry.real**2 + entry.imag**2
                forms[f, m, k] = entry if kind == GAIN else snr * entry + (m == k)
                if max(m, k) < others:
                    interferer_forms[f, m, k] = forms[f, m, k]
        if kind != GAIN:
            moments[f, 0] = eliminate(forms[f], 0, size) - eliminate(interferer_forms[f], 0, others)


@inner
def _next_draw(state: np.uint64) -> tuple[np.uint64, int]:
    """SplitMix64: its new state, and 63 random bits. One draw settles a whole move, at little cost."""
    state += np.uint64(0x9E3779B97F4A7C15)
    bits = (state ^ (state >> np.uint64(30))) * np.uint64(0xBF58476D1CE4E5B9)
    bits = (bits ^ (bits >> np.uint64(27))) * np.uint64(0x94D049BB133111EB)
    return state, int((bits ^ (bits >> np.uint64(31))) >> np.uint64(1))


@inner
def _below(count: int, draw: int, field: tuple[int, int]) -> int:
    """A random whole number under `count`, from one field of the draw."""
    start, width = field
    return (((draw >> start) & ((1 << width) - 1)) * count) >> width


@inner
def _propose(draw: int, elements: int, jumps: int) -> tuple[int, int, int]:
    """A move: the element that turns, one that turns the other way (or the same again), and by what step.

    Half the moves turn two elements. That is a finer change than one can make, above all when the two are
    neighbours. A lone element may take any of `jumps` steps, as a lossy one's best state need not be near.
    """
    first, step = _below(elements, draw, ELEMENT), 1 if _below(2, draw, DIRECTION) else -1
    near, second = _below(2, draw, NEAR), first
    if _below(2, draw, PAIRED):
        second += 1 if near else _below(elements, draw, DISTANCE)
        second -= elements if second >= elements else 0
    if jumps and near and second == first:
        step = 1 + _below(jumps, draw, DISTANCE)
    return first, second, step


@inner
def _change(weight: complex, code: int, step: int, states: np.ndarray, turn: complex) -> complex:
    """Of an element's weight when its code moves by `step`. An ideal one has no `states`, and steps by ±1."""
    if len(states):
        return states[(code + step) & (len(states) - 1)] - weight
    return weight * ((turn if step > 0 else turn.conjugate()) - 1)


@inner
def _tolerated(loss: float, temperature: float, draw: int) -> bool:
    """Metropolis's rule."""
    if loss <= 0:
        return True
    chance = _below(1 << CHANCE[1], draw, CHANCE) / (1 << CHANCE[1])
    return loss < HOPELESS * temperature and chance < np.exp(-loss / temperature)


@allocating
def _weights_and_rows(
    blocks: np.ndarray, codes: np.ndarray, levels: int, states: np.ndarray
) -> tuple[np.ndarray, np.ndarray]:
    weights = np.exp(2j * np.pi / levels * codes)
    if len(states):
        weights = states[codes.ravel()].reshape(codes.shape)
    rows = np.zeros((len(blocks), blocks.shape[2]), np.complex128)
    for b in range(len(blocks)):
        for i in range(blocks.shape[1]):
            rows[b] += weights[b, i] * blocks[b, i]
    return weights, rows


@compiled(
    "(c16[:, :, ::1], i8[:, ::1], i8, c16[::1], UniTuple(i8, 3), Tuple((i8, f8, f8, f8)), f8[::1], i8, i8)",
)
def anneal(
    blocks: np.ndarray,
    start: np.ndarray,
    levels: int,
    states: np.ndarray,
    layout: tuple[int, int, int],
    goal: tuple[int, float, float, float],
    heats: np.ndarray,
    trials: int,
    seed: int,
) -> np.ndarray:
    """The best level codes, (B, elements), met on the way from `start`.

    `states` are the codes' weights, and empty for an ideal element, which may have billions.
    `goal` is the objective, its EDoF target and the penalty for missing it, and the SNR. There is one sweep
    per entry of `heats`, with `trials` moves per row, at that heat times the typical loss of a move.
    """
    (count, elements, streams), (subcarriers, others, users) = blocks.shape, layout
    codes, best_codes = start.copy(), start.copy()
    weights, rows = _weights_and_rows(blocks, codes, levels, states)
    turn, jumps = np.exp(2j * np.pi / levels), max(len(states) - 1, 0)
    trial, rates, size = np.empty(streams, np.complex128), np.empty(users), streams // subcarriers
    forms = np.empty((subcarriers, size, size), np.complex128)
    rest = forms, np.empty((subcarriers, others, others), np.complex128), np.empty((subcarriers, 2))
    best, typical, state = -np.inf, 0.0, np.uint64(seed)
    for heat in heats:
        temperature, losses = heat * typical, 0.0
        for b in range(count):
            _without(rows, b, rest, goal[0], goal[3])
            row = rows[b]
            height, score = _judge(row, rest, goal, rates)
            best = score if best == -np.inf else best
            for _ in range(trials):
                state, draw = _next_draw(state)
                first, second, step = _propose(draw, elements, jumps)
                change, counter = _change(weights[b, first], codes[b, first], step, states, turn), 0j
                if second != first:
                    counter = _change(weights[b, second], codes[b, second], -step, states, turn)
                for m in range(streams):
                    trial[m] = row[m] + change * blocks[b, first, m] + counter * blocks[b, second, m]
                reached, score = _judge(trial, rest, goal, rates)
                losses += abs(height - reached)
                if score > best or _tolerated(height - reached, temperature, draw):
                    height = reached
                    row[:] = trial
                    weights[b, first] += change
                    weights[b, second] += counter
                    codes[b, first] += step
                    codes[b, second] -= step if second != first else 0
                    if score > best:
                        best = score
                        best_codes[:] = codes
        typical = losses / (count * trials)
    return best_codes % levels
