"""Tries the best design of each kind again, under one change of assumption at a time."""

from typing import Any, NamedTuple

import numpy as np

from darisa.experiments.config.keys import with_value
from darisa.experiments.config.schema import Config
from darisa.experiments.results.summary import Interval
from darisa.studies.choosing.confidence import Confirmation, Requirement, Verdict, worst
from darisa.studies.choosing.trial import Trial, mbps_in_words
from darisa.studies.choosing.trials import Steps, Study
from darisa.support.errors import InputError

RESAMPLES = 400
WINDOW = 0.05  # the share of the users to either side of a percentile, over whom two runs are compared
ADJACENT = {"interference.offset": 1, "interference.inr_db": 30.0}


class Change(NamedTuple):
    """The `settings` that make it, or why it is `untried`. Some matter only to designs that switch."""

    name: str
    settings: dict[str, Any]
    untried: str = ""
    needs_switching: bool = False


class Stressed(NamedTuple):
    """A design under a change. Without a `trial`, the `remark` says why there is none."""

    trial: Trial | None = None
    mbps: Interval = Interval(np.nan, np.nan, np.nan)
    verdict: Verdict = "undecided"
    remark: str = ""
    is_downlink: bool = False  # whether `mbps` is the downlink's, as that comes off worse


def mbps_of(outcome: Stressed) -> str:
    return f"{mbps_in_words(outcome.mbps.mean)} Mbit/s" + (" down" if outcome.is_downlink else "")


Stress = dict[str, dict[str, Stressed]]  # by the name of the change, and then by kind


def changes(asked: Config, has_both_polarizations: bool = False) -> list[Change]:
    """Each change adds to what the user has set, and none relaxes it."""
    loss_db = asked.impairments.insertion_loss_db
    settling_ns = asked.impairments.settling_ns
    more = "10 ns more settling" if settling_ns else "10 ns of settling"
    has_lnas = asked.frontend.amplifies_elements
    has_coarse_adcs = (asked.frontend.adc_bits or 16) <= 8
    iot_db = asked.interference.iot_db or 0
    neighbours = f"3 dB {'more' if iot_db else 'of'} interference from neighbours"
    return [
        *([] if asked.channel.has_sectors else [Change(neighbours, {"interference.iot_db": iot_db + 3.0})]),
        Change("3 dB more insertion loss", {"impairments.insertion_loss_db": loss_db + 3}),
        _adjacent_channels(asked),
        Change(more, {"impairments.settling_ns": settling_ns + 10}, needs_switching=True),
        Change("3 dB less signal", more_signal(asked, -3)),
        *([_random_slants(asked)] if has_both_polarizations else []),
        Change("8-bit ADCs", {"frontend.adc_bits": 8}, "yours have no more bits" if has_coarse_adcs else ""),
        Change("an LNA per element", {"frontend.amplifiers": "element"}, "you have them" if has_lnas else ""),
    ]


def _random_slants(asked: Config) -> Change:
    untried = "you have them" if asked.system.tx.random_slant else ""
    return Change("handsets at random slants", {"system.tx.random_slant": True}, untried)


def _adjacent_channels(asked: Config) -> Change:
    """Without switching, the ADC's filter rejects the adjacent channels."""
    own = asked.interference
    are_alike = not own.count or (own.offset, own.inr_db) == tuple(ADJACENT.values())
    untried = (
        "" if are_alike else "they would replace your own interferers, which all share one band and level"
    )
    settings = ADJACENT | {"interference.count": own.count + 2}
    return Change("two adjacent-channel interferers at 30 dB", settings, untried, needs_switching=True)


def more_signal(asked: Config, step_db: float) -> dict[str, Any]:
    """The keys that change every user's transmit power by this much, whatever its power control."""
    if not asked.budget.is_on:
        return {"snr_db": asked.snr_db + step_db}
    highest = {"tx_power_dbm": 100, "station_dbm": 100, "target_snr_db": 100, "p0_dbm": 24}
    levels = {key: level for key in highest if (level := getattr(asked.budget, key)) is not None}
    return {f"budget.{key}": min(level + step_db, highest[key]) for key, level in levels.items()}


def stress(study: Study, confirmed: Trial, change: Change) -> Steps[Stressed]:
    """Run the design under the change, on the realizations of its first analysis."""
    if change.untried:
        return Stressed(remark=change.untried)
    if change.needs_switching and confirmed.design.agility == 1:
        return Stressed(confirmed, confirmed.mbps, "meets")
    settling_ns = change.settings.get("impairments.settling_ns")
    if (
        settling_ns
        and with_value(confirmed.config, "impairments.settling_ns", settling_ns).settled_share <= 0
    ):
        return Stressed(verdict="falls short", remark="it cannot work at all")
    try:
        wanted = study.holdout(confirmed.design, confirmed.rule.steps[0], change.name, **change.settings)
    except InputError as error:
        return Stressed(remark=str(error))
    (trial,) = yield [wanted]
    outcomes = list(map(_judged, confirmed.directions, trial.directions))
    verdict = worst(outcome.verdict for outcome in outcomes)
    return next(outcome for outcome in outcomes if outcome.verdict == verdict)._replace(trial=trial)


def _judged(confirmed: Trial, changed: Trial) -> Stressed:
    """The outcome in one direction."""
    is_downlink = changed.config.is_downlink
    if np.array_equal(changed.rates, confirmed.rates[: len(changed.rates)]):
        return Stressed(changed, confirmed.mbps, "meets", is_downlink=is_downlink)
    mbps = paired(confirmed, changed)
    return Stressed(changed, mbps, _verdict(mbps, confirmed.rule), is_downlink=is_downlink)


def paired(confirmed: Trial, changed: Trial) -> Interval:
    """The confirmed statistic, times the factor that the change makes on the realizations that both have."""
    count = len(changed.rates)
    resampled = np.random.default_rng(0).integers(count, size=(RESAMPLES, count))
    rows = np.vstack([np.arange(count), resampled])
    need = confirmed.rule.requirement
    before, after = (_smoothed(need, trial.rates[rows]) for trial in (confirmed, changed))
    factors = after / np.maximum(before, 0.01 * need.mbps)
    mean, low, high = confirmed.mbps
    factor = float(factors[0])
    least, most = np.percentile(factors[1:], [2.5, 97.5])
    below = np.hypot(factor * (mean - low), mean * (factor - least))
    above = np.hypot(factor * (high - mean), mean * (most - factor))
    return Interval(factor * mean, max(float(factor * mean - below), 0.0), float(factor * mean + above))


def _smoothed(need: Requirement, rates: np.ndarray) -> np.ndarray:
    """The statistic, or for a percentile the mean of the users around it, which the MCS cannot make jump."""
    if need.share is None:
        return need.statistic(rates)
    pooled = np.sort(rates.reshape(len(rates), -1))
    middle = (1 - need.share) * pooled.shape[1]
    half = WINDOW * pooled.shape[1]
    return pooled[:, max(int(middle - half), 0) : int(middle + half) + 1].mean(axis=1)


def _verdict(mbps: Interval, rule: Confirmation) -> Verdict:
    low, high = (mbps.mean, mbps.mean) if rule.risk >= 0.5 else (mbps.low, mbps.high)
    if low >= rule.requirement.mbps:
        return "meets"
    return "falls short" if high < rule.requirement.mbps else "undecided"


def break_even_w(winner: Config, rival: Config) -> float | None:
    """The power in W per element and control bit at which the two consume the same, or None."""

    def lead(element_w: float) -> float:
        prices = {"switch_w": element_w, "shifter_w": element_w}
        ours, theirs = (
            config.model_copy(update={"power": config.power.model_copy(update=prices)}).power_w
            for config in (winner, rival)
        )
        return theirs - ours

    slope = lead(1.0) - lead(0.0)
    return -lead(0.0) / slope if abs(slope) > 1e-9 and -lead(0.0) / slope > 0 else None
