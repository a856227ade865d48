"""Network parameters from Touchstone 1 and 2, which scikit-rf parses."""

import re
import warnings
from functools import lru_cache
from pathlib import Path
from tempfile import NamedTemporaryFile
from typing import Any, NamedTuple

import numpy as np

from darisa.readers.antennas.touchstone_text import MIXED_MODE, Notes, plain_lines
from darisa.readers.cache import key_of, parsed_once
from darisa.readers.formats import CUT_OFF, decoded, head_of
from darisa.support.encodings import encoding_of
from darisa.support.errors import InputError
from darisa.support.files import is_named_touchstone
from darisa.support.messages import preparing, warn_once

MAX_BYTES = 250 * 10**6
USUAL_OHM = 50.0
ACTIVE = 1.02  # a largest singular value of S above this is more than a solver's rounding


class Multiport(NamedTuple):
    """`scattering`, (frequencies, ports, ports), is of power waves on each port's `references`, in ohms.

    The file gave this `parameter` (S, Y or Z), and `dropped` further frequencies that are below cut-off.
    `has_one_port` says that its ports are named as the modes of one port, such as a Floquet port.
    """

    frequencies_ghz: np.ndarray
    scattering: np.ndarray
    references: np.ndarray
    parameter: str
    dropped: int
    has_one_port: bool

    @property
    def ports(self) -> int:
        return self.scattering.shape[-1]


def read_network(path: Path) -> Multiport:
    if (size := path.stat().st_size) > MAX_BYTES:
        raise InputError(
            f"its {size / 1e6:.0f} MB are past the limit of {MAX_BYTES / 1e6:.0f} MB; export a narrower band"
        )
    network = _network(path, key_of(path, path.suffix))
    if network.dropped:
        warn_once(
            f"{path}: {network.dropped} of its frequencies are left out, as a port is below cut-off there"
        )
    return network


@lru_cache(maxsize=2)
def _network(path: Path, key: str) -> Multiport:
    return Multiport(**parsed_once("networks", key, str(path), lambda: _parse(path)._asdict()))


def _parse(path: Path) -> Multiport:
    parsed, notes = _touchstone(path)
    frequencies = parsed.f / 1e9
    _check_frequencies(parsed)
    if (parsed.port_modes != "S").any():
        raise InputError(MIXED_MODE)
    if notes.parameter not in "syz":
        raise InputError("should hold single-ended S, Y or Z parameters")
    references = _references(parsed, notes)
    kept = (references.real > 0).all(axis=1)
    if not (np.isfinite(parsed.s[kept]).all() and np.isfinite(references).all() and kept.any()):
        raise InputError(
            "has NaN or infinity among its numbers, or a reference impedance that is not positive"
        )
    scattering = parsed.s[kept]
    references = references[kept]
    if notes.parameter != "s":
        scattering, references = _as_scattering(
            scattering, references, notes.parameter, parsed.version == "1.0"
        )
    elif notes.port_impedances and references.imag.any():  # only then do the definitions of a wave differ
        from skrf.network import s2z, z2s

        scattering = z2s(s2z(scattering, references, notes.wave_definition), references, "power")
    ports = {re.sub(r":\d+$|\(\d+\)$", "", name) for name in notes.port_names}
    has_one_port = len(ports) == 1 < len(set(notes.port_names))
    return Multiport(
        frequencies[kept], scattering, references, notes.parameter.upper(), int((~kept).sum()), has_one_port
    )


def _touchstone(path: Path) -> tuple[Any, Notes]:
    from skrf.io.touchstone import Touchstone  # never skrf.Network, which tries to unpickle a file first

    head = head_of(path)
    encoding = encoding_of(head)
    notes = Notes()
    second_version = re.search(r"(?im)^\s*\[version\]", decoded(head))
    if not (second_version or (is_named_touchstone(path) and path.suffix.lower() != ".ts")):
        raise InputError("a file of Touchstone 1 states its number of ports only in its suffix, such as .s8p")
    with (
        path.open(encoding=encoding, errors="replace") as file,
        NamedTemporaryFile("w+", suffix=path.suffix if is_named_touchstone(path) else ".ts") as plain,
        warnings.catch_warnings(action="ignore"),
        preparing(f"reading {path.name}"),
    ):
        plain.writelines(f"{line}\n" for line in plain_lines(file, notes))
        plain.flush()
        try:
            return Touchstone(plain.name), notes
        except ValueError as error:
            if re.search("reshape|broadcast|dtype|inhomogeneous", str(error)):
                raise InputError(f"its numbers do not fill whole matrices of its ports; {CUT_OFF}") from None
            raise


def _check_frequencies(parsed: Any) -> None:
    if not len(parsed.f) or parsed.frequency_nb not in (None, len(parsed.f)):
        raise InputError(f"has only {len(parsed.f)} frequencies; {CUT_OFF}")
    # In a two-port, a falling frequency begins the noise data, whose rows have five numbers.
    rows_lost = parsed.noise is not None and np.shape(parsed.noise)[-1] != 5
    if rows_lost or parsed.f[0] < 0 or not (np.diff(parsed.f) > 0).all():
        raise InputError(f"its frequencies do not rise; sort them, and check that it has {parsed.rank} ports")


def _references(parsed: Any, notes: Notes) -> np.ndarray:
    """The reference impedances in ohms, (frequencies, ports): from comments, a keyword or the options."""
    count, ports = parsed.s.shape[:2]
    if notes.port_impedances:
        if [len(impedances) for impedances in notes.port_impedances] not in (
            [2 * ports] * count,
            [2 * ports**2] * count,
        ):
            raise InputError(f"should have each port's impedance at each of its frequencies; {CUT_OFF}")
        given = np.array(notes.port_impedances).view(complex)
        return given if given.shape[1] == ports else given[:, :: ports + 1]  # the diagonal of a matrix
    if parsed.reference is not None:
        return np.asarray(parsed.z0, complex)
    if len(notes.references) not in (0, 1, ports):
        raise InputError(f"its option line should have one reference impedance, or {ports}")
    return np.full((count, ports), notes.references or USUAL_OHM, complex)


def _as_scattering(
    matrices: np.ndarray, references: np.ndarray, parameter: str, are_normalized: bool
) -> tuple[np.ndarray, np.ndarray]:
    """S and its references, from Z or Y. A reference of 1 Ω only says that these are ohms or siemens."""
    if (references == 1).all():
        references = USUAL_OHM * references
        are_normalized = False
    references = references.real.astype(complex)
    identity = np.eye(matrices.shape[-1])
    scale = 1 if are_normalized else np.sqrt(references[:, :, None] * references[:, None, :])
    if parameter == "z":
        return np.linalg.solve(matrices / scale + identity, matrices / scale - identity), references
    return np.linalg.solve(identity + matrices * scale, identity - matrices * scale), references


def activity(scattering: np.ndarray) -> str | None:
    """The words for a fault, if these matrices give out more power than they take."""
    largest = np.linalg.norm(scattering, 2, axis=(-2, -1)).max()
    cause = f"is not passive: it can give out {largest**2:.2f} times the power that it takes"
    return cause if largest > ACTIVE else None
