"""Lay a figure's axes out, by default at the width of an IEEE journal's column or page."""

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

from darisa.figures import cost_front, coverage, curves, heat_map, legends, race
from darisa.figures.layout import COLUMN, PAGE, Layout, Sheet
from darisa.figures.style import STYLE, Styles, curve_styles
from darisa.figures.text import drawable, fonts_for, wrapped
from darisa.figures.ticks import mend_log_ticks

LETTER = 0.058  # inches, in a title
ABOVE_THEORY = (
    "EDoF passes Theorem 1, which counts only the strong modes of the aperture. "
    "The optimizer uses the weak ones too, at the cost of gain."
)


def save(layout: Layout, rows: list[dict[str, Any]], folder: Path, notes: list[str]) -> list[str]:
    """Write the PDF and the PNG, with `notes` below. Returns a warning for each undrawn label."""
    table = pd.DataFrame(rows, dtype=object)
    table = table.astype(dict.fromkeys(table.columns.intersection(["mean", "low", "high", "seconds"]), float))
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
    if layout.for_print:
        table = table.assign(not_ok=0)
    cells, columns, as_grid, width = _arrange(layout)
    rows, inches = ceil(len(cells) / columns), width / columns
    figure = Figure(layout="constrained")
    grid = figure.add_gridspec(rows + 1, columns, height_ratios=[1] * rows + [1e-3])  # the last row: legends
    teams = legends.teams([[sheet for sheet, _ in cells[column::columns]] for column in range(columns)])
    drawn = [figure.add_subplot(grid[divmod(place, columns)]) for place in range(len(cells))]
    members = [[place for place in range(len(cells)) if place % columns in team] for team in teams]
    for places in members:
        styles = curve_styles([point for place in places for point in cells[place][0].points])
        for place in places:
            (sheet, metric), axes = cells[place], drawn[place]
            if layout.suite:
                race.draw(axes, sheet, table[table["case"] == sheet.title], styles)
            else:
                _draw(axes, sheet, metric, table[table["panel"] == sheet.name], styles, inches)
            if not as_grid or place < columns:
                axes.set_title(drawable(wrapped(_title(sheet, "" if as_grid else metric), inches / LETTER)))
    for start in () if layout.suite else range(0, len(cells), columns):
        _share_scales(cells[start : start + columns], drawn[start : start + columns])
    for axes in drawn:
        mend_log_ticks(axes)
    lines = 0
    for team, places in zip(teams, members, strict=True):
        holder = figure.add_subplot(grid[rows, team.start : team.stop])
        sharing = [drawn[place] for place in places]
        lines = max(lines, legends.draw(holder, sharing, inches * len(team), layout.legend))
    if any(curves.passes_theory(sheet, table) for sheet in layout.sheets):
        notes = [*notes, ABOVE_THEORY]
    if notes and not layout.for_print:
        note = "\n".join(drawable(fill(each, int(width * 22.5))) for each in notes)
        figure.supxlabel(note, fontsize=7, style="italic")
        lines += note.count("\n") + 1
    height = 3.0 if cells[0][0].cost or cells[0][0].map else 2.35
    if layout.width:  # the type keeps its size, and the axes about their shape
        height = min(max(0.5 * inches, height - 0.35), 5.0)
    figure.set_size_inches(width, 0.25 + height * rows + 0.15 * lines)
    return figure


def _draw(axes: Axes, sheet: Sheet, metric: str, table: pd.DataFrame, styles: Styles, inches: float) -> None:
    if sheet.map:
        coverage.draw(axes, sheet, metric, table)
    elif sheet.y_label:
        heat_map.draw(axes, sheet, metric, table)
    elif sheet.cost:
        cost_front.draw(axes, sheet, table, styles, inches - 0.6)
    else:
        curves.draw(axes, sheet, metric, table, styles)


def _arrange(layout: Layout) -> tuple[list[tuple[Sheet, str]], int, bool, float]:
    """The axes row by row, their columns, whether each panel is one column, and the width in inches."""
    sheets = [part for sheet in layout.sheets for part in _parts(sheet)]
    cells = [(sheet, metric) for sheet in sheets for metric in sheet.metrics]
    roomy = any(sheet.cost or sheet.map or sheet.y_label for sheet in sheets)  # for names, or a colour bar
    narrowest = 3.0 if roomy else 2.2  # inches
    most = max(1, int(layout.width / narrowest)) if layout.width else 4
    # Panels with the same metrics become the columns of a grid; otherwise the axes just wrap.
    as_grid = 1 < len(sheets) <= most and all(sheet.metrics == sheets[0].metrics for sheet in sheets)
    if as_grid:
        cells, columns = [(sheet, metric) for metric in sheets[0].metrics for sheet in sheets], len(sheets)
    else:
        columns = min(2 if len(cells) == 4 else 3, len(cells), most)
    return cells, columns, as_grid, layout.width or (COLUMN if columns == 1 and not sheets[0].cost else PAGE)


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
