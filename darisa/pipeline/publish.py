"""Copy a finished report to `reports/` and log it: `python -m darisa.pipeline.publish ORDER`.

`reports/<name>.*` is a fixed path whose content depends on the config. So each config has an order file,
which is an input of this step, and a receipt records the order that was last carried out. The planner renews
an order unless the receipt is for it and still true. Planning one config thus never outdates another.
"""

import sys
from pathlib import Path
from typing import TYPE_CHECKING
from uuid import uuid4

from darisa.experiments.config.overrides import key_of
from darisa.experiments.config.schema import Tracking
from darisa.experiments.stages.checksums import PROVISIONAL
from darisa.experiments.tracking import store
from darisa.experiments.tracking.queue import track
from darisa.experiments.tracking.runs import Entry
from darisa.studies import published
from darisa.studies.published import REPORTS, Record
from darisa.support.digests import digest, file_digest
from darisa.support.files import DATA, read_json, write_json
from darisa.support.messages import note, plain_errors, warn
from darisa.support.processes import collect_garbage_rarely

if TYPE_CHECKING:
    from darisa.pipeline.reports import Report

PUBLISHED = DATA / "published"
TABLES = ("backends.csv", "times.csv", "md", "tex")


def order(report: "Report", title: str, overrides: list[str]) -> Path:
    """Write the order file that asks for `report` to be published and logged under the name `title`."""
    tracking = report.config.tracking
    uri = store.resolve(report.config.tracking.uri)
    database = store.database(uri)
    where = str(database.resolve()) if database else uri  # a moved store has to be opened again
    path = PUBLISHED / f"{report.name}.{digest([str(report.folder), tracking.enabled and where])}.order"
    if not _carried_out(report, path, uri):
        children = [Entry(key=Path(run).name, name=name, folder=run) for run, name in report.runs.items()]
        # The same runs drawn anew are the same figure.
        key = (
            digest([report.name, sorted(child.key for child in children)]) if children else report.folder.name
        )
        files = tuple((report.folder / name).as_posix() for name in report.files)
        entry = Entry(key=key, name=title, files=files, children=tuple(children), metric=report.metric)
        # Snakemake looks at a small input's content, not only its time.
        command = ["darisa", "figure", report.name, *(o for o in overrides if key_of(o) != "tracking.uri")]
        record = Record.of("figure", command, report.configs, yaml=report.yaml, caption=report.caption)
        write_json(
            path,
            {
                "entry": entry.model_dump(),
                "tracking": tracking.model_dump(),
                "record": record.model_dump(),
                "nonce": uuid4().hex,
            },
        )
    return path


def _carried_out(report: "Report", path: Path, uri: str) -> bool:
    try:
        receipt = read_json(PUBLISHED / f"{report.name}.json")
        current = receipt["order"] == path.name and read_json(path)["nonce"] == receipt["nonce"]
    except (OSError, ValueError, KeyError, TypeError):
        return False
    present = [
        published.RECORDS / f"{report.name}.json",
        report.folder,
        *map(Path, report.runs),
        *(REPORTS / name for name in report.files),
    ]
    if not (current and all(output.exists() for output in present)):
        return False
    return not report.config.tracking.enabled or (bool(receipt["runs"]) and store.holds(uri, receipt["runs"]))


def publish(path: Path) -> None:
    ordered = read_json(path)
    name = path.name.partition(".")[0]
    entry = Entry.parse(ordered["entry"])
    files = list(map(Path, entry.files))
    folder = files[0].parent
    # A figure's further tables have a rule of their own.
    copied = [file for file in files if name == "claims" or file.name.partition(".")[2] not in TABLES]
    for table in (f"{name}.{kind}" for kind in TABLES):  # an earlier build's must not pass for this one's
        if folder / table not in files and (REPORTS / table).exists() and published.is_ours(REPORTS / table):
            (REPORTS / table).unlink()
            copied += [folder / table] if (folder / table).exists() else []
    remarks = read_json(folder / "remarks.json") if (folder / "remarks.json").exists() else {}
    digests = {file.name: file_digest(file) for file in folder.glob(f"{name}.*")}
    record = Record.parse(ordered["record"] | {"files": digests, "answers": remarks.get("answers", [])})
    published.publish(name, record, {file.name: file.read_bytes() for file in copied})
    for warning in remarks.get("warnings", ()):
        warn(warning)
    for answer in record.answers:
        note(f"{name}: {answer}")
    sound = tuple(child for child in entry.children if not Path(child.folder or "", PROVISIONAL).exists())
    runs = track(Tracking.parse(ordered["tracking"]), entry.model_copy(update={"children": sound}))
    write_json(PUBLISHED / f"{name}.json", {"order": path.name, "nonce": ordered["nonce"], "runs": runs})


if __name__ == "__main__":
    collect_garbage_rarely()
    with plain_errors():
        publish(Path(sys.argv[1]))
