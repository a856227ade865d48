"""Simulates designs for one question as stored runs, in parallel, and keeps what they gave."""

from collections.abc import Generator, Hashable, Iterator
from contextlib import contextmanager
from dataclasses import replace
from itertools import chain
from pathlib import Path
from typing import Any, NamedTuple, TypeVar

from darisa.experiments.config.expansion import Expansion
from darisa.experiments.config.inputs import changed_meanwhile
from darisa.experiments.config.schema import Config
from darisa.experiments.engine.engine import open_engine
from darisa.experiments.engine.folders import is_reusable, write_folder
from darisa.experiments.engine.tasks import Task, run_task
from darisa.experiments.results.run_folder import read_results
from darisa.experiments.results.summary import by_user
from darisa.studies.choosing.candidates import Candidate, candidates_of, digital_array, with_sizes
from darisa.studies.choosing.confidence import Requirement, Sample
from darisa.studies.choosing.question import Question
from darisa.studies.choosing.samples import MAX_LISTED, sampling_plan
from darisa.studies.choosing.settings import downlink_settings, shared_settings
from darisa.studies.choosing.trial import Trial
from darisa.support.messages import note, plural, warn_once

T = TypeVar("T")
Name = TypeVar("Name", bound=Hashable)
MAX_WORKERS = 32  # a search seldom has more realizations to do at once
PROGRESS = "{desc}: {n:,} realizations in {elapsed}{postfix}"


class WantedRun(NamedTuple):
    """A run that is asked for. `change` names any assumption that differs from the question's."""

    design: Candidate
    config: Config
    is_holdout: bool = False
    change: str = ""
    downlink: Config | None = None

    @property
    def configs(self) -> list[Config]:
        return [self.config, self.downlink] if self.downlink else [self.config]


# A part of a study, which yields the runs that it needs next, and is sent their trials.
Steps = Generator[list[WantedRun], list[Trial], T]


class Study:
    def __init__(self, question: Question) -> None:
        self.question = question
        self.shared = shared_settings(question)
        self._reported: set[Path] = set()
        self._inputs: dict[str, str] = {}
        self.slants = self.shared.asked().system.rx.polarizations
        smallest = digital_array((1, 1), self.slants)
        self._check_keys()
        count = self._search_length()
        sized = Expansion().config(*self.shared.layers(smallest.settings | self._probe_length()))
        self.plan = sampling_plan(
            question, sized.model_copy(update={"realizations": count}), self.shared.site
        )
        self.realizations = count
        self.base = self.config(smallest)

    def candidates(self, kind: str) -> list[Candidate]:
        return candidates_of(kind, self.question.surface, self.slants)

    def _search_length(self) -> int:
        asked = self.shared.asked().realizations
        most = MAX_LISTED // self.question.users if self.shared.site else asked
        if asked > most:
            warn_once(f"realizations: taking {most:,}, as a run can list no more than {MAX_LISTED:,} links")
        return min(asked, most)

    def _probe_length(self) -> dict[str, Any]:
        """A ray file's links are not sampled yet, so they need not suffice for all realizations."""
        return {"realizations": 1} if self.shared.site else {}

    def _check_keys(self) -> None:
        """Try the user's keys on one design of each kind, before any of them is simulated."""
        expansion = Expansion()
        for kind in self.question.kinds:
            candidate = self.candidates(kind)[0]
            config = expansion.config(*self.shared.layers(candidate.settings | self._probe_length()))
            self._require_same_inputs(config)
            if self.question.down:
                downlink = (
                    candidate.settings | self._probe_length() | downlink_settings(config, self.question)
                )
                expansion.config(*self.shared.layers(downlink))
        expansion.finish()

    def _require_same_inputs(self, config: Config) -> None:
        for name, content in config.inputs:
            if self._inputs.setdefault(name, content) != content:
                raise changed_meanwhile(name)

    @property
    def inputs(self) -> dict[str, str]:
        """The digest of each file that any design has read."""
        return dict(self._inputs)

    def config(self, design: Candidate, changes: dict[str, Any] | None = None) -> Config:
        """The design's config on the sample of the search, unless the `changes` say otherwise."""
        later = design.settings | self.plan.search.settings(self.realizations) | (changes or {})
        config = Expansion().config(*self.shared.layers(later))
        self._require_same_inputs(config)
        return config

    def screening(self, design: Candidate, count: int) -> WantedRun:
        return self._wanted(design, self.plan.search.settings(count))

    def holdout(self, design: Candidate, count: int, change: str = "", **changes: Any) -> WantedRun:
        """The design's run on the first hold-out realizations, which are the same for all designs."""
        return self._wanted(design, self.plan.holdout.settings(count) | changes)._replace(
            is_holdout=True, change=change
        )

    def _wanted(self, design: Candidate, settings: dict[str, Any]) -> WantedRun:
        uplink = self.config(design, settings)
        downlink = (
            self.config(design, settings | downlink_settings(uplink, self.question))
            if self.question.down
            else None
        )
        return WantedRun(design, uplink, downlink=downlink)

    @contextmanager
    def running(self) -> Iterator[None]:
        """Keep the workers and the line of progress, for as long as runs may be asked for."""
        options: dict[str, Any] = {"bar_format": PROGRESS, "disable": self.question.verbose}
        with open_engine("choosing", [self.base], **options) as self._engine:
            self._engine.start_workers(self._largest(), self.base.workers or MAX_WORKERS)
            yield

    def complete(self, stage: str, parts: dict[Name, Steps[T]]) -> dict[Name, T]:
        """Run these parts of one `stage` side by side, and return what each returns."""
        engine = self._engine
        results: dict[Name, T] = {}
        waiting: dict[Name, list[WantedRun]] = {}
        tasks: dict[Name, list[list[Task]]] = {}  # for each direction of each wanted run

        def advance(name: Name, trials: Any) -> None:
            try:
                waiting[name] = parts[name].send(trials)
            except StopIteration as end:
                results[name] = end.value
                return
            tasks[name] = [list(map(run_task, wanted.configs)) for wanted in waiting[name]]
            engine.add([task for task in chain(*tasks[name]) if not is_reusable(task, engine.recheck)])

        engine.bar.set_postfix_str(stage, refresh=False)
        for name in parts:
            advance(name, None)
        while waiting:
            ready = [name for name in waiting if not any(map(engine.is_pending, chain(*tasks[name])))]
            if not ready:
                engine.advance()
            for name in ready:
                advance(name, list(map(self._trial, waiting.pop(name), tasks[name])))
        return {name: results[name] for name in parts}

    def _largest(self) -> list[Config]:
        """The largest design of each kind that a search is likely to try, for an estimate of its memory."""
        configs = []
        for kind in self.question.kinds:
            candidates = self.candidates(kind)
            likely = [design for design in candidates if design.agility <= self.base.system.tx.count + 1]
            largest = max(likely, key=lambda design: (design.elements * design.agility, design.subarrays))
            configs.append(with_sizes(self.config(candidates[0]), largest))
        return configs

    def _trial(self, wanted: WantedRun, runs: list[Task]) -> Trial:
        trial = self._of_direction(wanted, runs[0], self.question.requirement)
        if wanted.downlink and (need := self.question.downlink_requirement):
            trial = replace(trial, downlink=self._of_direction(wanted, runs[1], need))
        return trial

    def _of_direction(self, wanted: WantedRun, run: Task, need: Requirement) -> Trial:
        folder = write_folder(self._engine, run)
        rates = by_user(read_results(folder), "user_mbps")
        draws = self.plan.holdout if wanted.is_holdout else self.plan.search
        rule = replace(self.plan.confirmation, requirement=need)
        trial = Trial(
            wanted.design, run.config, folder, Sample(rates, draws.strata_of(rates)), rule, wanted.is_holdout
        )
        if self.question.verbose and folder not in self._reported:
            self._reported.add(folder)
            note(f"run {len(self._reported)}: {_report(trial, wanted.change)}")
        return trial


def _report(trial: Trial, change: str) -> str:
    length = plural(len(trial.rates), "fresh realization" if trial.is_holdout else "realization")
    outcome = f"{trial.estimate:.3g} Mbit/s on {length}" if trial.is_holdout else f"screened on {length}"
    subject = "in the downlink" if trial.config.is_downlink else f"{trial.power_w:.2f} W"
    return f"{trial.name}, {subject}: {outcome}" + (f", under {change}" if change else "")
