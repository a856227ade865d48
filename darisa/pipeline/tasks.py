"""The chain of tasks behind a run. A task's digest names its output, so a change can never leave it stale."""

from dataclasses import dataclass, field
from functools import cached_property

from darisa.config.schema import Config
from darisa.digests import digest, input_digests
from darisa.files import FORMAT
from darisa.pipeline.sources import source_digest
from darisa.simulation.design import base_scheme
from darisa.simulation.designing import Designing
from darisa.simulation.draw import Drawing
from darisa.simulation.ranks import Checking
from darisa.simulation.settings import GROUPS, Choice
from darisa.validation import Settings


@dataclass(frozen=True)
class Task:
    """The module `stages.<stage>` executes `settings`. `config`, not digested, adds batching and size."""

    stage: str
    settings: Settings
    config: Config
    needs: dict[str, "Task"] = field(default_factory=dict)

    @cached_property
    def files(self) -> dict[str, str]:
        return input_digests(self.settings.model_dump(mode="json"))

    @cached_property
    def digest(self) -> str:
        """Of the settings, the files they name, the code that will run them, and the tasks before."""
        values = self.settings.model_dump(mode="json")
        chosen = [f"darisa.{group}s.{values[group]['name']}" for group in GROUPS if values.get(group)]
        code = source_digest((f"darisa.pipeline.stages.{self.stage}", *chosen))
        before = {role: task.digest for role, task in self.needs.items()}
        return digest([FORMAT, values, self.files, code, before])


def run_task(config: Config) -> Task:
    """The task that writes this config's run folder, with the chain before it."""
    drawn = Task("channels", Drawing.of(config), config)
    verified = Task("dof", Checking(seed=config.seed, system=config.system), config, {"channels": drawn})

    def design_task(scheme: Choice) -> Task:
        needs = {"channels": drawn, "dof": verified}
        if base := base_scheme(scheme):
            needs["base"] = design_task(base)
        return Task("designs", Designing.of(config).model_copy(update={"scheme": scheme}), config, needs)

    needs = {"channels": drawn, "dof": verified, "design": design_task(config.scheme)}
    return Task("runs", config.run, config, needs)
