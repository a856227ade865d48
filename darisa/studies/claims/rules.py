"""A row of the claims table, and the rules that give its verdict."""

from collections.abc import Iterable, Mapping, Sequence
from itertools import pairwise
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from darisa.experiments.config.expansion import load_config
from darisa.experiments.engine.engine import open_engine
from darisa.experiments.engine.tasks import run_task
from darisa.experiments.results.summary import interval

HOLDS = "holds"
IN_PART = "holds in part"
FAILS = "does not hold"
CLOSE = 0.05
NEAR = 0.2
OURS = "Hardware"  # the source of our own findings, which are no claims of the paper


class Claim(NamedTuple):
    source: str
    claim: str
    paper: str
    ours: str
    verdict: str
    rule: str
    why: str = ""  # the cause, shown if it does not hold


def verdict(cases: Iterable[object]) -> str:
    """The verdict for a claim that is true in every one of these cases, in some, or in none."""
    outcomes = [bool(case) for case in cases]
    if all(outcomes):
        return HOLDS
    return IN_PART if any(outcomes) else FAILS


def shown(samples: ArrayLike, form: str = ".2f", limits: tuple[float, float] = (-np.inf, np.inf)) -> str:
    """Format the mean of the samples with its 95% confidence interval."""
    mean, low, high = interval(samples, limits)
    return f"{mean:{form}} [{low:{form}}, {high:{form}}]" if low <= high else f"{mean:{form}}"


def cases(
    source: str, claim: str, paper: str, test: str, outcomes: Mapping[str, Sequence[object]], why: str = ""
) -> Claim:
    """Judge a statement about every case, checked in named groups. One counterexample refutes it."""
    ours = "; ".join(
        f"{name}: {sum(map(bool, results))} of {len(results)}" for name, results in outcomes.items()
    )
    true = [name for name, results in outcomes.items() if all(results)]
    holds = len(true) == len(outcomes)
    if not holds:
        ours += f". It does hold for {'; '.join(true)}" if true else ". It holds throughout no group"
    return Claim(source, claim, paper, ours, HOLDS if holds else FAILS, f"{test}, in every case.", why)


def number(
    source: str, claim: str, paper: float, samples: ArrayLike, one_draw: bool = False, most: float = np.inf
) -> Claim:
    """Judge a count from 1 to `most`. If the paper's comes from `one_draw`, it need only be typical."""
    mean, low, _ = interval(samples)
    miss = abs(paper - mean)
    ours = shown(samples, limits=(1, most))
    margin = CLOSE * mean
    test = f"within {CLOSE:.0%} of our mean"
    if one_draw:
        margin = (mean - low) * np.sqrt(np.size(samples) + 1)
        test = "within our 95% range for one realization"
        ours += f"; one realization ±{margin:.2f}"
    outcome = HOLDS
    if miss > margin:
        outcome = IN_PART if miss <= NEAR * mean else FAILS
    rule = f"Holds {test}; in part within {NEAR:.0%} of our mean."
    why = (
        f"{claim}, is not {paper:g}: that is one draw of a channel described only in part."
        if one_draw
        else ""
    )
    return Claim(source, claim, f"{paper:g}", ours, outcome, rule, why)


def rises(source: str, claim: str, curves: Mapping[str, Sequence[np.ndarray]], paper: str = "rises") -> Claim:
    """Judge a rising trend. Each curve lists its points in order, as arrays over the same realizations."""
    changes = {name: points[-1] - points[0] for name, points in curves.items()}
    dips = {
        name: any(interval(b - a).high < 0 for a, b in pairwise(points)) for name, points in curves.items()
    }
    ours = "; ".join(
        f"{name}: {shown(change, '+.2f')}{', with a dip' if dips[name] else ''}"
        for name, change in changes.items()
    )
    rising = [interval(change).low > 0 for change in changes.values()]
    outcome = IN_PART if all(rising) and any(dips.values()) else verdict(rising)
    rule = "Last minus first is significantly above 0 on every curve, with no dip; in part if on some."
    return Claim(source, claim, paper, ours, outcome, rule)


def columns(names: Iterable[str], settings: dict[str, Any], count: int) -> list[np.ndarray]:
    """These columns of a small run that a claim makes for itself, in memory."""
    config = load_config(settings | {"realizations": count})
    run = run_task(config)
    with open_engine("claims", [config], cores=1, keeps=False) as engine:
        engine.compute([run])
        rows = [measured.row for measured in engine.stages.measured(run)]
    return [np.array([row[name] for row in rows]) for name in names]


def column(name: str, settings: dict[str, Any], count: int) -> np.ndarray:
    return columns([name], settings, count)[0]
