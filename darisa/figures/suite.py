"""The cases of a comparison suite, with the user's functions among their curves."""

from typing import Any, get_args

from darisa.config.keys import flatten
from darisa.config.resources import EXAMPLE
from darisa.config.schema import Config
from darisa.figures.spec import Figure, PanelSpec
from darisa.model.impairments import Impairments
from darisa.solvers.goal import Metric
from darisa.support.errors import InputError, brief

CERTIFIED = {"optimizer": "capacity", "optimizer.certificate": True}
NEUTRAL = ("tracking", "batch_size", "workers")  # keys that change no number


def cases(figure: Figure) -> list[PanelSpec]:
    """The cases that the user asked for, each with the user's functions added to its curves."""
    titles = [panel.title for panel in figure.panels]
    if len(set(titles)) < len(titles):
        raise InputError("title: each case of a suite needs its own")
    for case in (each for each in figure.cases if each not in titles):
        raise InputError(f"case: should be one of {', '.join(titles)}, got {brief(case)}")
    chosen = (panel for panel in figure.panels if panel.title in (figure.cases or titles))
    return [_completed(panel, figure.functions) for panel in chosen]


def _completed(panel: PanelSpec, functions: list[str]) -> PanelSpec:
    settings = {
        key: value.replace("<example>", str(EXAMPLE)) if isinstance(value, str) else value
        for key, value in flatten(panel.settings).items()
    }
    shared: dict[str, Any] = {"optimizer": "custom", "optimizer.keep_going": True}
    if panel.metrics[0] in get_args(Metric):
        shared["optimizer.objective"] = panel.metrics[0]
    own = {function: shared | {"optimizer.function": function} for function in functions}
    return panel.model_copy(update={"settings": settings, "curves": panel.curves | own})


def is_bounded(config: Config) -> bool:
    """Whether the optimizer has exact CSI, so that its certificate also bounds the measured capacity."""
    exact = config.impairments == Impairments() and not config.estimation.sends_pilots
    return exact and not config.motion.is_on and config.system.tx.phases != "optimized"


def title(name: str, version: int, overrides: dict[str, Any]) -> str:
    """The suite's name and version, with any overrides that change its cases."""
    changes = [
        f"{key}={value}"
        for key, value in overrides.items()
        if key.partition(".")[0] not in NEUTRAL and key.removeprefix("figure.") not in Figure.model_fields
    ]
    return f"Suite {name}, version {version}" + f", changed by {' '.join(changes)}" * bool(changes)
