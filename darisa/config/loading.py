"""From Hydra's files and the user's settings to a validated `Config`."""

import re
from functools import cache
from pathlib import Path
from typing import Any

import yaml
from hydra import compose, initialize_config_dir
from hydra.core.override_parser.types import Quote, QuotedString
from hydra.errors import HydraException
from omegaconf import DictConfig, OmegaConf
from omegaconf.errors import MissingMandatoryValue, OmegaConfBaseException

from darisa.config.combinations import check_combinations
from darisa.config.limits import check_limits
from darisa.config.resources import CONF
from darisa.config.schema import Config
from darisa.config.yaml_limits import check_override, check_references, limited_loading
from darisa.digests import file_digest, input_digests
from darisa.messages import note, warn
from darisa.model.band import Band
from darisa.model.geometry import Array
from darisa.readers.coupling import read_coupling
from darisa.simulation.draw import Drawing
from darisa.simulation.settings import GROUPS
from darisa.validation import InputError, brief, check_choice, choose, option_module

OWN_CONF = Path("conf")


def search_path() -> list[str]:
    """The override that lets Hydra find options in the working folder's conf/, after those that ship."""
    own = OWN_CONF.resolve()
    if not own.is_dir() or own == CONF:
        return []
    return [f"hydra.searchpath=[{QuotedString(f'file://{own}', Quote.single).with_quotes()}]"]


def _options(group: str) -> list[str]:
    return sorted({path.stem for folder in (CONF, OWN_CONF) for path in (folder / group).glob("*.yaml")})


@cache
def _defaults(choices: tuple[str, ...], own_files: tuple[str, ...]) -> DictConfig:
    try:
        with limited_loading(), initialize_config_dir(str(CONF), version_base="1.3"):
            return compose("config", list(choices))
    except (HydraException, OmegaConfBaseException, yaml.YAMLError) as error:
        raise InputError(explain(error)) from None


def explain(error: Exception) -> str:
    """One of Hydra's errors, in one line."""
    text = " ".join(str(error).split("Config search path")[0].split("See https")[0].split())
    if unknown := re.match(r"Could not override '(.+?)'", text):
        return unknown_key(unknown[1])
    if override := getattr(error, "override", None):
        return f"{override}: not an override of the form key=value ({text})"
    return text


def _takes(group: str, name: Any, key: str) -> bool:
    return key.split(".")[1] in option_module(group, name).Options.model_fields


def unknown_key(key: str) -> str:
    """Why `key` is refused, with the choice that would make it known."""
    group = key.split(".")[0]
    if group in GROUPS and key.startswith(f"{group}.options."):
        return f"{key}: options are for {group}=custom, and `darisa run` adds one with a plus: +{key}=..."
    if group in GROUPS and "." in key:
        shipped = sorted(path.stem for path in (CONF / group).glob("*.yaml"))
        if owners := [f"{group}={name}" for name in shipped if _takes(group, name, key)]:
            return f"{key}: unknown key for the chosen {group}; it belongs to {' or '.join(owners)}"
    return f"{key}: unknown key (`darisa run --help` lists the keys)"


def load(settings: dict[str, Any]) -> tuple[Config, set[str]]:
    """The defaults with these {dotted key: value} applied, and the keys that were left out.

    A key such as `scheme.bits` is left out when the chosen option does not have it, so that one figure can
    mix options. Hydra composes once per choice of options: composing each run would take seconds per figure.
    """
    groups = sorted(key for key in settings if key.isidentifier() and (CONF / key).is_dir())
    for group in groups:
        if not isinstance(settings[group], str) or settings[group] not in _options(group):
            options = _options(group)
            raise InputError(f"{group}: should be one of {', '.join(options)}, got {brief(settings[group])}")
    choices = (*(f"{group}={settings[group]}" for group in groups), *search_path())
    own_files = tuple(file_digest(path) for group in groups for path in (OWN_CONF / group).glob("*.yaml"))
    values: Any = OmegaConf.to_container(_defaults(choices, own_files))
    left_out = set()
    for key in (key for key in settings if key not in groups):
        check_override(key)
        *parents, leaf = key.split(".")
        chosen = parents and parents[0] in GROUPS
        if chosen and not _takes(parents[0], values[parents[0]].get("name"), key):
            left_out.add(key)
            continue
        node = values
        for parent in parents:
            if chosen and isinstance(node, dict):  # a user's own option may list only some of its keys
                node.setdefault(parent, {})
            node = node.get(parent) if isinstance(node, dict) else None
        if not isinstance(node, dict):
            raise InputError(f"{key}: unknown key")
        node[leaf] = settings[key]
    return validate(values), left_out


def validate(composed: DictConfig | dict[str, Any]) -> Config:
    """Check every key of a composed config, and the limits."""
    check_references(str(composed))
    try:
        values: Any = OmegaConf.to_container(OmegaConf.create(composed), resolve=True, throw_on_missing=True)
    except MissingMandatoryValue as error:
        raise InputError(f"{error.full_key}: a value is required") from None
    except OmegaConfBaseException as error:
        raise InputError(f"{error.full_key}: {str(error).splitlines()[0]}") from None
    for group in GROUPS:
        if isinstance(values.get(group), dict):
            options = choose(group, values[group])[1]
            values[group] = {"name": values[group]["name"], **options.model_dump(mode="json")}
    whole_file = values.get("realizations", 0) is None
    config = Config.parse(values | {"realizations": 1} if whole_file else values)
    config = _completed(config)
    check_combinations(config)
    check_limits(config)  # before a file is read for arrays of an impossible size
    check_choice("channel", config.channel)
    config = config.model_copy(update={"realizations": _realizations(config, whole_file)})
    for side in ("rx", "tx"):
        source = getattr(config.impairments, f"{side}_coupling")
        if source.path:
            read_coupling(source.path, source, getattr(config.system, side))
    if config.optimizer:
        check_choice("optimizer", config.optimizer)
    check_limits(config)
    return config


def _completed(config: Config) -> Config:
    """Fill in what depends on other keys, and drop what the scheme has no use for."""
    update: dict[str, Any] = {}
    if config.scheme["name"] in ("random", "digital"):
        update |= {"optimizer": None, "estimation": {"name": "perfect"}}
    elif config.estimation.get("symbols", 0) is None:
        update["estimation"] = config.estimation | {"symbols": 4 * config.system.tx.count}
    if config.scheme["name"] == "digital":
        update["system"] = config.system.model_copy(update={"agility": 1})
    return config.model_copy(update=update)


def _realizations(config: Config, whole_file: bool) -> int:
    module, options = choose("channel", config.channel)
    if not hasattr(module, "contents"):
        if whole_file:
            raise InputError("realizations: a value is required unless the channel comes from a file")
        return config.realizations
    drawing = Drawing.of(config)
    present = _count(
        module, options, drawing.rx, drawing.tx, drawing.band, *input_digests(config.channel).values()
    )
    needed = (drawing.tx.users if drawing.picks_links else 1) + drawing.interferers
    if needed > present:
        key = "interference.count" if drawing.interferers else "system.tx.users"
        raise InputError(f"{key}: needs {needed} different links, and {options.path} has {present}")
    if drawing.picks_links:
        return present // drawing.tx.users if whole_file else config.realizations
    if config.realizations > present:
        raise InputError(f"realizations: {config.realizations} is more than the {present} in {options.path}")
    return present if whole_file else config.realizations


@cache
def _count(module: Any, options: Any, rx: Array, tx: Array, band: Band, content: str) -> int:
    """Read the user's file once per `content`, however many runs of a sweep share it."""
    count, read, doubts = module.contents(options, rx, tx, band)
    _tell(options.path, content, read, *doubts)
    return count


@cache
def _tell(path: str, content: str, read: str, *doubts: str) -> None:
    note(f"read {path}: {read}")
    for doubt in doubts:
        warn(f"{path}: {doubt}")
