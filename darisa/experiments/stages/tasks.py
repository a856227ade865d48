"""The sequence of tasks behind a run. A task's digest names its output, so no change leaves it stale."""

from dataclasses import dataclass, field
from functools import cached_property
from typing import Any

from darisa.experiments.config.schema import Config
from darisa.experiments.stages.code_digests import PHYSICS, source_digest
from darisa.simulation.choices.schemes import Scheme
from darisa.simulation.measure.ranks import RankConfig
from darisa.simulation.settings.channel_config import ChannelConfig
from darisa.simulation.settings.design_config import DesignConfig
from darisa.support.digests import digest
from darisa.support.files import FORMAT
from darisa.support.input_digests import input_digests
from darisa.support.validation import Settings

SCRAMBLING = 0.2  # seconds for one realization
SECONDS_PER_ELEMENT = 3e-6  # of drawing, checking or measuring one realization


@dataclass(frozen=True)
class Task:
    """The module of its `stage` executes `settings`. `config` adds the batching, and is in no digest.

    It takes roughly `seconds` for each realization, and `setup` once.
    """

    stage: str
    settings: Settings
    config: Config
    needs: dict[str, "Task"] = field(default_factory=dict)
    seconds: float = 0.0
    setup: float = 0.0
    code: tuple[str, ...] = PHYSICS  # the folders of the package that it runs
    revision: str = ""  # which changes when a user's function gives other results

    @property
    def label(self) -> str:
        """What a progress line calls it: the optimizer for a design, and otherwise the stage."""
        optimizer = self.config.optimizer
        if optimizer and self.stage == "designs":
            return optimizer.own_function() or optimizer.name
        return self.stage

    @cached_property
    def _values(self) -> dict[str, Any]:
        return self.settings.model_dump(mode="json")

    @cached_property
    def files(self) -> dict[str, str]:
        """The digests of its inputs. A file that a function has written since the config was made is none."""
        named = {*self.config.own_functions, *dict(self.config.inputs)}
        return {name: content for name, content in input_digests(self._values).items() if name in named}

    @cached_property
    def digest(self) -> str:
        """A digest of the settings, the files they name, the code that runs them, and the earlier tasks."""
        before = {role: task.digest for role, task in self.needs.items()}
        return digest([FORMAT, self._values, self.files, source_digest(self.code), before, self.revision])


def run_task(config: Config, revision: str = "") -> Task:
    """The task that writes this config's run folder, with the tasks that it needs."""
    system = config.system
    sizes = config.sizes
    handling = SECONDS_PER_ELEMENT * (system.rx.total + system.tx.total)
    drawn = Task("channels", ChannelConfig.of(config), config, seconds=handling, revision=revision)
    verified = Task("dof", RankConfig.of(config), config, {"channels": drawn}, handling)
    design_config = DesignConfig.of(config)
    groups = 1 if config.scheduler == "none" else 1 + system.tx.count / 2  # in units of one full design

    def design_task(scheme: Scheme) -> Task:
        needs = {"channels": drawn, "dof": verified}
        if base := scheme.builds_on():
            needs["base"] = design_task(base)
        seconds = groups * scheme.seconds(sizes, config.optimizer)
        setup = 0 if base else config.estimation.setup_seconds
        return Task("designs", design_config.for_scheme(scheme), config, needs, seconds, setup)

    needs = {"channels": drawn, "dof": verified, "design": design_task(config.scheme)}
    measuring = handling * sizes.instants + config.link.seconds()
    if system.tx.scrambles:
        measuring += SCRAMBLING
    return Task("runs", config.scenario, config, needs, measuring)
