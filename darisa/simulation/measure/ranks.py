"""The ranks of one realization, against Lemma 1, Theorem 1 and the ceiling."""

from typing import Any, Self

from darisa.model.propagation import dof
from darisa.model.propagation.channel import Channel
from darisa.model.propagation.composite import composite_channel, receive_blocks
from darisa.model.propagation.power_control import PowerControl
from darisa.model.signals.phases import random_phases
from darisa.model.surfaces.system import System
from darisa.simulation.common.streams import preset_phases, stream
from darisa.simulation.settings.scenario import Scenario
from darisa.support.validation import Settings


class RankConfig(Settings):
    """The part of a run's config on which the ranks depend."""

    seed: int
    system: System
    power_control: PowerControl

    @classmethod
    def of(cls, scenario: Scenario) -> Self:
        return cls(
            seed=scenario.seed, system=scenario.system, power_control=scenario.power_control.of_users()
        )


def check(config: RankConfig, index: int, drawn: Channel) -> dict[str, Any]:
    """Measure the ranks under random phases, which give the highest possible rank with probability 1."""
    seed = config.seed
    system = config.system
    channel = config.power_control(drawn).centre()
    blocks = receive_blocks(channel, preset_phases(seed, system, index), system.rx.count)
    composite = composite_channel(blocks, random_phases(stream(seed, index, "random"), blocks.shape[:2]))
    rank = dof.composite_rank(composite, blocks)
    ceiling = dof.dof_ceiling(blocks)
    if rank > ceiling:
        raise ArithmeticError(f"realization {index}: H_C has rank {rank}, above its ceiling of {ceiling}")
    powers = channel.eigenvalues()[0]
    return {
        "rank": rank,
        "dof_ceiling": ceiling,
        "dof_theory": dof.dof_theory(blocks, channel.dof),
        "channel_dof_theory": channel.dof,
        "channel_rank": dof.numerical_rank(powers),
        "channel_dof": dof.energy_rank(powers),
        "channel_eigenvalues": powers,
    }
