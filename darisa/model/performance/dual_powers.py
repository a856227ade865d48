"""The powers q, (F, M), of the uplink that is dual to a downlink. They add up to 1 on each subcarrier.

`grams`, (F, M, M), is ρ · Gᴴ G for that uplink's channel G in white noise. With Q = diag(q), a stream's
LMMSE error is E_mm, where E = (I + Q^½ · ρ Gᴴ G · Q^½)⁻¹, and its rate is −log E_mm.
"""

from collections.abc import Callable
from itertools import combinations
from typing import NamedTuple

import numpy as np

FEW = 8  # streams, of which every set is tried
GREEDY_EFFORT = 1024  # the starts of the greedy choice, times the square of the streams
MAX_STEPS = 300
TOLERANCE = 1e-4  # of the rate, which a step must gain
LONGEST_STEP = 64.0
SHORTEST_STEP = 0.01
HIGHEST_SNR = 1e12  # beyond it the best powers no longer change, and I + ρ Gᴴ G would lose its first term
LEAST = 1e-30  # of the power, which keeps a stream's ratios defined


class Slopes(NamedTuple):
    """An objective in nats, (F,), whose slope by log q is `gains` less `harms`, both (F, M)."""

    value: np.ndarray
    gains: np.ndarray
    harms: np.ndarray


def fitted_powers(grams: np.ndarray, objective: str, users: int) -> np.ndarray:
    """The powers that maximize the `capacity` or the `min_rate`, or else the sum rate."""
    strengths = grams.diagonal(0, 1, 2).real
    is_heard = strengths > 0
    powers = is_heard / np.maximum(is_heard.sum(axis=1, keepdims=True), 1)
    if grams.shape[1] == 1 or not is_heard.any(axis=1).all():
        return powers
    grams = grams * min(1, HIGHEST_SNR / strengths.max())
    if objective == "min_rate":
        return _balanced(grams, powers, users)
    if objective == "capacity":  # which is concave
        return _ascended(_capacity, grams, powers) * is_heard
    # The sum rate is not, and equal powers can be a poor maximum for users who lie close together.
    is_served = _best_set(grams) if grams.shape[1] <= FEW else _greedy_set(grams)
    selected = np.where(is_served, 1, LEAST) / is_served.sum(axis=1, keepdims=True)
    starts = (powers,) if is_served.all() else (powers, selected)
    found = np.array([_ascended(_sum_rate, grams, start) for start in starts] + [selected])
    best = np.argmax([_sum_rate(grams, each).value for each in found], axis=0)
    return found[best, np.arange(len(best))] * is_heard


def _equal_power_rates(grams: np.ndarray, sets: np.ndarray) -> np.ndarray:
    """The sum rate, (F, sets), of each set of S streams, (F, sets, S), if they share the power equally."""
    size = sets.shape[-1]
    own = grams[np.arange(len(grams))[:, None, None, None], sets[..., :, None], sets[..., None, :]]
    return -np.log(np.linalg.inv(np.eye(size) + own / size).diagonal(0, 2, 3).real).sum(axis=2)


def _best_set(grams: np.ndarray) -> np.ndarray:
    """The streams, (F, M), that have the highest sum rate at equal powers."""
    count = grams.shape[1]
    sets = [np.array([list(combinations(range(count), size))]) for size in range(1, count + 1)]
    rates = np.hstack([_equal_power_rates(grams, each) for each in sets])
    masks = np.vstack([np.eye(count, dtype=bool)[each[0]].any(axis=1) for each in sets])
    return masks[rates.argmax(axis=1)]


def _greedy_set(grams: np.ndarray) -> np.ndarray:
    """The same by greedy choices. These begin with each of the strongest streams, as far as that is quick."""
    subcarriers, count, _ = grams.shape
    by_strength = np.argsort(-grams.diagonal(0, 1, 2).real)
    starts = range(min(count, max(1, GREEDY_EFFORT // count**2)))
    masks, rates = zip(
        *(_grown(grams, np.roll(by_strength, -start, axis=1)) for start in starts), strict=True
    )
    return np.array(masks)[np.argmax(rates, axis=0), np.arange(subcarriers)]


def _grown(grams: np.ndarray, order: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """Add the best stream to the first of this `order`, (F, M), while that helps. Gives the rate too."""
    subcarriers, count = order.shape
    every = np.arange(subcarriers)
    best_rates = _equal_power_rates(grams, order[:, None, :1])[:, 0]
    sizes = np.ones(subcarriers, int)
    for size in range(1, count):  # the chosen streams come first in the order
        chosen = order[:, None, :size].repeat(count - size, axis=1)
        rates = _equal_power_rates(grams, np.concatenate([chosen, order[:, size:, None]], axis=2))
        is_better = rates.max(axis=1) > best_rates
        if not is_better.any():
            break
        place = size + rates.argmax(axis=1)
        order[every, size], order[every, place] = order[every, place], order[every, size]
        best_rates = np.maximum(best_rates, rates.max(axis=1))
        sizes[is_better] = size + 1
    return np.argsort(order, axis=1) < sizes[:, None], best_rates


def _errors(grams: np.ndarray, powers: np.ndarray) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
    """E⁻¹, E, and each 1 − E_mm, which is computed without the subtraction to keep a low SINR's digits."""
    amplitudes = np.sqrt(powers)
    loaded = grams * (amplitudes[:, :, None] * amplitudes[:, None, :])
    information = loaded + np.eye(grams.shape[1])
    errors = np.linalg.inv(information)
    return information, errors, np.vecdot(loaded, errors).real.clip(0, 1)


def _capacity(grams: np.ndarray, powers: np.ndarray) -> Slopes:
    information, _, explained = _errors(grams, powers)
    return Slopes(np.linalg.slogdet(information)[1], explained, np.zeros_like(explained))


def _sum_rate(grams: np.ndarray, powers: np.ndarray) -> Slopes:
    """Stream j harms the others by Σ_{m≠j} |E_mj|² / E_mm."""
    _, errors, explained = _errors(grams, powers)
    own = errors.diagonal(0, 1, 2).real
    crossed = np.abs(errors) ** 2 * (1 - np.eye(grams.shape[1]))
    return Slopes(np.log1p(explained / own).sum(axis=1), explained, (crossed / own[:, :, None]).sum(axis=1))


def _ascended(
    objective: Callable[[np.ndarray, np.ndarray], Slopes], grams: np.ndarray, powers: np.ndarray
) -> np.ndarray:
    """At a maximum, gains = harms + λ·q. Each step multiplies q by a power of the ratio of both sides."""
    slopes = objective(grams, powers)
    step = 1.0
    for _ in range(MAX_STEPS):
        price = np.maximum((slopes.gains - slopes.harms).sum(axis=1, keepdims=True), LEAST)
        moves = step * np.log((slopes.gains + LEAST**2) / (slopes.harms + price * powers + LEAST**2))
        tried = np.maximum(powers * np.exp(moves.clip(-3, 3)), LEAST)
        tried /= tried.sum(axis=1, keepdims=True)
        found = objective(grams, tried)
        rise = (found.value - slopes.value).sum()
        is_settled = abs(rise) <= TOLERANCE * min(step / 4, 1) * slopes.value.sum()
        if rise > 0:
            powers = tried
            slopes = found
        step = min(2 * step, LONGEST_STEP) if rise > 0 else step / 4
        if is_settled or step < SHORTEST_STEP:
            break
    return powers


def _balanced(grams: np.ndarray, powers: np.ndarray, users: int) -> np.ndarray:
    """Scale each user's power by the SINR that it lacks, until all who are heard have the same rate."""
    for _ in range(MAX_STEPS):
        _, errors, explained = _errors(grams, powers)
        rates = np.log1p(explained / errors.diagonal(0, 1, 2).real)
        by_user = rates.reshape(len(rates), users, -1).mean(axis=(0, 2))
        heard = by_user[by_user > 0]
        if not len(heard) or heard.max() <= (1 + TOLERANCE) * heard.min():
            break
        sinrs = np.expm1(np.where(by_user > 0, by_user, heard.min()))
        excess = (sinrs / sinrs.min()).repeat(powers.shape[1] // users)
        powers = powers / excess**0.8  # damped, or it swings
        powers /= powers.sum(axis=1, keepdims=True)
    return powers
