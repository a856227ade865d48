"""One entry as MLflow runs."""

from pathlib import Path
from tempfile import TemporaryDirectory
from typing import Any

from darisa.experiments.config.keys import flatten
from darisa.experiments.config.resources import code_version
from darisa.experiments.results import run_folder
from darisa.experiments.results.summary import flat_summary
from darisa.experiments.tracking import store
from darisa.support.digests import digest
from darisa.support.files import FORMAT
from darisa.support.validation import Settings

SHOWN = 25  # characters of a name that the UI's table shows
LONGEST = 250  # that a store holds
STUDY = "darisa.study"  # the tag of each run's study, and of the experiment's latest one


class Entry(Settings):
    """One MLflow run: a `folder` whose digest is `key`, or a report's `files` above its `children`."""

    key: str
    name: str
    folder: str | None = None
    files: tuple[str, ...] = ()
    children: tuple["Entry", ...] = ()
    metric: str | None = None  # that the study is about
    study: str | None = None  # which the runs of one sweep share. By default, an entry is a study of its own.


def log(client: Any, experiment: str, entry: Entry, parent: Any = None) -> list[str]:
    """Create the run, or complete one that was cut short. Returns its id and those of its children."""
    run = _run(client, experiment, entry, parent)
    if parent is None:
        client.set_experiment_tag(experiment, STUDY, entry.study or entry.key)
    finished = run.info.status == "FINISHED"
    ids = [run.info.run_id]
    if entry.folder and not finished:
        _log_folder(client, run, Path(entry.folder))
    for name in entry.files:  # a finished report may have been redrawn
        store.upload(client, run, Path(name))
    for child in entry.children:
        ids += log(client, experiment, child, run)
    if not finished:
        client.set_terminated(run.info.run_id)
    return ids


def _run(client: Any, experiment: str, entry: Entry, parent: Any) -> Any:
    def find(tag: str, value: str) -> Any:
        return next(iter(client.search_runs([experiment], f"tags.`{tag}` = '{value}'", max_results=1)), None)

    key = f"{parent.data.tags['darisa.key']}.{entry.key}" if parent else entry.key
    if entry.folder and Path(entry.folder, run_folder.SOURCE).exists():  # whose digest cannot cover it all
        results = run_folder.read_results(Path(entry.folder))
        key += "." + digest({name: column.tolist() for name, column in results.items() if name != "seconds"})
    locations = {"folder": entry.folder} if entry.folder else {}
    locations[STUDY] = parent.data.tags["darisa.key"] if parent else entry.study or entry.key
    if parent:
        locations["mlflow.parentRunId"] = parent.info.run_id
    if run := find("darisa.key", key):
        for tag, value in locations.items():  # the user may have deleted the old folder, or the old parent
            if run.data.tags.get(tag) != value:
                client.set_tag(run.info.run_id, tag, value)
        return run
    name = entry.name
    if find("darisa.shown", digest(name[:SHOWN])):
        name = f"#{digest(key)[:4]} {name}"
    if len(name) > LONGEST:  # the parameters hold all that it says
        name = name[: LONGEST - 1] + "…"
    version = run_folder.describe(Path(entry.folder))["code_version"] if entry.folder else code_version()
    tags = {"darisa.key": key, "darisa.format": str(FORMAT), "darisa.shown": digest(name[:SHOWN])}
    if entry.metric:
        tags["darisa.metric"] = entry.metric
    if parent:
        tags["figure"] = parent.data.tags.get("figure", parent.info.run_name)
    elif entry.files:
        tags["figure"] = Path(entry.files[0]).name.partition(".")[0]
    return client.create_run(experiment, tags=tags | locations | {"code_version": version}, run_name=name)


def _log_folder(client: Any, run: Any, folder: Path) -> None:
    from mlflow.entities import Metric, Param

    config = run_folder.read_config(folder)
    settings = flatten(config.scenario.model_dump(mode="json"))
    settings["code_version"] = run.data.tags["code_version"]
    values = flat_summary(run_folder.read_results(folder))
    # The run's own timestamp makes a repeated metric identical, so that it is stored once.
    metrics = [
        Metric(name, value, run.info.start_time, 0) for name, value in values.items() if value == value
    ]
    client.log_batch(run.info.run_id, metrics, [Param(key, str(value)) for key, value in settings.items()])
    for name in run_folder.FILES:
        if name != "config.yaml" and (folder / name).exists():
            store.upload(client, run, folder / name)
    for path in sorted((folder / run_folder.SOURCE).rglob("*.py")):
        store.upload(client, run, path, path.parent.relative_to(folder).as_posix())
    with TemporaryDirectory() as clean:  # as it is opened, and so without an old format's secrets
        run_folder.write_config(Path(clean), config)
        store.upload(client, run, Path(clean, "config.yaml"))
