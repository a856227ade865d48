"""Designs a schedule from the CSI: the groups of streams, the phases of each, and their shares of time."""

from dataclasses import replace

import numpy as np

from darisa.model.propagation.composite import combine_transmit
from darisa.model.signals.phases import random_phases
from darisa.model.signals.schedule import Schedule, stream_amplitudes
from darisa.simulation.choices.schemes import Design
from darisa.simulation.common.streams import stream
from darisa.simulation.settings.design_config import DesignConfig
from darisa.solvers.problems.csi import Csi
from darisa.solvers.problems.problem import FAILED, Start
from darisa.solvers.searches.scheduling import Group, GroupSearch, shares_for
from darisa.support.clock import solver_time


class Scheduler:
    """Schedules one realization. `whole` is the design for all streams at once, which is always a candidate.

    Every group keeps the transmit phases of that design.
    """

    def __init__(self, config: DesignConfig, index: int, csi: Csi, whole: Design) -> None:
        self.config = config
        self.index = index
        self.whole = whole
        self.streams = config.system.tx.count
        self.received = combine_transmit(csi.channel, whole.tx_phases)
        self.csi = replace(csi, tx_phases=whole.tx_phases, optimize_tx=False, received=self.received)
        self.blocks = csi.wiring.blocks(self.received)
        is_final = config.scheme.grid_bits or not config.scheme.optimizes
        element = csi.element if is_final else csi.element.designed_for
        self.hardware = replace(config.assumed_hardware, wiring=csi.wiring, element=element)
        self.everyone = tuple(range(self.streams))
        self.designs = {self.everyone: whole}  # of the groups that may get time
        self._foreseen: dict[Group, np.ndarray] = {}  # the rates under each group's one design

    def scheduled(self, base: Design | None) -> Design:
        """The design with its schedule. With a `base`, only the groups of that schedule are designed."""
        started = solver_time()
        reserves: dict[Group, Design] = {}
        if base:
            self._refine(base.schedule)
        else:
            reserves = self._explore()
        shares = shares_for(self.config.scheduler, self._all_rates())
        kept = self.designs | {
            group: design for group, design in reserves.items() if group not in self.designs
        }
        schedule = Schedule(
            groups=np.array([self._mask(group) for group in kept]),
            shares=np.pad(shares, (0, len(kept) - len(shares))),
            rx_phases=np.array([design.rx_phases for design in kept.values()]),
        )
        seconds = self.whole.seconds + solver_time() - started
        return replace(self.whole, schedule=schedule, status=self._status(shares), seconds=seconds)

    def beside(self, held: Design) -> Design:
        """Share the time among the groups of our schedule, and those of one that was designed for K = 1."""
        started = solver_time()
        switched = self.whole
        ours, theirs = switched.schedule.in_use(), held.schedule.in_use()
        groups = np.concatenate([ours.groups, theirs.groups])
        rx_phases = np.concatenate(
            [ours.rx_phases, theirs.rx_phases.repeat(self.config.system.agility, axis=1)]
        )
        rates = [
            self._foresee(tuple(np.flatnonzero(group)), switched.with_phases(phases))
            for group, phases in zip(groups, rx_phases, strict=True)
        ]
        shares = shares_for(self.config.scheduler, np.array(rates))
        return replace(
            switched,
            schedule=Schedule(groups=groups, shares=shares, rx_phases=rx_phases),
            status=held.status
            if switched.status == "ok" or held.status.startswith(FAILED)
            else switched.status,
            seconds=switched.seconds + held.seconds + solver_time() - started,
            parts=(switched, held),
        )

    def _status(self, shares: np.ndarray) -> str:
        """A failure of the user's function in any group, or else a shortfall in a group that gets time."""
        statuses = [design.status for design in self.designs.values()]
        failures = [status for status in statuses if status.startswith(FAILED)]
        shortfalls = [
            status for status, share in zip(statuses, shares, strict=True) if share and status != "ok"
        ]
        return next(iter(failures + shortfalls), "ok")

    def _explore(self) -> dict[Group, Design]:
        """Design the groups that may get time. Returns each user's best lone stream, to fall back on."""
        tried = dict(self.designs)
        rng = stream(self.config.seed, self.index, "groups")

        def rate(group: Group) -> np.ndarray:
            if group not in tried:  # from one start, since most groups are dropped
                phases = random_phases(rng, self.csi.rx_shape).reshape(-1, self.csi.rx_shape[-1])
                tried[group] = self._design(group, start=None if self.csi.wiring.selects else Start(phases))
            return self._rates(group, tried[group])

        received = np.flatnonzero(self.received.any(axis=(0, 1, 2))).tolist()
        search = GroupSearch(rate, owners={number: self._owner(number) for number in received})
        search.rates_of(self.everyone)
        self.designs |= {group: tried[group] for group in search.finalists(self.config.scheduler)}
        self.designs |= {group: design for group, design in tried.items() if design.status.startswith(FAILED)}
        lone_streams = map(search.best_alone, range(self.csi.users))
        return {group: tried[group] for group in lone_streams if group}

    def _refine(self, base: Schedule) -> None:
        """Design the base's groups by this scheme. A reserve is used if its user would have no rate."""
        groups = [tuple(np.flatnonzero(mask).tolist()) for mask in base.groups]
        bases = {
            group: Design.of(rx_phases, self.csi.tx_phases)
            for group, rx_phases in zip(groups, base.rx_phases, strict=True)
        }
        for group, share in zip(groups, base.shares, strict=True):
            is_runner_up = len(group) > 1 and self.config.scheduler == "sum"
            if group not in self.designs and (share or is_runner_up):
                self.designs[group] = self._design(group, bases[group])
        is_served = self._all_rates().sum(axis=0) > 0
        if self.config.scheduler == "proportional" or not is_served.any():
            for group in groups:
                if len(group) == 1 and not is_served[self._owner(group[0])]:
                    self._foreseen.pop(group, None)
                    self.designs[group] = self._design(group, bases[group])

    def _owner(self, stream_number: int) -> int:
        return stream_number * self.csi.users // self.streams

    def _mask(self, group: Group) -> np.ndarray:
        mask = np.zeros(self.streams, bool)
        mask[list(group)] = True
        return mask

    def _design(self, group: Group, base: Design | None = None, start: Start | None = None) -> Design:
        scheme = self.config.scheme
        csi = replace(
            self.csi,
            amplitudes=stream_amplitudes(self._mask(group), self.config.direction.senders),
            start=start,
        )
        return scheme.design(
            csi, self.config.optimizer, stream(self.config.seed, self.index, scheme.name), base
        )

    def _all_rates(self) -> np.ndarray:
        """Each user's rate in each group that may get time, (G, U)."""
        return np.array([self._rates(group, design) for group, design in self.designs.items()])

    def _rates(self, group: Group, design: Design) -> np.ndarray:
        if group not in self._foreseen:
            self._foreseen[group] = self._foresee(group, design)
        return self._foreseen[group]

    def _foresee(self, group: Group, design: Design) -> np.ndarray:
        """Each user's rate, (U,), as far as the designer can foresee it."""
        csi = self.csi
        amplitudes = stream_amplitudes(self._mask(group), self.config.direction.senders)
        blocks = self.blocks[..., group] * amplitudes[list(group)]
        sampler = self.hardware.set_to(design.rx_phases.reshape(csi.rx_shape))
        sinrs = self.config.direction.sinrs(
            sampler, blocks, csi.channel, csi.stream_snr, self._mask(group), self.config.detector
        )
        rates = np.zeros(self.streams)
        rates[list(group)] = self.config.modem.rates(sinrs, self.config.width_mhz)
        return rates.reshape(csi.users, -1).sum(axis=1)
