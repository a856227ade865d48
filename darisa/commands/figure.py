"""`darisa figure`: the Snakemake workflow, from any folder."""

import argparse
import json
import os
import re
import sys
from itertools import pairwise
from pathlib import Path

from darisa.config.resources import ROOT
from darisa.config.schema import Config
from darisa.figures import NAME
from darisa.validation import InputError


def main(arguments: list[str]) -> None:
    parser = argparse.ArgumentParser(
        prog="darisa figure",
        description="Build reports/NAME.pdf, .png and .csv in this folder.",
        epilog="Flags go to Snakemake: --cores N (default: all), --dry-run, --unlock, --profile slurm, ...",
    )
    parser.add_argument("name", metavar="NAME", help="a shipped figure such as fig8, or your own NAME.yaml")
    parser.add_argument("overrides", nargs="*", default=[], metavar="key=value", help="Hydra overrides")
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
    command = [
        *(sys.executable, "-m", "snakemake", f"reports/{name}.csv"),
        *("--snakefile", str(ROOT / "Snakefile"), "--cores", "all"),
        *("--config", "overrides=" + json.dumps(options.overrides + late, ensure_ascii=False)),
        *flags,
    ]
    os.execv(sys.executable, command)
