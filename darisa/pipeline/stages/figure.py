"""Stage 5: assemble a figure from its runs."""

import pandas as pd

from darisa.figures import plot
from darisa.figures.layout import Layout
from darisa.figures.table import backend_rows, figure_rows
from darisa.files import write_csv
from darisa.pipeline.stages import Work

Task = Layout


def execute(task: Layout, work: Work) -> str:
    rows = list(figure_rows(task))
    table = pd.DataFrame(rows, dtype=object).astype(dict.fromkeys(("mean", "low", "high"), float))
    plot.save(task, table, work.folder)
    if task.scs_pairs:
        write_csv(work.folder / f"{task.name}.backends.csv", backend_rows(task))
    write_csv(work.folder / f"{task.name}.csv", rows)
    short = sum(row["not_ok"] > 0 for row in rows)
    remark = f"; {short} come from runs where a solver fell short (column not_ok)" if short else ""
    return f"{task.name}: drew {len(rows)} values{remark}"
