"""A grid of designs: one metric against its cost, with those that nothing dominates joined and named."""

from typing import Any

import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.ticker import LogLocator, NullFormatter, StrMethodFormatter

from darisa.figures.curves import SHORT, add_key, set_limits
from darisa.figures.labels import metric_label
from darisa.figures.layout import Layout, Sheet
from darisa.results.pareto import judge, verdict

SPACING = 0.021  # between the numbers of designs, as a share of the width
STAR: dict[str, Any] = {
    "marker": "*",
    "markersize": 11,
    "markerfacecolor": "gold",
    "markeredgecolor": "black",
}


def judged(sheet: Sheet, table: pd.DataFrame) -> pd.DataFrame:
    """A row per design of this panel."""
    assert sheet.cost
    rows = table[table["panel"] == sheet.name].astype({"mean": float})
    wide = rows.pivot(index=["group", "curve", "x", "not_ok"], columns="metric", values="mean").reset_index()
    wide["name"] = [", ".join(filter(None, each)) for each in wide[["group", "curve", "x"]].to_numpy()]
    return judge(wide, sheet.metrics[0], sheet.cost, sheet.require)


def mark(layout: Layout, rows: list[dict[str, Any]]) -> list[str]:
    """If there is a grid, give the rows `front` and `cheapest`. Returns the answer to each requirement."""
    answers, marks = [], dict[Any, Any]()
    for sheet in layout.sheets:
        if sheet.cost:
            designs = judged(sheet, pd.DataFrame(rows, dtype=object))
            marks |= {(sheet.name, each.group, each.curve, each.x): each for each in designs.itertuples()}
            if sheet.require is not None:
                answers.append(verdict(designs, designs["name"], sheet.metrics[0], sheet.cost, sheet.require))
    for row in rows if marks else ():
        found = marks.get((row["panel"], row["group"], row["curve"], row["x"]))
        row |= {name: getattr(found, name, "") for name in ("front", "cheapest")}
    return answers


def draw(axes: Axes, sheet: Sheet, table: pd.DataFrame, styles: dict[Any, dict[str, Any]]) -> None:
    designs, cost, (metric,) = judged(sheet, table), sheet.cost or "", sheet.metrics
    for key, style in styles.items():
        own = designs[(designs["group"] == key[0]) & (designs["curve"] == key[1])]
        faint: Any = style | {"linestyle": "", "alpha": 0.55, "markersize": 3}
        axes.plot(own[cost], own[metric], gid=", ".join(filter(None, key)) if len(own) else "", **faint)
    front = designs[designs["front"]]
    axes.plot(
        front[cost], front[metric], color="black", linewidth=0.8, gid="nothing dominates these", zorder=1.8
    )
    if len(short := designs[designs["not_ok"] > 0]):
        axes.plot(short[cost], short[metric], linestyle="", **SHORT)
        add_key(axes, "solver fell short", **SHORT)
    if sheet.require is not None:
        axes.axhline(sheet.require, color="0.3", linewidth=0.7, linestyle=":")
        if len(best := designs[designs["cheapest"]]):
            axes.plot(
                best[cost], best[metric], linestyle="", gid=f"cheapest that reaches {sheet.require:g}", **STAR
            )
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
    _number(axes, front[[cost, metric]].to_numpy(float), front["name"].tolist())


def _number(axes: Axes, points: np.ndarray, names: list[str]) -> None:
    """Evenly along a rail above the front, with a thin line to each point, and by name in the legend."""
    axes.autoscale_view()
    x, y = (axes.transScale + axes.transLimits).transform(points).T
    steps = np.arange(len(x)) * min(SPACING, 0.9 / max(len(x), 1))
    rail = np.maximum.accumulate(np.maximum(x - 0.04, 0.015) - steps) + steps
    heights = np.minimum(np.interp(rail + 0.04, x, y) + 0.1, 0.97)
    line = {"arrowstyle": "-", "linewidth": 0.3, "color": "0.4", "shrinkA": 0, "shrinkB": 1}
    for number, (point, name, *place) in enumerate(zip(points, names, rail, heights, strict=True), 1):
        spot: Any = {"xytext": place, "textcoords": "axes fraction", "ha": "center", "va": "center"}
        axes.annotate(str(number), point, size=6.5, arrowprops=line, bbox={"pad": 0.5, "alpha": 0}, **spot)
        add_key(axes, f"{number}: {name}")
