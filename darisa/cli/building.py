"""Builds a report from any folder, for `darisa figure` and `darisa compare`."""

import argparse
import json
import os
import re
import sys
from itertools import pairwise
from pathlib import Path

from darisa.experiments.config.overrides import is_override, key_of
from darisa.experiments.config.resources import ROOT
from darisa.experiments.config.schema import Config
from darisa.pipeline import reports
from darisa.pipeline.planning import Reports
from darisa.studies.published import REPORTS, is_ours
from darisa.support.files import require_writable_folder

FUNCTION = re.compile(r"[^-].*\.py:\w+$")
EPILOG = "Any other flag hands the work to Snakemake: --dry-run, --profile slurm, --unlock, ..."


def new_parser(command: str, usage: str, description: str) -> argparse.ArgumentParser:
    usage = f"%(prog)s {usage} [--cores N] [--full-output]"
    parser = argparse.ArgumentParser(f"darisa {command}", usage, description, EPILOG, allow_abbrev=False)
    parser.add_argument("--cores", "-c", type=cores, metavar="N", help="use at most these (default: all)")
    parser.add_argument(
        "--full-output", action="store_true", help="build through Snakemake, and show its jobs"
    )
    return parser


def cores(text: str) -> int | None:
    if text != "all" and int(text) < 1:
        raise ValueError(text)
    return None if text == "all" else int(text)


def parse(
    parser: argparse.ArgumentParser, arguments: list[str]
) -> tuple[argparse.Namespace, list[str], list[str]]:
    """Split the arguments into the parser's own options, the other words, and Snakemake's flags."""
    options, rest = parser.parse_known_args(arguments)
    split = next((index for index, word in enumerate(rest) if word.startswith("-")), len(rest))
    words = rest[:split]
    flags = rest[split:]
    # A config key or a function after the flags is not Snakemake's.
    late = list(filter(_is_ours, flags))
    flags = [word for word in flags if word not in late]
    for index, pair in enumerate(pairwise(list(flags)), 1):
        if pair == ("--profile", "slurm") and not Path("slurm").is_dir():
            flags[index] = str(ROOT / "workflow/profiles/slurm")
    return options, words + late, flags


def _is_ours(word: str) -> bool:
    """Snakemake's flags take words such as `mem_mb=100` too, but none with a dot or with one of our keys."""
    if is_override(word):
        return "." in key_of(word) or key_of(word) in Config.model_fields
    return bool(FUNCTION.match(word))


def build(
    name: str, overrides: list[str], options: argparse.Namespace, flags: list[str], shipped: bool = False
) -> None:
    """Write the report's files. With `flags` of Snakemake's, this process becomes Snakemake."""
    planned = Reports(overrides)  # which refuses a secret before Snakemake could log it
    latex = getattr(options, "latex", False)
    if not (flags or options.full_output):
        return reports.build(planned.plan(name, shipped), options.cores, latex)
    command = [
        *(sys.executable, "-m", "snakemake", f"reports/{name}.csv", *[f"reports/{name}.tex"] * latex),
        *("--snakefile", str(ROOT / "Snakefile"), "--cores", str(options.cores or "all")),
        *("--config", "overrides=" + json.dumps(overrides, ensure_ascii=False), f"shipped={shipped}"),
        *("--rerun-incomplete", *flags),
    ]
    require_writable_folder()
    os.execv(sys.executable, command)


def list_files(name: str) -> None:
    for kind in ("md", "pdf", "png", "csv", "tex", "backends.csv", "times.csv"):
        if (path := REPORTS / f"{name}.{kind}").exists() and is_ours(path):
            print(path)
