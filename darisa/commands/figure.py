"""`darisa figure`: the Snakemake workflow, from any folder."""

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
from darisa.figures import NAME
from darisa.support.credentials import hide_override
from darisa.support.errors import InputError
from darisa.support.files import require_writable_folder


def main(arguments: list[str]) -> None:
    parser = argparse.ArgumentParser(
        prog="darisa figure",
        description="Build reports/NAME.pdf, .png and .csv in this folder.",
        epilog="Flags go to Snakemake: --cores N (default: all), --dry-run, --unlock, --profile slurm, ...",
    )
    parser.add_argument("name", metavar="NAME", help="a shipped figure such as fig8, or your own NAME.yaml")
    parser.add_argument(
        "--full-output", action="store_true", help="Snakemake's own output, not a progress bar"
    )
    parser.add_argument("overrides", nargs="*", default=[], metavar="key=value", help="Hydra overrides")
    full = bool({"--full-output", "--verbose"} & set(arguments))
    arguments = [hide_override(each) for each in arguments if each != "--full-output"]
    split = next((place for place, each in enumerate(arguments) if place and each.startswith("-")), None)
    options = parser.parse_args(arguments[:split])
    flags = arguments[split:] if split else []
    if {"-h", "--help"} & set(flags):
        parser.parse_args(["--help"])
    # A dotted or top-level config key after the flags is still an override.
    late = [
        each for each in flags if re.match(r"\w+\.[\w.]+=", each) or each.split("=")[0] in Config.model_fields
    ]
    flags = [each for each in flags if each not in late]
    shipped = str(ROOT / "workflow/profiles/slurm")
    for place, pair in enumerate(pairwise(list(flags)), 1):
        if pair == ("--profile", "slurm") and not Path("slurm").is_dir():
            flags[place] = shipped
    name = options.name.removesuffix(".yaml")
    if not re.fullmatch(NAME, name):
        raise InputError(f"{options.name}: name a file in this folder, in letters, digits, _ and -")
    require_writable_folder()
    command = [
        *(sys.executable, "-m", "snakemake", f"reports/{name}.csv"),
        *("--snakefile", str(ROOT / "Snakefile"), "--cores", "all"),
        *("--config", "overrides=" + json.dumps(options.overrides + late, ensure_ascii=False)),
        *flags,
    ]
    if full:
        os.execv(sys.executable, command)
    if follow(command, name):
        for suffix in ("md", "pdf", "png", "csv", "backends.csv"):
            if (path := Path(f"reports/{name}.{suffix}")).exists():
                print(path)
