import sys
from pathlib import Path

from darisa.figures import NAME
from darisa.pipeline.planner import Planner, inputs, memory

planner = Planner(config)

# Filled in when a job starts. Were the path part of the command, moving the install would rerun everything.
PYTHON = sys.executable
LOGGED = " 2>&1 | tee {log:q} >&2"
EXECUTE = "{PYTHON:q} -m darisa.pipeline.execute {params.job:q}" + LOGGED


def report_inputs(name):
    # Outputs are written atomically, so a job that a kill cut short is simply run again. This is
    # --rerun-incomplete; the setting does not exist yet while the Snakefile is being read.
    workflow.dag_settings.force_incomplete = True
    return planner.report_inputs(name)


def job_folder(wildcards, output):
    """The folder that holds the job's job.json and, for a batched job, its batch."""
    return [str(Path(output[0]).parent), *filter(None, [wildcards.get("batch")])]


wildcard_constraints:
    digest="[0-9a-f]{16}",
    batch=r"\d+-\d+",
    scheme="continuous|quantized|random",
    figure=r"(?!claims\.)" + NAME,
