"""Tests whether a surface that switches while it transmits widens its spectrum, and what that buys."""

from collections.abc import Iterator

import numpy as np

from darisa.experiments.config.keys import flatten
from darisa.model.hardware.emission import ACLR_LIMIT_DB
from darisa.studies.claims.rules import Claim, column, columns, shown, verdict

SYSTEM = {
    "direction": "downlink",
    "optimizer": "sum_rate",
    "system.tx": {"count": 6, "users": 6, "elements": [1, 1]},
    "system.rx": {"count": 2, "elements": [4, 8], "size": [2, 4]},
}
REALIZATIONS = 20


def emission(rng: np.random.Generator) -> Iterator[Claim]:
    settings = flatten(SYSTEM) | {"seed": int(rng.integers(2**31))}
    held = column("sum_rate", settings | {"system.agility": 1}, REALIZATIONS)
    switching = settings | {"system.agility": 3}
    agile, in_band, ratio_db = columns(("sum_rate", "in_band", "aclr_db"), switching, REALIZATIONS)
    yield Claim(
        "Remark 3",
        "Switching at the transmitter widens the occupied bandwidth",
        "yes",
        f"At K = 3, {shown(100 * (1 - in_band), '.0f')}% of the power lies outside the channel, and the ACLR "
        f"is {shown(ratio_db, '.1f')} dB. The sum rate rises from {shown(held, '.1f')} to "
        f"{shown(agile, '.1f')} bit/s/Hz",
        verdict(ratio_db < ACLR_LIMIT_DB),
        "For six users and two RF chains with no filter behind the elements, the ACLR is below "
        f"{ACLR_LIMIT_DB:g} dB in every realization.",
    )
