"""`darisa ui`: the MLflow UI in its light form, on this machine only."""

import argparse
import os
import signal
import socket
import subprocess
import sys
import time
from contextlib import suppress

from darisa.tracking import store
from darisa.validation import InputError

HOST = "127.0.0.1"


def main(arguments: list[str]) -> None:
    parser = argparse.ArgumentParser(prog="darisa ui", description="Browse this folder's runs in MLflow.")
    parser.add_argument("--port", type=int, default=5000, help="default: 5000")
    parser.add_argument("--uri", help="the store (default: MLFLOW_TRACKING_URI, else mlflow.db)")
    options = parser.parse_args(arguments)
    uri = store.resolve(options.uri)
    database, remote = store.database(uri), uri.startswith(("http://", "https://"))
    if database and not database.exists():
        raise InputError(f"{database}: no such store; run `darisa run` or `darisa figure` here first")
    if not remote:
        _check_port(options.port)
    try:
        with store.connect(uri) as (_, experiment):
            page = f"/#/experiments/{experiment}/runs?workflowType=machine_learning"
    except Exception as error:  # whatever MLflow or its database raises
        raise InputError(f"{store.without_password(uri)}: cannot be opened ({store.cause(error)})") from None
    if remote:
        print(store.without_password(uri).rstrip("/") + page)
    else:
        _serve(uri, options.port, page)


def _check_port(port: int) -> None:
    try:
        socket.create_server((HOST, port or -1)).close()
    except (OSError, OverflowError):
        raise InputError(f"--port: {port} is in use or not allowed; choose another") from None


def _serve(uri: str, port: int, page: str) -> None:
    command = [
        sys.executable,
        "-m",
        "mlflow",
        "ui",
        "--backend-store-uri",
        uri,
        "--host",
        HOST,
        "--port",
        str(port),
    ]
    light = ["--workers", "1", "--uvicorn-opts", "--log-level warning"]
    environment = os.environ | {"MLFLOW_SERVER_ENABLE_JOB_EXECUTION": "false"}
    for name in (signal.SIGTERM, signal.SIGHUP):
        signal.signal(name, signal.default_int_handler)
    # In a group of its own, so that MLflow's worker ends with it.
    server = subprocess.Popen([*command, *light], env=environment, start_new_session=True)
    try:
        while server.poll() is None:
            with suppress(OSError):
                store.probe(f"http://{HOST}:{port}")
                print(f"Open http://{HOST}:{port}{page}\nCtrl-C stops the server.", flush=True)
                break
            time.sleep(0.3)
        sys.exit(server.wait())
    except KeyboardInterrupt:
        os.killpg(server.pid, signal.SIGTERM)
        server.wait()
