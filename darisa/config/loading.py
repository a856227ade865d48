"""From Hydra's overrides to a validated `Config`."""

import re
from functools import cache
from typing import Any

from hydra import compose, initialize_config_dir
from hydra.core.override_parser.overrides_parser import OverridesParser
from hydra.core.override_parser.types import Quote, QuotedString
from hydra.errors import HydraException
from omegaconf import DictConfig, OmegaConf
from omegaconf.errors import OmegaConfBaseException

from darisa.config.limits import check_limits
from darisa.config.resources import CONF
from darisa.config.schema import Config
from darisa.digests import input_digests
from darisa.model.geometry import Array
from darisa.readers.coupling import read_coupling
from darisa.simulation.settings import GROUPS
from darisa.validation import InputError, choose

# Free text, which Hydra's grammar would refuse for an accent or a bracket.
TEXT_KEYS = (
    "output_dir",
    "tracking.uri",
    "channel.path",
    "channel.variable",
    *(f"impairments.{side}_coupling.{key}" for side in ("rx", "tx") for key in ("path", "variable")),
)


def quote_text(override: str, sweep: bool = False) -> str:
    """Quote the value of a free-text key. In a `sweep`, commas still separate the values."""
    key, _, value = override.partition("=")
    if key.lstrip("+") not in TEXT_KEYS or value == "null" or value.startswith(("'", '"')):
        return override
    parts = value.split(",") if sweep else [value]
    return f"{key}=" + ",".join(QuotedString(part, Quote.single).with_quotes() for part in parts)


def split_overrides(text: str) -> list[str]:
    """Split at each space that comes before `key=` and is outside quotes."""
    pieces = re.findall(r"""(?:(?<==)'[^']*'|(?<==)"[^"]*"|(?!\s+[+~]*[\w.]+=).)+""", text.strip(), re.DOTALL)
    return [piece.strip() for piece in pieces if piece.strip()]


def parse_overrides(overrides: list[str]) -> dict[str, Any]:
    """Hydra's `key=value` strings as {dotted key: value}."""
    settings = {}
    for text in overrides:
        try:
            override = OverridesParser.create().parse_overrides([quote_text(text)])[0]
        except HydraException:
            raise InputError(f"{text}: not an override of the form key=value") from None
        if override.is_sweep_override() or override.is_delete():
            raise InputError(f"{override.key_or_group}: give one value here; a figure's file sets its sweeps")
        settings[override.key_or_group] = override.value()
    return flatten(settings)


def flatten(settings: dict[str, Any], prefix: str = "") -> dict[str, Any]:
    """Nested mappings as {dotted key: value}. A group's `name` is the choice of that group."""
    flat = {}
    for key, value in settings.items():
        if isinstance(value, dict):
            flat.update(flatten(value, f"{prefix}{key}."))
        else:
            flat[f"{prefix}{key}".removesuffix(".name")] = value
    return flat


@cache
def _defaults(choices: tuple[str, ...]) -> DictConfig:
    with initialize_config_dir(str(CONF), version_base="1.3"):
        return compose("config", list(choices))


def load(settings: dict[str, Any]) -> tuple[Config, set[str]]:
    """The defaults with these {dotted key: value} applied, and the keys that were left out.

    A key such as `scheme.bits` is left out when the chosen option does not have it, so that one figure can
    mix options. Hydra composes once per choice of options: composing each run would take seconds per figure.
    """
    groups = sorted(key for key in settings if key.isidentifier() and (CONF / key).is_dir())
    for group in groups:
        options = sorted(path.stem for path in (CONF / group).glob("*.yaml"))
        if settings[group] not in options:
            raise InputError(f"{group}: should be one of {', '.join(options)}, got {settings[group]!r}")
    values: Any = OmegaConf.to_container(_defaults(tuple(f"{group}={settings[group]}" for group in groups)))
    left_out = set()
    for key in (key for key in settings if key not in groups):
        *parents, leaf = key.split(".")
        if parents and parents[0] in GROUPS and key.split(".")[1] not in values[parents[0]]:
            left_out.add(key)
            continue
        node = values
        for parent in parents:
            node = node.get(parent) if isinstance(node, dict) else None
        if not isinstance(node, dict):
            raise InputError(f"{key}: unknown key")
        node[leaf] = settings[key]
    return validate(values), left_out


def validate(composed: DictConfig | dict[str, Any]) -> Config:
    """Check every key of a composed config, and the limits."""
    try:
        values: Any = OmegaConf.to_container(OmegaConf.create(composed), resolve=True, throw_on_missing=True)
    except OmegaConfBaseException as error:
        raise InputError(f"{error.full_key}: {str(error).splitlines()[0]}") from None
    for group in GROUPS:
        if isinstance(values.get(group), dict):
            options = choose(group, values[group])[1]
            values[group] = {"name": values[group]["name"], **options.model_dump(mode="json")}
    whole_file = values.get("realizations", 0) is None
    config = Config.parse(values | {"realizations": 1} if whole_file else values)
    check_limits(config)  # before a file is read for arrays of an impossible size
    config = config.model_copy(update={"realizations": _realizations(config, whole_file)})
    for side in ("rx", "tx"):
        source = getattr(config.impairments, f"{side}_coupling")
        if source.path:
            read_coupling(source.path, source, getattr(config.system, side))
    if config.scheme["name"] == "random":
        config = config.model_copy(update={"optimizer": None})
    elif config.optimizer is None:
        raise InputError("optimizer: a value is required unless scheme=random")
    check_limits(config)
    return config


def _realizations(config: Config, whole_file: bool) -> int:
    module, options = choose("channel", config.channel)
    if not hasattr(module, "count"):
        if whole_file:
            raise InputError("realizations: a value is required unless the channel comes from a file")
        return config.realizations
    present = _count(module, options, config.system.rx, config.system.tx, *input_digests(config.channel))
    if config.realizations > present:
        raise InputError(f"realizations: {config.realizations} is more than the {present} in {options.path}")
    return present if whole_file else config.realizations


@cache
def _count(module: Any, options: Any, rx: Array, tx: Array, content: str) -> int:
    """Read the user's file once per `content`, however many runs of a sweep share it."""
    return module.count(options, rx, tx)
