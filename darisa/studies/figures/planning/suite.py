"""The cases of a comparison suite, with the user's functions among their curves."""

from itertools import zip_longest
from typing import Any, get_args

from darisa.experiments.config.keys import flatten, section_of
from darisa.experiments.config.overrides import changes_results
from darisa.experiments.config.schema import Config
from darisa.experiments.config.secrets import refuse_secrets
from darisa.model.hardware.impairments import Impairments
from darisa.solvers.problems.goal import ObjectiveName
from darisa.studies.figures.panels.suite_case import CERTIFICATE
from darisa.studies.figures.planning.spec import FigureSpec, PanelSpec
from darisa.support.errors import InputError, brief

CERTIFIED = {"optimizer": "capacity", "optimizer.certificate": True}
OWN_KEYS = FigureSpec.model_fields.keys() - {
    "panels"
}  # keys of a figure's file that change none of its panels
SAME_CASE = ("realizations", "seed", "optimizer", "metrics")  # keys that leave the problem as it is


def cases(figure: FigureSpec, overrides: dict[str, Any]) -> list[PanelSpec]:
    """The cases that the user asked for, each with the user's functions added to its curves."""
    titles = [panel.title for panel in figure.panels]
    if len(set(titles)) < len(titles):
        raise InputError("title: each case of a suite needs its own")
    for case in figure.cases:
        if case not in titles:
            raise InputError(f"case: should be one of {', '.join(titles)}, got {brief(case)}")
    chosen = (panel for panel in figure.panels if panel.title in (figure.cases or titles))
    return [_completed(panel, figure, overrides) for panel in chosen]


def own_rows(figure: FigureSpec) -> dict[str, dict[str, Any]]:
    """The settings that call each of the user's functions, by the name of its row."""
    calls = list(zip_longest(figure.functions, figure.options, fillvalue=dict[str, Any]()))
    unlabelled = [_name_of(str(function), options) for function, options in calls[len(figure.labels) :]]
    names = [*figure.labels, *unlabelled]
    taken = [CERTIFICATE, *{curve for panel in figure.panels for curve in panel.curves}]
    for label in figure.labels:
        if [*names, *taken].count(label) > 1:
            raise InputError(f"label: {brief(label)} is the name of another row")
    return {
        name: flatten({"optimizer": {"function": function, "options": options}})
        for name, (function, options) in zip(names, calls, strict=True)
    }


def _name_of(function: str, options: dict[str, Any]) -> str:
    refuse_secrets({"figure.options": options})
    return " ".join([function, *(f"{key}={value}" for key, value in flatten(options).items())])


def unpolished(name: str, config: Config) -> dict[str, Config]:
    """The rows of a user's function: its own answer, only rounded, and apart from that any search from it."""
    if not config.scheme.searches:
        return {name: config}
    rounded = config.model_copy(update={"scheme": config.scheme.model_copy(update={"method": "nearest"})})
    return {name: rounded, f"{name} + our search": config}


def _completed(panel: PanelSpec, figure: FigureSpec, overrides: dict[str, Any]) -> PanelSpec:
    settings = flatten(panel.settings)
    shared: dict[str, Any] = {"optimizer": "custom", "optimizer.keep_going": True}
    shared["optimizer.timeout"] = figure.timeout
    if panel.metrics[0] in get_args(ObjectiveName):
        shared["optimizer.objective"] = panel.metrics[0]
    own = {name: shared | call for name, call in own_rows(figure).items()}
    changed = {
        key: value
        for key, value in overrides.items()
        if section_of(key) not in SAME_CASE and settings.get(key, ...) != value
    }
    name = f"{panel.title} ({changes})" if (changes := _changes(changed)) else panel.title
    return panel.model_copy(update={"title": name, "settings": settings, "curves": panel.curves | own})


def is_bounded(config: Config) -> bool:
    """Whether the optimizer has exact CSI, so that its certificate also bounds the measured capacity."""
    exact = config.impairments == Impairments() and config.estimation.is_exact
    return exact and not config.motion.is_on and config.system.tx.phases != "optimized"


def title(name: str, version: int, overrides: dict[str, Any]) -> str:
    """The suite's name and version, with any overrides that change its cases."""
    changes = _changes(overrides)
    suite = f"Suite {name}, version {version}"
    return f"{suite}, changed by {changes}" if changes else suite


def _changes(overrides: dict[str, Any]) -> str:
    return " ".join(
        f"{key}={value}"
        for key, value in overrides.items()
        if changes_results(key) and key.removeprefix("figure.") not in FigureSpec.model_fields
    )
