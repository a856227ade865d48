"""Writes a packed study as a ZIP file, and never loses an earlier one."""

import shutil
import stat
import time
import zipfile
from pathlib import Path

from darisa.support.digests import digest
from darisa.support.errors import InputError
from darisa.support.files import atomic
from darisa.support.messages import note

MARK = "repeat.txt"  # which every archive of ours holds
READABLE_BY_ALL = stat.S_IFREG | 0o644


def write_archive(target: Path, members: dict[str, bytes | Path]) -> None:
    """Write the archive. A member is its content, or the file that has it."""
    if target.exists() and _identity(target) is None:
        raise InputError(f"{target}: exists, and was not written by darisa pack; move it first")
    with atomic(target) as temporary:
        _write(temporary, members)
        _keep_earlier(target, temporary)


def _write(path: Path, members: dict[str, bytes | Path]) -> None:
    with zipfile.ZipFile(path, "w") as archive:
        for name, content in members.items():
            entry = zipfile.ZipInfo(name, time.localtime()[:6])
            entry.compress_type = zipfile.ZIP_DEFLATED
            entry.external_attr = READABLE_BY_ALL << 16
            if isinstance(content, bytes):
                archive.writestr(entry, content)
                continue
            entry.file_size = content.stat().st_size  # which decides whether it needs ZIP64
            with content.open("rb") as source, archive.open(entry, "w") as member:
                shutil.copyfileobj(source, member)


def _identity(path: Path) -> str | None:
    """A digest of the content of one of our archives, or None for any other file."""
    if not zipfile.is_zipfile(path):
        return None
    with zipfile.ZipFile(path) as archive:
        checksums = {entry.filename: entry.CRC for entry in archive.infolist()}
    return digest(checksums)[:8] if MARK in checksums else None


def _keep_earlier(target: Path, new: Path) -> None:
    """Give another study that lies at `target` a name of its own, unless it has one already."""
    earlier = _identity(target) if target.exists() else None
    if earlier in (None, _identity(new)):
        return
    others = (path for path in target.parent.glob("[!.]*.zip") if path != target)
    kept = next((path for path in others if _identity(path) == earlier), None)
    if kept is None:
        kept = target.replace(target.with_stem(f"{target.stem}-{earlier}"))
    note(f"{target}: held another study, which stays as {kept}")
