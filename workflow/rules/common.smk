import shlex
import sys
from pathlib import Path

from darisa.figures import NAME
from darisa.planner import Planner, inputs, memory

planner = Planner(config)

# Outputs are written atomically, so a job that a kill cut short is simply run again.
if workflow.dag_settings:
    workflow.dag_settings.force_incomplete = True

PYTHON = shlex.quote(sys.executable).replace("{", "{{").replace("}", "}}")
LOGGED = " 2>&1 | tee {log:q}"
EXECUTE = PYTHON + " -m darisa.experiment.execute {params.job:q}" + LOGGED


def job_folder(wildcards, output):
    """The folder that holds the job's job.json and, for a batched job, its batch."""
    return [str(Path(output[0]).parent), *filter(None, [wildcards.get("batch")])]


wildcard_constraints:
    digest="[0-9a-f]{16}",
    batch=r"\d+-\d+",
    scheme="continuous|quantized|random",
    figure=r"(?!claims\.)" + NAME,
