"""`darisa run -m` under a sweeper such as Optuna, which chooses each run from the results before it."""

import logging
from collections.abc import Callable
from pathlib import Path
from typing import NamedTuple

from hydra.core.hydra_config import HydraConfig
from omegaconf import DictConfig, OmegaConf

from darisa.cli import hydra_app, tables
from darisa.cli.run_command import RunCommand
from darisa.experiments.config.expansion import Expansion, Layer, numbered
from darisa.experiments.config.overrides import key_of, parse_overrides, parse_sweep
from darisa.experiments.engine import sweep
from darisa.experiments.results.run_folder import read_results
from darisa.experiments.results.summary import summarize
from darisa.simulation.measure.columns import METRICS, NUMBERED
from darisa.support.errors import InputError, brief
from darisa.support.messages import plural


class TunedRun(NamedTuple):
    value: float  # the mean of the column that the sweeper goes by
    overrides: list[str]
    folder: Path


def is_asked_for(command: RunCommand) -> bool:
    return bool(command.objectives) or _has_sweeper(command)


def _has_sweeper(command: RunCommand) -> bool:
    return _hydra_value(command, "hydra/sweeper") not in (None, "basic")


def _hydra_value(command: RunCommand, key: str) -> str | None:
    return next((word.partition("=")[2] for word in command.hydra_overrides if key_of(word) == key), None)


def tune(command: RunCommand) -> None:
    direction, column = _objective(command)
    expansion = Expansion(command.composer)
    own_keys = set(map(key_of, command.overrides))
    groups = set(filter(command.composer.is_group, own_keys))
    sweeps_a_group = any(len(parse_sweep(word)) > 1 for word in command.overrides if key_of(word) in groups)
    trials: list[TunedRun] = []

    def trial(words: list[str]) -> float:
        overrides = [
            word for word in words if key_of(word) in own_keys or key_of(word) not in command.file_settings
        ]
        config = expansion.config(*command.layers, Layer(parse_overrides(overrides)))
        if not sweeps_a_group:  # otherwise a later trial may still use a key
            expansion.finish()
        run = sweep.SweepRun(numbered(config, len(trials)), [*filter(None, [command.file]), *overrides])
        sweep.prepare([run])
        (folder,) = sweep.run_all([run])
        tables.print_run(run, folder)
        summary = summarize(read_results(folder))
        if column not in summary:
            raise InputError(f"{direction}: these runs have no column {column}")
        trials.append(TunedRun(summary[column].mean, run.words, folder))
        return summary[column].mean

    _sweep_adaptively(trial, command, direction)
    best = max(trials) if direction == "maximize" else min(trials)
    print(f"\nThe best of {plural(len(trials), 'trial')} has {column} {best.value:.4g}, in {best.folder}:")
    print("  " + " ".join(best.overrides))
    print("Being the best of many flatters it, so repeat it with another seed.")
    expansion.finish()


def _sweep_adaptively(trial: Callable[[list[str]], float], command: RunCommand, direction: str) -> None:
    """Let the user's sweeper call `trial` with each run's overrides, to get its objective."""
    failures: list[Exception] = []

    def task(composed: DictConfig) -> float:
        words = OmegaConf.to_container(HydraConfig.get().overrides.task)
        assert isinstance(words, list)
        try:
            return trial([word.removeprefix("++") for word in words])
        except Exception as error:
            failures.append(error)
            raise SystemExit from None  # a sweeper would catch any other, and go on or wrap it

    logging.disable(logging.INFO)  # its own account of each trial
    overrides = [*command.words_for_hydra(), f"++hydra.sweeper.direction={direction}"]
    try:
        hydra_app.call(task, overrides, ["--multirun", *command.location_flags])
    except InputError:
        raise
    except SystemExit:
        if failures:
            raise failures[0] from None
        raise
    except (ValueError, TypeError, AssertionError, NotImplementedError) as error:
        cause = str(error) or "use choice(), range() or interval()"
        raise InputError(f"hydra/sweeper: cannot search these values; {cause}") from None


def _objective(command: RunCommand) -> tuple[str, str]:
    """The direction (maximize or minimize) and the column that the user asks the sweeper to optimize."""
    if len(command.objectives) != 1:
        raise InputError("hydra/sweeper: needs one column to go by, as in maximize=net_rate")
    direction, _, column = command.objectives[0].lstrip("+").partition("=")
    is_sweep = command.flags.multirun or _hydra_value(command, "hydra.mode") == "MULTIRUN"
    if not (_has_sweeper(command) and is_sweep):
        raise InputError(f"{direction}: needs -m and a sweeper, such as hydra/sweeper=optuna")
    if command.launcher:
        raise InputError("hydra/launcher: a sweeper's trials run one after another here, so leave this out")
    if _hydra_value(command, "hydra.sweeper.storage") not in (None, "null"):
        raise InputError(
            "hydra.sweeper.storage: the sweeper's Optuna 2.10 cannot open a storage under SQLAlchemy 2, "
            "which MLflow uses; leave it out, since finished trials are reused from runs/ anyway"
        )
    may_be_own = "metrics.function" in (*map(key_of, command.overrides), *command.file_settings)
    if not (column in METRICS or NUMBERED.fullmatch(column) or may_be_own):
        raise InputError(
            f"{direction}: should be a column of the results, such as net_rate, got {brief(column)}"
        )
    return direction, column
