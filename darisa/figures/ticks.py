"""Logarithmic axes that have some ticks over any range, and never more than fit."""

from math import ceil, floor, log10

import numpy as np
from matplotlib.axes import Axes
from matplotlib.axis import Axis
from matplotlib.ticker import LogLocator, MaxNLocator

MOST_ACROSS, MOST_UP = 5, 7


def log_with_zero(axes: Axes, values: np.ndarray) -> None:
    """Along x, for a distribution. If some `values` are 0, that gets a place left of the decades."""
    positive = values[values > 0]
    if len(positive) == len(values) > 0:
        axes.set_xscale("log")
        return
    lowest, highest = (
        (floor(log10(positive.min())), ceil(log10(positive.max()))) if len(positive) else (-1, 0)
    )
    stride = ceil((highest - lowest + 1) / (MOST_ACROSS - 1))
    places = [0.0, *(10.0**power for power in range(lowest, highest + 1, stride))]
    axes.set_xscale("symlog", linthresh=10.0**lowest, linscale=0.9 * stride)
    axes.set_xticks(places, map(_label, places))
    axes.set_xticks([], minor=True)
    axes.set_xlim(-0.2 * 10.0**lowest, 1.2 * 10.0**highest)


def mend_log_ticks(axes: Axes) -> None:
    """Once the limits are settled."""
    for axis, most in ((axes.xaxis, MOST_ACROSS), (axes.yaxis, MOST_UP)):
        if isinstance(axis.get_major_locator(), LogLocator) and axis.get_label_text():
            _set_ticks(axis, most)


def _set_ticks(axis: Axis, most: int) -> None:
    low, high = sorted(axis.get_view_interval())
    decades = range(floor(log10(low)), ceil(log10(high)) + 1)
    for leads in ((1, 2, 5), (1, 3), (1,)):
        places = [
            place for power in decades for lead in leads if low <= (place := lead * 10.0**power) <= high
        ]
        if len(places) <= most:
            break
    if len(places) < 2:
        places = [place for place in MaxNLocator(3).tick_values(low, high) if low <= place <= high]
    places = places[:: -ceil(len(places) / most) or -1]
    plain = all(1e-3 <= place < 1e4 for place in places)
    axis.set_ticks(places, [f"{place:g}" if plain else _label(place) for place in places])
    axis.set_ticks([], minor=True)


def _label(place: float) -> str:
    if place in (0, 1):
        return f"{place:g}"
    lead, power = f"{place:.3e}".split("e")
    factor = "" if float(lead) == 1 else rf"{float(lead):g}{{\times}}"
    return f"${factor}10^{{{int(power)}}}$"
