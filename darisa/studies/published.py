"""The files in `reports/`. A record beside them tells ours from the user's, and holds what a pack needs."""

import hashlib
import json
from collections.abc import Iterable
from pathlib import Path
from typing import Any, Literal

from darisa.experiments.config.schema import Config
from darisa.experiments.results import formats
from darisa.support.digests import file_digest
from darisa.support.errors import InputError
from darisa.support.files import DAMAGED, DATA, read_json, write_together
from darisa.support.validation import Settings

REPORTS = Path("reports")
RECORDS = REPORTS / ".records"
ReportKind = Literal["figure", "study"]


class Record(Settings):
    """A figure or a study of `darisa choose`, which its `command` repeats.

    `files` has the digest of each of its files. `configs` are its first run, and each that has other inputs.
    """

    kind: ReportKind
    command: list[str]
    files: dict[str, str] = {}  # noqa: RUF012 (pydantic copies it)
    configs: list[dict[str, Any]] = []  # noqa: RUF012
    option_files: list[str] = []  # noqa: RUF012
    yaml: str = ""  # of a figure
    caption: str = ""
    answers: list[str] = []  # noqa: RUF012
    state: str = ""  # a digest of all that a figure follows from
    tracked: list[str] = []  # noqa: RUF012 (the ids of its runs in MLflow)

    @classmethod
    def of(cls, kind: ReportKind, command: list[str], configs: list[Config], **texts: str) -> "Record":
        by_inputs = {config.inputs: config for config in reversed(configs)}
        distinct = [config for config in configs if by_inputs[config.inputs] is config]
        return cls.parse(
            {
                "kind": kind,
                "command": command,
                "configs": [config.model_dump(mode="json") for config in distinct],
                "option_files": sorted({file for config in configs for file in config.option_files}),
                **texts,
            }
        )


def record_of(name: str) -> Record | None:
    try:
        return Record.parse(read_json(RECORDS / f"{name}.json"))
    except (OSError, *DAMAGED):
        earlier = formats.earlier_report(name)
        return None if earlier is None else Record.parse(earlier)


def latest_study() -> str | None:
    newest_first = sorted(RECORDS.glob("[!.]*.json"), key=lambda path: -path.stat().st_mtime_ns)
    records = ((path.stem, record_of(path.stem)) for path in newest_first)
    return next((name for name, record in records if record and record.kind == "study"), None)


def is_ours(file: Path) -> bool:
    """Whether a file of `reports/` is as the toolkit wrote it, so that replacing it loses nothing."""
    record = record_of(file.name.partition(".")[0])
    content = file_digest(file)
    if record and record.files.get(file.name) == content:
        return True
    originals = (path for stage in ("figures", "claims") for path in (DATA / stage).rglob(file.name))
    return content in map(file_digest, originals)


def require_replaceable(name: str, kind: ReportKind, files: Iterable[str]) -> None:
    """Refuse to write these files of `reports/` if that would replace anything but their own last version."""
    record = record_of(name)
    if record and record.kind != kind and any((REPORTS / file).exists() for file in record.files):
        raise InputError(f"{name}: is the name of a {record.kind} in {REPORTS}/; give this {kind} another")
    for path in (REPORTS / file for file in files):
        if path.exists() and not is_ours(path):
            raise InputError(
                f"{path}: is your own file or has been edited, and this {kind} would replace it; move or "
                f"delete it, or give the {kind} another name"
            )


def publish(name: str, record: Record, contents: dict[str, bytes]) -> None:
    """Write these files of `reports/` together with their record, which may list further ones."""
    files = record.files | {file: hashlib.sha256(content).hexdigest() for file, content in contents.items()}
    text = json.dumps(record.model_dump() | {"files": files}, indent=1)
    in_reports = {REPORTS / file: content for file, content in contents.items()}
    write_together(in_reports | {RECORDS / f"{name}.json": text.encode()})
