"""Finds what stands in the way when no design meets the need."""

from collections.abc import Iterator

import numpy as np

from darisa.studies.choosing.single_user_bounds import SingleUserBounds
from darisa.studies.choosing.stress import more_signal
from darisa.studies.choosing.trial import Trial, mbps_in_words
from darisa.studies.choosing.trials import Steps, Study

BOOST_DB = 40  # of signal, with which the nearest design is tried again
ENDLESS_DB = 300


def limit(study: Study, nearest: Trial, bounds: SingleUserBounds) -> Steps[list[str]]:
    """Sentences on the limit. It blames the signal only if more of it has been seen to help."""
    question = study.question
    if nearest.downlink and nearest.weakest is nearest.downlink:
        return (yield from _downlink_limit(study, nearest))
    alone = bounds(question.surface)
    unserved = float((alone == 0).mean())
    found = []
    if unserved:
        found.append(f"No receiver can serve {unserved:.0%} of the users, who get no rate even alone.")
    endless = bounds(question.surface, -ENDLESS_DB)
    if question.statistic(endless) < question.need:
        return list(_beyond_any_power(study, endless))
    if question.statistic(bounds(question.surface, -BOOST_DB)) < question.need:
        return [*found, f"The limit is the signal, which would be too weak even with {BOOST_DB} dB more."]
    boost = more_signal(study.shared.asked(), BOOST_DB)
    (boosted,) = yield [
        study.holdout(nearest.design, nearest.rule.steps[0], f"{BOOST_DB} dB more signal", **boost)
    ]
    outcome = f"With {BOOST_DB} dB more signal, that design gives {mbps_in_words(boosted.estimate)} Mbit/s."
    if boosted.estimate >= question.need:
        return [*found, outcome, "So the limit is the signal: try more power, or a larger surface."]
    return [
        *found,
        outcome,
        "So more power would not mend it. The limit is the interference and the time that the users share: "
        "try fewer users, more bandwidth, a larger surface or other kinds.",
    ]


def _downlink_limit(study: Study, nearest: Trial) -> Steps[list[str]]:
    boost = more_signal(study.shared.asked(), BOOST_DB)
    (boosted,) = yield [
        study.holdout(nearest.design, nearest.rule.steps[0], f"{BOOST_DB} dB more signal", **boost)
    ]
    assert boosted.downlink
    mbps = boosted.downlink.estimate
    outcome = "The downlink falls furthest short. "
    outcome += f"With {BOOST_DB} dB more signal it gives {mbps_in_words(mbps)} Mbit/s."
    if mbps >= boosted.downlink.rule.requirement.mbps:
        return [outcome, "So the limit is the signal: raise budget.station_dbm, or try a larger surface."]
    return [outcome, "So more power would not mend it: try fewer users, more bandwidth or more of the time."]


def _beyond_any_power(study: Study, endless: np.ndarray) -> Iterator[str]:
    """`endless` are the users' single-user bounds at an endless transmit power."""
    question = study.question
    peak = study.base.modem.peak_rate * study.base.band.width_mhz * study.base.data_share
    streams = study.base.system.tx.count / (1 if question.total else question.users)
    if streams * peak < question.need:
        yield (
            f"The limit is the bandwidth: at the modem's top rate, a stream carries {mbps_in_words(peak)} "
            "Mbit/s, whatever its power."
        )
        return
    remedy = (
        "try --sectors 3, or ask for less" if question.sectors == 1 else "turn the surface, or ask for less"
    )
    site = study.shared.site
    is_dark = site.snrs(site.orientation)[site.is_served] == 0 if site else endless == 0
    yield (
        f"The limit is the surface's view: {is_dark.mean():.0%} of the users lie behind it, and no "
        f"power helps them; {remedy}."
    )
