"""Runs the Snakemake workflow from any folder, for `darisa figure` and `darisa compare`."""

import argparse
import json
import os
import re
import sys
from itertools import pairwise
from pathlib import Path

from darisa.commands.progress import follow
from darisa.config.resources import ROOT
from darisa.config.schema import Config
from darisa.support.credentials import hide_override
from darisa.support.files import require_writable_folder

EPILOG = "Other flags go to Snakemake: --cores N (default: all), --dry-run, --unlock, --profile slurm, ..."


def parse(
    parser: argparse.ArgumentParser, arguments: list[str]
) -> tuple[argparse.Namespace, list[str], list[str]]:
    """The options that `parser` knows, the words before Snakemake's first flag, and the flags."""
    parser.add_argument(
        "--full-output", action="store_true", help="Snakemake's own output, not a progress bar"
    )
    options, rest = parser.parse_known_args(list(map(hide_override, arguments)))
    split = next((place for place, each in enumerate(rest) if each.startswith("-")), len(rest))
    words, flags = rest[:split], rest[split:]
    # A dotted or top-level config key after the flags is still an override.
    late = [
        each
        for each in flags
        if re.match(r"\+*\w+\.[\w.]+=", each) or each.split("=")[0] in Config.model_fields
    ]
    flags = [each for each in flags if each not in late]
    for place, pair in enumerate(pairwise(list(flags)), 1):
        if pair == ("--profile", "slurm") and not Path("slurm").is_dir():
            flags[place] = str(ROOT / "workflow/profiles/slurm")
    return options, words + late, flags


def build(
    name: str,
    kinds: list[str],
    overrides: list[str],
    flags: list[str],
    full_output: bool,
    shipped: bool = False,
) -> bool:
    """Make reports/`name`.`kind` for each kind. Returns whether it was a build, unlike --dry-run."""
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
        if (path := Path(f"reports/{name}.{kind}")).exists():
            print(path)
