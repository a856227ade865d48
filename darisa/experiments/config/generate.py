"""Writes Hydra's files in `conf/` and the manual's table of keys from the schema, as `make keys`.

A key's default is that of its field, and its meaning is the docstring below that field.
"""

import ast
import inspect
import pkgutil
import re
from collections.abc import Iterator
from functools import cache
from importlib import import_module
from itertools import pairwise
from pathlib import Path
from typing import Any, Literal, NamedTuple, get_args, get_origin

import yaml
from omegaconf import MISSING
from pydantic import BaseModel

from darisa.experiments.config.composer import set_key
from darisa.experiments.config.derived import AUTO, DERIVED
from darisa.experiments.config.keys import nested_model
from darisa.experiments.config.resources import CONF, ROOT
from darisa.experiments.config.schema import FILLED_IN, Config
from darisa.experiments.config.yaml_limits import as_yaml
from darisa.simulation.choices.channels import FileModel
from darisa.simulation.settings.scenario import GROUPS
from darisa.support.choices import Choice
from darisa.support.files import write_text
from darisa.support.messages import listed
from darisa.support.validation import Settings, plain

NOTICE = "Generated from the schema by `make keys`."
MANUAL = ROOT / "docs/configuration.md"
TABLE = re.compile(rf"(?<=<!-- {re.escape(NOTICE)} -->\n)(\|.*\n)*")
# Sections that are Hydra groups with one option, so that users can add their own.
PRESETS = {"system": "default", "impairments": "none"}


class Key(NamedTuple):
    """A dotted key. It has `choices` if it takes one of a few words, and `options` if only those have it."""

    name: str
    default: Any
    meaning: str
    choices: tuple[str, ...] = ()
    options: tuple[str, ...] = ()


@cache
def _docstrings(model: type) -> dict[str, str]:
    """The docstring below each field of this class. Pydantic could find them, but would on every import."""
    (definition,) = ast.parse(inspect.getsource(model)).body
    assert isinstance(definition, ast.ClassDef)
    return {
        ast.unparse(field.target): " ".join(ast.literal_eval(below.value).split())
        for field, below in pairwise(definition.body)
        if isinstance(field, ast.AnnAssign) and isinstance(below, ast.Expr)
    }


def _meaning(model: type[BaseModel], name: str) -> str:
    bases = (base for base in model.__mro__ if issubclass(base, Settings))
    return next((_docstrings(base)[name] for base in bases if name in _docstrings(base)), "")


def _choices(annotation: Any) -> tuple[str, ...]:
    if get_origin(annotation) is Literal:
        return get_args(annotation)
    first, *others = get_args(annotation) or [None]
    return _choices(first) if others == [type(None)] else ()


def _is_derived(key: str, model: type[BaseModel]) -> bool:
    option = model.__module__.rpartition(".")[2]
    return key in DERIVED and option in (DERIVED[key].options or [option])


def _keys(model: type[BaseModel], prefix: str = "", section: BaseModel | None = None) -> Iterator[Key]:
    """The keys of a class. Their defaults are those of the `section`, if a field above has one."""
    for name, field in model.model_fields.items():
        default = MISSING if field.is_required() else field.get_default(call_default_factory=True)
        if section:
            default = getattr(section, name)
        inner = nested_model(model, name)
        if model is Config and name in GROUPS:
            yield Key(name, GROUPS[name].default_option, _meaning(model, name), tuple(_options(name)))
        elif inner:
            yield from _keys(inner, f"{prefix}{name}.", default)
        elif prefix + name not in FILLED_IN:
            default = AUTO if _is_derived(prefix + name, model) else default
            yield Key(prefix + name, plain(default), _meaning(model, name), _choices(field.annotation))


def _options(group: str) -> dict[str, type[Choice]]:
    """A group's options, which are the modules of its package."""
    package = import_module(GROUPS[group].__module__)
    return {
        module.name: GROUPS[group].named(module.name) for module in pkgutil.iter_modules(package.__path__)
    }


def all_keys() -> list[Key]:
    """Every key, with those of a group's options after the group. Options that share a key share its row."""
    keys = []
    for key in _keys(Config):
        keys.append(key)
        owners: dict[str, Key] = {}
        for name, option in (_options(key.name) if key.name in GROUPS else {}).items():
            for own in _keys(option, f"{key.name}."):
                earlier = owners.get(repr(own), own)
                owners[repr(own)] = earlier._replace(options=(*earlier.options, name))
        keys += owners.values()
    return keys


def conf_files() -> dict[Path, str]:
    """The text of the primary config, and that of every option of every group."""
    primary = _nested(key for key in _keys(Config) if key.name not in GROUPS)
    files = {CONF / group / f"{name}.yaml": _yaml(primary.pop(group)) for group, name in PRESETS.items()}
    chosen = PRESETS | {group: interface.default_option for group, interface in GROUPS.items()}
    defaults = ["_self_", *({group: name} for group, name in chosen.items())]
    files[CONF / "config.yaml"] = _yaml({"defaults": defaults} | primary)
    for group in GROUPS:
        for name, option in _options(group).items():
            values = {"name": name} | _nested(_keys(option, f"{group}.")).get(group, {})
            files[CONF / group / f"{name}.yaml"] = _yaml(values)
            if issubclass(option, FileModel):  # it takes all of its file's realizations
                files[CONF / group / f"{name}.yaml"] = "# @package _global_\n" + _yaml(
                    {"realizations": None, group: values}
                )
    return files


def _nested(keys: Iterator[Key]) -> dict[str, Any]:
    values: dict[str, Any] = {}
    for key in keys:
        set_key(values, key.name, key.default)
    return values


def _yaml(values: dict[str, Any]) -> str:
    return f"# {NOTICE}\n{as_yaml(values)}"


def manual_table() -> str:
    """The Markdown table of all keys. Keys that differ only in their end or their angle share a row."""
    rows: dict[tuple[str, str], list[Key]] = {}
    for key in all_keys():
        family = re.sub(r"\b(rx|tx)(?=\.|_coupling)|\b[az]o[ad]$", "*", key.name)
        rows.setdefault((family, repr(key._replace(name="", default=None))), []).append(key)
    return "| key | default | meaning |\n|---|---|---|\n" + "".join(map(_row, rows.values()))


def _row(keys: list[Key]) -> str:
    first = keys[0]
    names = ", ".join(f"`{key.name}`" for key in keys)
    defaults = ", ".join(dict.fromkeys(_shown(key.default) for key in keys))
    sentences = [first.meaning]
    if first.choices:
        sentences.append(f"The choices are {listed([f'`{choice}`' for choice in first.choices])}.")
    if first.options:
        sentences.append(f"It belongs to {listed([f'`{option}`' for option in first.options])}.")
    return f"| {names} | {defaults} | {' '.join(sentences)} |\n"


def _shown(default: Any) -> str:
    if default == MISSING:
        return "required"
    if isinstance(default, float):
        return f"{default:g}"
    text = yaml.safe_dump([default], default_flow_style=True).strip()[1:-1]
    return f"`{text}`" if isinstance(default, str | list | dict) else text


def generated() -> dict[Path, str]:
    """Each file that follows the schema, with the text that it should have."""
    manual = TABLE.sub(lambda _: manual_table(), MANUAL.read_text(encoding="utf-8"))
    return conf_files() | {MANUAL: manual}


if __name__ == "__main__":
    for path, text in generated().items():
        write_text(path, text)
