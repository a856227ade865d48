"""Opening the MLflow store safely: one writer at a time, and no long wait for a dead server."""

import os
import re
import sqlite3
import urllib.error
import urllib.request
from collections.abc import Iterator
from contextlib import closing, contextmanager
from pathlib import Path
from typing import Any

from filelock import FileLock

from darisa.files import STATE, atomic

EXPERIMENT = "darisa"
KIND = {"mlflow.experimentKind": "custom_model_development"}  # the UI's view of runs, not of traces
SQLITE = "sqlite:///"
ENVIRONMENT = {
    "MLFLOW_DISABLE_TELEMETRY": "true",
    "MLFLOW_HTTP_REQUEST_MAX_RETRIES": "1",
    "MLFLOW_HTTP_REQUEST_TIMEOUT": "20",
    "MLFLOW_LOGGING_LEVEL": "ERROR",
    "MLFLOW_SUPPRESS_PRINTING_URL_TO_STDOUT": "true",
    "MLFLOW_ENABLE_ARTIFACTS_PROGRESS_BAR": "false",
}


def resolve(uri: str | None) -> str:
    """The store's URI. A plain path means a SQLite file."""
    uri = uri or os.environ.get("MLFLOW_TRACKING_URI") or "mlflow.db"
    return uri if re.match(r"[\w+.-]{2,}:|databricks$", uri) else SQLITE + str(Path(uri).expanduser())


def database(uri: str) -> Path | None:
    return Path(uri.removeprefix(SQLITE).split("?")[0]) if uri.startswith(SQLITE) else None


def without_password(text: str) -> str:
    return re.sub(r"(?<=://)[^/@\s]*@", "", text)


def cause(error: Exception) -> str:
    """An error's first line, fit to show."""
    return without_password((str(error) or type(error).__name__).splitlines()[0])[:200]


def probe(uri: str) -> None:
    """Raise OSError within seconds if `uri` is a server that does not answer."""
    if uri.startswith(("http://", "https://")):
        try:
            urllib.request.urlopen(without_password(uri).rstrip("/") + "/health", timeout=3).close()
        except urllib.error.URLError as error:
            # A login page or a private certificate is an answer; MLflow's own settings deal with those.
            if isinstance(error.reason, OSError) and not isinstance(error.reason, ValueError):
                raise error.reason from None


@contextmanager
def connect(uri: str) -> Iterator[tuple[Any, str]]:
    """Yield an MlflowClient and the experiment's id, while no other darisa process writes."""
    for name, value in ENVIRONMENT.items():
        os.environ.setdefault(name, value)
    probe(uri)
    from mlflow import MlflowClient  # takes seconds, and reads the environment

    path = database(uri)
    artifacts = (path.resolve().parent / "mlartifacts").as_uri() if path else None
    with FileLock(f"{path}.lock" if path else STATE / "tracking.lock"):
        if path and not path.exists():
            # A kill during MLflow's many schema migrations must not leave half a store.
            with atomic(path) as temporary:
                MlflowClient(f"{SQLITE}{temporary}").create_experiment(EXPERIMENT, artifacts, KIND)
        client = MlflowClient(uri)
        experiment = client.get_experiment_by_name(EXPERIMENT)
        if experiment is None:
            experiment = client.get_experiment(client.create_experiment(EXPERIMENT, artifacts, KIND))
        if path and artifacts:
            _follow_move(path, experiment, artifacts)
        yield client, experiment.experiment_id


def _follow_move(path: Path, experiment: Any, artifacts: str) -> None:
    """MLflow stores absolute artifact locations and has no call to change them, so mend them in SQL."""
    old = experiment.artifact_location
    if old == artifacts or not re.fullmatch(r"file:.*/mlartifacts", old):
        return
    names = {"old": old, "new": artifacts, "id": int(experiment.experiment_id)}
    with closing(sqlite3.connect(path, timeout=30)) as connection, connection:
        connection.execute("UPDATE experiments SET artifact_location = :new WHERE experiment_id = :id", names)
        connection.execute(
            "UPDATE runs SET artifact_uri = :new || substr(artifact_uri, length(:old) + 1) "
            "WHERE experiment_id = :id AND substr(artifact_uri, 1, length(:old)) = :old",
            names,
        )
