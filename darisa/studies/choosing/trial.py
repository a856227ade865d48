"""A design as one run has measured it, with the required statistic and its interval."""

from dataclasses import dataclass, replace
from functools import cached_property
from math import ceil
from pathlib import Path
from typing import Literal

import numpy as np

from darisa.experiments.config.schema import Config
from darisa.experiments.results.summary import Interval
from darisa.studies.choosing.candidates import KINDS, Candidate
from darisa.studies.choosing.confidence import Confirmation, Sample, Verdict, worst
from darisa.support.messages import listed, plural

WEAKEST = 0.25  # the least share of the users on which two designs are compared for a percentile
MARGIN = 0.7  # the relative error that a lead from one realization is allowed


@dataclass(frozen=True, eq=False)
class Trial:
    """A design's run. Only one on realizations that the search has not seen `is_holdout`."""

    design: Candidate
    config: Config
    folder: Path
    sample: Sample
    rule: Confirmation
    is_holdout: bool = False
    downlink: "Trial | None" = None  # of the same surface and realizations, if the question has one

    @cached_property
    def directions(self) -> list["Trial"]:
        """The trial of each direction by itself."""
        return [replace(self, downlink=None), self.downlink] if self.downlink else [self]

    @property
    def share_of_need(self) -> float:
        """The share of the need that it reaches in its worse direction."""
        return min(trial.estimate / trial.rule.requirement.mbps for trial in self.directions)

    @property
    def weakest(self) -> "Trial":
        """The direction that is furthest from its need."""
        return min(self.directions, key=lambda trial: trial.share_of_need)

    @property
    def merit(self) -> tuple[float, float]:
        """What ranks designs that miss the need: the share of it that they reach, then their mean rate."""
        return self.share_of_need, float(self.weakest.rates.mean())

    @property
    def is_worth_more(self) -> bool:
        """Whether more hold-out realizations have a fair chance of confirming it."""
        open_ones = (trial for trial in self.directions if not trial.meets)
        return not self.meets and all(trial.rule.is_worth_more(trial.sample) for trial in open_ones)

    @property
    def rates(self) -> np.ndarray:
        """The users' Mbit/s, (realizations, users)."""
        return self.sample.rates

    def first(self, count: int) -> "Trial":
        """The trial on its first realizations only."""
        return replace(self, sample=Sample(self.rates[:count], self.sample.strata[:count]))

    @cached_property
    def estimate(self) -> float:
        """The required statistic in Mbit/s."""
        return float(self.rule.requirement.statistic(self.rates))

    @cached_property
    def mbps(self) -> Interval:
        return self.rule.interval(self.sample)

    @cached_property
    def verdict(self) -> Verdict | Literal["dropped"]:
        if not self.is_holdout:
            return "dropped"
        # Both directions must pass, so each may take the whole risk.
        return worst(trial.rule.verdict(trial.sample) for trial in self.directions)

    def lead(self, other: "Trial") -> float:
        """The factor by which this design leads another, over the realizations that both have.

        For a percentile it is the geometric mean over the weakest users, who gain most from a larger array.
        """
        count = min(len(self.rates), len(other.rates))
        need = self.rule.requirement
        floor = 0.01 * need.mbps  # so that a rate of 0 has a ratio
        own, others = (trial.rates[:count].ravel() + floor for trial in (self, other))
        if need.share is None:
            return float(own.sum() / others.sum())
        served = np.flatnonzero(np.maximum(own, others) > floor)
        share = max(WEAKEST, 2 * (1 - need.share))
        weakest = served[np.argsort((own * others)[served])][: ceil(share * own.size)]
        return float(np.exp(np.log(own / others)[weakest].mean())) if len(weakest) else 1.0

    def foreseen(self, full: "Trial") -> Interval:
        """The statistic that a full run would give, from the lead over the `full` run of another design.

        Its range is a generous rule of thumb, and no confidence interval.
        """
        count = len(self.rates)
        lead = self.lead(full)
        margin = 1 + MARGIN * np.sqrt(1 / count - 1 / len(full.rates))
        low, high = sorted((lead, lead**2))
        return Interval(*(float(full.estimate * factor) for factor in (lead, low / margin, high * margin)))

    @property
    def meets(self) -> bool:
        return self.verdict == "meets"

    @property
    def power_w(self) -> float:
        return self.config.power_w

    @property
    def rf_chains(self) -> int:
        return self.config.sizes.rf_chains

    @property
    def name(self) -> str:
        return name_of(self.design, self.config)


def name_of(design: Candidate, config: Config) -> str:
    """The design in words, as in: a DARISA with 1 RF chain, K = 4 and 64 elements."""
    parts = [plural(config.sizes.rf_chains, "RF chain"), plural(design.elements, "element")]
    if design.agility > 1:
        parts.insert(1, f"K = {design.agility}")
    return f"{KINDS[design.kind].words} with {listed(parts)}"


def mbps_in_words(value: float) -> str:
    return f"{value:.1f}" if value >= 1 else f"{value:.2g}"


def range_in_words(mbps: Interval) -> str:
    """The ends of an interval, or nothing if it has no width, as with one realization or one MCS for all."""
    low, high = mbps_in_words(mbps.low), mbps_in_words(mbps.high)
    return "" if low == high else f"{low} to {high}"


def rate_in_words(mbps: Interval) -> str:
    ends = range_in_words(mbps)
    return f"{mbps_in_words(mbps.mean)} Mbit/s" + (f" (95% interval: {ends})" if ends else "")
