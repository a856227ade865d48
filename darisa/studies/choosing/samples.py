"""The two samples of a study: that of the search, and the hold-out one on which designs are confirmed."""

from dataclasses import replace
from typing import Any, NamedTuple

import numpy as np

from darisa.experiments.config.contents import contents_of
from darisa.experiments.config.limits import MAX_REALIZATIONS
from darisa.experiments.config.schema import Config
from darisa.simulation.settings.channel_config import ChannelConfig
from darisa.studies.choosing.confidence import Confirmation
from darisa.studies.choosing.question import Question
from darisa.studies.choosing.site import Site
from darisa.support.digests import digest
from darisa.support.errors import InputError

MAX_LISTED = 16_000  # links in one run's config, which has to stay within the limits of a YAML file


class Draws(NamedTuple):
    """A `seed`, and with a file the `links` of each realization and the `strata` of its users."""

    seed: int
    links: np.ndarray | None = None
    strata: np.ndarray | None = None

    def settings(self, realizations: int) -> dict[str, Any]:
        """The keys of a run of the first realizations."""
        keys: dict[str, Any] = {"seed": self.seed, "realizations": realizations}
        if self.links is None:
            return keys
        keys["channel.links"] = (
            self.links.ravel().tolist()
        )  # all, so that a longer run continues a shorter one
        if len(np.unique(self.links)) < self.links.size:
            keys["channel.repeats"] = True
        return keys

    def strata_of(self, rates: np.ndarray) -> np.ndarray:
        return np.zeros(rates.shape, int) if self.strata is None else self.strata[: len(rates)]


class SamplingPlan(NamedTuple):
    search: Draws
    holdout: Draws
    confirmation: Confirmation


def sampling_plan(question: Question, config: Config, site: Site | None) -> SamplingPlan:
    """`config` has the seed and the number of realizations of the search."""
    count = config.realizations
    holdout_seed = int(digest(["fresh", config.seed])[:7], 16)  # far from the seeds that a user would try

    def confirmation(most: int) -> Confirmation:
        # A coverage sets the number of realizations, and a downlink always has one.
        rule = Confirmation.of(
            question.downlink_requirement or question.requirement, question.confidence, count, most
        )
        return replace(rule, requirement=question.requirement)

    if site:
        rule = confirmation(MAX_LISTED // question.users)
        holdout = Draws(holdout_seed, *site.even_sample(holdout_seed, rule.steps[-1], rule.steps[0]))
        return SamplingPlan(_search_draws(config, site), holdout, rule)
    contents = contents_of(config)
    if contents is None:
        return SamplingPlan(Draws(config.seed), Draws(holdout_seed), confirmation(MAX_REALIZATIONS))
    in_turn = contents.link_indices[ChannelConfig.of(config).link_order(contents.link_indices)].astype(int)
    unseen = in_turn[count:]
    if len(unseen) < count:
        raise InputError(
            f"realizations: {config.channel.file()} has {len(in_turn):,} matrices, and an answer is "
            f"confirmed on others than those of the search, so take at most {len(in_turn) // 2:,}"
        )
    return SamplingPlan(Draws(config.seed), Draws(holdout_seed, unseen[:, None]), confirmation(len(unseen)))


def _search_draws(config: Config, site: Site) -> Draws:
    """The user's own list of links if that will do, and otherwise an even sample."""
    listed = config.channel.chosen_links()
    count = config.realizations
    if isinstance(listed, tuple) and site.is_served.all() and len(listed) == count * config.system.tx.users:
        return Draws(config.seed, np.reshape(listed, (count, -1)))
    return Draws(config.seed, *site.even_sample(config.seed, count, count))
