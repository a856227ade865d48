"""A study's stages: the search and its first confirmations, the contest for the winner, and the checks."""

from dataclasses import replace
from itertools import product
from math import inf

from darisa.experiments.config.contents import contents_of
from darisa.studies.choosing.answer import Answer
from darisa.studies.choosing.limit import limit
from darisa.studies.choosing.question import Question
from darisa.studies.choosing.search import CandidateSearch
from darisa.studies.choosing.single_user_bounds import SingleUserBounds
from darisa.studies.choosing.stress import Stress, changes, stress
from darisa.studies.choosing.trial import Trial
from darisa.studies.choosing.trials import Steps, Study

TOGETHER = 1.1  # times the cheapest candidate's power, below which others are confirmed beside it


def decide(question: Question) -> Answer:
    study = Study(question)
    bounds = SingleUserBounds(study)
    searches = {kind: CandidateSearch(study, kind, bounds) for kind in question.kinds}
    with study.running():
        study.complete("searching", {kind: search.advance() for kind, search in searches.items()})
        while contenders := _contenders(searches):
            study.complete("confirming", {kind: searches[kind].confirm_candidate() for kind in contenders})
        study.complete(
            "measuring the rivals", {kind: search.measure_as_rival() for kind, search in searches.items()}
        )
        study.complete("confirming", {"all": _contest(searches)})
        answer = Answer(
            question,
            best={kind: search.best for kind, search in searches.items()},
            tried=_longest_trials(searches),
            anchors={kind: search.best_full_run() for kind, search in searches.items()},
            site=study.shared.site,
            inputs=study.inputs,
        )
        if answer.meeting:
            return replace(answer, stress=_stress(study, answer.meeting))
        if answer.undecided:
            return answer
        found = study.complete("looking for the limit", {"all": limit(study, answer.featured, bounds)})
        return replace(answer, limit=found["all"])


def _contenders(searches: dict[str, CandidateSearch]) -> list[str]:
    """The kinds whose candidates could win, and are the cheapest or nearly so."""
    confirmed = (trial for search in searches.values() for trial in search.holdout.values() if trial.meets)
    least_w = min((trial.power_w for trial in confirmed), default=inf)
    powers = {
        kind: search.designs[search.candidate].power_w
        for kind, search in searches.items()
        if search.candidate
    }
    limit_w = min(least_w, TOGETHER * min(powers.values(), default=0))
    return [kind for kind, power_w in powers.items() if power_w < limit_w]


def _contest(searches: dict[str, CandidateSearch]) -> Steps[None]:
    """Give all their analyses to any undecided rivals and neighbours that would win, from the cheapest up."""
    holdout = [trial for search in searches.values() for trial in search.holdout.values()]
    for trial in sorted(holdout, key=lambda trial: (trial.power_w, -trial.share_of_need)):
        if (yield from searches[trial.design.kind].confirm(trial.design)).meets:
            return


def _longest_trials(searches: dict[str, CandidateSearch]) -> list[Trial]:
    """Each design's hold-out trial, or else its longest of the search, cheapest first."""
    trials = [trial for search in searches.values() for trial in (search.trials | search.holdout).values()]
    return sorted(trials, key=lambda trial: (trial.power_w, trial.design))


def _stress(study: Study, confirmed: list[Trial]) -> Stress:
    contents = contents_of(study.base)
    channel = study.base.channel
    is_polarized = (
        contents.has_both_polarizations if contents else channel.is_polarized and not channel.own_function()
    )
    parts = {
        (change.name, trial.design.kind): stress(study, trial, change)
        for change, trial in product(changes(study.shared.asked(), is_polarized), confirmed)
    }
    outcomes = Stress()
    for (name, kind), outcome in study.complete("trying other assumptions", parts).items():
        outcomes.setdefault(name, {})[kind] = outcome
    return outcomes
