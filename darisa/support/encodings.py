"""The encoding of a user's text."""

from functools import lru_cache

ENCODINGS = ["utf_8", "utf_16", "utf_16_le", "utf_16_be", "utf_32", "cp1252"]


@lru_cache(maxsize=4)  # a file is looked at several times
def encoding_of(start: bytes) -> str:
    """That of a text which starts so. Numbers are ASCII, so a wrong code page can only spoil words."""
    from charset_normalizer import from_bytes

    found = [match.encoding for match in from_bytes(start, threshold=0.5, cp_isolation=ENCODINGS)]
    # It ranks a code page above UTF-8 for some texts with Greek symbols, and finds nothing in a binary file.
    return "utf_8" if "utf_8" in found or not found else found[0]
