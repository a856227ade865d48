"""Text files in any common encoding, a block of lines at a time."""

from collections.abc import Iterator
from io import TextIOWrapper
from itertools import chain
from pathlib import Path

from darisa.readers.formats import head_of
from darisa.support.encodings import encoding_of
from darisa.support.messages import progress

BLOCK = 2**20  # characters


def blocks(path: Path) -> Iterator[list[str]]:
    """Yield the file's lines in blocks. Each line keeps its line end, as a line feed."""
    encoding = encoding_of(head_of(path))
    shown = progress(path.name, path.stat().st_size, unit="B", unit_scale=True)
    with path.open("rb") as raw, TextIOWrapper(raw, encoding, "replace") as file, shown as bar:
        while block := file.readlines(BLOCK):
            block[0], block[-1] = block[0].lstrip("\ufeff"), block[-1].rstrip("\x1a")
            yield block
            bar.update(raw.tell() - bar.n)


def numbered_lines(path: Path) -> Iterator[tuple[int, str]]:
    """Yield the lines that are neither empty nor # comments, with their numbers counted from 1."""
    lines = enumerate(chain.from_iterable(blocks(path)), 1)
    return (line for line in lines if line[1].strip() and line[1][0] != "#")
