"""The rate that the modem delivers after the pilots, and the power that it takes."""

from typing import NamedTuple

import numpy as np

from darisa.simulation.measure.reception import Reception


class Throughput(NamedTuple):
    """The columns of all users together, and those of each one's Mbit/s."""

    total: dict[str, float]
    by_user: dict[str, float]


def throughput(reception: Reception, shannon_rate: float) -> Throughput:
    """`shannon_rate` is the detector's, in bit/s/Hz."""
    scenario = reception.scenario
    rate, user_shares = _modem_rate(reception, shannon_rate)
    rate *= scenario.data_share
    mbps = rate * scenario.band.width_mhz
    power_w = scenario.power_w
    total = {"net_rate": rate, "power_w": power_w, "efficiency": mbps / power_w, "rate_mbps": mbps}
    by_user = {f"mbps_{user}": mbps * share for user, share in enumerate(user_shares.tolist(), 1)}
    return Throughput(total, by_user | {"min_mbps": min(by_user.values())})


def _modem_rate(reception: Reception, shannon_rate: float) -> tuple[float, np.ndarray]:
    """The modem's rate in bit/s/Hz, and each user's share of it, (U,)."""
    scenario = reception.scenario
    users = scenario.system.tx.users
    modem = scenario.modem
    if users == 1 and modem.is_ideal:
        return shannon_rate, np.ones(1)
    streams = modem.rates(reception.sinrs(scenario.detector), scenario.band.width_mhz).mean(axis=0)
    rate = shannon_rate if modem.is_ideal else float(streams.sum())
    if not streams.any():
        return rate, np.ones(users) / users
    return rate, streams.reshape(users, -1).sum(axis=1) / streams.sum()
