"""The `darisa` command. Each subcommand imports what it needs, so that `--help` is instant."""

import argparse
import os
import sys
from importlib import import_module
from importlib.metadata import version

COMMANDS = {
    "run": "optimize and measure one config, or a sweep with -m",
    "figure": "build reports/NAME.pdf in this folder",
    "export": "write a run's phase schedule as CSV and .mat",
    "ui": "browse the runs in MLflow",
}


def main() -> None:
    # As in the workflow's jobs. The matrices are small, and a thread count can change the rounding.
    for name in ("OMP_NUM_THREADS", "OPENBLAS_NUM_THREADS", "MKL_NUM_THREADS", "VECLIB_MAXIMUM_THREADS"):
        os.environ[name] = "1"
    parser = argparse.ArgumentParser(
        prog="darisa", description="Experiments for DARISA MIMO (arXiv:2507.19136)."
    )
    parser.add_argument("--version", action="version", version=version("darisa"))
    commands = parser.add_subparsers(dest="command", required=True, metavar="COMMAND")
    for name, summary in COMMANDS.items():
        commands.add_parser(name, help=summary)
    command = parser.parse_args(sys.argv[1:2]).command

    from darisa.messages import plain_errors

    with plain_errors():
        import_module(f"darisa.commands.{command}").main(sys.argv[2:])
