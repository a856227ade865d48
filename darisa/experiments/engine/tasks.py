"""The stages of a run. A task's digest names the content of each realization, so that none can be stale."""

from collections.abc import Iterator
from dataclasses import dataclass, field
from functools import cache, cached_property
from importlib.metadata import version
from typing import Literal

from darisa.experiments.config.schema import Config
from darisa.simulation.choices.schemes import Scheme
from darisa.simulation.measure.ranks import RankConfig
from darisa.simulation.settings.channel_config import ChannelConfig
from darisa.simulation.settings.design_config import DesignConfig
from darisa.support.digests import digest, file_digest
from darisa.support.files import FORMAT, PACKAGE
from darisa.support.input_digests import input_digests
from darisa.support.validation import Settings

Stage = Literal["channels", "ranks", "designs", "measurements"]
PHYSICS = (
    "model",
    "readers",
    "simulation",
    "solvers",
    "support",
    "experiments/engine",
    "experiments/results",
)
LIBRARIES = ("numpy", "scipy", "numba")


@cache
def source_digest(folders: tuple[str, ...] = PHYSICS) -> str:
    """A digest of the modules and tables in these folders of the package, and of the libraries' versions."""
    files = (path for folder in folders for path in (PACKAGE / folder).rglob("*"))
    sources = sorted(path for path in files if path.suffix in (".py", ".csv"))
    return digest([list(map(file_digest, sources)), list(map(version, LIBRARIES))])


@dataclass(frozen=True, eq=False)
class Task:
    """One stage of the run of `config`. It depends only on its `settings` and the tasks that it `needs`."""

    stage: Stage
    settings: Settings
    config: Config
    needs: dict[str, "Task"] = field(default_factory=dict)

    @cached_property
    def digest(self) -> str:
        """It leaves out the number of realizations, so a longer run continues a shorter one."""
        values = self.settings.model_dump(mode="json", exclude={"realizations"})
        # A file that a user's function has written since the config was made is no input.
        named = {*self.config.own_functions, *dict(self.config.inputs)}
        files = {name: content for name, content in input_digests(values).items() if name in named}
        before = {role: task.digest for role, task in self.needs.items()}
        return digest([FORMAT, values, files, source_digest(), before])

    @cached_property
    def key(self) -> str:
        """The same for tasks whose realizations are all the same."""
        return digest([self.digest, self.config.realizations])

    @property
    def root(self) -> "Task":
        """The design that this task rests on and that rests on no other, or else the task itself."""
        earlier = self.needs.get("design") or self.needs.get("base")
        return earlier.root if earlier else self

    def with_needs(self) -> Iterator["Task"]:
        """Yield every task that this one rests on, and then itself. A task may come twice."""
        for task in self.needs.values():
            yield from task.with_needs()
        yield self


def run_task(config: Config) -> Task:
    """The task that measures this config's run, with the tasks that it needs."""
    channels = Task("channels", ChannelConfig.of(config), config)
    ranks = Task("ranks", RankConfig.of(config), config, {"channels": channels})
    design_config = DesignConfig.of(config)

    def design_task(scheme: Scheme) -> Task:
        needs = {"channels": channels}
        if base := scheme.builds_on():
            needs["base"] = design_task(base)
        return Task("designs", design_config.for_scheme(scheme), config, needs)

    needs = {"channels": channels, "ranks": ranks, "design": design_task(config.scheme)}
    return Task("measurements", config.scenario, config, needs)
