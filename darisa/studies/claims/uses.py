"""Tests the three uses of agility that the paper's conclusion names, each with a few small runs."""

from collections.abc import Iterator
from typing import Any

import numpy as np

from darisa.experiments.results.summary import interval
from darisa.studies.claims.rules import Claim, column, shown, verdict

SOURCE = "Conclusion"
PAPER = "named, not studied"
USERS = {"system.tx.users": 6, "system.tx.elements": [1, 1]}
LARGE = {"system.rx.elements": [8, 8], "system.rx.size": [4, 4]}


def uses(rng: np.random.Generator) -> Iterator[Claim]:
    seed = {"seed": int(rng.integers(2**31))}
    yield _sensing(seed)
    yield _sum_rate(seed)
    yield _secrecy(seed)


def _column(name: str, settings: dict[str, Any], count: int = 20) -> np.ndarray:
    return column(name, {"optimizer": "capacity"} | settings, count)


def _sensing(seed: dict[str, Any]) -> Claim:
    sparse = seed | USERS | LARGE | {"channel": "cdl", "channel.model": "D"}
    known = {agility: sparse | {"system.agility": agility} for agility in (1, 3)}
    sensed = {"estimation": "pilots", "estimation.prior": "rays"}
    kept = {}
    for agility, settings in known.items():
        best = _column("capacity", settings)
        kept[agility] = 100 * (1 + (_column("capacity", settings | sensed) - best) / best.mean())
    return Claim(
        SOURCE,
        "Agility serves sensing and channel estimation",
        PAPER,
        f"24 pilots keep {shown(kept[3], '.0f')}% of the capacity at K = 3, "
        f"and {shown(kept[1], '.0f')}% at K = 1",
        verdict([kept[3].mean() >= 90, interval(kept[3] - kept[1]).low > 0]),
        "For six users on CDL-D and two 8×8 DARISAs at λ/2 that look for rays, K = 3 keeps 90%, and "
        "significantly more than K = 1; in part if one of the two.",
    )


def _sum_rate(seed: dict[str, Any]) -> Claim:
    linear = seed | USERS | {"optimizer": "sum_rate", "detector": "lmmse"}
    agile, held, random = (
        _column("sum_rate", linear | change) for change in ({}, {"system.agility": 1}, {"scheme": "random"})
    )
    return Claim(
        SOURCE,
        "Adaptive agile phases raise the sum rate of several users",
        PAPER,
        f"{shown(agile, '.1f')} bit/s/Hz at K = 3, {shown(held, '.1f')} at K = 1, "
        f"{shown(random, '.1f')} at random",
        verdict(interval(agile - rival).low > 0 for rival in (held, random)),
        "For six users on two RF chains with LMMSE, K = 3 is significantly above both, one or neither.",
    )


def _secrecy(seed: dict[str, Any]) -> Claim:
    texts = []
    wins = []
    for antennas in (4, 6, 16, 64):
        scrambled, optimized, random = (
            _column("secrecy_rate", seed | {"eavesdropper.antennas": antennas, "system.tx.phases": phases}, 8)
            for phases in ("scrambled", "optimized", "random")
        )
        lead = interval(scrambled - optimized)
        wins.append(lead.low > 0)
        leader = "neither leads"
        if lead.low > 0:
            leader = "scrambling leads"
        elif lead.high < 0:
            leader = "held phases lead"
        texts.append(
            f"{antennas} antennas: {leader}, with {shown(scrambled, '.1f')} bit/s/Hz scrambled, "
            f"{shown(optimized, '.1f')} held and optimized, and {shown(random, '.1f')} held at random"
        )
    return Claim(
        SOURCE,
        "Artificial randomness from the phases adds secrecy",
        PAPER,
        "; ".join(texts),
        verdict(wins),
        "Scrambling gives significantly more secrecy than held, optimized phases, which use the same CSI: "
        "against every linear eavesdropper, some or none.",
    )
