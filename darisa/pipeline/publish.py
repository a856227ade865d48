"""Stage 6: copy a finished report to `reports/` and log it. `python -m darisa.pipeline.publish`.

`reports/<name>.*` is a fixed path whose content depends on the config. So a receipt records what was last
published, and the planner renews a stamp, an input of this stage, whenever the receipt is not what it wants.
"""

import shutil
import sys
from pathlib import Path
from uuid import uuid4

from darisa.config.schema import Tracking
from darisa.digests import digest
from darisa.files import atomic, read_json, write_json, write_text
from darisa.messages import plain_errors
from darisa.pipeline.jobs import DATA
from darisa.tracking import store
from darisa.tracking.log import Entry, track

REPORTS = Path("reports")
PUBLISHED = DATA / "published"


def _receipt(folder: Path, tracking: Tracking) -> dict[str, str | None]:
    uri = store.resolve(tracking.uri)
    database = store.database(uri)
    where = str(database.resolve()) if database else uri  # a moved store has to be opened again
    return {"folder": folder.as_posix(), "store": digest(where) if tracking.enabled else None}


def stamp(name: str, folder: Path, tracking: Tracking) -> Path:
    """The stamp of report `name`, renewed unless `folder` is what was last published and logged."""
    path, receipt = PUBLISHED / f"{name}.stamp", PUBLISHED / f"{name}.json"
    database = store.database(store.resolve(tracking.uri))
    store_gone = tracking.enabled and database and not database.exists()
    current = path.exists() and receipt.exists() and read_json(receipt) == _receipt(folder, tracking)
    if store_gone or not current:
        write_text(path, uuid4().hex)  # Snakemake looks at a small input's content, not only its time
    return path


def publish(folder: Path, tracking: Tracking) -> None:
    job = read_json(folder / "job.json")
    name = job["task"]["name"]
    receipt = PUBLISHED / f"{name}.json"
    receipt.unlink(missing_ok=True)
    (REPORTS / f"{name}.backends.csv").unlink(missing_ok=True)
    files = sorted(path for path in folder.glob(f"{name}.*") if path.suffix != ".json")
    for path in files:
        with atomic(REPORTS / path.name) as temporary:
            shutil.copyfile(path, temporary)
    children: dict[str, Entry] = {}
    for label, run in job["needs"].items():
        if folder.parent.name == "figures":  # the claims table only borrows its runs
            children.setdefault(run, Entry(key=Path(run).name, name=label, folder=run))
    # The same runs drawn anew are the same figure.
    key = digest([name, sorted(children)]) if children else folder.name
    entry = Entry(key=key, name=name, files=tuple(map(str, files)), children=tuple(children.values()))
    if track(tracking, entry):
        write_json(receipt, _receipt(folder, tracking))


if __name__ == "__main__":
    with plain_errors():
        publish(Path(sys.argv[1]), Tracking.model_validate_json(sys.argv[2]))
