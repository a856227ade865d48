"""The compiled inner loop of `search`: simulated annealing on the b-bit grid.

A move changes one row h of H_C. With the other rows' Gram matrix R fixed, both objectives need only the
quadratic form h Q hᴴ: Q = R gives ‖S‖_F, and Q = (I + snr·R)⁻¹ gives log det. So a trial costs O(M²),
whatever the number of elements.
"""

import numpy as np
from numba import njit

from darisa.optimizers.compiling import compiled


@njit(fastmath={"reassoc", "contract"}, error_model="numpy", forceinline=True)  # see kernel.OPTIONS
def _judge(row: np.ndarray, form: np.ndarray, rest: tuple, goal: tuple) -> tuple[float, float]:
    """What the annealing climbs, and the goal's own score."""
    (rest_trace, rest_square, rest_log_det), (target, penalty, snr) = rest, goal
    power = quadratic = 0.0
    for m in range(len(row)):
        magnitude = row[m].real ** 2 + row[m].imag ** 2
        cross = 0j
        for k in range(m):
            cross += row[k] * form[k, m]
        power += magnitude
        quadratic += magnitude * form[m, m].real + 2 * (cross * row[m].conjugate()).real
    if target == 0:
        log_det = rest_log_det + np.log1p(snr * quadratic)
        return log_det, log_det
    trace = rest_trace + power + 1e-100
    edof = trace**2 / (rest_square + 2 * quadratic + power**2 + 1e-150)
    return np.log(trace) - penalty * max(0.0, 1 - edof / target), trace if edof >= target else edof - target


@compiled("i8[:, ::1](c16[:, :, ::1], i8[:, ::1], i8, f8, f8, f8, f8[::1], i8, i8)", error_model="numpy")
def anneal(
    blocks: np.ndarray,
    start: np.ndarray,
    levels: int,
    target: float,
    penalty: float,
    snr: float,
    heats: np.ndarray,
    trials: int,
    seed: int,
) -> np.ndarray:
    """The best level codes, (B, elements), met on the way from `start`.

    `target` is the EDoF to reach, or 0 for capacity at `snr`. There is one sweep per entry of `heats`, with
    `trials` moves per row, at a temperature of that heat times the typical loss of a move.
    """
    count, elements, streams = blocks.shape
    codes, best_codes = start.copy(), start.copy()
    turn = np.exp(2j * np.pi / levels)
    weights = np.exp(2j * np.pi / levels * codes)
    rows = np.zeros((count, streams), np.complex128)
    for b in range(count):
        for i in range(elements):
            rows[b] += weights[b, i] * blocks[b, i]
    trial, form = np.empty(streams, np.complex128), np.empty((streams, streams), np.complex128)
    goal, best, typical, state = (target, penalty, snr), -np.inf, 0.0, np.uint64(seed)
    for heat in heats:
        temperature, losses = heat * typical, 0.0
        for b in range(count):
            form[:] = 0
            for other in range(count):
                for m in range(streams if other != b else 0):
                    for k in range(streams):
                        form[m, k] += rows[other, m].conjugate() * rows[other, k]
            rest = (np.trace(form).real, (form.real**2 + form.imag**2).sum(), 0.0)
            if target == 0:
                shifted = np.eye(streams) + snr * form
                rest, form[:] = (0.0, 0.0, np.linalg.slogdet(shifted)[1].real), np.linalg.inv(shifted)
            row = rows[b]
            height, score = _judge(row, form, rest, goal)
            best = score if best == -np.inf else best
            for _ in range(trials):
                # SplitMix64: 64 bits settle the whole move, at a fraction of the cost of four draws.
                state += np.uint64(0x9E3779B97F4A7C15)
                bits = (state ^ (state >> np.uint64(30))) * np.uint64(0xBF58476D1CE4E5B9)
                bits = (bits ^ (bits >> np.uint64(27))) * np.uint64(0x94D049BB133111EB)
                draw = int((bits ^ (bits >> np.uint64(31))) >> np.uint64(1))
                first = ((draw & 0xFFFFF) * elements) >> 20
                step = 1 if draw >> 20 & 1 else -1
                # Half the moves turn a second element the other way. That is a finer change than one
                # element can make, above all when the two are neighbours.
                second = first
                if draw >> 21 & 1:
                    apart = 1 if draw >> 22 & 1 else ((draw >> 23 & 0xFFFF) * elements) >> 16
                    second = first + apart - (elements if first + apart >= elements else 0)
                rotation = turn if step > 0 else turn.conjugate()
                change = weights[b, first] * (rotation - 1)
                counter = weights[b, second] * (rotation.conjugate() - 1) if second != first else 0j
                for m in range(streams):
                    trial[m] = row[m] + change * blocks[b, first, m] + counter * blocks[b, second, m]
                reached, score = _judge(trial, form, rest, goal)
                loss = height - reached
                losses += abs(loss)
                chance = (draw >> 39) / 2**24
                if (
                    loss <= 0
                    or score > best
                    or (loss < 16 * temperature and chance < np.exp(-loss / temperature))
                ):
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
