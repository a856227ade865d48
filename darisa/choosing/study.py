"""Simulates designs for one question as stored runs, in parallel, and keeps what they gave."""

from collections.abc import Callable, Iterable, Iterator
from dataclasses import dataclass
from functools import cached_property
from pathlib import Path
from typing import Any

import numpy as np

from darisa.choosing.designs import KINDS, Design
from darisa.choosing.question import Question, shared_settings
from darisa.config.loading import load
from darisa.config.schema import Config
from darisa.model.composite import combine_transmit
from darisa.results.run_folder import read_results
from darisa.results.summary import Interval, by_user
from darisa.simulation.channel_config import ChannelConfig
from darisa.simulation.coupling import couple
from darisa.simulation.draw import ChannelSource
from darisa.simulation.streams import preset_phases
from darisa.support.messages import note

RESAMPLES = 400
StoreRuns = Callable[[list[Config]], Iterable[Path]]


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
    def __init__(self, question: Question, store_runs: StoreRuns) -> None:
        self.question, self.store_runs = question, store_runs
        self.settings = shared_settings(question)
        self.realizations: int = self.settings["realizations"]
        self.trials: dict[Path, Trial] = {}

    def config(self, design: Design, changes: dict[str, Any] | None = None) -> Config:
        return load(self.settings | design.settings | (changes or {}))[0]

    def simulate(self, wanted: Iterable[tuple[Design, Config]], purpose: str) -> list[Trial]:
        designs, configs = [list(each) for each in zip(*wanted, strict=True)] or ([], [])
        return list(self._trials(designs, configs, purpose))

    def _trials(self, designs: list[Design], configs: list[Config], purpose: str) -> Iterator[Trial]:
        for design, config, folder in zip(designs, configs, self.store_runs(configs), strict=True):
            if folder not in self.trials:
                trial = Trial(
                    design, config, folder, by_user(read_results(folder), "user_mbps"), self.question
                )
                self.trials[folder] = trial
                note(f"{purpose}: {trial.name}, {trial.power_w:.2f} W, {trial.mbps.mean:.3g} Mbit/s")
            yield self.trials[folder]

    @cached_property
    def lone_rates(self) -> np.ndarray:
        """The Mbit/s, (realizations, users), of each user alone on a lossless digital array of
        all elements.
        """
        config = self.config(Design("digital", self.question.surface[0], 1, (1, self.question.surface[1])))
        draw, tx, rates = ChannelSource(ChannelConfig.of(config)), config.system.tx, []
        for index in range(self.realizations):
            channel = couple(draw(index), config.impairments, config.system, config.band)
            received = combine_transmit(channel, preset_phases(config.seed, config.system, index))
            gains = (np.abs(received) ** 2).sum(axis=(-3, -2)).reshape(-1, tx.count)
            streams = config.modem.rates(10 ** (config.snr_db / 10) / tx.users * gains)
            rates.append(config.band.width_mhz * streams.reshape(tx.users, -1).sum(axis=1))
        return np.array(rates)
