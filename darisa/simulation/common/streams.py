"""The seeded random streams."""

import numpy as np

from darisa.model.signals.phases import transmit_phases
from darisa.model.surfaces.system import System

# New streams go at the end: a stream's position is part of its seed.
STREAMS = (
    "channel",
    "tx",
    "continuous",
    "quantized",
    "random",
    "estimate",
    "hardware",
    "link",
    "patterns",
    "pilots",
    "digital",
    "interferers",
    "links",
    "motion",
    "scrambling",
    "eavesdropper",
    "overheard",
    "groups",
    "neighbours",
    "other cells",
    "slants",
    "cross-polar",
    "fadings",
    "interferers' slants",
    "interferers' cross-polar",
    "interferers' motion",
    "adjacent",
    "adjacent slants",
    "adjacent cross-polar",
    "adjacent motion",
)


def stream(seed: int, realization: int, purpose: str) -> np.random.Generator:
    """Random numbers that no batching, job order or other stage can shift."""
    return np.random.default_rng(
        np.random.SeedSequence(seed, spawn_key=(realization, STREAMS.index(purpose)))
    )


def preset_phases(seed: int, system: System, realization: int) -> np.ndarray:
    """The transmit phases, (K, M, N_t), that every scheme is given."""
    shape = (system.agility, system.tx.count, system.tx.per_darisa)
    return transmit_phases(system.tx.phases, shape, stream(seed, realization, "tx"))
