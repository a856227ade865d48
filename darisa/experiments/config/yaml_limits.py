"""Reads and writes YAML within limits, as a few nested aliases can stand for billions of values."""

import re
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from itertools import accumulate
from pathlib import Path
from typing import Any

import yaml

from darisa.support.encodings import encoding_of
from darisa.support.errors import InputError

MAX_BYTES = 256_000
MAX_VALUES = 20_000  # with every alias written out
MAX_DEPTH = 32
MAX_REFERENCES = 24  # ${...} in one config


def read_yaml_text(path: Path) -> str:
    """The text of a YAML file that is within the limits. Messages leave the file's name to the caller."""
    with path.open("rb") as file:
        data = file.read(MAX_BYTES + 1)
    if len(data) > MAX_BYTES:
        raise InputError(f"larger than the limit of {MAX_BYTES // 1000} kB")
    text = data.decode(encoding_of(data), "replace").lstrip("\ufeff")
    try:
        _with_fastest_loader(_measure, text)
    except yaml.YAMLError as error:
        raise InputError(yaml_fault(error)) from None
    return text


def read_yaml(path: Path) -> Any:
    """The values in a YAML file that is within the limits."""
    return _with_fastest_loader(yaml.load, read_yaml_text(path))


def _with_fastest_loader(read: Callable[[str, Any], Any], text: str) -> Any:
    """LibYAML is ten times as fast, but PyYAML's own safe loader accepts more and has clearer messages."""
    if yaml.__with_libyaml__:
        with suppress(yaml.YAMLError):
            return read(text, yaml.CSafeLoader)
    return read(text, yaml.SafeLoader)


class _Dumper(yaml.SafeDumper):
    """Also quotes text such as `1e-3`, which is no number to PyYAML, but is one to OmegaConf."""

    def represent_mapping(self, tag: str, mapping: Any, flow_style: bool | None = None) -> yaml.MappingNode:
        """Give each key a line of its own. Only lists of plain values go on one line."""
        return super().represent_mapping(tag, mapping, flow_style=False)


_Dumper.add_implicit_resolver(
    "tag:yaml.org,2002:float", re.compile(r"[-+]?[\d_.]+[eE][-+]?\d+$"), list("-+0123456789.")
)


def as_yaml(values: Any) -> str:
    """The values as YAML text that every reader of ours takes for the same."""
    return yaml.dump(values, Dumper=_Dumper, sort_keys=False, allow_unicode=True, default_flow_style=None)


def yaml_fault(error: Exception) -> str:
    """The line number and cause of a YAML error, without the line itself, which may hold a password."""
    mark = getattr(error, "problem_mark", None)
    cause = (
        f"line {mark.line + 1}: {getattr(error, 'problem', '')}" if mark else str(error).partition("\n")[0]
    )
    return f"not valid YAML: {cause}"


def _measure(text: str, loader: Any) -> None:
    anchors: dict[str | None, tuple[float, int]] = {}  # values and depth
    unclosed: list[list[Any]] = []  # anchor, values before it, depth within
    values = 0.0
    for event in yaml.parse(text, loader):
        depth = 0
        if isinstance(event, yaml.CollectionStartEvent):
            anchors[event.anchor] = (float("inf"), 0)  # an alias of itself never ends
            unclosed.append([event.anchor, values, 0])
            values += 1
        elif isinstance(event, yaml.CollectionEndEvent):
            anchor, before, within = unclosed.pop()
            depth = within + 1
            anchors[anchor] = (values - before, depth)
        elif isinstance(event, yaml.AliasEvent):
            size, depth = anchors.get(event.anchor, (1, 0))
            values += size
        elif isinstance(event, yaml.ScalarEvent):
            check_references(event.value)
            values += 1
        if unclosed and not isinstance(event, yaml.CollectionStartEvent):
            unclosed[-1][2] = max(unclosed[-1][2], depth)
        if values > MAX_VALUES:
            raise InputError(
                f"holds more than the limit of {MAX_VALUES:,} values, with its aliases written out"
            )
        if len(unclosed) + depth > MAX_DEPTH:
            raise InputError(f"nested deeper than the limit of {MAX_DEPTH} levels")


def check_references(text: str) -> None:
    if text.count("${") > MAX_REFERENCES:
        raise InputError(f"more than the limit of {MAX_REFERENCES} ${{...}} references in one config")


def check_override(override: str) -> None:
    key = override.partition("=")[0]
    depths = accumulate(1 if mark in "[{(" else -1 for mark in re.findall(r"[][{}()]", override))
    if max(depths, default=0) + key.count(".") > MAX_DEPTH:
        raise InputError(f"{key[:60]}: nested deeper than the limit of {MAX_DEPTH} levels")


@contextmanager
def limited_loading() -> Iterator[None]:
    """Hold every file that Hydra loads to the limits. It has no hook for that, so its loader is wrapped."""
    from omegaconf import OmegaConf

    original = OmegaConf.load

    def load(file: Any) -> Any:
        if name := getattr(file, "name", None):
            try:
                read_yaml_text(Path(name))
            except InputError as error:
                raise InputError(f"{name}: {error}") from None
        return original(file)

    setattr(OmegaConf, "load", staticmethod(load))  # noqa: B010 (mypy forbids assigning to a method)
    try:
        yield
    finally:
        setattr(OmegaConf, "load", staticmethod(original))  # noqa: B010
