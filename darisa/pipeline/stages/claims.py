"""Judge the paper's claims from the figures' runs."""

from darisa.claims import table
from darisa.claims.task import Task
from darisa.pipeline.stages import Work


def execute(task: Task, work: Work) -> str:
    return table.write(task, work.folder)
