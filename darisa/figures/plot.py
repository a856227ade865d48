"""Lay a figure's axes and legends out, at IEEE column width."""

import logging
import warnings
from collections.abc import Sequence
from itertools import groupby, pairwise
from math import ceil
from pathlib import Path
from textwrap import fill
from typing import Any

import pandas as pd
from matplotlib import rc_context
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from darisa.figures import cost_front, coverage, curves, heat_map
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
    teams = _legend_teams([[sheet for sheet, _ in cells[column::columns]] for column in range(columns)])
    drawn = []
    for place, (sheet, metric) in enumerate(cells):
        axes = figure.add_subplot(grid[divmod(place, columns)])
        team = next(each for each in teams if place % columns in each)
        mates = (each for other, (each, _) in enumerate(cells) if other % columns in team)
        styles = curve_styles([point for each in mates for point in each.points])
        if sheet.map:
            coverage.draw(axes, sheet, metric, table[table["panel"] == sheet.name])
        elif sheet.y_label:
            heat_map.draw(axes, sheet, metric, table[table["panel"] == sheet.name])
        elif sheet.cost:
            cost_front.draw(axes, sheet, table, styles, width / columns - 0.6)
        else:
            curves.draw(axes, sheet, metric, table[table["panel"] == sheet.name], styles)
        if not as_grid or place < columns:
            axes.set_title(drawable(_title(sheet, "" if as_grid else metric)))
        drawn.append(axes)
    for start in range(0, len(cells), columns):
        _share_scales(cells[start : start + columns], drawn[start : start + columns])
    lines = 0
    for team in teams:
        own = [axes for place, axes in enumerate(drawn) if place % columns in team]
        holder = figure.add_subplot(grid[rows, team.start : team.stop])
        lines = max(lines, _legend(holder, own, width * len(team) / columns))
    if any(curves.passes_theory(sheet, table[table["panel"] == sheet.name]) for sheet in sheets):
        notes = [*notes, ABOVE_THEORY]
    if notes:
        note = "\n".join(drawable(fill(each, int(width * 22.5))) for each in notes)
        figure.supxlabel(note, fontsize=7, style="italic")
        lines += note.count("\n") + 1
    figure.set_size_inches(
        width, 0.25 + (3.0 if sheets[0].cost or sheets[0].map else 2.35) * rows + 0.15 * lines
    )
    return figure


def _legend_teams(columns: list[list[Sheet]]) -> list[range]:
    """Neighbouring columns share a legend, and their colours, if they have a curve in common."""
    labels = [set().union(*map(_labels, sheets)) for sheets in columns]
    starts = [0]
    for column in range(1, len(columns)):
        if not set().union(*labels[:column]) & set().union(*labels[column:]):
            starts.append(column)
    return [range(*ends) for ends in pairwise([*starts, len(columns)])]


def _share_scales(cells: list[tuple[Sheet, str]], row: list[Axes]) -> None:
    """Axes side by side with the same quantity get the same range, unless the user has set theirs."""
    alike: dict[tuple[str, str], list[Axes]] = {}
    for (sheet, metric), axes in zip(cells, row, strict=True):
        if not (sheet.y_label or sheet.map or {"y", metric} & sheet.limits.keys()):
            alike.setdefault((axes.get_ylabel(), axes.get_yscale()), []).append(axes)
    for group in alike.values():
        lows, highs = zip(*(axes.get_ylim() for axes in group), strict=True)
        for axes in group:
            axes.set_ylim(min(lows), max(highs))


def _parts(sheet: Sheet) -> list[Sheet]:
    """Maps and heat maps cannot overlap, so each curve gets its own."""
    if not (sheet.y_label or sheet.map):
        return [sheet]
    parts = [list(points) for _, points in groupby(sheet.points, lambda point: point.label)]
    titles = (": ".join(filter(None, (sheet.title, points[0].label))) for points in parts)
    return [sheet.model_copy(update={"points": points, "title": next(titles)}) for points in parts]


def _title(sheet: Sheet, metric: str) -> str:
    """A panel that spreads over several axes numbers them."""
    part = sheet.metrics.index(metric) + 1 if metric and len(sheet.metrics) > 1 else ""
    return f"({sheet.name}{part}) {sheet.title}".strip() if sheet.name else sheet.title


def _labels(sheet: Sheet) -> set[str]:
    """Maps have only keys in their legend, which they can share."""
    return {""} if sheet.map else {point.group or point.curve for point in sheet.points}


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
