"""Finds the cheapest design of one kind that is confirmed, going up from the cheapest of all."""

from functools import cached_property, partial
from math import ceil

import numpy as np
from scipy.special import bdtrc

from darisa.experiments.config.schema import Config
from darisa.experiments.results.summary import interval
from darisa.studies.choosing.candidates import KINDS, Candidate, with_sizes
from darisa.studies.choosing.confidence import Requirement
from darisa.studies.choosing.settings import downlink_settings
from darisa.studies.choosing.single_user_bounds import SingleUserBounds
from darisa.studies.choosing.trial import Trial
from darisa.studies.choosing.trials import Steps, Study

STAGES = (3, 8, 20, 50)  # the realizations on which a design is screened before it gets all
FAR_OFF = 0.9  # of the need: a stronger design below this rules out the weaker ones
CHANCE = 0.002  # that a design which meets the need fails so often in a few realizations
RISE = 1.02  # that one more slot must bring for yet another to be tried, once all streams have a sample


RIVAL_ANALYSES = 2  # at a design that cannot win
DEARER_RIVALS = 4  # of such designs, each dearer than the last by POWER_STEP, until one is confirmed
POWER_STEP = 1.25
MAX_UNCONFIRMED = 8  # designs of one kind
CHEAPER = (0.55, 0.75)  # times the least power that was measured, at which the chart gets further designs


class CandidateSearch:
    """`designs` are those of one kind, each with a config of its sizes, cheapest first."""

    def __init__(self, study: Study, kind: str, bounds: SingleUserBounds) -> None:
        self.study = study
        self.kind = KINDS[kind]
        self.question = study.question
        designs = study.candidates(kind)
        first = study.config(designs[0])
        configs = {design: with_sizes(first, design) for design in designs}
        by_power = sorted(designs, key=lambda design: (round(configs[design].power_w, 9), -design.elements))
        self.designs = {design: configs[design] for design in by_power}
        by_size = sorted(designs, key=lambda design: design.elements)
        self.largest = {(design.subarrays, design.agility): design for design in by_size}
        self.bounds = bounds
        self.trials: dict[Candidate, Trial] = {}  # the longest of each, on the sample of the search
        self.holdout: dict[Candidate, Trial] = {}  # and on hold-out realizations
        screenings = [count for count in STAGES if 2 * count <= study.realizations]
        self.stages = [*screenings, study.realizations]
        self.candidate: Candidate | None = None  # the next design to confirm

    def advance(self) -> Steps[None]:
        """Find the next `candidate`: the cheapest untested design that seems to meet the need."""
        self.candidate = yield from self._cheapest()
        if self.candidate is None:
            # The screening leans on the best full run, so look again after the most promising design's.
            yield from self._run(self._most_promising(), self.study.realizations)
            self.candidate = yield from self._cheapest()

    def confirm_candidate(self) -> Steps[None]:
        """Give the candidate all the analyses that it is worth, and find another unless it is confirmed."""
        assert self.candidate
        trial = yield from self.confirm(self.candidate)
        self.candidate = None
        if not trial.meets and len(self.holdout) < MAX_UNCONFIRMED:
            yield from self.advance()

    def measure_as_rival(self) -> Steps[None]:
        """Once the winner is known, confirm a design of this kind with less effort, and its neighbours."""
        if not any(trial.meets for trial in self.holdout.values()):
            trial = yield from self.confirm(self.candidate or self.best_full_run().design, RIVAL_ANALYSES)
            if self.candidate or trial.verdict == "undecided":
                yield from self._try_dearer(trial)
        yield from self._measure_neighbours()

    def _try_dearer(self, trial: Trial) -> Steps[None]:
        for _ in range(DEARER_RIVALS):
            dearer = [design for design in self._sensible if self.designs[design].power_w > trial.power_w]
            if trial.meets or not dearer:
                return
            design = self._dearest_within(POWER_STEP * trial.power_w)
            trial = yield from self.confirm(design if design in dearer else dearer[0], RIVAL_ANALYSES)

    @property
    def best(self) -> Trial:
        """The cheapest design that is confirmed, or else the one that came nearest."""
        if meeting := [trial for trial in self.holdout.values() if trial.meets]:
            return min(meeting, key=lambda trial: (trial.power_w, -trial.estimate))
        return max(self.holdout.values(), key=lambda trial: trial.merit)

    def confirm(self, design: Candidate, analyses: int | None = None) -> Steps[Trial]:
        """Add hold-out realizations while the design is worth more, for at most this many `analyses`."""
        for count in self.study.plan.confirmation.steps[:analyses]:
            if design not in self.holdout or len(self.holdout[design].rates) < count:
                (self.holdout[design],) = yield [self.study.holdout(design, count)]
            if not self.holdout[design].is_worth_more:
                break
        return self.holdout[design]

    def _measure_neighbours(self) -> Steps[None]:
        """Give two cheaper designs and a dearer one a first analysis, to show what other needs cost."""
        least_w = min(trial.power_w for trial in self.holdout.values())
        powers = [*(factor * least_w for factor in CHEAPER), POWER_STEP * self.best.power_w]
        designs = map(self._dearest_within, powers)
        new = [design for design in dict.fromkeys(designs) if design and design not in self.holdout]
        first_count = self.study.plan.confirmation.steps[0]
        trials = yield [self.study.holdout(design, first_count) for design in new]
        self.holdout |= zip(new, trials, strict=True)

    @cached_property
    def _sensible(self) -> list[Candidate]:
        """The designs that have all their elements and no slot to spare, cheapest first."""
        return [
            design
            for design, config in self.designs.items()
            if config.settled_share > 0
            and design.agility <= max(self._saturating_agility(design) - 1, 2)
            and (not self.kind.steers or design == self.largest[design.subarrays, design.agility])
        ]

    def _dearest_within(self, power_w: float) -> Candidate | None:
        within = (design for design in self._sensible if self.designs[design].power_w <= power_w)
        return max(within, key=lambda design: round(self.designs[design].power_w, 9), default=None)

    def _cheapest(self) -> Steps[Candidate | None]:
        for design in self.designs:
            if design in self.holdout or not self._is_possible(design):
                continue
            is_hopeful = yield from self._stronger_ones_come_close(design)
            if is_hopeful and (yield from self._reaches(design, 1.0)):
                return design
        return None

    def _stronger_ones_come_close(self, design: Candidate) -> Steps[bool]:
        for stronger in self._stronger(design):
            comes_close = yield from self._reaches(stronger, FAR_OFF)
            if not comes_close:
                return False
        return True

    def _most_promising(self) -> Candidate:
        """The design with the highest rates in the realizations that all have had, or else the largest."""
        if not self.trials:
            return max(self.designs, key=lambda design: (design.elements, design.subarrays, -design.agility))
        first = next(iter(self.trials.values())).first(self.stages[0])
        first_downlink = first.downlink.first(self.stages[0]) if first.downlink else None

        def promise(trial: Trial) -> float:
            in_downlink = trial.downlink.lead(first_downlink) if trial.downlink and first_downlink else 1.0
            return trial.lead(first) * in_downlink

        return max(self.trials.values(), key=promise).design

    def _full_runs(self) -> list[Trial]:
        return [trial for trial in self.trials.values() if len(trial.rates) == self.study.realizations]

    def best_full_run(self) -> Trial:
        return max(self._full_runs(), key=lambda trial: trial.merit)

    def _run(self, design: Candidate, count: int) -> Steps[None]:
        """Give the design a trial of at least `count` realizations."""
        if design not in self.trials or len(self.trials[design].rates) < count:
            (self.trials[design],) = yield [self.study.screening(design, count)]

    def _saturating_agility(self, design: Candidate) -> int:
        """The K at which every stream has a sample, and one slot is to spare."""
        return ceil(self.study.base.system.tx.count / design.subarrays) + 1

    def _stronger(self, design: Candidate) -> list[Candidate]:
        """Designs with the same RF chains that should be no worse: more elements, and then more slots."""
        if not self.kind.steers:
            return []
        agilities = dict.fromkeys((max(design.agility, self._saturating_agility(design)), design.agility))
        found = (self.largest.get((design.subarrays, agility)) for agility in agilities)
        return [
            other for other in found if other and other != design and self.designs[other].settled_share > 0
        ]

    def _reaches(self, design: Candidate, share: float) -> Steps[bool]:
        """Whether the design gives this share of the need. It stops as soon as that is ruled out."""
        for count in self.stages:
            yield from self._run(design, count)
            trials = self.trials[design].directions
            anchors = self.best_full_run().directions if self._full_runs() else [None] * len(trials)
            if any(map(partial(self._is_ruled_out, share), trials, anchors)):
                return False
        return True

    def _is_ruled_out(self, share: float, trial: Trial, anchor: Trial | None) -> bool:
        """Whether one direction misses this share of its need. `anchor` is the best full run in it."""
        rates = trial.rates
        need = trial.rule.requirement
        mbps = share * need.mbps
        if len(rates) == self.study.realizations:
            return trial.estimate < mbps
        if anchor and 0 < trial.foreseen(anchor).high < mbps:
            return True
        if need.share is None:
            mean, _, high = interval(rates.sum(axis=1))
            return max(high, mean / FAR_OFF) < mbps
        if bdtrc((rates < mbps).sum() - 1, rates.size, 1 - need.share) < CHANCE:
            return True
        # These are the full run's first realizations. In the others, no user passes its single-user bound.
        hopeful = self._bounds_of(trial.design)
        if trial.config.is_downlink:  # whose single-user bounds are not known
            hopeful[:] = np.inf
        hopeful[: len(rates)] = rates
        return bool(need.statistic(hopeful) < mbps)

    def _bounds_of(self, design: Candidate) -> np.ndarray:
        return self.bounds(design.surface, self.designs[design].impairments.insertion_loss_db)

    def _is_possible(self, design: Candidate) -> bool:
        """Whether the design can be built, passes two cheap bounds, and does not only add useless slots."""
        if self.designs[design].settled_share <= 0 or self._adds_useless_slots(design):
            return False
        config = self.designs[design]
        if not self._has_streams_for(self.question.requirement, config, design.agility, config.data_share):
            return False
        down = self.question.downlink_requirement
        if down and not self._has_streams_for(
            down, config, 1, downlink_settings(config, self.question)["band.time_share"]
        ):
            return False
        return bool(self.question.statistic(self._bounds_of(design)) >= FAR_OFF * self.question.need)

    def _adds_useless_slots(self, design: Candidate) -> bool:
        """Whether all streams have a sample already, and the slot before this one brought next to nothing."""
        if design.agility <= self._saturating_agility(design):
            return False
        last = self.trials.get(self.largest.get((design.subarrays, design.agility - 1), design))
        before = self.trials.get(self.largest.get((design.subarrays, design.agility - 2), design))
        return last is None or (before is not None and last.lead(before) <= RISE)

    def _has_streams_for(self, need: Requirement, config: Config, agility: int, time_share: float) -> bool:
        """Whether a design's streams could carry the need together, at the modem's highest rate."""
        streams = min(config.sizes.rf_chains * agility, config.system.tx.count)
        peak_mbps = streams * config.modem.peak_rate * config.band.width_mhz * time_share
        return peak_mbps >= need.mbps * (self.question.users * need.share if need.share else 1)
