"""Identifies a file's format by its content, and words the failures to read it."""

import re
import zipfile
from collections.abc import Iterator
from contextlib import contextmanager
from functools import lru_cache
from pathlib import Path

from darisa.support.encodings import encoding_of
from darisa.support.errors import InputError
from darisa.support.files import is_named_touchstone

MATRIX_FORMATS = {"npy": "NumPy", "npz": "NumPy archive", "hdf5": "HDF5"}
MATRIX_FORMATS |= {"mat": "MATLAB", "mat73": "MATLAB v7.3"}
HEAD = 65_536
HDF5 = b"\x89HDF\r\n\x1a\n"
# Formats that we know and do not read.
FOREIGN = {
    rb"\x1f\x8b|BZh\d|\xfd7zXZ|7z\xbc\xaf|Rar!|\x28\xb5\x2f\xfd": "a compressed archive; unpack it first",
    rb"\x80[\x02-\x05]": "a Python pickle, which can run code and is never opened; save it with numpy.save",
    rb"PAR1|ARROW1": "a Parquet or Arrow table; save rays as CSV, and matrices with numpy.save",
    rb"\xd0\xcf\x11\xe0": "a workbook; save it as CSV",
    rb"%PDF|\x89PNG|\xff\xd8\xff": "a document or a picture, not data",
    rb"\xd4\xc3\xb2\xa1|\xa1\xb2\xc3\xd4|\x0a\x0d\x0d\x0a": "a packet capture; extract its CSI first",
    rb"SQLite format": "a SQLite database; export its paths or matrices first",
    rb"Octave-1-|# Created by Octave": "in Octave's own format; use save -v7",
    rb"version \S+git-lfs": "a Git LFS pointer, not the data; run git lfs pull",
}
# Text formats of antennas that we know and do not read, by what their text holds.
FOREIGN_ANTENNAS = {
    r"(?im)^(horizontal|vertical)[ \t]+(360|720)[ \t]*$": "an MSI (Planet) pattern, with only two cuts; "
    "export the pattern in 3D, as a CSV of θ, φ and gain",
    r"(?im)^\+{4}[ \t]*$|\A.*field data in (cuts|grid)"
    r"|\A.*\n+[ \t]*([-+.\de]+[ \t]+){2}\d+[ \t]+[-+.\de]+([ \t]+-?\d){3}[ \t]*$": "a GRASP cut or grid; "
    "export the pattern in 3D, as a CSV of θ, φ and gain",
}
PATTERN = "give it as system.rx.pattern_path"
COMMENTS = r"(\s*(#|%|!|//).*\n)*"
# How each file of a field solver begins, what it is, and the key that takes it.
ANTENNA_FORMATS = {
    "touchstone": (
        r"(?im)^[ \t]*(#\s*[kmg]?hz\s+[syzgh]\b|\[version\] 2)",
        "a Touchstone file, which describes an antenna; give it as impairments.rx_coupling.path",
    ),
    "ffd": (
        rf"(?i)\A{COMMENTS}\s*(([-+.\de]+[ \t,;]+){{2,4}}\d+[ \t,;]*\n\s*){{2}}"
        r"(frequenc|([-+.\de]+[ \t,;]+){3}[-+.\d])",
        f"a far field from HFSS; {PATTERN}",
    ),
    "cst": (
        rf"(?i)\A{COMMENTS}\s*theta\s*\[deg\.?\s*\]\s*phi\s*\[deg\.?\s*\]\s*abs\(",
        f"a far field from CST; {PATTERN}",
    ),
    "ffs": (
        r"(?im)^\s*//\s*(CST Farfield Source|Radiated/Accepted)",
        f"a far-field source from CST; {PATTERN}",
    ),
    "ffe": (r"(?im)^##\s*File Type:\s*Far field", f"a far field from FEKO; {PATTERN}"),
    "nec": (r"NUMERICAL ELECTROMAGNETICS? CODE|- RADIATION PATTERNS -", f"the output of NEC; {PATTERN}"),
}
CUT_OFF = "is the file cut off?"
PART_OF_SCENARIO = "is one file of a DeepMIMO scenario; give its folder as channel.path"


@contextmanager
def reading(name: str) -> Iterator[None]:
    """Turn any failure inside the block into one message that begins with the file's `name`."""
    try:
        yield
    except InputError as error:
        raise InputError(f"{name}: {error}") from None
    except MemoryError:
        raise InputError(f"{name}: too large to load; save matrices as .npy or MATLAB v7.3") from None
    except Exception as error:  # each format's library has errors of its own for a damaged file
        cause = getattr(error, "strerror", None) or f"damaged or cut off ({str(error)[:120]})"
        raise InputError(f"{name}: {cause}") from None


def head_of(path: Path) -> bytes:
    with path.open("rb") as file:
        return file.read(HEAD)


def identify(path: Path) -> str:
    """The format: a key of MATRIX_FORMATS, deepmimo_v4, insite, qd_json, qd_text or text. Refuses others."""
    if path.is_dir():
        return "deepmimo_v4"
    if not (head := head_of(path)):
        raise InputError("is empty or cut off, with no header")
    if head.startswith(b"\x93NUMPY"):
        return "npy"
    if head.startswith(b"PK"):
        return _archive(path)
    if head.startswith(HDF5) or head[512:520] == HDF5 or head.startswith(b"MATLAB 7.3"):
        return "mat73" if head.startswith(b"MATLAB") or path.suffix.lower() == ".mat" else "hdf5"
    if head.startswith(b"MATLAB 5") or head[124:128] in (b"\0\1IM", b"\1\0MI"):
        return "mat"
    for start, name in FOREIGN.items():
        if re.match(start, head):
            raise InputError(f"is {name}")
    return _text(decoded(head), path)


def decoded(head: bytes) -> str:
    return (
        head.decode(encoding_of(head), "replace").lstrip("\ufeff").replace("\r\n", "\n").replace("\r", "\n")
    )


def antenna_format(path: Path) -> str | None:
    """The file's key in ANTENNA_FORMATS, or None if it has none of those formats."""
    return None if path.is_dir() else _antenna(decoded(head_of(path)), path)


@lru_cache(maxsize=8)  # each run's digest asks about the same files
def _antenna(text: str, path: Path) -> str | None:
    if is_named_touchstone(path) and re.match(r"\s*[!#\[\d]", text):
        return "touchstone"  # whose option line may be in any order, or absent
    return next((kind for kind, (start, _) in ANTENNA_FORMATS.items() if re.search(start, text)), None)


def _archive(path: Path) -> str:
    with zipfile.ZipFile(path) as archive:
        names = archive.namelist()
    if any(name.endswith(".npy") for name in names):
        return "npz"
    if any(name.endswith("data.pkl") for name in names):
        raise InputError("is a PyTorch file, which can run code and is never opened; save it with numpy.save")
    sheet = {"xl/workbook.xml", "content.xml"} & set(names)
    raise InputError("is a workbook; save it as CSV" if sheet else "is a ZIP archive; unpack it first")


@lru_cache(maxsize=8)  # planning a figure asks about the same file for each of its runs
def _text(text: str, path: Path) -> str:
    if kind := _antenna(text, path):
        raise InputError(f"is {ANTENNA_FORMATS[kind][1]}, or see darisa inspect")
    for content, name in FOREIGN_ANTENNAS.items():
        if re.search(content, text):
            raise InputError(f"is {name}")
    if len(re.findall(r"[\x00-\x08\x0e-\x1f\ufffd]", text)) > len(text) / 20:
        hint = " (in Octave or an old MATLAB, use save -v7)" if path.suffix.lower() == ".mat" else ""
        raise InputError(f"is cut off, or in a binary format that darisa does not know{hint}")
    if text.lstrip().startswith(("{", "[")) and re.search(r'"\s*:', text):
        if '"rt_params"' in text:
            raise InputError(PART_OF_SCENARIO)
        return "qd_json"
    has_insite_header = re.search(r"(?m)^\s*#.*<(Transmitter Set|number of receiver points)", text)
    if has_insite_header or path.suffix.lower() == ".p2m":
        return "insite"
    if re.fullmatch(r"\s*\d+[ \t]*\n[-+.,;\deE\s]*", re.sub("(?i)nan?|inf?", "", text)):
        return "qd_text"
    return "text"
