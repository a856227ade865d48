"""Computes one realization of any task, from the store or else from the tasks that it needs."""

from collections.abc import Callable, Iterator
from pathlib import Path
from typing import Any, TypeVar, cast

import numpy as np

from darisa.experiments.config.inputs import require_same_files
from darisa.experiments.config.schema import batches
from darisa.experiments.engine.store import BLOCK, Store
from darisa.experiments.engine.tasks import Task
from darisa.model.propagation.channel import Channel
from darisa.model.signals.schedule import Schedule
from darisa.simulation.choices.schemes import Design
from darisa.simulation.csi.source import CsiSource
from darisa.simulation.design.solve import known_csi, solve_for
from darisa.simulation.draw.source import ChannelSource
from darisa.simulation.measure.ranks import RankConfig, check
from darisa.simulation.measure.row import Measured, measure
from darisa.simulation.settings.channel_config import ChannelConfig
from darisa.simulation.settings.design_config import DesignConfig
from darisa.simulation.settings.scenario import Scenario

T = TypeVar("T")
Record = dict[str, Any]
RANK_COLUMNS = ("channel_rank", "channel_dof", "channel_dof_theory")


class Stages:
    """Gives the records of tasks. Without a `store` it computes each of them anew."""

    def __init__(self, store: Store | None) -> None:
        self.store = store
        self._latest: dict[str, tuple[Any, Any]] = {}
        self._files: dict[tuple[str, int], dict[range, Path]] = {}
        self._read: dict[str, dict[int, Record]] = {}  # of the latest file of each task
        self._new: dict[str, tuple[Task, dict[int, Record]]] = {}
        self._sizes: dict[int, int] = {}  # of the new arrays, by their address, as channels share factors

    @property
    def unsaved_bytes(self) -> int:
        return sum(self._sizes.values())

    def record(self, task: Task, index: int, keeps_channels: bool = False) -> Record:
        """What is computed here waits for `save`. Channels do so only if asked, as they fill a disk."""
        _, new = self._new.setdefault(task.key, (task, {}))
        record = new.get(index) or self._stored(task, index)
        if record is None:
            record = getattr(self, f"_{task.stage}")(task, index)
            if keeps_channels or task.stage != "channels":
                new[index] = record
                self._sizes |= {array.ctypes.data: array.nbytes for array in _arrays_in(record)}
        return record

    def save(self) -> None:
        """Store the new records."""
        new = [(task, records) for task, records in self._new.values() if records]
        self.discard()
        for task, records in new:
            if task.config.inputs:
                require_same_files(task.config)
            assert self.store
            self.store.write(task, records)

    def discard(self) -> None:
        for kept in (self._new, self._read, self._files, self._sizes):
            kept.clear()

    def measured(self, task: Task, with_spectrum: bool = False) -> Iterator[Measured]:
        """Yield a run's realizations as its folder holds them."""
        config = task.config
        for batch in batches(config.realizations, config.batch_size):
            for index in batch:
                record = self.record(task, index)
                design = _as_design(self.record(task.needs["design"], index))
                arrays = {config.receiver.stored_as: design.rx_phases, "tx": design.tx_phases}
                if with_spectrum:
                    arrays["channel_eigenvalues"] = self._spectrum(task.needs["ranks"], index)
                yield Measured(record["row"], arrays | record["arrays"], design.iterations)
            if any(records for _, records in self._new.values()):  # in place of a damaged file
                self.save()
        self.discard()

    def _stored(self, task: Task, index: int) -> Record | None:
        if self.store and index not in self._read.get(task.key, ()):
            block = (task.key, index // BLOCK)
            if block not in self._files:
                self._files[block] = self.store.files(task, index // BLOCK)
            for batch, path in self._files[block].items():
                if index in batch and (records := self.store.read(path)):
                    self._read[task.key] = dict(zip(batch, records, strict=True))
                    break
        return self._read.get(task.key, {}).get(index)

    def _kept(self, name: str, key: Any, make: Callable[[], T]) -> T:
        """The latest value of this name, if it has this `key`. Memory is planned for one of each."""
        if name not in self._latest or self._latest[name][0] != key:
            self._latest.pop(name, None)
            self._latest[name] = (key, make())
        return cast(T, self._latest[name][1])

    def _source(self, channels: Task) -> ChannelSource:
        return self._kept(
            "source", channels.key, lambda: ChannelSource(cast(ChannelConfig, channels.settings))
        )

    def _channel(self, task: Task, index: int) -> Channel:
        channels = task.needs["channels"]

        def load() -> Channel:
            record = self.record(channels, index)
            fields: Record = record | {"links": tuple(record["links"])}
            return Channel(**fields)

        return self._kept("channel", (channels.key, index), load)

    def _channels(self, task: Task, index: int) -> Record:
        channel = self._source(task)(index)
        return {
            "factors": channel.factors,
            "dof": channel.dof,
            "links": channel.links,
        } | channel.extra_arrays()

    def _ranks(self, task: Task, index: int) -> Record:
        return check(cast(RankConfig, task.settings), index, self._channel(task, index))

    def _spectrum(self, ranks: Task, index: int) -> np.ndarray:
        """Padded to one length, as the lists of rays differ between realizations."""
        system = ranks.config.system
        powers = self.record(ranks, index)["channel_eigenvalues"]
        return np.pad(powers, (0, min(system.rx.total, system.tx.total) - len(powers)))

    def _designs(self, task: Task, index: int) -> Record:
        base = _as_design(self.record(task.needs["base"], index)) if "base" in task.needs else None
        root = task.root
        source = self._kept("CSI source", root.key, lambda: CsiSource(cast(DesignConfig, root.settings)))
        channel = self._channel(task, index)
        csi = self._kept("CSI", (root.key, index), lambda: known_csi(source, index, channel))
        config = source.config.for_scheme(cast(DesignConfig, task.settings).scheme)
        return _as_record(solve_for(config, index, channel, csi, base))

    def _measurements(self, task: Task, index: int) -> Record:
        scenario = cast(Scenario, task.settings)
        ranks = self.record(task.needs["ranks"], index)
        design = _as_design(self.record(task.needs["design"], index))
        source = self._source(task.needs["channels"]) if scenario.motion.is_on else None
        row, arrays, _ = measure(scenario, index, self._channel(task, index), design, source)
        del arrays["tx"], arrays[scenario.receiver.stored_as]  # which the design has
        return {"row": row | {name: ranks[name] for name in RANK_COLUMNS}, "arrays": arrays}


def _arrays_in(record: Record) -> list[np.ndarray]:
    """Those of its arrays that can be large."""
    return [*record.get("factors", ()), *record.get("arrays", {}).values()]


def _as_record(design: Design) -> Record:
    """Transmit phases that are held are stored for one slot."""
    tx_phases = design.tx_phases
    is_held = (tx_phases == tx_phases[:1]).all()
    record = {
        name: getattr(design, name) for name in ("schedule", "status", "seconds", "details", "iterations")
    }
    return record | {
        "tx_phases": tx_phases[:1] if is_held else tx_phases,
        "parts": list(map(_as_record, design.parts)),
    }


def _as_design(record: Record) -> Design:
    schedule = Schedule(*record["schedule"])
    tx_phases = record["tx_phases"]
    fields = {
        "schedule": schedule,
        "tx_phases": tx_phases.repeat(schedule.rx_phases.shape[1] // len(tx_phases), axis=0),
        "iterations": tuple(map(tuple, record["iterations"])),
        "parts": tuple(map(_as_design, record["parts"])),
    }
    return Design(**record | fields)
