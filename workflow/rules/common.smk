import re
import sys

from darisa.pipeline.planner import Planner, always
from darisa.pipeline.reports import TABLES
from darisa.studies.figures import NAME
from darisa.support.processes import collect_garbage_rarely

collect_garbage_rarely()
planner = Planner(config, workflow.is_main_process)

# Filled in when a job starts. Were the path part of the command, moving the install would rerun everything.
PYTHON = sys.executable


# `--set-scatter part=4` spreads the realizations of each stage over four jobs.
scattergather:
    part=1,


wildcard_constraints:
    figure="".join([r"(?!claims[./])", NAME]),
    scheme=NAME,
    part=r"\d{1,9}-of-\d{1,9}",
    kind="|".join(map(re.escape, TABLES)),


def job_command(rule, more=""):
    arguments = " ".join([rule, "{input.plan:q} {threads}", more])
    return " ".join(["{PYTHON:q} -m darisa.pipeline.jobs", arguments, "2>&1 | tee {log:q} >&2"])


def plan(wildcards):
    return planner[wildcards.figure].plan


def many_cores(wildcards):
    return planner.threads(workflow.cores)


def memory(wildcards, threads):
    return planner.memory_mb(wildcards.figure, threads)


def optimized(wildcards, schemes):
    return expand("data/jobs/{figure}/optimize.{scheme}.{part}", figure=wildcards.figure, scheme=schemes, part=wildcards.part)


def evaluated(*figures):
    return [path for figure in figures for path in scatter.part(f"data/jobs/{figure}/evaluate.{{scatteritem}}")]
