"""Hydra's own command line, for `darisa run`: composing, sweeping, launchers and tab completion."""

import os
import re
import sys
from collections.abc import Callable
from contextlib import suppress
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import Any, cast

import hydra
import yaml
from hydra.core.hydra_config import HydraConfig
from hydra.errors import HydraException
from hydra.types import RunMode
from omegaconf import DictConfig, OmegaConf
from omegaconf.errors import OmegaConfBaseException

from darisa.config.completing import validate
from darisa.config.loading import explain, search_path
from darisa.config.overrides import for_hydra
from darisa.config.resources import CONF
from darisa.config.schema import Config
from darisa.config.yaml_limits import check_references, limited_loading
from darisa.pipeline import single
from darisa.support.errors import InputError

# Hydra keeps no folders or logs of its own. Set here, they also hold for a saved config.yaml.
QUIET = [
    "hydra.run.dir=.",
    "hydra.sweep.subdir=.",
    "hydra.output_subdir=null",
    "hydra/job_logging=none",
    "hydra/hydra_logging=none",
]
LAUNCHER = re.compile(r"[+~]*hydra[./]launcher")


def compose(arguments: list[str]) -> list[tuple[list[str], Config]]:
    """Each run's overrides and its validated config. Hydra's flags, such as --help, give no run."""
    jobs = []
    local = [each for each in arguments if not LAUNCHER.match(each)]
    _call(lambda composed: jobs.append(_resolved(composed)), [*local, "hydra/launcher=basic"])
    return [
        (cast(list[str], OmegaConf.to_container(state.overrides.task)), _validated(composed, state))
        for composed, state in jobs
    ]


def launch(arguments: list[str]) -> None:
    """If the user chose one of Hydra's launchers, let it write the sweep's run folders."""
    if is_sweep(arguments) and any(map(LAUNCHER.match, arguments)):
        _call(_work, arguments)


def _work(composed: DictConfig) -> None:
    single.run(_validated(*_resolved(composed)))


def complete(arguments: list[str]) -> None:
    """Answer the shell, which asks `darisa -sc query=bash` whatever the subcommand."""
    if line := os.environ.get("COMP_LINE"):
        os.environ["COMP_LINE"] = re.sub(r"^\S+\s+(run|figure\s+\S+)\s+", "darisa ", line)
    _call(print, arguments)


def is_sweep(arguments: list[str]) -> bool:
    return bool({"-m", "--multirun", "hydra.mode=MULTIRUN"} & set(arguments))


def _call(function: Callable[[DictConfig], None], arguments: list[str]) -> None:
    overrides = [each for each in arguments if re.match(r"[^-].*?=|~", each)]
    flags = [each for each in arguments if each not in overrides]
    flags = [_absolute(flag, each) for flag, each in zip(["", *flags], flags, strict=False)]
    os.environ["HYDRA_FULL_ERROR"] = "1"  # raise, rather than print a traceback
    with TemporaryDirectory() as scratch, limited_loading():
        if {"-sc", "--shell-completion"} & set(flags):  # its arguments only look like overrides
            own = ["--config-dir", "conf"] * bool(search_path())
            sys.argv = ["darisa", *own, "-sc", *(each for each in overrides if not LAUNCHER.match(each))]
        else:
            given = [for_hydra(each, is_sweep(arguments)) for each in overrides]
            sys.argv = ["darisa run", *QUIET, f"hydra.sweep.dir='{scratch}'", *search_path(), *given, *flags]
        try:
            hydra.main(str(CONF), "config", version_base="1.3")(function)()
        except (HydraException, OmegaConfBaseException, yaml.YAMLError) as error:
            raise InputError(explain(error)) from None


def _resolved(composed: DictConfig) -> tuple[DictConfig, Any]:
    with suppress(OmegaConfBaseException, InputError):  # `validate` reports it, without Hydra's preamble
        check_references(str(composed))
        OmegaConf.resolve(composed)  # ${hydra:...} works only while Hydra runs
    return composed, HydraConfig.get()


def _validated(composed: DictConfig, state: Any) -> Config:
    if "figure" in composed:
        raise InputError("figure: build a figure with `darisa figure NAME`")
    config = validate(composed)
    if state.mode == RunMode.MULTIRUN and config.output_dir:
        return config.model_copy(update={"output_dir": str(Path(config.output_dir) / str(state.job.num))})
    return config


def _absolute(flag: str, value: str) -> str:
    """Hydra would look for a relative --config-path inside the package."""
    return str(Path(value).resolve()) if flag in ("-cp", "--config-path") else value
