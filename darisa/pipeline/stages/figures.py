"""Assemble a figure from its runs."""

from darisa.figures import plot, verdicts
from darisa.figures.layout import Layout
from darisa.figures.table import backend_rows, capacity_warnings, figure_rows, shortfall_warnings
from darisa.pipeline.stages import Work
from darisa.support.files import write_csv, write_json

Task = Layout


def execute(task: Layout, work: Work) -> str:
    rows = list(figure_rows(task))
    answers, warnings = verdicts.conclude(task, rows)
    warnings += shortfall_warnings(task, rows) + capacity_warnings(task)
    warnings += plot.save(task, rows, work.folder, answers)
    # Kept beside the figure, so that they are shown whenever it is published.
    write_json(work.folder / "remarks.json", {"answers": answers, "warnings": warnings})
    if task.scs_pairs:
        write_csv(work.folder / f"{task.name}.backends.csv", backend_rows(task))
    write_csv(work.folder / f"{task.name}.csv", rows)
    return f"drew {len(rows)} values of {task.name}"
