"""Measure the designs on their channels, and write the run's folder."""

from collections.abc import Iterator

from darisa.config.inputs import with_inputs
from darisa.config.schema import Config
from darisa.pipeline.stages import Work, channels, designs, dof
from darisa.results import run_folder
from darisa.simulation.channel_config import ChannelConfig
from darisa.simulation.draw import ChannelSource
from darisa.simulation.measure import Measured, measure
from darisa.simulation.scenario import Scenario

Task = Scenario


def execute(task: Scenario, work: Work) -> str:
    # The channels at later instants are too large to store, so they are drawn here.
    source = ChannelSource(ChannelConfig.of(task)) if task.motion.is_on else None

    def realizations() -> Iterator[Measured]:
        drawn, chosen = work.stored("channels", channels.read), work.stored("design", designs.read)
        for index, channel, design, ranks in zip(
            work.batch, drawn, chosen, work.stored("dof", dof.read), strict=True
        ):
            row, arrays, iterations = measure(task, index, channel, design, source)
            counts = {
                name: int(ranks[name]) for name in ("channel_rank", "channel_dof", "channel_dof_theory")
            }
            yield Measured(
                row | counts, arrays | {"channel_eigenvalues": ranks["channel_eigenvalues"]}, iterations
            )

    run_folder.write(work.folder, with_inputs(Config(**dict(task))), work.folder.name, realizations())
    return f"measured {task.realizations} realizations"
