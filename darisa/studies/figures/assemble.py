"""Assemble a figure from its runs."""

from pathlib import Path

import pandas as pd

from darisa.experiments.results.run_folder import read_results
from darisa.simulation.measure.columns import is_ours
from darisa.studies.figures.drawing import plot
from darisa.studies.figures.layout import Layout
from darisa.studies.figures.tables.ranking import rank
from darisa.studies.figures.tables.rows import backend_rows, conclude, csv_rows, figure_table
from darisa.studies.figures.typesetting import tables as typeset
from darisa.support.errors import InputError
from darisa.support.files import write_csv, write_text
from darisa.support.messages import listed


def assemble(layout: Layout, folder: Path) -> tuple[list[str], list[str]]:
    """Write the figure's files into `folder`, and return its answers and its warnings."""
    _require_own_columns(layout)
    return (_suite if layout.suite else _figure)(layout, folder)


def _require_own_columns(layout: Layout) -> None:
    """Refuse a name that the user's function of metrics has not returned, which only its results can show."""
    for panel in layout.panels:
        if asked := [name for name in panel.read_columns if not is_ours(name)]:
            columns = {name for point in panel.points for name in read_results(Path(point.folder))}
            returned = sorted(name for name in columns if not is_ours(name))
            if missing := [name for name in asked if name not in returned]:
                cause = f"is no column of ours, and your function gave only {listed(returned)}"
                raise InputError(f"metrics: {missing[0]!r} {cause}")


def _figure(layout: Layout, folder: Path) -> tuple[list[str], list[str]]:
    table = figure_table(layout)
    conclusions = conclude(layout, table)
    undrawn = plot.save(layout, table, folder, conclusions.answers + conclusions.footnotes)
    if layout.scs_pairs:
        write_csv(folder / f"{layout.name}.backends.csv", backend_rows(layout))
    write_csv(folder / f"{layout.name}.csv", csv_rows(layout, table, conclusions))
    write_text(folder / f"{layout.name}.tex", typeset.figure_latex(layout, table))
    return conclusions.answers, conclusions.warnings + undrawn


def _suite(layout: Layout, folder: Path) -> tuple[list[str], list[str]]:
    rows, times = rank(layout)
    if not times:
        raise InputError(f"{layout.name}: no optimizer has a result; {rows[0].optimizer} {rows[0].message}")
    write_csv(folder / f"{layout.name}.csv", (row._asdict() for row in rows))
    write_csv(folder / f"{layout.name}.times.csv", times)
    write_text(folder / f"{layout.name}.md", typeset.ranking_markdown(rows))
    write_text(folder / f"{layout.name}.tex", typeset.ranking_latex(rows))
    missing = [
        f"{layout.name}: {row.optimizer} has no result for {row.case}: {row.message}"
        for row in rows
        if row.message
    ]
    undrawn = plot.save(
        layout,
        pd.DataFrame(times, dtype=object).assign(panel=""),
        folder,
        [f"{layout.suite}. The table has the paired differences."],
    )
    return [], missing + undrawn
