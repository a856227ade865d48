"""A user's requirement, as the flags of `darisa choose` state it."""

import re
from functools import cache
from pathlib import Path
from typing import Annotated, Any, Literal, Self

import numpy as np
import yaml
from pydantic import Field, field_validator, model_validator

from darisa.experiments.config.composer import SHIPPED
from darisa.experiments.config.limits import MAX_COUNT, MAX_ELEMENTS
from darisa.experiments.config.overrides import as_overrides
from darisa.experiments.config.resources import CONF, OWN_CONF
from darisa.simulation.choices.channels import ChannelModel
from darisa.studies.choosing.candidates import KINDS
from darisa.studies.choosing.confidence import Requirement
from darisa.studies.figures import NAME
from darisa.studies.published import require_replaceable
from darisa.support.errors import InputError
from darisa.support.messages import plural
from darisa.support.validation import Count, Flag, Number, Positive, Settings, Text

# Keys that the search sets for each design.
SEARCHED = {"receiver", "system.agility", "output_dir"}
SEARCHED |= {f"system.rx.{key}" for key in ("count", "elements", "size", "size_mm")}
# Keys that a flag sets.
FLAGS = {
    "channel.scenario": "--cell",
    "system.tx.users": "--users",
    "band.carrier_ghz": "--carrier",
    "band.width_mhz": "--bandwidth",
    "band.time_share": "--tdd",
    "budget.tx_power_dbm": "--power",
    "budget.path_loss_db": "--path-loss",
}


@cache
def defaults() -> dict[str, Any]:
    return yaml.safe_load((CONF / "choose.yaml").read_text(encoding="utf-8"))


class Question(Settings):
    """The flags of `darisa choose`. `overrides` are config keys, which come before the defaults."""

    file: Text | None = None
    cell: Literal["umi", "uma"] | None = None
    users: Annotated[Count, Field(le=MAX_COUNT)]
    each: Positive | None = None
    total: Positive | None = None
    down: Positive | None = None
    tdd: Annotated[float, Field(strict=True, ge=1, le=100)] | None = None
    coverage: Annotated[float, Field(strict=True, ge=1, le=100)]
    surface: tuple[Count, Count]
    carrier: Positive | None = None
    bandwidth: Positive
    power: Number
    path_loss: Number | None = None
    kinds: Annotated[tuple[str, ...], Field(min_length=1)]
    confidence: Annotated[float, Field(strict=True, ge=50, le=99.9)]
    sectors: Annotated[int, Field(strict=True, ge=1, le=12)]
    name: Annotated[str, Field(pattern=f"^{NAME}$", max_length=100)] | None = None
    verbose: Flag = False
    overrides: dict[str, Any] = Field(default_factory=dict)

    @classmethod
    def of(cls, arguments: dict[str, Any]) -> Self:
        """The question with the defaults for all that is None."""
        given = {name: value for name, value in arguments.items() if value is not None}
        question = cls.parse(defaults()["question"] | given)
        _require_flags(question)
        _require_fitting_channel(question)
        if arguments.get("power") is not None and not question.has_link_budget:
            raise InputError("power: needs a ray file, or the channel's loss as --path-loss")
        if question.cell and arguments.get("path_loss") is not None:
            raise InputError(
                "path-loss: a cell has its own path losses, so leave this out; for a further loss on top of "
                "them, set budget.path_loss_db"
            )
        if "coverage" in given and question.total and not question.down:
            raise InputError("coverage: changes nothing, as --total asks for the mean of all users together")
        if "sectors" in given and not question.file:
            raise InputError(
                "sectors: changes nothing, as only a ray file has users that are not the sector's own"
            )
        return question

    @field_validator("coverage", "confidence", "tdd", mode="before")
    @classmethod
    def _in_percent(cls, given: Any) -> Any:
        if type(given) in (int, float) and 0 < given < 1:
            raise ValueError(f"is a percentage, so for {given:.1%} write {100 * given:g}".replace(".0%", "%"))
        return given

    @field_validator("surface")
    @classmethod
    def _not_too_large(cls, surface: tuple[int, int]) -> tuple[int, int]:
        columns, rows = surface
        if columns * rows > MAX_ELEMENTS or columns > MAX_COUNT:
            raise ValueError(
                f"{columns}x{rows} is past the limit of {MAX_ELEMENTS:,} elements in {MAX_COUNT:,} columns"
            )
        return surface

    @field_validator("file")
    @classmethod
    def _no_settings(cls, file: str | None) -> str | None:
        if file and file.lower().endswith((".yaml", ".yml")):
            raise ValueError(
                f"{file} holds settings, and choose takes a ray file, followed by any keys as key=value"
            )
        return file

    @field_validator("surface", mode="before")
    @classmethod
    def _as_pair(cls, given: Any) -> Any:
        if not isinstance(given, str):
            return given
        sides = re.fullmatch(r"(\d+)[xX×](\d+)", given)
        if sides is None:
            raise ValueError("should be the columns and rows of elements, as in 16x8")
        return tuple(map(int, sides.groups()))

    @field_validator("kinds", mode="before")
    @classmethod
    def _known(cls, given: Any) -> Any:
        words = given.split(",") if isinstance(given, str) else given
        names = [str(word).strip().lower() for word in words]
        if not set(names) <= KINDS.keys():
            raise ValueError(f"should be among {', '.join(KINDS)}")
        return list(dict.fromkeys(names))

    @model_validator(mode="after")
    def _consistent(self) -> Self:
        if (self.each is None) == (self.total is None):
            raise ValueError("each: give either --each or --total, in Mbit/s")
        if "direction" in self.overrides:
            raise ValueError("direction: choose always has an uplink; add a downlink with --down")
        if self.down and self.tdd == 100:
            raise ValueError("tdd: 100 leaves the downlink no time")
        if searched := SEARCHED & self.overrides.keys():
            raise ValueError(
                f"{min(searched)}: choose sets this itself; limit the search with --surface and --kinds"
            )
        if self.name:
            _require_free(self.name)
        if self.overrides.get("realizations", 1) is None:
            raise ValueError("realizations: choose needs a number of them")
        return self

    @property
    def need(self) -> float:
        return self.each or self.total or 0.0

    @property
    def has_link_budget(self) -> bool:
        is_turned_off = "budget.tx_power_dbm" in self.overrides  # which can only be null
        return bool(self.file or self.cell or self.path_loss is not None) and not is_turned_off

    @property
    def requirement(self) -> Requirement:
        return Requirement(self.need, None if self.total else self.coverage / 100)

    @property
    def downlink_requirement(self) -> Requirement | None:
        return Requirement(self.down, self.coverage / 100) if self.down else None

    def statistic(self, rates: np.ndarray) -> np.ndarray:
        return self.requirement.statistic(rates)

    @property
    def in_words(self) -> str:
        users = plural(self.users, "user")
        most = f"{self.coverage:g}% of the users"
        if self.down:
            up = f"{self.total:g} Mbit/s in all" if self.total else f"{self.each:g} Mbit/s each"
            return f"{up} up and {self.down:g} Mbit/s each down for {most}, with {users} at a time"
        if self.total:
            return f"{self.total:g} Mbit/s in all for {users} at a time"
        return f"{self.each:g} Mbit/s each for {most}, with {users} at a time"

    def command(self) -> list[str]:
        """The words of the command that asks this question."""
        flags = ["users", "each", "total", "down", "tdd"]
        if self.each or self.down:
            flags.append("coverage")
        flags += ["confidence", "carrier", "bandwidth", "path_loss"]
        if self.has_link_budget:
            flags.append("power")
        if self.file:
            flags.append("sectors")
        words = ["darisa", "choose", *filter(None, [self.file, self.cell and f"--cell={self.cell}"])]
        for flag in flags:
            value = getattr(self, flag)
            if value is not None:
                words.append(f"--{flag.replace('_', '-')}={value:.12g}")
        words += ["--surface={}x{}".format(*self.surface), f"--kinds={','.join(self.kinds)}"]
        return words + as_overrides(
            {key: value for key, value in self.overrides.items() if key != "tracking.uri"}
        )


def _require_free(name: str) -> None:
    """Refuse a name under which `reports/` has, or may get, something other than a study of ours."""
    folders = Path(), OWN_CONF / "figure", CONF / "figure"
    if name == "claims" or any((folder / f"{name}.yaml").exists() for folder in folders):
        raise InputError(f"name: {name} is taken by a figure")
    require_replaceable(name, "study", [f"{name}.html", f"{name}.csv"])


def _require_flags(question: Question) -> None:
    """Refuse a key that has a flag. No flag turns a link budget off, or adds a loss to a cell's own."""
    for key, value in question.overrides.items():
        has_no_flag = (key, value) == ("budget.tx_power_dbm", None) or (
            key == "budget.path_loss_db" and question.cell
        )
        if key in FLAGS and not has_no_flag:
            raise InputError(f"{key}: choose takes this as {FLAGS[key]}")


def _require_fitting_channel(question: Question) -> None:
    if question.cell and question.file:
        raise InputError(f"cell: drops its own users, so leave out the ray file {question.file}")
    if question.cell and question.carrier is None:
        raise InputError("carrier: a cell's path loss needs it, as in --carrier 3.5")
    if question.file and "channel.path" in question.overrides:
        raise InputError(f"channel.path: the ray file is {question.file} already")
    if option := question.overrides.get("channel"):
        model = ChannelModel.named(SHIPPED.defaults({"channel": option}).get("channel", {}).get("name"))
        for what, is_given, is_needed in (
            ("--cell", question.cell, model.has_sectors),
            ("a ray file as the first argument", question.file, model.users_are_links),
        ):
            if bool(is_given) != is_needed:
                raise InputError(f"channel: {option} {'needs' if is_needed else 'does not go with'} {what}")
