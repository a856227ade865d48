"""One case of a suite: each optimizer's quality against its time."""

from typing import Any

import pandas as pd
from matplotlib.axes import Axes

from darisa.figures.curves import SHORT, set_limits
from darisa.figures.layout import CERTIFICATE, Sheet
from darisa.figures.legends import add_key
from darisa.figures.style import Styles
from darisa.results.columns import METRICS

# Open, as optimizers that tie would hide each other.
END: dict[str, Any] = {"markersize": 5, "markerfacecolor": "none", "markeredgewidth": 1.1, "markevery": [-1]}
RING: dict[str, Any] = SHORT | {"markersize": 10}
BOUND: dict[str, Any] = {"color": "black", "linestyle": ":", "linewidth": 0.9}


def draw(axes: Axes, sheet: Sheet, table: pd.DataFrame, styles: Styles) -> None:
    """`table` has this case's rows of `standings.time_rows`."""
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
    (metric,) = sheet.metrics
    axes.set(xlabel=METRICS["seconds"].label, ylabel=METRICS[metric].label)
    if len(table):
        axes.set(
            xscale="log",
            yscale="log" if sheet.is_logarithmic(metric) and table["mean"].min() > 0 else "linear",
        )
    axes.margins(0.08)
    set_limits(axes, sheet, "seconds", metric)
