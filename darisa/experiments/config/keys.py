"""Config keys in their dotted form, and those that the schema has."""

import re
from collections.abc import Iterator
from typing import Any, TypeVar

from pydantic import BaseModel

Model = TypeVar("Model", bound=BaseModel)


def flatten(settings: dict[str, Any], prefix: str = "") -> dict[str, Any]:
    """Turn nested mappings into {dotted key: value}. A group's `name` becomes the value of that group."""
    flat = {}
    for key, value in settings.items():
        if isinstance(value, dict):
            flat.update(flatten(value, f"{prefix}{key}."))
        else:
            flat[re.sub(r"^(\w+)\.name$", r"\1", f"{prefix}{key}")] = value
    return flat


def section_of(key: str) -> str:
    """The first part of a dotted key, such as a group's name."""
    return key.partition(".")[0]


def is_within(key: str, parent: str) -> bool:
    """Whether the dotted key is `parent`, or lies below it."""
    return f"{key}.".startswith(f"{parent}.")


def nested_model(model: type[BaseModel], name: str) -> type[BaseModel] | None:
    """The class of this field, if it has keys of its own."""
    annotation = model.model_fields[name].annotation
    return annotation if isinstance(annotation, type) and issubclass(annotation, BaseModel) else None


def keys_of(model: type[BaseModel], prefix: str = "") -> Iterator[str]:
    """The dotted keys of a class of settings. A group is one key, without those of its options."""
    for name in model.model_fields:
        inner = nested_model(model, name)
        if inner and inner.model_fields:
            yield from keys_of(inner, f"{prefix}{name}.")
        else:
            yield prefix + name


def with_value(settings: Model, key: str, value: Any) -> Model:
    """A copy of the settings with this dotted key replaced, unchecked."""
    name, _, rest = key.partition(".")
    inner = with_value(getattr(settings, name), rest, value) if rest else value
    return settings.model_copy(update={name: inner})
