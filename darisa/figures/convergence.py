"""Draws one case of a comparison suite: each optimizer's metric against its solve time."""

from typing import Any

import pandas as pd
from matplotlib.axes import Axes

from darisa.figures.curves import SHORT, set_limits
from darisa.figures.layout import CERTIFICATE, Panel
from darisa.figures.legends import add_key
from darisa.figures.style import Styles
from darisa.results.columns import METRICS

# Open, as optimizers that tie would hide each other.
END: dict[str, Any] = {"markersize": 5, "markerfacecolor": "none", "markeredgewidth": 1.1, "markevery": [-1]}
RING: dict[str, Any] = SHORT | {"markersize": 10}
BOUND: dict[str, Any] = {"color": "black", "linestyle": ":", "linewidth": 0.9}


def draw(axes: Axes, panel: Panel, table: pd.DataFrame, styles: Styles) -> None:
    """Draw one case. `table` has its points of quality against time, from `ranking.rank`."""
    for name, rows in table.groupby("optimizer", sort=False):
        if name == CERTIFICATE:
            axes.axhline(rows["mean"].iloc[0], **BOUND)
            add_key(axes, CERTIFICATE, **BOUND)
            continue
        style = styles["", str(name)] | END
        style["linestyle"] = "-" if len(rows) > 1 else ""
        axes.plot(rows["seconds"], rows["mean"], gid=name, **style)
        if (last := rows.iloc[-1])["not_ok"]:
            axes.plot(last["seconds"], last["mean"], linestyle="", **RING)
            add_key(axes, "solver fell short", **SHORT)
    (metric,) = panel.metrics
    axes.set(xlabel=METRICS["seconds"].label, ylabel=METRICS[metric].label)
    if len(table):
        axes.set(
            xscale="log",
            yscale="log" if panel.is_logarithmic(metric) and table["mean"].min() > 0 else "linear",
        )
    axes.margins(0.08)
    set_limits(axes, panel, "seconds", metric)
