"""Draw a figure's table at IEEE column width. Curves differ in marker and dashes as well as colour."""

from math import ceil
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd
import seaborn as sns
from matplotlib import rc_context
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.mathtext import MathTextParser
from matplotlib.ticker import MaxNLocator

from darisa.figures.labels import LABELS, LOGARITHMIC, SPECTRA
from darisa.figures.layout import Layout, Sheet
from darisa.files import atomic

COLUMN, PAGE = 3.5, 7.16  # inches
MARKERS = "osD^vPX<>p"
DASHES: list[Any] = ["-", (0, (5, 1.5)), (0, (5, 1.5, 1, 1.5)), (0, (2, 1)), (0, (8, 2, 2, 2))]
COLOURS = [sns.color_palette("colorblind")[index] for index in (0, 3, 2, 4, 1, 9, 5, 7)]
STYLE: Any = {
    **sns.axes_style("whitegrid", {"grid.color": "0.9", "axes.edgecolor": "0.3"}),
    **dict.fromkeys(("font.size", "axes.labelsize", "axes.titlesize"), 8.5),
    **dict.fromkeys(("xtick.labelsize", "ytick.labelsize", "legend.fontsize"), 7.5),
    "font.family": ["STIXGeneral", "DejaVu Sans"],  # TrueType, and shipped with Matplotlib
    "mathtext.fontset": "stix",
    "pdf.fonttype": 42,
    "axes.linewidth": 0.6,
    "grid.linewidth": 0.5,
    "lines.linewidth": 1.1,
    "lines.markersize": 3.8,
    "lines.markeredgewidth": 0.5,
    "legend.frameon": False,
    "legend.handlelength": 3.0,
    "legend.columnspacing": 1.2,
}


def save(layout: Layout, table: pd.DataFrame, folder: Path) -> None:
    with rc_context(STYLE):
        figure = _figure(layout, table)
        with atomic(folder / f"{layout.name}.pdf") as temporary:
            figure.savefig(temporary, metadata={"CreationDate": None})
        with atomic(folder / f"{layout.name}.png") as temporary:
            figure.savefig(temporary, dpi=220)


def _figure(layout: Layout, table: pd.DataFrame) -> Figure:
    sheets = layout.sheets
    # Panels with the same metrics become the columns of a grid; otherwise the axes just wrap.
    as_grid = 1 < len(sheets) <= 4 and all(sheet.metrics == sheets[0].metrics for sheet in sheets)
    if as_grid:
        cells, columns = [(sheet, metric) for metric in sheets[0].metrics for sheet in sheets], len(sheets)
    else:
        cells = [(sheet, metric) for sheet in sheets for metric in sheet.metrics]
        columns = 2 if len(cells) == 4 else min(len(cells), 3)
    own_legends = as_grid and any(_labels(sheet) != _labels(sheets[0]) for sheet in sheets)
    rows, width = ceil(len(cells) / columns), COLUMN if columns == 1 else PAGE
    figure = Figure((width, 0.55 + 2.35 * rows), layout="constrained")
    grid = figure.add_gridspec(rows + 1, columns, height_ratios=[1] * rows + [1e-3])  # the last row: legends
    drawn = []
    for place, (sheet, metric) in enumerate(cells):
        axes = figure.add_subplot(grid[divmod(place, columns)])
        _draw(axes, sheet, metric, table[table["panel"] == sheet.name], [sheet] if own_legends else sheets)
        if not as_grid or place < columns:
            axes.set_title(_text(sheet.title))
        drawn.append(axes)
    if own_legends:
        for column in range(columns):
            _legend(figure.add_subplot(grid[rows, column]), drawn[column::columns], width / columns)
    else:
        _legend(figure.add_subplot(grid[rows, :]), drawn, width)
    return figure


def _labels(sheet: Sheet) -> list[str]:
    return list(dict.fromkeys(point.label for point in sheet.points))


def _legend(holder: Axes, drawn: list[Axes], inches: float) -> None:
    holder.set_axis_off()
    lines = [line for axes in drawn for line in axes.lines if line.get_gid()]
    lines.sort(key=lambda line: np.size(line.get_xdata()) == 0)  # curves first, then keys such as Lemma 1
    entries = {str(line.get_gid()): line for line in lines}
    if entries:
        # About 0.05 inch a letter, and 0.55 for the sample of the line.
        fit = max(1, int((inches - 0.3) / (0.55 + 0.05 * max(map(len, entries)))))
        columns = ceil(len(entries) / ceil(len(entries) / fit))
        holder.legend(
            entries.values(), map(_text, entries), loc="upper center", ncols=columns, borderaxespad=0
        )


def _text(label: str) -> str:
    """Keep $math$ where it parses, and show any other dollar sign as it is."""
    try:
        MathTextParser("path").parse(label)
    except ValueError:
        return label.replace("$", r"\$")
    return label


def _draw(axes: Axes, sheet: Sheet, metric: str, table: pd.DataFrame, peers: list[Sheet]) -> None:
    """`peers` share a legend, so a label has one style across them."""
    groups = list(dict.fromkeys(point.group for peer in peers for point in peer.points))
    curves = list(dict.fromkeys(point.curve for peer in peers for point in peer.points))
    places = list(dict.fromkeys(point.x for point in sheet.points))
    named = isinstance(places[0], str)
    table = table.assign(x=table["x"].map(places.index) if named else table["x"].astype(float))
    theories: dict[Any, list[Any]] = {}
    for (group, curve), rows in table.groupby(["group", "curve"], sort=False):
        hue = groups.index(group) if len(groups) > 1 else curves.index(curve)
        dash = curves.index(curve) if len(curves) > 1 else hue
        colour = COLOURS[hue % len(COLOURS)]
        line = rows[rows["metric"] == metric].sort_values("x")
        if metric in LOGARITHMIC:
            line = line[line["mean"] > 0]
        if line.empty:
            continue
        if metric in LOGARITHMIC:  # an interval that reaches 0 would flood a log axis as a band
            axes.vlines(line["x"], line["low"], line["high"], color=colour, alpha=0.5, linewidth=0.8)
        else:
            axes.fill_between(line["x"], line["low"], line["high"], color=colour, alpha=0.2, linewidth=0)
        style: dict[str, Any] = {"color": colour, "linestyle": DASHES[dash % len(DASHES)]}
        runs = {point.folder for point in sheet.points if (point.group, point.curve) == (group, curve)}
        level = len(runs) == 1 < len(places)  # the swept key does not reach this curve
        if len(line) < 30 and not level:
            hollow = len(groups) > 1 and curves.index(curve) % 2 == 1
            style |= {"marker": MARKERS[hue % len(MARKERS)], "markerfacecolor": "white" if hollow else colour}
        axes.plot(line["x"], line["mean"], gid=", ".join(filter(None, (group, curve))), **style)
        if metric == "channel_eigenvalues":
            _mark_counts(axes, line, rows, colour)
        if sheet.theory and metric in ("edof", "rank"):
            theory = rows[rows["metric"] == "dof_theory"].sort_values("x")
            theories.setdefault((tuple(theory["x"]), tuple(theory["mean"])), []).append(colour)
    for (x, dof), colours in theories.items():  # black where several curves share it
        axes.plot(x, dof, linestyle=":", color=colours[0] if len(set(colours)) == 1 else "black", zorder=1.5)
    if theories:
        axes.plot([], [], linestyle=":", color="black", gid="DoF, Theorem 1")
    _decorate(axes, sheet, metric, places)


def _mark_counts(axes: Axes, line: pd.DataFrame, rows: pd.DataFrame, colour: Any) -> None:
    for metric, marker, label in (
        ("channel_dof_theory", "o", "Lemma 1"),
        ("channel_dof", "x", "99% of energy"),
    ):
        count = rows.loc[rows["metric"] == metric, "mean"].iloc[0]
        style: dict[str, Any] = {"marker": marker, "markersize": 5, "markeredgewidth": 1, "linestyle": ""}
        axes.plot(count, np.interp(count, line["x"], line["mean"]), color=colour, fillstyle="none", **style)
        axes.plot([], [], color="black", fillstyle="none", gid=label, **style)


def _decorate(axes: Axes, sheet: Sheet, metric: str, places: list[Any]) -> None:
    axes.set(xlabel=_text(sheet.x_label), ylabel=LABELS[metric])
    if metric in LOGARITHMIC and axes.lines:
        axes.set_yscale("log")
    if metric == "channel_eigenvalues":
        axes.set(xscale="log", ylim=(-50, 2))
    elif metric in SPECTRA:
        axes.xaxis.set_major_locator(MaxNLocator(integer=True))
    elif isinstance(places[0], str):
        axes.set_xticks(range(len(places)), map(_text, places))
    else:
        axes.set_xscale("log" if sheet.x_log else "linear")
        if len(places) <= 7:
            axes.set_xticks(places, [f"{place:g}".replace("-", "−") for place in places])
            axes.minorticks_off()
    for label, place in sheet.marks.items():
        axes.axvline(place, color="0.3", linewidth=0.7, linestyle=":")
        spot: Any = {"xycoords": ("data", "axes fraction"), "textcoords": "offset points", "xytext": (2, 0)}
        axes.annotate(_text(label), (place, 0.4), rotation=90, ha="left", va="center", size=7, **spot)
