"""Designs a schedule from the CSI: the groups of streams, the phases of each, and their shares of
the time.
"""

from collections.abc import Callable
from dataclasses import replace
from functools import partial

import numpy as np

from darisa.model.composite import combine_transmit
from darisa.model.phases import random_phases
from darisa.model.schedule import Schedule, stream_amplitudes
from darisa.schemes import Design
from darisa.simulation.design_config import DesignConfig
from darisa.simulation.sampler import Sampler, delivered_rates
from darisa.simulation.streams import stream
from darisa.solvers.clock import solver_time
from darisa.solvers.ends import Csi
from darisa.solvers.problem import FAILED, Start
from darisa.solvers.scheduling import Group, Search, shares_for


class Scheduler:
    """Schedules one realization. `whole` is the design for all streams at once, which is always a candidate.

    Every group keeps the transmit phases of that design.
    """

    def __init__(self, config: DesignConfig, index: int, csi: Csi, whole: Design) -> None:
        self.config, self.whole, self.streams = config, whole, config.system.tx.count
        self.csi = replace(csi, tx_phases=whole.tx_phases, optimize_tx=False)
        self.rng: Callable[[str], np.random.Generator] = partial(stream, config.seed, index)
        received = combine_transmit(csi.channel, whole.tx_phases)
        self.received = received.reshape(-1, *received.shape[-3:])
        self.everyone = tuple(range(self.streams))
        self.designs = {self.everyone: whole}

    def scheduled(self, base: Design | None) -> Design:
        """The design with its schedule. With a `base`, only the groups of that schedule are designed."""
        started, goal = solver_time(), self.config.scheduler
        reserves = self._refine(base.schedule) if base and base.schedule else self._explore()
        rates = np.array([self._rates(group, design) for group, design in self.designs.items()])
        shares = shares_for(goal, rates)
        used = [design for design, share in zip(self.designs.values(), shares, strict=True) if share]
        statuses = [each.status for each in self.designs.values() if each.status.startswith(FAILED)]
        statuses += [each.status for each in used if each.status != "ok"]
        every = self.designs | {group: each for group, each in reserves.items() if group not in self.designs}
        schedule = Schedule(
            np.array([self._mask(group) for group in every]),
            np.pad(shares, (0, len(every) - len(shares))),
            np.array([design.rx_phases for design in every.values()]),
        )
        return replace(
            self.whole,
            rx_phases=schedule.rx_phases[shares.argmax()],
            status=next(iter(statuses), "ok"),
            seconds=self.whole.seconds + solver_time() - started,
            schedule=schedule,
        )

    def _explore(self) -> dict[Group, Design]:
        """Design the groups that may get time. Returns each user's best lone stream, to fall back on."""
        tried, rng, users = dict(self.designs), self.rng("groups"), self.csi.users

        def rate(group: Group) -> np.ndarray:
            if group not in tried:  # from one start, since most groups are dropped
                start = Start(random_phases(rng, self.csi.rx_shape).reshape(-1, self.csi.rx_shape[-1]))
                tried[group] = self._design(group, start=None if self.csi.wiring.selects else start)
            return self._rates(group, tried[group])

        is_received = self.received.any(axis=(0, 1, 2))
        owners = {int(each): int(each) * users // self.streams for each in np.flatnonzero(is_received)}
        search = Search(rate, owners)
        search.rates_of(self.everyone)
        self.designs |= {group: tried[group] for group in search.finalists(self.config.scheduler)}
        self.designs |= {group: each for group, each in tried.items() if each.status.startswith(FAILED)}
        return {group: tried[group] for user in range(users) if (group := search.best_alone(user))}

    def _refine(self, base: Schedule) -> dict[Group, Design]:
        """Design the base's groups by this scheme. A reserve is used if its user would have no rate."""
        groups = [tuple(np.flatnonzero(mask).tolist()) for mask in base.groups]
        bases = dict(zip(groups, (Design(each, self.csi.tx_phases) for each in base.rx_phases), strict=True))
        for group, share in zip(groups, base.shares, strict=True):
            if group not in self.designs and (share or (len(group) > 1 and self.config.scheduler == "sum")):
                self.designs[group] = self._design(group, bases[group])
        is_served = np.any([self._rates(*each) for each in self.designs.items()], axis=0)
        for group in groups if self.config.scheduler == "proportional" or not is_served.any() else ():
            if len(group) == 1 and not is_served[group[0] * self.csi.users // self.streams]:
                self.designs[group] = self._design(group, bases[group])
        return {}

    def _mask(self, group: Group) -> np.ndarray:
        return np.isin(np.arange(self.streams), group)

    def _design(self, group: Group, base: Design | None = None, start: Start | None = None) -> Design:
        config = self.config
        csi = replace(self.csi, amplitudes=stream_amplitudes(self._mask(group), self.csi.users), start=start)
        return config.scheme.design(csi, config.optimizer, self.rng(config.scheme.name), base)

    def _rates(self, group: Group, design: Design) -> np.ndarray:
        """Each user's rate, (U,), as far as the designer can foresee it."""
        config, csi = self.config, self.csi
        is_final = config.scheme.grid_bits or not config.scheme.optimizes
        element = csi.element if is_final else csi.element.designed_for
        weights = csi.wiring.slot_weights(design.rx_phases.reshape(csi.rx_shape), element)
        interferers = None
        if config.interference.count and config.interference.known and csi.channel.interferers is not None:
            interferers = config.interferer_amplitude * csi.channel.interferers
        sampler = Sampler(csi.wiring, weights, config.frontend, config.settled_share, config.interference)
        amplitudes = stream_amplitudes(self._mask(group), csi.users)
        signal = sampler.signal(csi.wiring.blocks((self.received * amplitudes)[..., group]))
        whitened = sampler.whitened(signal, sampler.interference(interferers), csi.stream_snr)
        rates = np.zeros(self.streams)
        rates[list(group)] = delivered_rates(whitened[None], csi.stream_snr, config.detector, config.modem)
        return rates.reshape(csi.users, -1).sum(axis=1)
