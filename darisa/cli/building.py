"""Runs the Snakemake workflow from any folder, for `darisa figure` and `darisa compare`."""

import argparse
import json
import os
import re
import sys
from itertools import pairwise
from pathlib import Path

from darisa.cli.progress import follow
from darisa.experiments.config.overrides import is_override, key_of, parse_overrides
from darisa.experiments.config.resources import ROOT
from darisa.experiments.config.schema import Config
from darisa.studies.published import REPORTS, is_ours
from darisa.support.files import require_writable_folder

FUNCTION = re.compile(r"[^-].*\.py:\w+$")
EPILOG = "Other flags go to Snakemake: --cores N (default: all), --dry-run, --unlock, --profile slurm, ..."


def new_parser(command: str, usage: str, description: str) -> argparse.ArgumentParser:
    usage = f"%(prog)s {usage} [--full-output]"
    parser = argparse.ArgumentParser(f"darisa {command}", usage, description, EPILOG, allow_abbrev=False)
    parser.add_argument("--full-output", action="store_true", help="Snakemake's output, not a progress bar")
    return parser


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
    name: str,
    kinds: list[str],
    overrides: list[str],
    flags: list[str],
    full_output: bool,
    shipped: bool = False,
) -> bool:
    """Make reports/`name`.`kind` for each kind. Returns False if the flags built nothing, as --dry-run."""
    parse_overrides(overrides)  # which refuses a secret before Snakemake could log it
    require_writable_folder()
    command = [
        *(sys.executable, "-m", "darisa.pipeline.launch", str(os.getpid())),
        *(f"reports/{name}.{kind}" for kind in kinds),
        *("--snakefile", str(ROOT / "Snakefile"), "--cores", "all"),
        *("--config", "overrides=" + json.dumps(overrides, ensure_ascii=False), f"shipped={shipped}"),
        *flags,
    ]
    return follow(command, name, full_output or "--verbose" in flags)


def list_files(name: str) -> None:
    for kind in ("md", "pdf", "png", "csv", "tex", "backends.csv", "times.csv"):
        if (path := REPORTS / f"{name}.{kind}").exists() and is_ours(path):
            print(path)
