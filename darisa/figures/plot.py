"""Lay a figure's axes and legends out, at IEEE column width."""

import logging
import warnings
from collections.abc import Sequence
from itertools import groupby
from math import ceil
from pathlib import Path
from textwrap import fill
from typing import Any

import pandas as pd
from matplotlib import rc_context
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from darisa.figures import cost_front, curves, heat_map
from darisa.figures.layout import Layout, Sheet
from darisa.figures.style import COLUMN, PAGE, STYLE, curve_styles
from darisa.figures.text import drawable, fonts_for

ABOVE_THEORY = (
    "EDoF passes Theorem 1, which counts only the strong modes of the aperture. "
    "The optimizer uses the weak ones too, at the cost of gain."
)


def save(layout: Layout, rows: list[dict[str, Any]], folder: Path, notes: list[str]) -> list[str]:
    """Write the PDF and the PNG, with `notes` below. Returns a warning for each undrawn label."""
    table = pd.DataFrame(rows, dtype=object).astype(dict.fromkeys(("mean", "low", "high"), float))
    families, undrawn = fonts_for(layout.labels, STYLE["font.family"])
    logging.getLogger("matplotlib").setLevel(logging.ERROR)  # it would repeat those, glyph by glyph
    with rc_context(STYLE | {"font.family": families}), warnings.catch_warnings():
        warnings.filterwarnings("ignore", "Glyph .* missing")
        figure = _figure(layout, table, notes)
        figure.savefig(folder / f"{layout.name}.pdf", metadata={"CreationDate": None})
        figure.set_layout_engine("none")  # the same layout serves both
        figure.savefig(folder / f"{layout.name}.png", dpi=220)
    return undrawn


def _figure(layout: Layout, table: pd.DataFrame, notes: Sequence[str] = ()) -> Figure:
    sheets = [part for sheet in layout.sheets for part in _parts(sheet)]
    # Panels with the same metrics become the columns of a grid; otherwise the axes just wrap.
    as_grid = 1 < len(sheets) <= 4 and all(sheet.metrics == sheets[0].metrics for sheet in sheets)
    if as_grid:
        cells, columns = [(sheet, metric) for metric in sheets[0].metrics for sheet in sheets], len(sheets)
    else:
        cells = [(sheet, metric) for sheet in sheets for metric in sheet.metrics]
        columns = 2 if len(cells) == 4 else min(len(cells), 3)
    rows, width = ceil(len(cells) / columns), COLUMN if columns == 1 and not sheets[0].cost else PAGE
    figure = Figure(layout="constrained")
    grid = figure.add_gridspec(rows + 1, columns, height_ratios=[1] * rows + [1e-3])  # the last row: legends
    own_legends = as_grid and any(not _labels(sheet) & _labels(sheets[0]) for sheet in sheets)
    drawn = []
    for place, (sheet, metric) in enumerate(cells):
        axes = figure.add_subplot(grid[divmod(place, columns)])
        styles = curve_styles(
            [point for each in ([sheet] if own_legends else sheets) for point in each.points]
        )
        if sheet.y_label:
            heat_map.draw(axes, sheet, metric, table[table["panel"] == sheet.name])
        elif sheet.cost:
            cost_front.draw(axes, sheet, table, styles)
        else:
            curves.draw(axes, sheet, metric, table[table["panel"] == sheet.name], styles)
        if not as_grid or place < columns:
            axes.set_title(drawable(_title(sheet, "" if as_grid else metric)))
        drawn.append(axes)
    if own_legends:
        lines = max(
            _legend(figure.add_subplot(grid[rows, column]), drawn[column::columns], width / columns)
            for column in range(columns)
        )
    else:
        lines = _legend(figure.add_subplot(grid[rows, :]), drawn, width)
    if any(curves.passes_theory(sheet, table[table["panel"] == sheet.name]) for sheet in sheets):
        notes = [*notes, ABOVE_THEORY]
    if notes:
        note = "\n".join(drawable(fill(each, int(width * 22.5))) for each in notes)
        figure.supxlabel(note, fontsize=7, style="italic")
        lines += note.count("\n") + 1
    figure.set_size_inches(width, 0.25 + (3.3 if sheets[0].cost else 2.35) * rows + 0.15 * lines)
    return figure


def _parts(sheet: Sheet) -> list[Sheet]:
    """Heat maps cannot overlap, so each curve gets its own."""
    if not sheet.y_label:
        return [sheet]
    parts = [list(points) for _, points in groupby(sheet.points, lambda point: point.label)]
    titles = (": ".join(filter(None, (sheet.title, points[0].label))) for points in parts)
    return [sheet.model_copy(update={"points": points, "title": next(titles)}) for points in parts]


def _title(sheet: Sheet, metric: str) -> str:
    """A panel that spreads over several axes numbers them."""
    part = sheet.metrics.index(metric) + 1 if metric and len(sheet.metrics) > 1 else ""
    return f"({sheet.name}{part}) {sheet.title}".strip() if sheet.name else sheet.title


def _labels(sheet: Sheet) -> set[str]:
    return {point.group or point.curve for point in sheet.points}


def _legend(holder: Axes, drawn: list[Axes], inches: float) -> int:
    """Of the lines that have a `gid`. Returns the number of its rows."""
    holder.set_axis_off()
    lines = [line for axes in drawn for line in axes.lines if line.get_gid()]
    lines.sort(key=lambda line: line.get_label() == curves.KEY)  # curves first, then keys such as Lemma 1
    entries: dict[str, Any] = {}
    for line in lines:
        entries.setdefault(str(line.get_gid()), line)
    if not entries:
        return 0
    # About 0.05 inch a letter, and 0.55 for the sample of the line.
    fit = max(1, int((inches - 0.3) / (0.55 + 0.05 * max(map(len, entries)))))
    rows = ceil(len(entries) / fit)
    legend = holder.legend(
        entries.values(),
        [" "] * len(entries),
        loc="upper center",
        ncols=ceil(len(entries) / rows),
        borderaxespad=0,
    )
    for text, label in zip(
        legend.get_texts(), entries, strict=True
    ):  # `legend` may drop one that starts with _
        text.set_text(drawable(label))
    return rows
