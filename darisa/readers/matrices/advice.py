"""The overrides that would make a file fit, or read it another way."""

import re
import shlex
from itertools import permutations
from math import isqrt, prod

from darisa.model.geometry import Array
from darisa.readers.matrices.axes import Axes, usual, written
from darisa.readers.variables import Leaf

Variables = dict[str, list[Leaf]]
MOST_SHOWN = 6
HALVES = [("real", "imag"), ("real", "imaginary"), ("re", "im"), ("r", "i"), ("i", "q")]


def quoted(overrides: dict[str, object]) -> str:
    return " ".join(shlex.quote(f"{key}={value}") for key, value in overrides.items())


def likely(variables: Variables, shape: tuple[int, ...]) -> list[str]:
    """The names, those first that look most like a channel of this `shape`."""

    def merit(name: str) -> tuple[int, bool, bool, bool, int]:
        leaf = variables[name][0]
        named = bool(re.search(r"(?i)(^|[^a-z])h([^a-z]|$)|chan|csi", name))
        wide = sum(size > 1 for size in leaf.shape) > 1
        size = prod(leaf.shape) * len(variables[name])
        return (
            sum(each in leaf.shape for each in shape) * wide,
            wide,
            named,
            not halves(name, variables),
            size,
        )

    return sorted(variables, key=merit, reverse=True)


def listed(variables: Variables, names: list[str]) -> str:
    shown = [f"{name} {variables[name][0].shape}".strip() for name in names[:MOST_SHOWN]]
    return (", ".join(shown) or "no numeric array") + f" and {len(names) - MOST_SHOWN} more" * (
        len(names) > MOST_SHOWN
    )


def halves(name: str, variables: Variables) -> tuple[str, str] | None:
    """The real and the imaginary variable, if `name` seems to be one of such a pair."""
    by_lower = {each.lower(): each for each in variables}
    for pair in HALVES:
        for own, other in (pair, pair[::-1]):
            for found in re.finditer(own, name.lower()):
                partner = by_lower.get(name.lower()[: found.start()] + other + name.lower()[found.end() :])
                if partner and variables[partner][0].shape == variables[name][0].shape:
                    return (name, partner) if own == pair[0] else (partner, name)
    return None


def guess_axes(leaf: Leaf, shape: tuple[int, ...], matlab: bool, paired: bool) -> Axes | None:
    """Axes under which `leaf` holds matrices of `shape`; failing that, the likeliest axes."""
    sizes = leaf.shape
    if len(sizes) < 2 or 0 in sizes:
        return None
    places = list(range(len(sizes)))
    ends = next(
        (pair for pair in permutations(places, 2) if tuple(sizes[each] for each in pair) == shape), None
    )
    parts = [
        each for each in (places[-1], 0) if sizes[each] == 2 and each not in (ends or ()) and len(sizes) > 2
    ]
    axes: dict[int, str | int] = {parts[0]: "reim"} if parts and not paired and leaf.is_real else {}
    if ends is None:
        free = [each for each in places if each not in axes]
        wide = [each for each in free if sizes[each] > 1]
        free = wide if len(wide) > 1 else free
        free = free if len(free) == 2 else free[:-1] if matlab else free[1:]
        largest = sorted(free, key=lambda each: -sizes[each])[:2]
        ends = min(largest), max(largest)
    axes |= {ends[0]: "rx", ends[1]: "tx"}
    if rest := [each for each in places if each not in axes and sizes[each] > 1]:
        axes[rest[-1 if matlab else 0]] = "realization"
    return tuple(axes.get(each, 0) for each in places)


def resized(side: str, array: Array, total: int) -> dict[str, object]:
    """The keys that give this end `total` elements, on as many of its DARISAs as can share them."""
    if total == array.total:
        return {}
    count = max(each for each in range(1, array.count + 1) if total % each == 0)
    across = max(each for each in range(1, isqrt(total // count) + 1) if total // count % each == 0)
    changed: dict[str, object] = {f"system.{side}.count": count} if count != array.count else {}
    return changed | {f"system.{side}.elements": written((across, total // count // across))}


def fitting(
    name: str, variables: Variables, matlab: bool, rx: Array, tx: Array, reverse: bool = False
) -> dict[str, object] | None:
    """The overrides under which this variable runs."""
    leaf, pair = variables[name][0], halves(name, variables)
    pair = pair if pair and leaf.is_real else None
    axes = guess_axes(leaf, (tx.total, rx.total) if reverse else (rx.total, tx.total), matlab, bool(pair))
    if axes is None:
        return None
    overrides: dict[str, object] = {"channel.variable": name} if name else {}
    if pair:
        overrides = {"channel.variable": pair[0], "channel.imaginary": pair[1]}
    if axes != usual(leaf.shape, matlab):
        overrides["channel.axes"] = written(axes)
    sizes = [leaf.shape[axes.index(side)] for side in (("tx", "rx") if reverse else ("rx", "tx"))]
    return overrides | resized("rx", rx, sizes[0]) | resized("tx", tx, sizes[1])
