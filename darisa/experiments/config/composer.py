"""The one composer: Hydra picks the files of the chosen options, and the other keys are set in the result."""

import re
from collections.abc import Iterator
from contextlib import contextmanager
from copy import deepcopy
from dataclasses import dataclass
from functools import cache
from pathlib import Path
from typing import Any

import yaml
from hydra import compose, initialize_config_dir
from hydra.core.global_hydra import GlobalHydra
from hydra.core.hydra_config import HydraConfig
from hydra.errors import HydraException
from hydra.types import RunMode
from omegaconf import DictConfig, OmegaConf
from omegaconf.errors import OmegaConfBaseException

from darisa.experiments.config.overrides import DELETED, as_overrides, key_of, own_search_path
from darisa.experiments.config.resources import CONF, OWN_CONF, options_of
from darisa.experiments.config.suggestions import unknown_key
from darisa.experiments.config.yaml_limits import check_override, limited_loading
from darisa.support.digests import file_digest
from darisa.support.errors import InputError, brief


@dataclass(frozen=True)
class Composer:
    """Composes the primary config `name` in `folder`, with options from there and from `conf/`.

    `more_folders` and `hydra_overrides` come from Hydra's own arguments of `darisa run`.
    """

    folder: Path = CONF
    name: str = "config"
    more_folders: tuple[Path, ...] = ()
    hydra_overrides: tuple[str, ...] = ()

    def is_group(self, key: str) -> bool:
        return key.isidentifier() and any((folder / key).is_dir() for folder in self._folders)

    def defaults(self, settings: dict[str, Any]) -> dict[str, Any]:
        """The nested values of the options that these settings choose, before any other key is set."""
        groups = list(filter(self.is_group, settings))
        if len(groups) < 2 or self._has_other_files:
            return deepcopy(self._composed(settings)[0])
        # No two of our own options set the same section, and composing every combination would take seconds.
        usual = self.defaults({})
        values = dict(usual)
        for group in groups:
            chosen = self.defaults({group: settings[group]})
            values.pop(group, None)
            values |= {key: value for key, value in chosen.items() if key == group or value != usual.get(key)}
        return values

    def hydra_node(self, settings: dict[str, Any]) -> DictConfig:
        """A copy of Hydra's own config, under the key `hydra`, for the options that these settings choose."""
        return deepcopy(self._composed(settings)[1])

    def own_files(self, settings: dict[str, Any]) -> tuple[str, ...]:
        """The files of the user's own options in `conf/` that these settings choose."""
        return self._composed(settings)[2] if self._has_other_files else ()

    @property
    def _has_other_files(self) -> bool:
        return any(_yaml_files(folder) for folder in self._folders if folder != CONF)

    @property
    def _folders(self) -> tuple[Path, ...]:
        return self.folder, OWN_CONF.resolve(), *self.more_folders

    def _composed(self, settings: dict[str, Any]) -> tuple[dict[str, Any], DictConfig, tuple[str, ...]]:
        if "figure" in settings:
            raise InputError("figure: build a figure with `darisa figure NAME`")
        groups = sorted(filter(self.is_group, settings))
        choices = [self._choice(group, settings[group]) for group in groups]
        own_files = (path for folder in self._folders if folder != CONF for path in _yaml_files(folder))
        overrides = (*choices, *own_search_path(*self.more_folders), *self.hydra_overrides)
        return _compose(self.folder, self.name, overrides, tuple(map(file_digest, own_files)))

    def _choice(self, group: str, option: Any) -> str:
        """The override that picks this option. A group of the user's own is added to the defaults."""
        (override,) = as_overrides({group: option})
        if not (self.folder / group).is_dir():
            return f"+{override}"
        options = options_of(group, self._folders)
        if option is not DELETED and option not in options:
            raise InputError(f"{group}: should be one of {', '.join(options)}, got {brief(option)}")
        return override


SHIPPED = Composer()


def _yaml_files(folder: Path) -> list[Path]:
    return [path for path in (*folder.glob("*.yaml"), *folder.glob("*/*.yaml")) if not path.match("figure/*")]


@cache
def _compose(
    folder: Path, name: str, overrides: tuple[str, ...], own_files: tuple[str, ...]
) -> tuple[Any, DictConfig, tuple[str, ...]]:
    """Hydra composes once for each choice of options, since once for each run would take seconds."""
    try:
        with limited_loading(), _own_hydra(folder):
            composed = compose(name, list(overrides), return_hydra_config=True)
            chosen = _chosen_own_files(name, overrides) if own_files else ()
    except (HydraException, OmegaConfBaseException, yaml.YAMLError) as error:
        raise InputError(explain(error)) from None
    keys = [str(key) for key in composed if key != "hydra"]
    return OmegaConf.to_container(OmegaConf.masked_copy(composed, keys)), composed, chosen


def _chosen_own_files(name: str, overrides: tuple[str, ...]) -> tuple[str, ...]:
    loader = GlobalHydra.instance().config_loader()
    chosen = loader.compute_defaults_list(name, list(overrides), RunMode.RUN).defaults
    own = (f"{option.config_path}.yaml" for option in chosen)
    return tuple(
        str(OWN_CONF / file) for file in own if (OWN_CONF / file).exists() and not (CONF / file).exists()
    )


@contextmanager
def _own_hydra(folder: Path) -> Iterator[None]:
    """Hydra allows one instance at a time, so set aside that of a sweeper or of the user's own program."""
    outer = GlobalHydra.instance().hydra
    GlobalHydra.instance().clear()
    try:
        with initialize_config_dir(str(folder), "darisa", version_base="1.3"):
            yield
    finally:
        GlobalHydra.instance().hydra = outer


def explain(error: Exception) -> str:
    """Reword one of Hydra's errors as a single line."""
    text = " ".join(str(error).split("Config search path")[0].split("See https")[0].split())
    if unknown := re.match(r"Could not override '(.+?)'", text):
        return unknown_key(unknown[1])
    if plugin := re.search(r"Could not find 'hydra/(sweeper|launcher)/([a-z]+)", text):
        kind, name = plugin.groups()
        return f"hydra/{kind}: {name} is not installed; its package would be hydra-{name}-{kind}"
    if override := getattr(error, "override", None):
        return f"{key_of(override)}: not an override of the form key=value"
    return text


def set_key(values: dict[str, Any], key: str, value: Any) -> None:
    """Set or delete a dotted key in nested values."""
    check_override(key)
    *parents, leaf = key.split(".")
    node: Any = values
    for parent in parents:
        node = node.setdefault(parent, {})  # a user's own file may list only some of the keys
        if not isinstance(node, dict):
            raise InputError(unknown_key(key))
    if value is not DELETED:
        node[leaf] = deepcopy(value)
    elif node.pop(leaf, DELETED) is DELETED:
        raise InputError(unknown_key(key))


def enter_job(node: DictConfig, number: int, overrides: list[str]) -> None:
    """Describe this run of a sweep to the references that start with `${hydra:`."""
    node.hydra.job.num = number
    node.hydra.job.id = str(number)
    node.hydra.job.override_dirname = ",".join(
        sorted(override for override in overrides if "${" not in override)
    )
    HydraConfig.instance().set_config(node)
