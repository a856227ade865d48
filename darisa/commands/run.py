"""`darisa run`: Hydra's command line, then a table of results."""

import os
import re
import sys
from contextlib import suppress
from pathlib import Path
from typing import Any

import hydra
import yaml
from hydra.core.hydra_config import HydraConfig
from hydra.errors import HydraException
from hydra.types import RunMode
from omegaconf import DictConfig, OmegaConf
from omegaconf.errors import OmegaConfBaseException

from darisa.config.loading import quote_text, validate
from darisa.config.resources import CONF
from darisa.config.schema import Config
from darisa.files import STATE
from darisa.messages import warn
from darisa.pipeline import single
from darisa.results.run_folder import describe
from darisa.tracking.log import Entry, track, warn_if_down
from darisa.validation import InputError

# Hydra keeps no folders or logs of its own. Set here, they also hold for a saved config.yaml.
QUIET = [
    "hydra.run.dir=.",
    f"hydra.sweep.dir={STATE.as_posix()}/hydra",
    "hydra.sweep.subdir=.",
    "hydra.output_subdir=null",
    "hydra/job_logging=none",
    "hydra/hydra_logging=none",
]
SHOWN = (
    "edof",
    "gain_db",
    "gain_bound_db",
    "capacity",
    "capacity_bound",
    "ber_zf",
    "ber_lmmse",
    "dof_theory",
    "dof_ceiling",
    "seconds",
)


def main(arguments: list[str]) -> None:
    runs = _compose(arguments)
    for _, config in runs:  # refuse before any run of a sweep starts
        single.is_done(config)
    if runs:
        warn_if_down(runs[0][1].tracking)
    for label, config in runs:
        folder = single.run(config)
        _report(label, config, folder)
        name = label or config.scheme["name"]
        track(config.tracking, Entry(key=describe(folder)["digest"], name=name, folder=str(folder)))


def _compose(arguments: list[str]) -> list[tuple[str, Config]]:
    """Let Hydra parse, compose and sweep. Returns each run's overrides, and its validated config."""
    jobs: list[tuple[DictConfig, Any]] = []

    @hydra.main(str(CONF), "config", version_base="1.3")
    def collect(composed: DictConfig) -> None:
        with suppress(OmegaConfBaseException):  # `validate` reports it, without Hydra's preamble
            OmegaConf.resolve(composed)  # ${hydra:...} works only in here
        jobs.append((composed, HydraConfig.get()))

    sweep = bool({"-m", "--multirun"} & set(arguments))
    overrides = [each for each in arguments if re.match(r"[^-].*?=|~", each)]
    flags = [each for each in arguments if each not in overrides]
    flags = [_absolute(flag, each) for flag, each in zip(["", *flags], flags, strict=False)]
    sys.argv = ["darisa run", *QUIET, *(quote_text(each, sweep) for each in overrides), *flags]
    os.environ["HYDRA_FULL_ERROR"] = "1"  # raise, rather than print a traceback
    try:
        collect()
    except (HydraException, OmegaConfBaseException, yaml.YAMLError) as error:
        raise InputError(_explain(error)) from None
    return [_validated(*job) for job in jobs]


def _validated(composed: DictConfig, state: Any) -> tuple[str, Config]:
    if "figure" in composed:
        raise InputError("figure: build a figure with `darisa figure NAME`")
    config = validate(composed)
    if state.mode == RunMode.MULTIRUN and config.output_dir:
        config = config.model_copy(update={"output_dir": str(Path(config.output_dir) / str(state.job.num))})
    shown = [each for each in state.overrides.task if not each.startswith(("output_dir", "tracking."))]
    return " ".join(shown), config


def _absolute(flag: str, value: str) -> str:
    """Hydra would look for a relative --config-path inside the package."""
    return str(Path(value).resolve()) if flag in ("-cp", "--config-path") else value


def _explain(error: Exception) -> str:
    text = " ".join(str(error).split("Config search path")[0].split("See https")[0].split())
    if unknown := re.match(r"Could not override '(.+?)'", text):
        return f"{unknown[1]}: unknown key for this config (`darisa run --help` lists the keys)"
    if override := getattr(error, "override", None):
        return f"{override}: not an override of the form key=value ({text})"
    return text


def _report(label: str, config: Config, folder: Path) -> None:
    from darisa.results.summary import read_results, shortfalls, summarize

    results = read_results(folder)
    summary = summarize(results)
    print(f"{label or 'defaults'}: {config.realizations} realizations in {folder}")
    print(f"  {'':<18}{'mean':>10}   95% interval")
    for name in (name for name in SHOWN if name in summary):
        mean, low, high = summary[name]
        print(f"  {name:<18}{mean:>10.4g}" + (f"   {low:.4g} to {high:.4g}" if low < high else ""))
    sys.stdout.flush()
    for status, count in shortfalls(results).items():
        warn(f"{status} in {count} of {len(results)} realizations (column status of results.csv)")
    designed, random = summary["capacity"].mean, summary["capacity_random"].mean
    if config.optimizer and designed < random * (1 - 1e-9):
        remedy = "use optimizer=capacity, or optimizer=direct with a lower optimizer.edof_fraction"
        if config.optimizer["name"] == "capacity":
            remedy = "use scheme.method=search, more bits or milder impairments"
        warn(f"capacity is {designed:.3g} bit, below the {random:.3g} of random phases; {remedy}")
