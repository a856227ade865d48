"""The ranks of one realization, against Lemma 1, Theorem 1 and the ceiling."""

from typing import Any

from darisa.model import dof
from darisa.model.composite import Channel, composite_channel, receive_blocks
from darisa.model.phases import random_phases
from darisa.model.system import System
from darisa.simulation.streams import preset_phases, stream
from darisa.support.validation import Settings


class RankConfig(Settings):
    seed: int
    system: System


def check(config: RankConfig, index: int, channel: Channel) -> dict[str, Any]:
    """Measure the ranks under random phases, which give the highest possible rank with probability 1."""
    seed, system, channel = config.seed, config.system, channel.centre()
    blocks = receive_blocks(channel, preset_phases(seed, system, index), system.rx.count)
    composite = composite_channel(blocks, random_phases(stream(seed, index, "random"), blocks.shape[:2]))
    rank, ceiling = dof.composite_rank(composite, blocks), dof.dof_ceiling(blocks)
    if rank > ceiling:
        raise ArithmeticError(f"realization {index}: H_C has rank {rank}, above its ceiling of {ceiling}")
    powers = channel.eigenvalues()
    return {
        "rank": rank,
        "dof_ceiling": ceiling,
        "dof_theory": dof.dof_theory(blocks, channel.dof),
        "channel_dof_theory": channel.dof,
        "channel_rank": dof.numerical_rank(powers),
        "channel_dof": dof.energy_rank(powers),
        "channel_eigenvalues": powers,
    }
