"""`darisa ui` opens the tracked runs in MLflow's web interface."""

import argparse

from darisa.experiments.config.secrets import refuse_secrets
from darisa.experiments.tracking import store, ui


def main(arguments: list[str]) -> None:
    parser = argparse.ArgumentParser(prog="darisa ui", description="Browse this folder's runs in MLflow.")
    parser.add_argument("--port", type=int, default=5000, help="default: 5000")
    parser.add_argument("--uri", help="the store (default: MLFLOW_TRACKING_URI, else mlflow.db)")
    options = parser.parse_args(arguments)
    refuse_secrets({"tracking.uri": options.uri})
    ui.show(store.resolve(options.uri), options.port)
