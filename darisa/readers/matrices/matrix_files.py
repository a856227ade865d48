"""The matrices in a user's file: which variable, along which axes, and what to say if none fits."""

from collections.abc import Callable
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
from darisa.support.errors import InputError, brief
from darisa.support.validation import Flag, Settings, Text


def _known_axes(given: list[Any]) -> list[Any]:
    for axis in given:
        if not (axis in axes.NAMES or (type(axis) is int and axis >= 0)):
            raise ValueError(f"each should be {', '.join(axes.NAMES)} or an index from 0, got {brief(axis)}")
    if given.count("reim") > 1:
        raise ValueError("has reim twice")
    return given


class Source(Settings):
    path: Text
    variable: Text | None = None
    imaginary: Text | None = None
    axes: Annotated[tuple[Any, ...], AfterValidator(_known_axes)] | None = None
    reverse: Flag = False


class Matrices:
    """The matrices of `shape`, (rx, tx), that `source` holds, as `self[place]`, (subcarriers, rx, tx).

    `why` explains that shape to the user, and `remedy` gives the overrides under which a variable would fit.
    """

    def __init__(
        self,
        source: Source,
        shape: tuple[int, int],
        why: str,
        remedy: Callable[[str, advice.Variables, bool], dict[str, object] | None] | None = None,
    ) -> None:
        self.source, self.why, self.remedy = source, why, remedy
        self.shape = shape[::-1] if source.reverse else shape
        with reading(source.path):
            self.kind, self.root = containers.open_file(Path(source.path).expanduser())
            self.matlab = self.kind in ("mat", "mat73")
            self.variable = self._pick() if source.variable is None else source.variable
            self.parts = [
                self._resolve(name) for name in (self.variable, source.imaginary) if name is not None
            ]
            self.arrangement = self._arrange()
        self.count = len(self.parts[0]) * self.arrangement.size("realization")

    @cached_property
    def variables(self) -> advice.Variables:
        return dict(leaves(self.root))

    def _arranged(self, leaf: Leaf) -> axes.Arrangement | None:
        """If `leaf` fits."""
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
        """A plain variable comes before one that is sparse, or inside a struct or a cell."""
        names = [name for name, found in self.variables.items() if self._fits(found[0])]
        plain = [name for name in names if name in self.root.fields and not self.variables[name][0].sparse]
        if len(names := plain or names) > 1:
            names = [name for name in advice.likely(self.variables, self.shape) if name in names]
            choice = (
                f"several variables fit, so name one as the variable: {advice.listed(self.variables, names)}"
            )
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
            inside = [each for each in names if each.startswith(name)]
            raise InputError(f"{error}; it holds {advice.listed(self.variables, inside or names)}") from None
        if len({leaf.shape for leaf in found}) > 1:
            shapes = ", ".join(map(str, list(dict.fromkeys(leaf.shape for leaf in found))[:6]))
            raise InputError(
                f"{name} has cells of different sizes, {shapes}; name one, as in {name.replace(':', '1')}"
            )
        return found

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
        held = advice.listed(self.variables, names)
        return InputError(
            f"holds {held}; expected {expected}, as {self.why}{self._remedy(names[0], 'it runs with')}"
        )

    def _remedy(self, name: str, lead: str) -> str:
        overrides = self.remedy(name, self.variables, self.matlab) if self.remedy else None
        return f"; {lead} {advice.quoted(overrides)}" if overrides else ""

    def _take(self, place: int, corner: bool = False) -> np.ndarray:
        cell, realization = divmod(place, self.arrangement.size("realization"))
        with reading(self.source.path):
            real, *imaginary = (self.arrangement.take(part[cell], realization, corner) for part in self.parts)
        return real + 1j * imaginary[0] if imaginary else real

    def __getitem__(self, place: int) -> np.ndarray:
        return self._take(place).mT if self.source.reverse else self._take(place)

    def is_empty(self, place: int) -> bool:
        """All zeros, or all NaN. The first entry mostly says that it is not."""
        return not any(
            (np.isfinite(values) & (values != 0)).any() or np.isinf(values).any()
            for values in map(self._take, (place, place), (True, False))
        )

    def description(self) -> str:
        source, arranged = self.source, self.arrangement.axes
        variable = self.variable + f" + j·{source.imaginary}" * bool(source.imaginary)
        real = self.parts[0][0].is_real and not source.imaginary and "reim" not in arranged
        shape = f"{'real ' * real}{self.parts[0][0].shape} as {axes.written(arranged)}"
        return ", ".join(
            [MATRIX_FORMATS[self.kind], f"{variable} {shape}".strip(), *["reversed"] * source.reverse]
        )

    def doubts(self) -> list[str]:
        """The other readings that the file suggests."""
        source, leaf, arranged, found = self.source, self.parts[0][0], self.arrangement.axes, []
        if leaf.is_real and not source.imaginary and "reim" not in arranged:
            if pair := advice.halves(self.variable, self.variables | {self.variable: [leaf]}):
                both = advice.quoted({"channel.variable": pair[0], "channel.imaginary": pair[1]})
                found.append(f"{self.variable} looks like one half of a complex matrix; for both, use {both}")
            elif not source.axes and self.arrangement.size("realization") == 2:
                parts = axes.written(tuple("reim" if each == "realization" else each for each in arranged))
                found.append(
                    f"if its two real matrices are real and imaginary part, use 'channel.axes={parts}'"
                )
        other = axes.usual(leaf.shape, not self.matlab)
        if (
            not source.axes
            and len(leaf.shape) == 3
            and other
            and self.shape == (leaf.shape[1:] if self.matlab else leaf.shape[:2])
        ):
            found.append(
                f"its shape fits 'channel.axes={axes.written(other)}' as well; set channel.axes to be sure"
            )
        return found
