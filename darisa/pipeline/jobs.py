"""The jobs behind a run. Each lives in `data/<kind>/<digest>/`, described by its job.json."""

from dataclasses import dataclass, field
from functools import cached_property
from pathlib import Path
from typing import Any

from darisa.config.limits import memory_mb
from darisa.config.schema import Config
from darisa.digests import digest, input_digests
from darisa.files import FORMAT, write_json
from darisa.pipeline.digests import source_digest
from darisa.pipeline.stages import channels, design, verify
from darisa.simulation.design import base_scheme
from darisa.simulation.settings import GROUPS

DATA = Path("data")


@dataclass(frozen=True)
class Job:
    """`module` executes `task`. `config` adds batching and memory, which the digest does not depend on."""

    kind: str
    module: str
    task: Any
    needs: dict[str, "Job"] = field(default_factory=dict)
    config: Config | None = None

    @cached_property
    def digest(self) -> str:
        """Of the task, the files it names, the code that will run it, and the jobs before it."""
        task = self.task.model_dump(mode="json")
        chosen = [f"darisa.{group}s.{task[group]['name']}" for group in GROUPS if task.get(group)]
        before = {role: job.digest for role, job in self.needs.items()}
        return digest([FORMAT, task, input_digests(task), source_digest([self.module, *chosen]), before])

    @property
    def folder(self) -> Path:
        return DATA / self.kind / self.digest

    def write(self, written: set[str] | None = None) -> None:
        """Write job.json for this job and all before it."""
        written = set() if written is None else written
        if self.digest in written:
            return
        written.add(self.digest)
        for job in self.needs.values():
            job.write(written)
        record = {
            "format": FORMAT,
            "module": self.module,
            "task": self.task.model_dump(mode="json"),
            "needs": {role: job.folder.as_posix() for role, job in self.needs.items()},
        }
        if self.config:
            record |= {"mem_mb": memory_mb(self.config), "batch_size": self.config.batch_size}
        write_json(self.folder / "job.json", record)


def run_job(config: Config) -> Job:
    """The job that writes this config's run folder, with the chain before it."""
    drawn = Job("channels", channels.__name__, channels.Task.of(config), {}, config)
    checking = verify.Task(seed=config.seed, system=config.system)
    verified = Job("dof", verify.__name__, checking, {"channels": drawn}, config)

    def design_job(scheme: dict[str, Any]) -> Job:
        needs = {"channels": drawn, "dof": verified}
        if base := base_scheme(scheme):
            needs["continuous"] = design_job(base)
        task = design.Task.of(config.model_copy(update={"scheme": scheme}))
        return Job(scheme["name"], design.__name__, task, needs, config)

    needs = {"channels": drawn, "dof": verified, "design": design_job(config.scheme)}
    return Job("runs", "darisa.pipeline.stages.evaluate", config.run, needs, config)
