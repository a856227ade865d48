"""The error that bad input raises, and the typed records that raise it."""

from importlib import import_module
from importlib.util import find_spec
from types import ModuleType
from typing import Annotated, Any, Self

import numpy as np
from numpy.typing import ArrayLike
from pydantic import BaseModel, ConfigDict, Field, ValidationError

from darisa.credentials import scrub

Count = Annotated[int, Field(strict=True, ge=1)]
Number = Annotated[float, Field(strict=True)]
Positive = Annotated[float, Field(strict=True, gt=0)]
Angle = Annotated[float, Field(strict=True, ge=-360, le=360)]  # degrees
Decibels = Annotated[float, Field(strict=True, ge=-300, le=300)]
Seed = Annotated[int, Field(strict=True, ge=0, lt=2**63)]
Flag = Annotated[bool, Field(strict=True)]
Text = Annotated[str, Field(min_length=1)]


class InputError(ValueError):
    """A fault in what the user supplied. The message names the key or file, and the cause."""


def brief(value: Any) -> str:
    """A value as it may stand in a message: one short line."""
    if isinstance(value, np.ndarray):
        return f"an array of shape {value.shape}"
    text = " ".join(scrub(repr(value)).split())
    return text if len(text) <= 80 else f"{text[:77]}..."


class Settings(BaseModel):
    """An immutable record that refuses unknown keys, wrong types and non-finite numbers."""

    model_config = ConfigDict(extra="forbid", frozen=True, allow_inf_nan=False)

    @classmethod
    def parse(cls, values: Any, prefix: str = "") -> Self:
        """Validate `values`; a fault becomes an InputError that names `prefix.key`."""
        try:
            return cls.model_validate(values)
        except ValidationError as error:
            faults = error.errors()
        # A misspelt key also shows up as a missing one; the misspelling is the cause.
        fault = next((each for each in faults if each["type"] == "extra_forbidden"), faults[0])
        key = ".".join(str(part) for part in (prefix, *fault["loc"]) if part != "")
        if fault["type"] == "extra_forbidden":
            cause = "unknown key"
        elif fault["type"] == "missing" or fault["input"] is None:
            cause = "a value is required"
        elif fault["type"] == "value_error":
            cause = str(fault["ctx"]["error"])
        else:
            cause = f"{fault['msg'].removeprefix('Input ')}, got {brief(fault['input'])}"
        raise InputError(f"{key}: {cause}" if key else cause)


def option_module(group: str, name: Any) -> ModuleType:
    """The module `darisa.<group>s.<name>`."""
    path = f"darisa.{group}s.{name}"
    module = import_module(path) if str(name).isidentifier() and find_spec(path) else None
    if module is None or not hasattr(module, "Options"):
        raise InputError(f"{group}: there is no {group} named {name!r}")
    return module


def choose(group: str, values: dict[str, Any]) -> tuple[ModuleType, Any]:
    """The module that `values["name"]` selects, and the other values as its validated `Options`."""
    options = dict(values)
    module = option_module(group, options.pop("name", None))
    return module, module.Options.parse(options, group)


def channel_matrix(values: ArrayLike, name: str) -> np.ndarray:
    """The user's matrix as complex doubles, if it can be a channel. Messages begin with `name`."""
    matrix = np.asarray(values)
    if matrix.ndim != 2 or matrix.dtype.kind not in "iufc":
        raise InputError(f"{name}: should be a matrix of numbers, got shape {matrix.shape} of {matrix.dtype}")
    if not np.isfinite(matrix).all():
        raise InputError(f"{name}: contains NaN or infinity")
    if not matrix.any():
        raise InputError(f"{name}: is all zeros")
    if not 1e-30 < np.abs(matrix).max() < 1e30:  # EDoF takes fourth powers
        raise InputError(f"{name}: its largest entry should lie between 1e-30 and 1e30")
    return np.array(matrix, complex, order="C")
