"""The sequence of tasks behind a run. A task's digest names its output, so no change leaves it stale."""

from dataclasses import dataclass, field
from functools import cached_property

from darisa.config.schema import Config
from darisa.pipeline.sources import source_digest
from darisa.schemes import Scheme
from darisa.simulation.channel_config import ChannelConfig
from darisa.simulation.design_config import DesignConfig
from darisa.simulation.ranks import RankConfig
from darisa.support.choices import Choice
from darisa.support.digests import digest, input_digests
from darisa.support.files import FORMAT
from darisa.support.validation import Settings

SCRAMBLING = 0.2  # seconds for one realization
SECONDS_PER_ELEMENT = 3e-6  # of drawing, checking or measuring one realization


@dataclass(frozen=True)
class Task:
    """The module `stages.<stage>` executes `settings`. `config` adds the batching, and is not in the digest.

    It takes roughly `seconds` for each realization, and `setup` once.
    """

    stage: str
    settings: Settings
    config: Config
    needs: dict[str, "Task"] = field(default_factory=dict)
    seconds: float = 0.0
    setup: float = 0.0

    @property
    def label(self) -> str:
        """What a progress line calls it: the optimizer for a design, and otherwise the stage."""
        optimizer = self.config.optimizer
        return (
            (optimizer.own_function() or optimizer.name)
            if optimizer and self.stage == "designs"
            else self.stage
        )

    @cached_property
    def files(self) -> dict[str, str]:
        return input_digests(self.settings.model_dump(mode="json"))

    @cached_property
    def digest(self) -> str:
        """A digest of the settings, the files they name, the code that runs them, and the earlier tasks."""
        values = self.settings.model_dump(mode="json")
        chosen = [type(value).__module__ for _, value in self.settings if isinstance(value, Choice)]
        code = source_digest((f"darisa.pipeline.stages.{self.stage}", *chosen))
        before = {role: task.digest for role, task in self.needs.items()}
        return digest([FORMAT, values, self.files, code, before])


def run_task(config: Config) -> Task:
    """The task that writes this config's run folder, with the tasks that it needs."""
    system, sizes = config.system, config.sizes
    handling = SECONDS_PER_ELEMENT * (system.rx.total + system.tx.total)
    drawn = Task("channels", ChannelConfig.of(config), config, {}, handling)
    verified = Task("dof", RankConfig(seed=config.seed, system=system), config, {"channels": drawn}, handling)

    def design_task(scheme: Scheme) -> Task:
        needs = {"channels": drawn, "dof": verified}
        if base := scheme.builds_on():
            needs["base"] = design_task(base)
        design_config = DesignConfig.of(config).model_copy(update={"scheme": scheme})
        setup = 0 if base else config.estimation.setup_seconds
        groups = 1 if config.scheduler == "none" else 1 + system.tx.count / 2  # in units of one full design
        return Task(
            "designs", design_config, config, needs, groups * scheme.seconds(sizes, config.optimizer), setup
        )

    needs = {"channels": drawn, "dof": verified, "design": design_task(config.scheme)}
    measuring = handling * sizes.instants + config.link.seconds()
    return Task("runs", config.scenario, config, needs, measuring + SCRAMBLING * system.tx.scrambles)
