"""`darisa run` simulates one config or a sweep, and prints a table of the results."""

import shutil
from contextlib import suppress
from typing import Any
from uuid import uuid4

from omegaconf import DictConfig

from darisa.cli import hydra_app, tables, tuning
from darisa.cli.run_command import RunCommand
from darisa.experiments.config.expansion import Expansion, Layer
from darisa.experiments.config.keys import is_within
from darisa.experiments.config.overrides import for_hydra, key_of, parse_overrides, parse_sweep
from darisa.experiments.config.schema import FILLED_IN, Config
from darisa.experiments.config.suggestions import known_keys, unknown_key
from darisa.experiments.engine import sweep
from darisa.support.errors import InputError
from darisa.support.files import STATE


def main(arguments: list[str]) -> None:
    command = RunCommand(arguments)
    if command.flags.shell_completion:
        return hydra_app.complete(arguments)
    if command.only_prints:
        return _print_hydras_view(command)
    if tuning.is_asked_for(command):
        return tuning.tune(command)
    is_sweep, from_config = command.hydra_sweep()
    expansion = Expansion(command.composer)
    runs = _sweep(command, expansion, from_config) if is_sweep else [_single(command, expansion)]
    expansion.finish()
    sweep.prepare(runs)
    if is_sweep and command.launcher:
        _launch([run.config for run in runs], command.launcher)
    folders = []
    for folder, run in zip(sweep.run_all(runs), runs, strict=True):
        tables.print_run(run, folder)
        folders.append(folder)
    if is_sweep:
        tables.print_sweep(*sweep.tabulate(runs, folders), runs)


def _print_hydras_view(command: RunCommand) -> None:
    flags = command.flags
    # Hydra itself meets two such flags, or an option such as `null`, with a traceback.
    modes = [f"--{name}" for name in ("cfg", "info", "multirun") if getattr(flags, name)]
    if len(modes) > 1:
        raise InputError(f"{modes[0]}: not with {modes[1]}; give one of the two")
    command.hydra_config()
    if flags.cfg == "job":
        _refuse_unknown_keys(command)
    values = {"--cfg": flags.cfg, "--package": flags.package, "--info": flags.info}
    switches = {"--resolve": flags.resolve, "--hydra-help": flags.hydra_help, "--multirun": flags.multirun}
    asked = [f"{flag}={value}" for flag, value in values.items() if value]
    asked += [flag for flag, is_on in switches.items() if is_on]
    hydra_app.call(print, command.words_for_hydra(), asked + command.location_flags)


def _refuse_unknown_keys(command: RunCommand) -> None:
    known = [*known_keys(), *FILLED_IN]
    for key in command.file_settings | parse_overrides(command.overrides):
        if not (command.composer.is_group(key) or any(is_within(key, other) for other in known)):
            raise InputError(unknown_key(key))


def _single(command: RunCommand, expansion: Expansion) -> sweep.SweepRun:
    config = expansion.config(*command.layers, Layer(parse_overrides(command.overrides)))
    words = [*filter(None, [command.file]), *map(for_hydra, command.overrides)]
    return sweep.SweepRun(config, words)


def _sweep(command: RunCommand, expansion: Expansion, from_config: list[str]) -> list[sweep.SweepRun]:
    steps = {key_of(word): parse_sweep(word) for word in (*from_config, *command.overrides)}
    axes = {key: values for key, values in steps.items() if len(values) > 1}
    fixed = [values[0] for values in steps.values() if len(values) == 1]
    shared = Layer({key: value for step in fixed for key, value in step.settings.items()})
    shared_words = [*filter(None, [command.file]), *(step.position for step in fixed)]
    runs = []
    for point, config in expansion.sweep([*command.layers, shared], axes):
        cells = {key: _cell(word) for key, word in point.positions.items()}
        runs.append(sweep.SweepRun(config, [*point.positions.values(), *shared_words], cells))
    return runs


def _cell(override: str) -> Any:
    """The value of a swept key, as it stands in the table of a sweep."""
    text = override.partition("=")[2]
    for number in (int, float):
        with suppress(ValueError):
            return number(text)
    return text


def _launch(configs: list[Config], launcher: list[str]) -> None:
    """Let one of Hydra's launchers write the sweep's run folders."""
    # Other nodes must see what it stages. After a failure the folder stays, with their logs.
    staging = (STATE / "launches" / uuid4().hex[:8]).absolute()

    def work(job: DictConfig) -> None:
        config = configs[job.number]
        sweep.write_run(
            config.model_copy(update={"workers": config.workers or 1})
        )  # the launcher has the cores

    hydra_app.call(work, [f"+number=range({len(configs)})", *launcher], ["--multirun"], staging)
    shutil.rmtree(staging, ignore_errors=True)
