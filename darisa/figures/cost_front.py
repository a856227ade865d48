"""A grid of designs: one metric against its cost, with the best that each cost buys as a staircase."""

from typing import Any

import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.ticker import LogLocator, NullFormatter, StrMethodFormatter

from darisa.figures.curves import SHORT, set_limits
from darisa.figures.layout import Sheet, joined
from darisa.figures.legends import add_key
from darisa.figures.style import Styles
from darisa.figures.text import drawable
from darisa.figures.verdicts import judged
from darisa.results.columns import METRICS

MOST_NAMED = 5
LETTER = 0.045  # inches, in a design's name
APART = 0.17  # between two named designs, as a share of the metric's range
STAR: dict[str, Any] = {
    "marker": "*",
    "markersize": 8,
    "markerfacecolor": "gold",
    "markeredgecolor": "black",
}


def draw(axes: Axes, sheet: Sheet, table: pd.DataFrame, styles: Styles, inches: float) -> None:
    """`inches` is about the width of the axes."""
    designs, cost, (metric,) = judged(sheet, table), sheet.cost or "", sheet.metrics
    for key, style in styles.items():
        own = designs[(designs["group"] == key[0]) & (designs["curve"] == key[1])]
        dots: Any = style | {"linestyle": "", "alpha": 0.75, "markersize": 3}
        axes.plot(own[cost], own[metric], gid=joined(key) if len(own) else "", **dots)
    front = designs[designs["front"]]
    stairs: Any = {"drawstyle": "steps-post", "color": "black", "linewidth": 0.7, "zorder": 1.8}
    axes.plot(front[cost], front[metric], **stairs)
    add_key(axes, "best at this cost", linestyle="-", linewidth=0.7)
    if len(short := designs[designs["not_ok"] > 0]):
        axes.plot(short[cost], short[metric], linestyle="", **SHORT)
        add_key(axes, "solver fell short", **SHORT)
    for require in sheet.require:
        axes.axhline(require, color="0.3", linewidth=0.7, linestyle=":")
    if len(winners := designs[designs["cheapest"]]):
        axes.plot(winners[cost], winners[metric], linestyle="", **STAR)
        for end in ("low", "high"):
            axes.plot(winners[cost], winners[end], "_", color="black", markersize=14, markeredgewidth=0.6)
        add_key(axes, "cheapest for a dotted line, with its interval", **STAR)
    if designs[cost].max() > 10 * designs[cost].min() > 0:
        axes.set_xscale("log")
        axes.xaxis.set(
            major_locator=LogLocator(subs=(1, 2, 5)),
            major_formatter=StrMethodFormatter("{x:g}"),
            minor_formatter=NullFormatter(),
        )
    axes.margins(x=0.06, y=0.15)
    axes.set(xlabel=sheet.label(cost), ylabel=sheet.label(metric))
    set_limits(axes, sheet, cost, metric)
    axes.autoscale_view()
    across = (axes.transScale + axes.transLimits).transform(front[[cost, metric]].to_numpy(float))[:, 0]
    front = front.assign(text=front["name"].map(_two_lines))
    longest = front["text"].map(lambda text: max(map(len, text.splitlines()), default=0))
    front["roomy"] = across * inches > LETTER * (longest + 2)
    for _, design in _worth_naming(front, metric).iterrows():
        above = design["roomy"] != METRICS[metric].less_is_better
        _name(axes, design["text"], (design[cost], design[metric]), design["roomy"], above)


def _two_lines(name: str) -> str:
    return name.replace(", ", "\n", 1)


def _worth_naming(front: pd.DataFrame, metric: str) -> pd.DataFrame:
    """The winners, and then those with room for a name that lie furthest from the ones named so far."""
    values, named = front[metric].to_numpy(float), front["cheapest"].to_numpy(bool).copy()
    while named.sum() < min(MOST_NAMED, len(front)):
        gaps = np.abs(values[:, None] - values[named]).min(axis=1, initial=np.inf)
        gaps[~front["roomy"].to_numpy(bool)] = 0
        if gaps.max() <= APART * np.ptp(values):
            break
        named[gaps.argmax()] = True
    return front[named]


def _name(axes: Axes, text: str, point: tuple[float, float], left: bool, above: bool) -> None:
    """To the `left` of the front nothing lies in the way."""
    axes.annotate(
        drawable(text),
        point,
        (-6 if left else 6, 6 if above else -6),
        textcoords="offset points",
        size=6.5,
        linespacing=1.0,
        ha="right" if left else "left",
        va="bottom" if above else "top",
        arrowprops={
            "arrowstyle": "-",
            "color": "0.3",
            "linewidth": 0.5,
            "shrinkA": 0,
            "relpos": (left, not above),
        },
        bbox={"pad": 0.3, "color": "white", "alpha": 0.7, "linewidth": 0},
    )
