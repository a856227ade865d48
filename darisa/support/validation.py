"""Typed records and checks of arrays, which refuse bad input by its name."""

import os
import re
from typing import Annotated, Any, Self

import numpy as np
from numpy.typing import ArrayLike
from pydantic import BaseModel, ConfigDict, Field, ValidationError

from darisa.support.errors import InputError, brief

Count = Annotated[int, Field(strict=True, ge=1)]
Number = Annotated[float, Field(strict=True)]
Positive = Annotated[float, Field(strict=True, gt=0)]
Angle = Annotated[float, Field(strict=True, ge=-360, le=360)]  # degrees
Decibels = Annotated[float, Field(strict=True, ge=-300, le=300)]
Seed = Annotated[int, Field(strict=True, ge=0, lt=2**63)]
Flag = Annotated[bool, Field(strict=True)]
Text = Annotated[str, Field(min_length=1)]


class Settings(BaseModel):
    """An immutable record that refuses unknown keys, wrong types and non-finite numbers."""

    model_config = ConfigDict(extra="forbid", frozen=True, allow_inf_nan=False, defer_build=True)

    @classmethod
    def parse(cls, values: Any, prefix: str = "") -> Self:
        """Validate `values`; a fault becomes an InputError that names `prefix.key`."""
        try:
            return cls.model_validate(values)
        except ValidationError as error:
            faults = error.errors()
        # A misspelt key also shows up as a missing one; the misspelling is the cause.
        fault = next((candidate for candidate in faults if candidate["type"] == "extra_forbidden"), faults[0])
        key = ".".join(str(part) for part in (prefix, *fault["loc"]) if part != "")
        if fault["type"] == "extra_forbidden":
            cause = "unknown key"
        elif fault["type"] == "missing" or fault["input"] is None:
            cause = "a value is required"
        elif fault["type"] == "value_error":
            cause = str(fault["ctx"]["error"])
        elif pair := re.fullmatch(r"([\d.]+) ?[xX×*] ?([\d.]+)", str(fault["input"])):
            cause = f"write {pair[0]} as a list, in quotes on the command line: '{key}=[{pair[1]},{pair[2]}]'"
        else:
            cause = f"{fault['msg'].removeprefix('Input ')}, got {brief(fault['input'])}"
        raise InputError(f"{key}: {cause}" if key else cause)


def plain(value: Any) -> Any:
    """Convert a notebook's values, such as NumPy's, ranges and paths, to those that a YAML file gives."""
    if isinstance(value, np.generic | np.ndarray):
        return value.tolist()
    if isinstance(value, dict):
        return {key: plain(inner) for key, inner in value.items()}
    if isinstance(value, list | tuple | range):
        return list(map(plain, value))
    return os.fspath(value) if isinstance(value, os.PathLike) else value


def as_list(given: Any) -> Any:
    """Let a single value stand for a list of one."""
    return given if isinstance(given, list | tuple) else [given]


def as_array(values: Any, name: str) -> np.ndarray:
    if values is None:
        raise InputError(f"{name}: is None")
    try:
        return np.asarray(values)
    except (ValueError, TypeError, RuntimeError):
        if isinstance(values, list | tuple):
            got = f"{type(values).__name__} of {len(values)} values that differ in shape"
            raise InputError(f"{name}: should be one array and nothing beside it, got a {got}") from None
        raise InputError(f"{name}: should be a NumPy array, got a {type(values).__name__}") from None


def real_phases(
    values: ArrayLike,
    name: str,
    shapes: list[tuple[int, ...]] | None = None,
    unit: str | None = None,
    unit_key: str = "",
) -> np.ndarray:
    """The user's phases in radians, in one of `shapes` if given. Messages begin with `name`.

    Without a `unit`, which the user may give as `unit_key`, phases that look like degrees are refused.
    """
    phases = as_array(values, name)
    if shapes and phases.shape not in shapes:
        raise InputError(f"{name}: should have shape {' or '.join(map(str, shapes))}, got {phases.shape}")
    if phases.dtype.kind not in "iuf":
        hint = "; take np.angle of complex weights" if phases.dtype.kind == "c" else ""
        raise InputError(f"{name}: should be real radians, got {phases.dtype}{hint}")
    if not np.isfinite(phases).all():
        raise InputError(f"{name}: contains NaN or infinity")
    phases = phases.astype(float)
    if unit is None and phases.size and np.ptp(phases) >= 90 and np.abs(phases).max() <= 360:
        remedy = "take np.radians of degrees, or wrap radians with % (2 * np.pi)"
        by_key = f", or set {unit_key}=deg or rad" if unit_key else ""
        raise InputError(f"{name}: these phases look like degrees; {remedy}{by_key}")
    return np.radians(phases) if unit == "deg" else phases


def element_numbers(
    values: ArrayLike, name: str, shape: tuple[int, ...], elements: int, rf_chains: int
) -> np.ndarray:
    """Check the user's selection among these `elements`, given slot by slot for this many RF chains."""
    numbers = as_array(values, name)
    if numbers.shape != shape or numbers.dtype.kind not in "iu":
        got = f"shape {numbers.shape} of {numbers.dtype}"
        raise InputError(
            f"{name}: receiver=selection takes the number of an element per RF chain, {shape}, got {got}"
        )
    if numbers.min() < 0 or numbers.max() >= elements:
        raise InputError(f"{name}: the elements are numbered from 0 to {elements - 1}")
    if (np.diff(np.sort(numbers.reshape(-1, rf_chains))) == 0).any():
        raise InputError(f"{name}: two RF chains of one slot have the same element")
    return numbers.astype(np.int64)


def channel_matrix(values: ArrayLike, name: str, dimensions: int = 2) -> np.ndarray:
    """The user's matrix as complex doubles, if it can be a channel. Messages begin with `name`."""
    matrix = as_array(values, name)
    if matrix.ndim != dimensions or matrix.dtype.kind not in "iufc":
        raise InputError(f"{name}: should be a matrix of numbers, got shape {matrix.shape} of {matrix.dtype}")
    if not np.isfinite(matrix).all():
        raise InputError(f"{name}: contains NaN or infinity")
    if not matrix.any():
        raise InputError(f"{name}: is all zeros")
    if not 1e-30 < np.abs(matrix).max() < 1e30:  # EDoF takes fourth powers
        raise InputError(f"{name}: its largest entry should lie between 1e-30 and 1e30")
    return np.array(matrix, complex, order="C")
