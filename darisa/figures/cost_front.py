"""A grid of designs: one metric against its cost, with the best that each cost buys as a staircase."""

from textwrap import fill
from typing import Any

import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.ticker import LogLocator, NullFormatter, StrMethodFormatter

from darisa.figures.curves import SHORT, add_key, set_limits
from darisa.figures.labels import metric_label
from darisa.figures.layout import Sheet
from darisa.figures.text import drawable
from darisa.figures.verdicts import judged
from darisa.results.pareto import LESS_IS_BETTER

MOST_NAMED = 5
APART = 0.17  # between two named designs, as a share of the metric's range
STAR: dict[str, Any] = {
    "marker": "*",
    "markersize": 11,
    "markerfacecolor": "gold",
    "markeredgecolor": "black",
}


def draw(axes: Axes, sheet: Sheet, table: pd.DataFrame, styles: dict[Any, dict[str, Any]]) -> None:
    designs, cost, (metric,) = judged(sheet, table), sheet.cost or "", sheet.metrics
    for key, style in styles.items():
        own = designs[(designs["group"] == key[0]) & (designs["curve"] == key[1])]
        dots: Any = style | {"linestyle": "", "alpha": 0.75, "markersize": 3}
        axes.plot(own[cost], own[metric], gid=", ".join(filter(None, key)) if len(own) else "", **dots)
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
        axes.vlines(winners[cost], winners["low"], winners["high"], color="black", linewidth=1, zorder=3)
        add_key(axes, "cheapest for a dotted line, with its interval", **STAR)
    if designs[cost].max() > 10 * designs[cost].min() > 0:
        axes.set_xscale("log")
        axes.xaxis.set(
            major_locator=LogLocator(subs=(1, 2, 5)),
            major_formatter=StrMethodFormatter("{x:g}"),
            minor_formatter=NullFormatter(),
        )
    axes.margins(x=0.06, y=0.12)
    axes.set(xlabel=metric_label(cost, sheet.percentile), ylabel=metric_label(metric, sheet.percentile))
    set_limits(axes, sheet, cost, metric)
    for _, design in _worth_naming(front, metric).iterrows():
        _name(axes, design["name"], (design[cost], design[metric]), above=metric not in LESS_IS_BETTER)


def _worth_naming(front: pd.DataFrame, metric: str) -> pd.DataFrame:
    """The winners, and then those of the front that lie furthest from the ones named so far."""
    values, named = front[metric].to_numpy(float), front["cheapest"].to_numpy(bool).copy()
    while named.sum() < min(MOST_NAMED, len(front)):
        gaps = np.abs(values[:, None] - values[named]).min(axis=1, initial=np.inf)
        if gaps.max() <= APART * np.ptp(values):
            break
        named[gaps.argmax()] = True
    return front[named]


def _name(axes: Axes, name: str, point: tuple[float, float], above: bool) -> None:
    """On the front's empty side. At the left edge there is room only on the other."""
    axes.autoscale_view()
    across = (axes.transScale + axes.transLimits).transform(point)[0]
    side = 1 if across < 0.25 else -1
    up = -side if above else side
    axes.annotate(
        drawable(fill(name, 24)),
        point,
        (5 * side, 5 * up),
        textcoords="offset points",
        size=6.5,
        ha="left" if side > 0 else "right",
        va="bottom" if up > 0 else "top",
        arrowprops={
            "arrowstyle": "-",
            "linewidth": 0.4,
            "shrinkA": 0,
            "shrinkB": 1,
            "relpos": (side < 0, up < 0),
        },
        bbox={"pad": 0.3, "color": "white", "alpha": 0.7, "linewidth": 0},
    )
