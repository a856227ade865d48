"""The one way from settings to runs, which refuses a key that changes none of them.

`darisa run`, its start files and sweeps, figures, `darisa choose` and the API all come through here.
"""

from collections.abc import Iterator
from copy import deepcopy
from functools import cache
from itertools import product
from pathlib import Path
from typing import Any, NamedTuple

from darisa.experiments.config.completing import parse, validate
from darisa.experiments.config.composer import SHIPPED, Composer, enter_job, set_key
from darisa.experiments.config.derived import AUTO
from darisa.experiments.config.idle_keys import IGNORED, LACKING, REPLACED, reason_in
from darisa.experiments.config.keys import flatten, section_of
from darisa.experiments.config.overrides import Step, as_overrides
from darisa.experiments.config.references import resolved
from darisa.experiments.config.schema import Config
from darisa.experiments.config.secrets import refuse_secrets
from darisa.experiments.config.suggestions import owners, takes, unknown_key
from darisa.simulation.settings.scenario import GROUPS
from darisa.support.choices import Choice
from darisa.support.errors import InputError


class Layer(NamedTuple):
    """Settings, as {dotted key: value}. A later layer replaces the keys of an earlier one.

    The keys of a layer that `is_given` by the user must change something. Those of a layer that
    `is_start`, as a start file is, lapse where a later layer makes them idle.
    """

    settings: dict[str, Any]
    is_given: bool = True
    is_start: bool = False


def defaults_layer(settings: dict[str, Any]) -> Layer:
    """Settings of the toolkit's own."""
    return Layer(settings, is_given=False)


class Combination(NamedTuple):
    """One step along each axis of a sweep: the positions by the axes' names, and the settings of all."""

    positions: dict[str, Any]
    settings: dict[str, Any]


def every_combination(axes: dict[str, list[Step]]) -> Iterator[Combination]:
    """Every combination of the steps, with the last axis changing fastest."""
    for steps in product(*axes.values()):
        positions = {name: step.position for name, step in zip(axes, steps, strict=True)}
        yield Combination(positions, {key: value for step in steps for key, value in step.settings.items()})


class _Options(NamedTuple):
    """The nested values of the chosen options, the same by dotted key, and the user's files among them."""

    values: dict[str, Any]
    defaults: dict[str, Any]
    own_files: tuple[str, ...]


class _Composed(NamedTuple):
    """A run's config as its layers spell it, and its dotted keys as they were composed and by default."""

    asked: Config
    values: dict[str, Any]
    defaults: dict[str, Any]
    left_out: set[str]  # which the chosen options do not have

    def refusal(self, key: str, run: Config) -> str | None:
        """The message for a key that changes nothing in the completed `run`."""
        if key in self.left_out:
            return unknown_key(key)
        value = self.values.get(key)
        if value in (None, AUTO):
            return None
        reason = reason_in(REPLACED, key, run)
        if reason and value == flatten(run.model_dump(mode="json")).get(key):
            return None
        is_stored_config = "inputs" in self.values  # which has every key, whether it was given or not
        if not reason and value != self.defaults.get(key) and not is_stored_config:
            reason = reason_in(IGNORED, key, run)
        return reason and f"{key}: changes nothing, as {reason}"


class Expansion:
    """Composes and validates the runs of one command. `finish` refuses a key that changes none of them."""

    def __init__(self, composer: Composer = SHIPPED) -> None:
        self.composer = composer
        self._is_group = cache(composer.is_group)
        self._options: dict[str, _Options] = {}  # as a figure has many runs for each choice of them
        self._count = 0
        self._effective: set[str] = set()
        self._idle: dict[str, tuple[str, tuple[Layer, ...]]] = {}  # its message, and the layers up to its own

    def config(self, *layers: Layer) -> Config:
        """The validated config of one run."""
        composed = self._compose(layers)
        config = validate(composed.asked)
        self._count += 1
        for count, layer in enumerate(layers, 1):
            later = {key for other in layers[count:] for key in other.settings}
            for key in layer.settings if layer.is_given else ():
                if key in later or key in self._effective or reason_in(LACKING, key, config):
                    continue
                if refusal := composed.refusal(key, config):
                    self._idle[key] = refusal, layers[:count] if later else ()
                else:
                    self._effective.add(key)
        return config

    def asked(self, *layers: Layer) -> Config:
        """The config as these layers spell it, before it is completed, and before any file is read."""
        return self._compose(layers).asked

    def sweep(self, layers: list[Layer], axes: dict[str, list[Step]]) -> list[tuple[Combination, Config]]:
        """The run of every combination. With an `output_dir`, each gets a numbered folder in it."""
        return [
            (point, numbered(self.config(*layers, Layer(point.settings)), number))
            for number, point in enumerate(every_combination(axes))
        ]

    def finish(self) -> None:
        for key, (refusal, start) in self._idle.items():
            if key not in self._effective and not self._lapses(key, start):
                raise InputError(refusal)

    def _lapses(self, key: str, start: tuple[Layer, ...]) -> bool:
        """Whether the key of a start file is idle only because of the layers that came after it."""
        if not (start and start[-1].is_start):
            return False
        try:
            composed = self._compose(start)
            return composed.refusal(key, validate(composed.asked)) is None
        except InputError:  # it is no run without them
            return True

    def _chosen(self, choices: dict[str, Any]) -> _Options:
        if (key := repr(choices)) not in self._options:
            values = self.composer.defaults(choices)
            self._options[key] = _Options(values, flatten(values), self.composer.own_files(choices))
            refuse_secrets(self._options[key].defaults)
        return self._options[key]

    def _compose(self, layers: tuple[Layer, ...]) -> _Composed:
        settings = {key: value for layer in layers for key, value in layer.settings.items()}
        refuse_secrets(settings)
        values, defaults, own_files = self._chosen(
            {key: settings[key] for key in filter(self._is_group, settings)}
        )
        values = deepcopy(values)
        given = {key for layer in layers if layer.is_given for key in layer.settings}
        left_out = _left_out(settings, given, defaults)
        for key, value in settings.items():
            if key not in left_out and not self._is_group(key):
                set_key(values, key, value)
        if "${hydra:" in str(values):
            enter_job(self.composer.hydra_node(settings), self._count, as_overrides(settings))
        values = resolved(values)
        asked = parse(values | {"option_files": own_files}, settings)
        return _Composed(asked, flatten(values), defaults, left_out)


def _left_out(settings: dict[str, Any], given: set[str], defaults: dict[str, Any]) -> set[str]:
    """The keys that the chosen options do not have, so that one sweep can mix options.

    A key that no option has is refused. A user's own option keeps the values of its file against the
    toolkit's defaults.
    """
    left_out = set()
    for key in settings:
        group = section_of(key)
        if key == group or group not in GROUPS:
            continue
        is_own_option = group in given and settings[group] != defaults.get(group)
        is_in_own_file = is_own_option and key in defaults and key not in given
        if is_in_own_file or not takes(_option(group, defaults.get(group)), key):
            left_out.add(key)
    for key in sorted(left_out & given):
        if not owners(key):
            raise InputError(unknown_key(key))
    return left_out


def _option(group: str, name: Any) -> type[Choice]:
    try:
        return GROUPS[group].named(name)
    except InputError as error:
        raise InputError(f"{group}: {error}") from None


def load_config(settings: dict[str, Any]) -> Config:
    """The config for settings of the toolkit's own. Those that the chosen options lack are left out."""
    return Expansion().config(defaults_layer(settings))


def numbered(config: Config, number: int) -> Config:
    """The config of this run of a sweep, whose folder lies below any `output_dir`."""
    if not config.output_dir:
        return config
    return config.model_copy(update={"output_dir": str(Path(config.output_dir) / str(number))})
