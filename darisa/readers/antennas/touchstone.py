"""Network parameters from Touchstone 1 and 2, which scikit-rf parses."""

import re
import warnings
from functools import lru_cache
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np

from darisa.readers.cache import key_of, parsed_once
from darisa.readers.formats import CUT_OFF, decoded, encoding_of, head_of
from darisa.support.errors import InputError
from darisa.support.files import is_named_touchstone
from darisa.support.messages import preparing

MAX_BYTES = 250 * 10**6
ACTIVE = 1.02  # a largest singular value of S above this is more than a solver's rounding


class Network(NamedTuple):
    """`scattering`, (frequencies, ports, ports), is of power waves on each port's `references`, in ohms."""

    frequencies_ghz: np.ndarray
    scattering: np.ndarray
    references: np.ndarray

    @property
    def ports(self) -> int:
        return self.scattering.shape[-1]


def read_network(path: Path) -> Network:
    if (size := path.stat().st_size) > MAX_BYTES:
        raise InputError(
            f"its {size / 1e6:.0f} MB are past the limit of {MAX_BYTES / 1e6:.0f} MB; export a narrower band"
        )
    return _network(path, key_of(path, path.suffix))


@lru_cache(maxsize=2)
def _network(path: Path, key: str) -> Network:
    return Network(**parsed_once("networks", key, str(path), lambda: _parse(path)._asdict()))


def _parse(path: Path) -> Network:
    parsed = _touchstone(path)
    frequencies, scattering, references = parsed.f / 1e9, parsed.s, np.asarray(parsed.z0, complex)
    if not len(frequencies) or parsed.frequency_nb not in (None, len(frequencies)):
        raise InputError(f"has only {len(frequencies)} frequencies; {CUT_OFF}")
    if frequencies[0] < 0 or not (np.diff(frequencies) > 0).all():
        raise InputError(f"its frequencies do not rise; has it really {parsed.rank} ports?")
    if parsed.parameter not in ("s", "y", "z") or (parsed.port_modes != "S").any():
        raise InputError("should hold single-ended S, Y or Z parameters")
    if parsed.parameter == "y" and parsed.version == "1.0":
        scattering = _of_normalized_admittances(parsed)
    if not (np.isfinite(scattering).all() and (references.real > 0).all()):
        raise InputError(
            "has NaN or infinity among its numbers, or a reference impedance that is not positive"
        )
    if references.imag.any():  # only then do the definitions of a wave differ
        from skrf.network import s2z, z2s

        scattering = z2s(s2z(scattering, references, parsed.s_def or "power"), references, "power")
    return Network(frequencies, scattering, references)


def _touchstone(path: Path) -> Any:
    from skrf.io.touchstone import Touchstone  # never skrf.Network, which tries to unpickle a file first

    encoding = encoding_of(head := head_of(path))
    second_version = re.search(r"(?im)^\s*\[version\]", decoded(head))
    if not (is_named_touchstone(path) or second_version):
        raise InputError("a file of Touchstone 1 states its number of ports only in its suffix, such as .s8p")
    with path.open(encoding=encoding, errors="replace") as file, warnings.catch_warnings(action="ignore"):
        try:
            with preparing(f"reading {path.name}"):
                return Touchstone(file)
        except ValueError as error:
            if re.search("reshape|broadcast|dtype", str(error)):
                raise InputError(f"its numbers do not fill whole matrices of its ports; {CUT_OFF}") from None
            raise


def _of_normalized_admittances(parsed: Any) -> np.ndarray:
    """S from version 1's normalized Y·z0. It uses the raw numbers, as scikit-rf 2.3 takes them for Y/z0."""
    admittances, identity = parsed.s_flat.reshape(parsed.s.shape), np.eye(parsed.rank)
    if parsed.rank == 2:  # which are listed column by column
        admittances = admittances.mT
    return np.linalg.solve(identity + admittances, identity - admittances)


def activity(scattering: np.ndarray) -> str | None:
    """A warning if these matrices give out more power than they take."""
    largest = np.linalg.norm(scattering, 2, axis=(-2, -1)).max()
    cause = f"is not passive: it can give out {largest**2:.2f} times the power that it takes"
    return cause if largest > ACTIVE else None
