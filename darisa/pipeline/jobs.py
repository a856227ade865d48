"""The jobs behind a run. Each lives in `data/<kind>/<digest>/`, described by its job.json."""

from dataclasses import dataclass, field
from functools import cached_property
from pathlib import Path
from typing import Any

from darisa.config.limits import memory_mb
from darisa.config.schema import GROUPS, Config
from darisa.files import FORMAT, write_json
from darisa.model.geometry import Array
from darisa.model.hardware import Impairments
from darisa.pipeline.digests import digest, input_digests, source_digest
from darisa.pipeline.stages import channels, design, verify
from darisa.validation import choose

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
    seed, system = config.seed, config.system
    tx = Array(count=system.tx.count, elements=system.tx.elements, size=system.tx.size)
    drawing = channels.Task(seed=seed, rx=system.rx, tx=tx, channel=config.channel)
    drawn = Job("channels", channels.__name__, drawing, {}, config)
    verified = Job("dof", verify.__name__, verify.Task(seed=seed, system=system), {"channels": drawn}, config)
    uses_snr = config.optimizer and getattr(choose("optimizer", config.optimizer)[0], "USES_SNR", False)
    known = config.impairments.known() if config.optimizer else Impairments()

    def design_job(scheme: dict[str, Any]) -> Job:
        needs = {"channels": drawn, "dof": verified}
        if scheme["name"] == "quantized":
            needs["continuous"] = design_job({"name": "continuous"})
        snr_db = config.snr_db if uses_snr else 0.0
        task = design.Task(
            seed=seed,
            system=system,
            scheme=scheme,
            optimizer=config.optimizer,
            impairments=known,
            snr_db=snr_db,
        )
        return Job(scheme["name"], design.__name__, task, needs, config)

    needs = {"channels": drawn, "dof": verified, "design": design_job(config.scheme)}
    return Job("runs", "darisa.pipeline.stages.evaluate", config.run, needs, config)
