"""The one parser of `key=value` overrides, which is Hydra's, and their writer."""

import json
import os
import re
from pathlib import Path
from typing import Any, NamedTuple

from hydra.core.override_parser.overrides_parser import OverridesParser
from hydra.core.override_parser.types import Glob, Quote, QuotedString
from hydra.errors import HydraException

from darisa.experiments.config.keys import flatten, section_of
from darisa.experiments.config.resources import CONF, OWN_CONF, options_of
from darisa.experiments.config.secrets import refuse_secrets
from darisa.experiments.config.yaml_limits import check_override
from darisa.support.errors import InputError

START = r"[+~]*(?:hydra/\w+|[\w.]+)="  # of an override
# Free text, which Hydra's grammar would refuse for an accent or a bracket.
TEXT_KEYS = re.compile(
    r"output_dir|tracking\.uri|(channel|optimizer|metrics)\.function|element\.path|system\.[rt]x\.pattern_path"
    r"|(channel|impairments\.[rt]x_coupling)\.(path|variable|imaginary|delays|transmitter|receiver)"
)
NEUTRAL = ("output_dir", "tracking", "batch_size", "workers", "hydra", "inputs")  # which change no result
DELETED = ...  # the value of `~key`, which leaves the key to the schema's default


class Step(NamedTuple):
    """One value along a sweep: its `position`, which is a label or a number, and its settings."""

    position: Any
    settings: dict[str, Any]


def is_override(word: str) -> bool:
    """Whether a word of a command line is an override. A file may have a name such as `snr=0.yaml`."""
    return bool(re.match(rf"{START}|~[\w.]+$", word)) and not os.path.exists(word)  # noqa: PTH110 (never raises)


def key_of(override: str) -> str:
    return override.partition("=")[0].lstrip("+~")


def is_for_hydra(override: str) -> bool:
    """Whether it sets up Hydra itself, such as its launcher, rather than a run."""
    return re.split("[./]", key_of(override))[0] == "hydra"


def split_overrides(text: str) -> list[str]:
    """Split at each space that comes before `key=` and is outside quotes."""
    pieces = re.findall(rf"""(?:(?<==)'[^']*'|(?<==)"[^"]*"|(?!\s+{START}).)+""", text.strip(), re.DOTALL)
    return [piece.strip() for piece in pieces if piece.strip()]


def for_hydra(override: str, sweep: bool = False) -> str:
    """The override with free text quoted. A `sweep` still splits at commas."""
    check_override(override)
    start, equals, value = override.partition("=")
    is_free_text = equals and TEXT_KEYS.fullmatch(key_of(override))
    if not is_free_text or value == "null" or value.startswith(("'", '"')):
        return override
    parts = value.split(",") if sweep else [value]
    return f"{start}=" + ",".join(map(quoted, parts))


def _parse(override: str, sweep: bool) -> Any:
    try:
        return OverridesParser.create().parse_overrides([for_hydra(override, sweep)])[0]
    except HydraException:
        raise InputError(f"{key_of(override)}: not an override of the form key=value") from None


def parse_overrides(overrides: list[str]) -> dict[str, Any]:
    """Parse overrides that each give one value into {dotted key: value}."""
    settings: dict[str, Any] = {}
    for text in overrides:
        override = _parse(text, sweep=False)
        key = override.key_or_group
        if override.is_sweep_override():
            raise InputError(f"{key}: give one value; a sweep needs `darisa run -m`, or a figure's file")
        if override.package is not None:
            raise InputError(f"{key_of(text)}: unknown key")
        settings |= flatten({key: DELETED if override.is_delete() else override.value()})
    refuse_secrets(settings)
    return settings


def parse_sweep(text: str) -> list[Step]:
    """The values of an override under `darisa run -m`. Each one's position is an override of its own."""
    override = _parse(text, sweep=True)
    if not override.is_sweep_override():
        return [Step(for_hydra(text), parse_overrides([text]))]
    if not override.is_discrete_sweep():
        raise InputError(f"{key_of(text)}: an interval needs a sweeper, such as hydra/sweeper=optuna")
    if isinstance(pattern := override.value(), Glob):
        values = pattern.filter(options_of(override.key_or_group))
    else:
        values = list(override.sweep_string_iterator())
    if not values:
        raise InputError(f"{key_of(text)}: this sweep has no values")
    singles = (f"{override.get_key_element()}={value}" for value in values)
    return [Step(single, parse_overrides([single])) for single in singles]


def quoted(text: str) -> str:
    return QuotedString(text, Quote.single).with_quotes()


def as_overrides(settings: dict[str, Any]) -> list[str]:
    """Hydra's `key=value` strings for {dotted key: value}."""
    return [f"~{key}" if value is DELETED else f"{key}={_written(value)}" for key, value in settings.items()]


def _written(value: Any) -> str:
    if isinstance(value, list | tuple):
        return "[" + ",".join(map(_written, value)) + "]"
    if isinstance(value, dict):
        return "{" + ",".join(f"{key}:{_written(inner)}" for key, inner in value.items()) + "}"
    if value is None or isinstance(value, bool | int | float):
        return json.dumps(value)
    word = r"(?!(null|true|false|inf|nan)$)[a-z][\w./-]*"
    return str(value) if re.fullmatch(word, str(value), re.ASCII | re.IGNORECASE) else quoted(str(value))


def own_search_path(*more_folders: Path) -> list[str]:
    """The override that lets Hydra find the user's own options, after those that ship."""
    folders = [folder for folder in (OWN_CONF.resolve(), *more_folders) if folder.is_dir() and folder != CONF]
    return as_overrides({"hydra.searchpath": [f"file://{folder}" for folder in folders]}) if folders else []


def changes_results(override: str) -> bool:
    return not is_for_hydra(override) and section_of(key_of(override)) not in NEUTRAL


def short_name(overrides: list[str]) -> str:
    """A run's name: the overrides that change results, without the prefixes that a reader can guess."""
    prefixes = r"^\+*((system|scheme|optimizer|channel|impairments|link)\.)?(options\.)?"
    return " ".join(re.sub(prefixes, "", override) for override in filter(changes_results, overrides))
