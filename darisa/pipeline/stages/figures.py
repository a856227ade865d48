"""Assemble a figure from its runs."""

from pathlib import Path

from darisa.figures import plot, typeset, verdicts
from darisa.figures.layout import Layout
from darisa.figures.ranking import rank
from darisa.figures.table import backend_rows, capacity_warnings, figure_rows, shortfall_warnings
from darisa.pipeline.checksums import PROVISIONAL
from darisa.pipeline.stages import Work
from darisa.support.errors import InputError
from darisa.support.files import write_csv, write_json, write_text

Task = Layout


def execute(task: Layout, work: Work) -> str:
    answers, warnings = (_suite if task.suite else _figure)(task, work.folder)
    if any(Path(point.folder, PROVISIONAL).exists() for panel in task.panels for point in panel.points):
        (work.folder / PROVISIONAL).touch()
    # Kept beside the figure, so that they are shown whenever it is published.
    write_json(work.folder / "remarks.json", {"answers": answers, "warnings": warnings})
    return f"drew {task.name}"


def _figure(task: Layout, folder: Path) -> tuple[list[str], list[str]]:
    rows = list(figure_rows(task))
    answers, warnings = verdicts.conclude(task, rows)
    warnings += shortfall_warnings(task, rows) + capacity_warnings(task)
    warnings += plot.save(task, rows, folder, answers)
    if task.scs_pairs:
        write_csv(folder / f"{task.name}.backends.csv", backend_rows(task))
    write_csv(folder / f"{task.name}.csv", rows)
    write_text(folder / f"{task.name}.tex", typeset.figure_latex(task, rows))
    return answers, warnings


def _suite(task: Layout, folder: Path) -> tuple[list[str], list[str]]:
    rows, times = rank(task)
    if not times:
        raise InputError(f"{task.name}: no optimizer has a result; {rows[0].optimizer} {rows[0].message}")
    write_csv(folder / f"{task.name}.csv", (row._asdict() for row in rows))
    write_csv(folder / f"{task.name}.times.csv", times)
    write_text(folder / f"{task.name}.md", typeset.ranking_markdown(rows))
    write_text(folder / f"{task.name}.tex", typeset.ranking_latex(rows))
    missing = [
        f"{task.name}: {row.optimizer} has no result for {row.case}: {row.message}"
        for row in rows
        if row.message
    ]
    undrawn = plot.save(task, times, folder, [f"{task.suite}. The table has the paired differences."])
    return [], missing + undrawn
