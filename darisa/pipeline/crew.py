"""Spreads the realizations of a sweep over this process and its helpers.

The caller asks for them one by one and in order, and the crew works ahead. Whatever a helper does not
deliver is done here, so results and errors are those of a single process.
"""

import multiprocessing
from concurrent.futures import Future
from contextlib import nullcontext
from typing import Self

from darisa.config.limits import memory_mb
from darisa.config.schema import Config
from darisa.pipeline.backlog import Backlog, Pace, Place
from darisa.pipeline.helpers import Callables, Delivery, Helpers, Realized, packed
from darisa.schemes import Design
from darisa.simulation.realization import Simulation
from darisa.solvers.clock import solver_time
from darisa.support.errors import InputError, brief
from darisa.support.memory import memory_limit
from darisa.support.messages import relay, warn_once

LONG_SECONDS = 5.0  # of work left, from which helpers repay their start
MOST_AHEAD = 256e6  # bytes of results that wait for their turn


class Crew:
    """A run is known by its number among the `configs`. Those that are `finished` need nothing."""

    def __init__(self, configs: list[Config], finished: frozenset[int] = frozenset()) -> None:
        self.configs = configs
        self.backlog = Backlog(
            {
                number: range(each.realizations)
                for number, each in enumerate(configs)
                if number not in finished
            }
        )
        self.ready: dict[Place, Realized] = {}
        self.handed: dict[Future[Delivery], list[Place]] = {}
        self.helpers: Helpers | None = None
        self.alone = configs[0].workers == 1
        self.pace, self.callables = Pace(), Callables()
        self._simulations: dict[int, Simulation] = {}
        self._packed: dict[int, bytes] = {}

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        self._dismiss()

    def simulation(self, number: int) -> Simulation:
        if number not in self._simulations:
            self._simulations[number] = Simulation(self.configs[number].scenario)
        return self._simulations[number]

    def realize(self, number: int, index: int, chosen: Design | None = None) -> Realized:
        """As `Simulation.realize`, for run `number`."""
        if index == 0:  # the runs before it are over
            self._simulations = {key: each for key, each in self._simulations.items() if key >= number}
            self._packed = {key: each for key, each in self._packed.items() if key >= number}
        place = number, index
        self.backlog.drop_through(place)
        if chosen is None and not self.alone:
            self._await(place)
        if found := self.ready.pop(place, None):
            return found
        return self.simulation(number).realize(index, chosen) if chosen else self._work(place)

    def _work(self, place: Place) -> Realized:
        (number, index), started = place, solver_time()
        watched = self.configs[0].workers is None and not self.alone and self._is_long()
        with self.callables.watching(self.configs[number]) if watched else nullcontext():
            realized = self.simulation(number).realize(index)
        self.pace.note(solver_time() - started, sum(each.nbytes for each in realized[1].arrays.values()))
        return realized

    def _await(self, place: Place) -> None:
        """Keep all busy, until `place` is ready or turns out to be nobody else's."""
        while not self.alone:
            self._hand_out()
            for future in [each for each in self.handed if each.done()]:
                self._collect(future)
            holder = next((future for future, places in self.handed.items() if place in places), None)
            if holder is None:
                return
            if not self._work_ahead():
                self._collect(holder)

    def _work_ahead(self) -> bool:
        if not self._may_take_next():
            return False
        (place,) = self.backlog.take(1)
        try:
            self.ready[place] = self._work(place)
        except Exception:  # it is raised again in its turn, after the runs before it have finished
            self.backlog.clear()
        return True

    def _hand_out(self) -> None:
        """Each helper has one chunk in hand and the next one waiting, but never more than its share."""
        try:
            self.helpers = self.helpers or self._hire()
            while self.helpers and len(self.handed) < 2 * self.helpers.count:
                count, in_hand = self.helpers.count, sum(map(len, self.handed.values()))
                share = (count * (len(self.backlog) + 1) - in_hand) // (count + 1)
                if share < 1 or not self._may_take_next():
                    return
                places = self.backlog.take(max(1, min(share // (2 * count), self.pace.chunk)))
                number, indices = places[0][0], [index for _, index in places]
                if number not in self._packed:
                    self._packed[number] = packed(self.configs[number].scenario)
                self.handed[self.helpers.submit(self._packed[number], indices)] = places
        except Exception as error:  # a callable that cannot be copied, or a process that cannot be started
            self._go_on_alone(error)

    def _hire(self) -> Helpers | None:
        workers = self.configs[0].workers
        if workers is None:
            if not (self._is_long() and self._may_take_next()):
                return None
            workers = _usable_cores(self.configs)
        count = min(workers - 1, len(self.backlog))
        self.alone = count < 1
        return None if self.alone else Helpers(count, self.configs)

    def _is_long(self) -> bool:
        return self.pace.seconds * len(self.backlog) >= LONG_SECONDS

    def _may_take_next(self) -> bool:
        """Out of its turn, or in another process."""
        if not self.backlog or len(self.ready) * self.pace.bytes > MOST_AHEAD:
            return False
        return self.configs[0].workers is not None or self.callables.are_stateless(
            self.configs[self.backlog.run]
        )

    def _collect(self, future: Future[Delivery]) -> None:
        places = self.handed.pop(future, None)
        if places is None:
            return
        if error := future.exception():
            self._go_on_alone(error)
            return
        realized, output, errors = future.result()
        self.ready.update(zip(places, realized, strict=True))
        relay(output, errors)

    def _go_on_alone(self, error: BaseException) -> None:
        self._dismiss()
        if not isinstance(error, InputError):  # which this process meets too
            warn_once(f"workers: going on in one process, after {type(error).__name__}: {brief(str(error))}")

    def _dismiss(self) -> None:
        if self.helpers:
            self.helpers.stop()
        self.helpers, self.handed, self.alone = None, {}, True


def _usable_cores(configs: list[Config]) -> int:
    """One, in a process that is itself one of many."""
    from loky import cpu_count

    if multiprocessing.parent_process():
        return 1
    return min(cpu_count(), int(memory_limit()[0] / 1e6) // max(map(memory_mb, configs)))
