"""The rule that decides from hold-out realizations whether a design meets the need."""

from collections.abc import Iterable
from dataclasses import dataclass
from math import ceil, log
from typing import Literal, NamedTuple, Self, get_args

import numpy as np
from scipy.special import betaincinv, stdtrit

from darisa.experiments.results.summary import Interval

Verdict = Literal["meets", "undecided", "falls short"]
GROWTH = (1, 2, 4, 8)  # the realizations at each interim analysis, as multiples of those at the first
FEWEST = 10  # realizations at the first analysis
MOST_FOR_COVERAGE = 100  # that a high coverage may ask for at the first analysis
DOUBT = 0.5  # the weight, in users who fall short, of the doubt that a realization's users all fail together
SHOWN_RISK = 0.025  # at either end of an interval


def worst(verdicts: Iterable[Verdict]) -> Verdict:
    return max(verdicts, key=get_args(Verdict).index)


class Sample(NamedTuple):
    """The users' Mbit/s, (realizations, users), and the stratum from which each user was drawn.

    Every stratum has its fair share of the users, so only the spread within the strata is chance.
    """

    rates: np.ndarray
    strata: np.ndarray

    def variance_of_sum(self, values: np.ndarray) -> float:
        """Of the sum of a value for each user. Only whole realizations count as independent."""
        count = len(values)
        if count == 1:
            return np.inf
        _, strata = np.unique(self.strata.ravel(), return_inverse=True)
        means = np.bincount(strata, values.ravel()) / np.bincount(strata)
        by_realization = (values - means[strata].reshape(values.shape)).sum(axis=1)
        fitted = max(count / (count - 1), values.size / max(values.size - len(means), 1))
        return float(fitted * by_realization @ by_realization)

    def total_bounds(self, risk: float) -> tuple[float, float]:
        """Student's one-sided bounds on the mean Mbit/s of all users together."""
        count = len(self.rates)
        mean = self.rates.sum() / count
        error = np.sqrt(self.variance_of_sum(self.rates)) / count
        half = stdtrit(max(count - 1, 1), 1 - risk) * error
        return max(float(mean - half), 0.0), float(mean + half)

    def share_bounds(self, mbps: float, risk: float) -> tuple[float, float]:
        """One-sided bounds on the share of all users who reach this rate.

        They are Clopper and Pearson's, for as many independent users as would give the same variance.
        """
        reaches = (self.rates >= mbps).astype(float)
        share = reaches.mean()
        users = reaches.shape[1]
        if_independent = reaches.size * share * (1 - share)
        inflation = (self.variance_of_sum(reaches) + DOUBT * users) / (if_independent + DOUBT)
        count = max(reaches.size / inflation, 1)
        hits = share * count
        low = betaincinv(hits, count - hits + 1, risk) if share > 0 else 0.0
        high = betaincinv(hits + 1, count - hits, 1 - risk) if share < 1 else 1.0
        return float(low), float(high)


@dataclass(frozen=True)
class Requirement:
    """`mbps` for this `share` of the users, or without a share as the mean of all users together."""

    mbps: float
    share: float | None

    def statistic(self, rates: np.ndarray) -> np.ndarray:
        """What has to reach the need, from the users' Mbit/s, (..., realizations, users)."""
        if self.share is None:
            return rates.sum(axis=-1).mean(axis=-1)
        pooled = np.sort(rates.reshape(*rates.shape[:-2], -1))
        return pooled[..., int(pooled.shape[-1] * (1 - self.share) + 1e-9)]

    def may_be_met(self, sample: Sample, risk: float) -> bool:
        """Whether the upper bound reaches the need."""
        if self.share is None:
            return sample.total_bounds(risk)[1] >= self.mbps
        return sample.share_bounds(self.mbps, risk)[1] >= self.share


@dataclass(frozen=True)
class Confirmation:
    """Has an interim analysis after each of these `steps` of realizations, which share its `risk`.

    The risk is that of confirming a design that only just falls short. At one half, the estimate decides.
    """

    requirement: Requirement
    risk: float
    steps: tuple[int, ...]

    @classmethod
    def of(cls, requirement: Requirement, confidence: float, first: int, most: int) -> Self:
        """`confidence` is in percent. It takes at least `first` realizations, and at `most` this many."""
        risk = 1 - confidence / 100
        if risk >= 0.5:
            return cls(requirement, risk, (min(first, most),))
        first = max(first, FEWEST)
        if requirement.share:  # so many that it is confirmed if nobody falls short
            enough = log(risk / len(GROWTH)) / log(min(requirement.share, 1 - 1e-9))
            first = max(first, min(ceil(enough), MOST_FOR_COVERAGE))
        return cls(requirement, risk, tuple(sorted({min(first * factor, most) for factor in GROWTH})))

    @property
    def risk_per_look(self) -> float:
        return self.risk / len(GROWTH)

    @property
    def provable_share(self) -> float:
        """The required share of the users, or the highest that the budget could show if that is less."""
        budget = MOST_FOR_COVERAGE * GROWTH[-1]
        return min(self.requirement.share or 0.0, self.risk_per_look ** (1 / (budget - 1)))

    def verdict(self, sample: Sample) -> Verdict:
        need = self.requirement
        is_reached = need.statistic(sample.rates) >= need.mbps
        if self.risk >= 0.5:
            return "meets" if is_reached else "falls short"
        if is_reached and self._is_sure(sample, need.mbps, self.risk_per_look):
            return "meets"
        return "undecided" if need.may_be_met(sample, self.risk_per_look) else "falls short"

    def is_worth_more(self, sample: Sample) -> bool:
        """Whether the design is undecided, and the whole budget has a fair chance of confirming it.

        That is so if it would be confirmed, were its estimate about one standard error better.
        """
        if self.verdict(sample) != "undecided":
            return False
        need = self.requirement
        if need.share is None:
            estimate = float(need.statistic(sample.rates))
            low, high = sample.total_bounds(self.risk_per_look)
        else:
            estimate = float((sample.rates >= need.mbps).mean())
            low, high = sample.share_bounds(need.mbps, self.risk_per_look)
        shrinking = np.sqrt(len(sample.rates) / self.steps[-1])
        hoped = estimate + (high - estimate) / 2 - shrinking * (high - low) / 2
        return bool(hoped >= (self.provable_share or need.mbps) or estimate == high)

    def _is_sure(self, sample: Sample, mbps: float, risk: float) -> bool:
        if self.requirement.share is None:
            return sample.total_bounds(risk)[0] >= mbps
        return sample.share_bounds(mbps, risk)[0] >= self.provable_share

    def interval(self, sample: Sample) -> Interval:
        """The statistic with its 95% interval, whose ends are NaN for a single realization.

        A percentile's runs from the highest rate that is sure to be reached, to the highest that may be.
        """
        need = self.requirement
        mean = float(need.statistic(sample.rates))
        if len(sample.rates) == 1:
            return Interval(mean, np.nan, np.nan)
        if need.share is None:
            return Interval(mean, *sample.total_bounds(SHOWN_RISK))
        levels = np.unique(sample.rates).tolist()
        below = (mbps for mbps in reversed(levels) if mbps <= mean)
        low = next((mbps for mbps in below if self._is_sure(sample, mbps, SHOWN_RISK)), 0.0)
        high = mean
        for mbps in (level for level in levels if level > mean):
            if not Requirement(mbps, need.share).may_be_met(sample, SHOWN_RISK):
                break
            high = mbps
        return Interval(mean, low, high)
