"""Logging to MLflow. Entries wait in a queue on disk, so a failure or a kill only delays them."""

from pathlib import Path
from typing import Any

from darisa.config.loading import flatten
from darisa.config.resources import code_version
from darisa.config.schema import Tracking
from darisa.files import FORMAT, STATE, read_json, write_json
from darisa.messages import warn
from darisa.results import run_folder
from darisa.tracking import store
from darisa.validation import InputError, Settings

QUEUE = STATE / "untracked"


class Entry(Settings):
    """One MLflow run: a `folder` whose digest is `key`, or a report's `files` above its `children`."""

    key: str
    name: str
    folder: str | None = None
    files: tuple[str, ...] = ()
    children: tuple["Entry", ...] = ()


def warn_if_down(tracking: Tracking) -> None:
    """Tell the user before the computing, not after it."""
    uri = store.resolve(tracking.uri)
    try:
        if tracking.enabled:
            store.probe(uri)
    except Exception as error:  # a malformed address, or something other than HTTP behind it
        warn(store.without_password(f"tracking.uri: {uri} does not answer ({error}); computing anyway"))


def track(tracking: Tracking, entry: Entry) -> bool:
    """Log `entry` and all that earlier commands left in the queue. Returns whether nothing is left to do."""
    if not tracking.enabled:
        return True
    write_json(QUEUE / f"{entry.key}.json", entry.model_dump(mode="json"))
    uri = store.resolve(tracking.uri)
    try:
        with store.connect(uri) as (client, experiment):
            for path in sorted(QUEUE.glob("[!.]*.json")):
                waiting = Entry.parse(read_json(path))
                if _still_there(waiting):
                    _log(client, experiment, waiting, None)
                path.unlink(missing_ok=True)
    except Exception as error:  # whatever MLflow or its database raises, the results stand
        failure = f"could not log to {store.without_password(uri)} ({store.cause(error)})"
        warn(f"tracking.uri: {failure}; the results are kept, and a later run logs them")
        return False
    return True


def _files(entry: Entry) -> list[Path]:
    if entry.folder is None:
        return [Path(name) for name in entry.files]
    return [path for name in run_folder.FILES if (path := Path(entry.folder) / name).exists()]


def _still_there(entry: Entry) -> bool:
    """False if the user has deleted or replaced the results since they were queued."""
    if entry.folder is None:
        return all(path.exists() for path in _files(entry)) and all(map(_still_there, entry.children))
    folder = Path(entry.folder)
    try:
        return run_folder.describe(folder)["digest"] == entry.key and (folder / "results.csv").exists()
    except InputError:
        return False


def _log(client: Any, experiment: str, entry: Entry, parent: Any) -> None:
    """Create the run, or complete one that was cut short, or leave a finished one alone."""
    key = f"{parent.data.tags['darisa.key']}.{entry.key}" if parent else entry.key
    found = client.search_runs([experiment], f"tags.`darisa.key` = '{key}'", max_results=1)
    tags = {"darisa.key": key, "darisa.format": str(FORMAT), "code_version": code_version()}
    if entry.folder:
        tags |= {
            "folder": entry.folder,
            "code_version": run_folder.describe(Path(entry.folder))["code_version"],
        }
    if parent:
        tags |= {"mlflow.parentRunId": parent.info.run_id, "figure": parent.info.run_name}
    run = found[0] if found else client.create_run(experiment, tags=tags, run_name=entry.name)
    finished = run.info.status == "FINISHED"
    if entry.folder and finished:
        return
    if entry.folder:
        _log_results(client, run, Path(entry.folder))
    for path in _files(entry):  # a finished report may have been redrawn
        client.log_artifact(run.info.run_id, str(path))
    for child in entry.children:
        _log(client, experiment, child, run)
    if not finished:
        client.set_terminated(run.info.run_id)


def _log_results(client: Any, run: Any, folder: Path) -> None:
    from mlflow.entities import Metric, Param

    from darisa.results.summary import read_results, shortfalls, summarize

    settings = flatten(run_folder.read_config(folder).run.model_dump(mode="json"))
    settings["code_version"] = run.data.tags["code_version"]
    results = read_results(folder)
    values = {"not_ok": float(sum(shortfalls(results).values()))}
    for name, (mean, low, high) in summarize(results).items():
        if not name.startswith("eigenvalue_"):
            values |= {name: mean, f"{name}_low": low, f"{name}_high": high}
    client.log_batch(
        run.info.run_id,
        # The run's own timestamp makes a repeated metric identical, so that it is stored once.
        metrics=[
            Metric(name, value, run.info.start_time, 0) for name, value in values.items() if value == value
        ],
        params=[Param(key, str(value)) for key, value in settings.items()],
    )
