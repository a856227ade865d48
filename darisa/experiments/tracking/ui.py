"""Serves MLflow's web interface to this machine only, and opens it on a view of the runs."""

import json
import os
import signal
import socket
import subprocess
import sys
import time
from contextlib import suppress
from tempfile import TemporaryFile
from typing import Any

from darisa.experiments.tracking import store
from darisa.experiments.tracking.runs import STUDY
from darisa.support.credentials import with_login
from darisa.support.errors import InputError

HOST = "127.0.0.1"
VIEW = "darisa"
METRICS = ("edof", "gain_db", "capacity")


def show(uri: str, port: int) -> None:
    """Print the link to the runs. Unless `uri` is a server already, serve it until Ctrl-C."""
    database = store.database(uri)
    if database and not database.exists():
        raise InputError(f"{database}: no such store; run `darisa run` or `darisa figure` here first")
    if not store.is_server(uri):
        _check_port(port)
    try:
        with store.connect(uri) as (client, experiment):
            _save_view(client, experiment)
    except Exception as error:  # whatever MLflow or its database raises
        raise InputError(f"{uri}: cannot be opened ({store.cause(error)})") from None
    page = f"/#/experiments/{experiment}/runs?workflowType=machine_learning&viewStateShareKey={VIEW}"
    if store.is_server(uri):
        print(uri.rstrip("/") + page)
    else:
        _serve(uri, port, page)


def _save_view(client: Any, experiment: str) -> None:
    """Save a view of the latest study's runs, with its metric, the main ones, and the keys that it varies."""
    only_latest = _latest_study(client, experiment)
    runs = client.search_runs([experiment], only_latest, max_results=1000)
    values: dict[str, set[str]] = {}
    for run in runs:
        for key, value in run.data.params.items():
            values.setdefault(key, set()).add(value)
    varied = sorted(key for key, seen in values.items() if len(seen) > 1 and key != "code_version")
    # The runs come newest first. A figure may be about something that is no column, such as a spectrum.
    logged = {name for run in runs for name in run.data.metrics}
    subject = [name for run in runs if (name := run.data.tags.get("darisa.metric")) in logged][:1]
    columns = [f"metrics.`{name}`" for name in dict.fromkeys([*subject, *METRICS])] + [
        f"params.`{key}`" for key in varied
    ]
    # Sorted by a metric, the table lists a figure's runs instead of folding them under it.
    view = {
        "selectedColumns": columns,
        "orderByKey": columns[0],
        "orderByAsc": False,
        "searchFilter": only_latest,
    }
    # Read-only access to a server still shows its runs.
    with suppress(Exception):
        client.set_experiment_tag(experiment, f"mlflow.sharedViewState.{VIEW}", json.dumps(view))


def _latest_study(client: Any, experiment: str) -> str:
    """The filter for the latest study's runs. If they are deleted or untagged, the newest run's figure."""
    if study := client.get_experiment(experiment).tags.get(STUDY):
        of_study = f"tags.`{STUDY}` = '{study}'"
        if client.search_runs([experiment], of_study, max_results=1):
            return of_study
    for newest in client.search_runs([experiment], max_results=1):
        if figure := newest.data.tags.get("figure"):
            return f"tags.figure = '{figure}'"
    return ""


def _check_port(port: int) -> None:
    try:
        socket.create_server((HOST, port or -1)).close()
    except (OSError, OverflowError):
        raise InputError(f"--port: {port} is in use or not allowed; choose another") from None


def _serve(uri: str, port: int, page: str) -> None:
    command = [sys.executable, "-m", "mlflow", "ui", "--host", HOST, "--port", str(port), "--workers", "1"]
    if database := store.database(uri):
        command += ["--artifacts-destination", str(store.artifact_folder(database))]
    # In the environment, since every user of the machine can read a command line.
    settings = {"MLFLOW_BACKEND_STORE_URI": with_login(uri), "MLFLOW_SERVER_ENABLE_JOB_EXECUTION": "false"}
    for name in (signal.SIGTERM, signal.SIGHUP):
        signal.signal(name, signal.default_int_handler)
    with TemporaryFile("w+", errors="replace") as output:
        # In a group of its own, so that MLflow's worker ends with it.
        server = subprocess.Popen(
            command, env=os.environ | settings, stdout=output, stderr=output, start_new_session=True
        )
        try:
            while server.poll() is None:
                with suppress(OSError):
                    store.probe(f"http://{HOST}:{port}")
                    print(f"Open http://{HOST}:{port}{page}\nCtrl-C stops the server.", flush=True)
                    break
                time.sleep(0.3)
            if server.wait():
                output.seek(0)
                last = output.read().strip().rpartition("\n")[2]
                raise InputError(f"{uri}: MLflow's server stopped ({last})")
        except KeyboardInterrupt:
            os.killpg(server.pid, signal.SIGTERM)
            server.wait()
