"""Simulates designs for one question as stored runs, in parallel, and keeps what they gave."""

from collections.abc import Generator
from concurrent.futures import FIRST_COMPLETED, wait
from contextlib import closing
from dataclasses import dataclass
from functools import cached_property
from itertools import chain
from pathlib import Path
from typing import Any, TypeVar

import numpy as np

from darisa.choosing.designs import KINDS, Design, Shape
from darisa.choosing.question import Question, shared_settings
from darisa.config.loading import load
from darisa.config.schema import Config
from darisa.model.composite import combine_transmit
from darisa.pipeline.run_pool import RunPool
from darisa.results.run_folder import read_results
from darisa.results.summary import Interval, by_user
from darisa.simulation.channel_config import ChannelConfig
from darisa.simulation.coupling import couple
from darisa.simulation.draw import ChannelSource
from darisa.simulation.streams import preset_phases
from darisa.support.messages import note

RESAMPLES = 400
Request = list[tuple[Design, Config]]
T = TypeVar("T")


@dataclass(frozen=True, eq=False)
class Trial:
    """A design as one run has measured it. `rates` are the users' Mbit/s, (realizations, users)."""

    design: Design
    config: Config
    folder: Path
    rates: np.ndarray
    question: Question

    @cached_property
    def resampled(self) -> np.ndarray:
        """The statistic on resampled realizations, which keeps the users of one realization together."""
        picks = np.random.default_rng(0).integers(len(self.rates), size=(RESAMPLES, len(self.rates)))
        return np.array([self.question.statistic(self.rates[each]) for each in picks])

    @cached_property
    def mbps(self) -> Interval:
        low, high = np.percentile(self.resampled, [2.5, 97.5]).tolist()
        return Interval(float(self.question.statistic(self.rates)), low, high)

    @property
    def meets(self) -> bool:
        return self.mbps.mean >= self.question.need

    @property
    def power_w(self) -> float:
        return self.config.power_w

    @property
    def rf_chains(self) -> int:
        return self.config.sizes.rf_chains

    @property
    def name(self) -> str:
        """The design in words, as in: a DARISA with 1 RF chain, K = 4 and 64 elements."""
        design, count = self.design, self.rf_chains
        agility = f", K = {design.agility}" * (design.agility > 1)
        elements = f"{design.elements} element{'s' * (design.elements > 1)}"
        return f"{KINDS[design.kind].words} with {count} RF chain{'s' * (count > 1)}{agility} and {elements}"


class Study:
    def __init__(self, question: Question) -> None:
        self.question, self.settings = question, shared_settings(question)
        self.realizations: int = self.settings["realizations"]
        self.trials: dict[Path, Trial] = {}
        self._lone_gains: dict[Shape, np.ndarray] = {}
        self.base = self.config(Design("digital", 1, 1, (1, 1)))

    def config(self, design: Design, changes: dict[str, Any] | None = None) -> Config:
        return load(self.settings | design.settings | (changes or {}))[0]

    def complete(self, tasks: dict[str, Generator[Request, list[Trial], T]]) -> dict[str, T]:
        """Run these tasks side by side. Each yields the runs that it needs next, and is sent their trials."""
        results, waiting = {}, dict[str, Request]()

        def advance(name: str, trials: Any) -> None:
            try:
                waiting[name] = tasks[name].send(trials)
            except StopIteration as end:
                results[name] = end.value

        with closing(RunPool(self.base.workers)) as pool:
            for name in tasks:
                advance(name, None)
            while waiting:
                futures = {
                    name: [pool.start(config) for _, config in asked] for name, asked in waiting.items()
                }
                unfinished = {
                    name: [each for each in own if not each.done()] for name, own in futures.items()
                }
                if all(unfinished.values()):
                    wait(chain(*unfinished.values()), return_when=FIRST_COMPLETED)
                for name in (name for name, own in unfinished.items() if not own):
                    asked = waiting.pop(name)
                    advance(
                        name, [self._trial(design, config, pool.folder(config)) for design, config in asked]
                    )
        return {name: results[name] for name in tasks}

    def _trial(self, design: Design, config: Config, folder: Path) -> Trial:
        if folder not in self.trials:
            trial = Trial(design, config, folder, by_user(read_results(folder), "user_mbps"), self.question)
            self.trials[folder] = trial
            outcome = f"{trial.mbps.mean:.3g} Mbit/s in {config.realizations} realizations"
            note(f"run {len(self.trials)}: {trial.name}, {trial.power_w:.2f} W, {outcome}")
        return self.trials[folder]

    def lone_rates(self, surface: Shape, loss_db: float = 0.0) -> np.ndarray:
        """The Mbit/s, (realizations, users), of each user alone, if all these elements combine perfectly."""
        if surface not in self._lone_gains:
            self._lone_gains[surface] = self._gains(
                self.config(Design("digital", surface[0], 1, (1, surface[1])))
            )
        config, tx = self.base, self.base.system.tx
        streams = config.modem.rates(
            10 ** ((config.snr_db - loss_db) / 10) / tx.users * self._lone_gains[surface]
        )
        return config.band.width_mhz * streams.reshape(len(streams), tx.users, -1).sum(axis=2)

    def _gains(self, config: Config) -> np.ndarray:
        """The power of each stream at all elements together, (realizations, F, M)."""
        draw, gains = ChannelSource(ChannelConfig.of(config)), []
        for index in range(self.realizations):
            channel = couple(draw(index), config.impairments, config.system, config.band)
            received = combine_transmit(channel, preset_phases(config.seed, config.system, index))
            gains.append(
                (np.abs(received[..., 0, :, :]) ** 2).sum(axis=-2).reshape(-1, config.system.tx.count)
            )
        return np.array(gains)
