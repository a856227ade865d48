"""Opening the MLflow store safely: one writer at a time, and no long wait for a dead server."""

import os
import re
import shutil
import sqlite3
import warnings
from collections.abc import Iterator
from contextlib import closing, contextmanager
from pathlib import Path
from typing import Any
from urllib.parse import urlparse

from darisa.support.credentials import VARIABLE, public, scrub, with_login
from darisa.support.files import STATE, atomic
from darisa.support.locks import locked

EXPERIMENT = "darisa"
KIND = {"mlflow.experimentKind": "custom_model_development"}  # the UI's view of runs, not of traces
SQLITE = "sqlite:///"
DELETED_ONLY = 2  # MLflow's ViewType
MOST_RUNS = 50_000  # that it returns at once
SERVED = "mlflow-artifacts:"
ENVIRONMENT = {
    "MLFLOW_DISABLE_TELEMETRY": "true",
    "MLFLOW_HTTP_REQUEST_MAX_RETRIES": "1",
    "MLFLOW_HTTP_REQUEST_TIMEOUT": "20",
    "MLFLOW_LOGGING_LEVEL": "ERROR",
    "MLFLOW_SUPPRESS_PRINTING_URL_TO_STDOUT": "true",
    "MLFLOW_ENABLE_ARTIFACTS_PROGRESS_BAR": "false",
}


def resolve(uri: str | None) -> str:
    """The store's URI, without its password. A plain path means a SQLite file."""
    uri = public(uri or os.environ.get(VARIABLE) or "mlflow.db")
    return uri if re.match(r"[\w+.-]{2,}:|databricks$", uri) else SQLITE + str(Path(uri).expanduser())


def database(uri: str) -> Path | None:
    return Path(uri.removeprefix(SQLITE).split("?")[0]) if uri.startswith(SQLITE) else None


def is_server(uri: str) -> bool:
    return uri.startswith(("http://", "https://"))


def artifact_folder(path: Path) -> Path:
    return path.resolve().parent / "mlartifacts"


def cause(error: Exception) -> str:
    """The first line of an error's root cause, without any password."""
    inner = error.__context__ if isinstance(error, OSError) else None
    while inner:  # requests wraps the socket's plain error several times
        error = inner if isinstance(inner, OSError) else error
        inner = inner.__context__
    # SQLAlchemy puts advice for programmers before the database's own words.
    text = re.sub(r"\(raised as a result of .*?\)\s+", "", str(error)).strip()
    return scrub(text or type(error).__name__).splitlines()[0][:200]


def probe(uri: str) -> None:
    """Raise within seconds if `uri` is a server that does not answer. A login page is an answer."""
    if is_server(uri):
        import requests

        insecure = os.environ.get("MLFLOW_TRACKING_INSECURE_TLS", "").lower() in ("true", "1")
        verify = not insecure and (os.environ.get("MLFLOW_TRACKING_SERVER_CERT_PATH") or True)
        certificate = os.environ.get("MLFLOW_TRACKING_CLIENT_CERT_PATH")
        with warnings.catch_warnings(action="ignore"):  # the user asked for no verification
            address = uri.rstrip("/") + "/health"
            requests.get(address, timeout=3, verify=verify, cert=certificate, allow_redirects=False)


def _client(uri: str) -> Any:
    for name, value in ENVIRONMENT.items():
        os.environ.setdefault(name, value)
    probe(uri)
    from mlflow import MlflowClient  # takes seconds, and reads the environment

    return MlflowClient(with_login(uri))


def holds(uri: str, run_ids: list[str]) -> bool:
    """Whether a run and its children are logged and not deleted. A server that is down still has them."""
    path = database(uri)
    if not run_ids or (path and not path.exists()):
        return False
    try:
        client = _client(uri)
        parent = client.get_run(run_ids[0]).info
        deleted = client.search_runs(
            [parent.experiment_id], run_view_type=DELETED_ONLY, max_results=MOST_RUNS
        )
        return set(run_ids).isdisjoint(run.info.run_id for run in deleted)
    except Exception as error:  # logging again will say what is wrong
        return is_server(uri) and isinstance(error, OSError)


@contextmanager
def connect(uri: str) -> Iterator[tuple[Any, str]]:
    """Yield an MlflowClient and the experiment's id, while no other darisa process writes."""
    path = database(uri)
    artifacts = artifact_folder(path).as_uri() if path else None
    with locked(Path(f"{path}.lock") if path else STATE / "tracking.lock", "logging to MLflow"):
        if path and not path.exists():
            # A kill during MLflow's many schema migrations must not leave half a store.
            with atomic(path) as temporary:
                _client(f"{SQLITE}{temporary}").create_experiment(EXPERIMENT, artifacts, KIND)
        client = _client(uri)
        experiment = client.get_experiment_by_name(EXPERIMENT)
        if experiment and experiment.lifecycle_stage == "deleted":
            # It keeps its name from being used again, and only an active experiment can be renamed.
            client.restore_experiment(experiment.experiment_id)
            client.rename_experiment(
                experiment.experiment_id, f"{EXPERIMENT}-deleted-{experiment.experiment_id}"
            )
            client.delete_experiment(experiment.experiment_id)
            experiment = None
        if experiment is None:
            experiment = client.get_experiment(client.create_experiment(EXPERIMENT, artifacts, KIND))
        if path and artifacts:
            _follow_move(path, experiment, artifacts)
        yield client, experiment.experiment_id


def upload(client: Any, run: Any, file: Path, folder: str = "") -> None:
    """Log `file` in this `folder` of the run's artifacts."""
    path = database(client.tracking_uri)
    location = run.info.artifact_uri
    if path and location.startswith(SERVED):
        # The store was made by `mlflow server`, which is not here to take the file. Put it where that would.
        with atomic(
            artifact_folder(path) / urlparse(location).path.lstrip("/") / folder / file.name
        ) as temporary:
            shutil.copyfile(file, temporary)
    else:
        client.log_artifact(run.info.run_id, str(file), folder or None)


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
