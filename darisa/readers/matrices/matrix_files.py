"""The matrices in a user's file: which variable, along which axes, and what to say if none fits."""

from collections.abc import Callable, Iterator
from functools import cached_property
from pathlib import Path
from typing import Annotated, Any

import numpy as np
from pydantic import AfterValidator

from darisa.readers import containers
from darisa.readers.formats import MATRIX_FORMATS, reading
from darisa.readers.matrices import advice, axes
from darisa.readers.rays import deepmimo_v3
from darisa.readers.variables import Leaf, leaves, refuse_objects, resolve
from darisa.support.doubts import Doubt
from darisa.support.errors import InputError, brief
from darisa.support.validation import Flag, Settings, Text

LONGEST_DELAY = 0.5  # seconds; above it they are in some other unit


def _known_axes(given: list[Any]) -> list[Any]:
    for axis in given:
        if not (axis in axes.NAMES or (type(axis) is int and axis >= 0)):
            raise ValueError(f"each should be {', '.join(axes.NAMES)} or an index from 0, got {brief(axis)}")
    if given.count("reim") > 1:
        raise ValueError("has reim twice")
    return given


def _is_blank(values: np.ndarray) -> bool:
    return not ((np.isfinite(values) & (values != 0)) | np.isinf(values)).any()


class MatrixFileKeys(Settings):
    path: Text
    variable: Text | None = None
    """The matrix's name in the file, unless exactly one fits."""
    imaginary: Text | None = None
    """The variable with the imaginary parts, if they are apart."""
    delays: Text | None = None
    """The variable with the delay of each path."""
    axes: Annotated[tuple[Any, ...], AfterValidator(_known_axes)] | None = None
    """What each axis of the variable means."""
    reverse: Flag = False
    """Whether the file describes the opposite direction."""


class Matrices:
    """The matrices of `shape`, (rx, tx), that `source` holds, each as (subcarriers, rx, tx).

    `why` explains that shape to the user, and `remedy` gives the overrides under which a variable would fit.
    """

    def __init__(
        self,
        source: MatrixFileKeys,
        shape: tuple[int, int],
        why: str,
        remedy: Callable[[str, advice.Variables, bool], advice.Guess | None] | None = None,
    ) -> None:
        self.source = source
        self.why = why
        self.remedy = remedy
        self.shape = shape[::-1] if source.reverse else shape
        with reading(source.path):
            self.kind, self.root = containers.open_file(Path(source.path).expanduser())
            self.matlab = self.kind in ("mat", "mat73")
            self.variable = self._pick() if source.variable is None else source.variable
            self.parts = [
                self._resolve(name) for name in (self.variable, source.imaginary) if name is not None
            ]
            self.arrangement = self._arrange()
            self.delays = self._delays(source.delays) if source.delays else None
        self.count = len(self.parts[0]) * self.arrangement.size("realization")

    @cached_property
    def variables(self) -> advice.Variables:
        return dict(leaves(self.root))

    def _arranged(self, leaf: Leaf) -> axes.Arrangement | None:
        """The arrangement of the array's axes if it holds matrices of the expected shape, else None."""
        given = self.source.axes or axes.usual(leaf.shape, self.matlab)
        if given is None or 0 in leaf.shape:
            return None
        arrangement = axes.Arrangement(leaf.shape, given, self.matlab)
        return arrangement if (arrangement.size("rx"), arrangement.size("tx")) == self.shape else None

    def _fits(self, leaf: Any) -> bool:
        try:
            return isinstance(leaf, Leaf) and self._arranged(leaf) is not None
        except InputError:
            return False

    def _pick(self) -> str:
        """Choose the variable that fits. A plain one comes before a sparse one or one in a struct or cell."""
        names = [
            name
            for name, found in self.variables.items()
            if self._fits(self._with_cells_as_paths(found)[0]) and name != self.source.delays
        ]
        plain = [name for name in names if name in self.root.fields and not self.variables[name][0].sparse]
        names = plain or names
        if len(names) > 1:
            names = [name for name in advice.likely(self.variables, self.shape) if name in names]
            fitting = advice.list_variables(self.variables, names)
            choice = f"several variables fit, so name one as the variable: {fitting}"
            raise InputError(choice + self._remedy(names[0], "as in"))
        if names or len(self.variables) == 1:
            return next(iter(names or self.variables))
        if deepmimo_v3.holds(self.root):
            raise InputError("holds DeepMIMO's rays rather than matrices; use channel=paths")
        refuse_objects(self.root)
        if not self.variables:
            raise InputError("what it holds is not a numeric array")
        raise self._misfit(advice.likely(self.variables, self.shape))

    def _resolve(self, name: str) -> list[Leaf]:
        try:
            found = resolve(self.root, name)
        except InputError as error:
            names = advice.likely(self.variables, self.shape)
            inside = [held for held in names if held.startswith(name)]
            raise InputError(
                f"{error}; it holds {advice.list_variables(self.variables, inside or names)}"
            ) from None
        if len({leaf.shape for leaf in found}) > 1:
            shapes = ", ".join(map(str, list(dict.fromkeys(leaf.shape for leaf in found))[:6]))
            raise InputError(
                f"{name} has cells of different sizes, {shapes}; name one, as in {name.replace(':', '1')}"
            )
        return self._with_cells_as_paths(found)

    def _with_cells_as_paths(self, cells: list[Leaf]) -> list[Leaf]:
        """Stack the cells if each is one path, as in NYUSIM. `channel.axes` then begins with `path`."""
        given = self.source.axes or ()
        are_paths = len(cells) > 1 and given[:1] == ("path",) and len(given) == len(cells[0].shape) + 1
        return [axes.stacked(cells)] if are_paths else cells

    def _delays(self, name: str) -> list[Leaf]:
        """The variable of delays, broadcast to the shape of each array of coefficients."""
        arranged = self.arrangement.axes
        found = self._resolve(name)
        if "path" not in arranged or "subcarrier" in arranged:
            raise InputError("channel.delays needs a path axis in channel.axes, and no subcarrier axis")
        if len(found) not in (1, len(self.parts[0])) or not found[0].is_real:
            raise InputError(
                f"channel.delays should name real delays for each of the cells of {self.variable}"
            )
        shape = self.parts[0][0].shape
        return [axes.spread(leaf, shape, arranged) for leaf in found] * (len(self.parts[0]) // len(found))

    def _arrange(self) -> axes.Arrangement:
        real, *imaginary = self.parts
        if imaginary and [leaf.shape for leaf in imaginary[0]] != [leaf.shape for leaf in real]:
            raise InputError(f"channel.imaginary has shape {imaginary[0][0].shape}, and not {real[0].shape}")
        if (arrangement := self._arranged(real[0])) is None:
            self.variables[self.variable] = real
            raise self._misfit([self.variable])
        joins = len(imaginary) + ("reim" in arrangement.axes)
        if joins > 1 or (joins and not all(part[0].is_real for part in self.parts)):
            raise InputError(
                f"{self.variable or 'it'} is complex already, so leave out reim or channel.imaginary"
            )
        return arrangement

    def _misfit(self, names: list[str]) -> InputError:
        rows, columns = self.shape
        stacked = f"{rows}, {columns}, realizations" if self.matlab else f"realizations, {rows}, {columns}"
        expected = f"{self.shape} along channel.axes" if self.source.axes else f"{self.shape} or ({stacked})"
        held = advice.list_variables(self.variables, names)
        return InputError(
            f"holds {held}; expected {expected}, as {self.why}{self._remedy(names[0], 'it runs with')}"
        )

    def _remedy(self, name: str, lead: str) -> str:
        guess = self.remedy(name, self.variables, self.matlab) if self.remedy else None
        if not guess or not guess.overrides:
            return ""
        return f"; {lead} {advice.quoted(guess.overrides)}" + "".join(f" ({axis})" for axis in guess.dropped)

    def _take(self, index: int, corner: bool = False) -> np.ndarray:
        cell, realization = divmod(index, self.arrangement.size("realization"))
        with reading(self.source.path):
            real, *imaginary = (self.arrangement.take(part[cell], realization, corner) for part in self.parts)
        return real + 1j * imaginary[0] if imaginary else real

    def at(self, index: int, frequencies: np.ndarray) -> np.ndarray:
        """One realization with its paths summed, on these `frequencies` in Hz if the file has delays."""
        paths = self._take(index)
        if len(paths) > 1 or self.delays:
            paths = np.where(np.isnan(paths).all(axis=(1, 2, 3), keepdims=True), 0, paths)  # padding
        if self.delays:
            delays = self._delays_at(index, paths != 0)
            matrices = np.array(
                [
                    (paths * np.exp(-2j * np.pi * frequency * delays)).sum(axis=(0, 1))
                    for frequency in frequencies
                ]
            )
        else:
            matrices = paths.sum(axis=0) if len(paths) > 1 else paths[0]
        return matrices.mT if self.source.reverse else matrices

    def _delays_at(self, index: int, live: np.ndarray) -> np.ndarray:
        assert self.delays
        cell, realization = divmod(index, self.arrangement.size("realization"))
        with reading(self.source.path):
            stored = self.arrangement.take(self.delays[cell], realization).real
            delays = np.where(live, stored, 0).astype(float)
            if not (np.abs(delays) < LONGEST_DELAY).all():
                raise InputError(f"channel.delays should be in seconds, and has {np.abs(delays).max():g}")
        return delays

    def is_empty(self, index: int) -> bool:
        """Whether a realization is all zeros or all NaN. Its first entry mostly settles that."""
        return _is_blank(self._take(index, corner=True)) and _is_blank(self._take(index))

    def _is_real(self) -> bool:
        with reading(self.source.path):
            stored_real = self.parts[0][0].is_real
        return stored_real and not self.source.imaginary and "reim" not in self.arrangement.axes

    def description(self) -> str:
        source = self.source
        arranged = self.arrangement.axes
        variable = f"{self.variable} + j·{source.imaginary}" if source.imaginary else self.variable
        real = "real " if self._is_real() else ""
        layout = f"{variable} {real}{self.parts[0][0].shape} as {axes.written(arranged)}".strip()
        direction = ", reversed" if source.reverse else ""
        return f"{MATRIX_FORMATS[self.kind]}, {layout}{direction}"

    def halves(self) -> tuple[str, str] | None:
        """The real and the imaginary variable, if what is read seems to be one of such a pair."""
        return advice.halves(self.variable, self._with_own()) if self._is_real() else None

    def _with_own(self) -> advice.Variables:
        """All variables including the chosen one, whose path need not be one that the file lists."""
        return self.variables | {self.variable: self.parts[0]}

    def doubts(self) -> list[Doubt]:
        """Other ways in which the file may be meant to be read."""
        if pair := self.halves():
            both = advice.quoted({"channel.variable": pair[0], "channel.imaginary": pair[1]})
            half = f"{self.variable} looks like one half of a complex matrix"
            return [Doubt("phases", f"{half}; for both, use {both}")]
        return [] if self.source.axes else [Doubt("axes", reading) for reading in self._other_axes()]

    def _other_axes(self) -> Iterator[str]:
        taken = axes.written(self.arrangement.axes)
        if self._is_real() and self.arrangement.size("realization") == 2:
            parts = taken.replace("realization", "reim")
            yield f"if its two real matrices are real and imaginary part, use 'channel.axes={parts}'"
        if advice.paths_of(self.variable, self._with_own(), self.matlab):
            suspicion = f"the delays beside {self.variable} suggest that it holds paths, not realizations"
            yield f"{suspicion}; darisa inspect gives its channel.axes"
        shape = self.parts[0][0].shape
        if len(shape) == 3 and self.shape == (shape[1:] if self.matlab else shape[:2]):
            other = axes.written(axes.usual(shape, not self.matlab) or ())
            yield f"its shape fits both 'channel.axes={taken}' and 'channel.axes={other}'; give the right one"
