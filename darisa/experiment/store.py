"""Opening the MLflow store safely: one writer at a time, and no long wait for a dead server."""

import os
import re
import urllib.error
import urllib.request
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Any

from filelock import FileLock

from darisa.experiment.files import STATE, atomic

EXPERIMENT = "darisa"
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
    return uri if re.match(r"[\w+.-]{2,}:/|databricks$", uri) else SQLITE + str(Path(uri).expanduser())


def database(uri: str) -> Path | None:
    return Path(uri.removeprefix(SQLITE)) if uri.startswith(SQLITE) else None


def without_password(text: str) -> str:
    return re.sub(r"(?<=://)[^/@\s]*@", "", text)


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
                MlflowClient(f"{SQLITE}{temporary}").create_experiment(EXPERIMENT, artifacts)
        client = MlflowClient(uri)
        experiment = client.get_experiment_by_name(EXPERIMENT)
        if experiment is None:
            experiment = client.get_experiment(client.create_experiment(EXPERIMENT, artifacts))
        yield client, experiment.experiment_id
