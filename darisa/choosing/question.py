"""A user's requirement, and the settings that all receivers for it share."""

from functools import cache
from math import ceil
from typing import Annotated, Any, Self

import numpy as np
import yaml
from pydantic import Field, field_validator, model_validator

from darisa.choosing.designs import KINDS
from darisa.config.contents import contents_of
from darisa.config.keys import flatten
from darisa.config.loading import load, unknown_key
from darisa.config.resources import CONF
from darisa.config.schema import Config
from darisa.model.element import power_gain
from darisa.model.rays import project
from darisa.readers.rays.ray_files import RayFileKeys, read_links
from darisa.support.errors import InputError
from darisa.support.validation import Count, Number, Positive, Settings, Text

MIN_REALIZATIONS = 20
FLAT = 0.3  # the bandwidth times the delay spread, below which one subcarrier serves
SEARCHED = (
    "receiver",
    "system.agility",
    "system.rx.count",
    "system.rx.elements",
    "system.rx.size",
    "output_dir",
)


@cache
def defaults() -> dict[str, Any]:
    return yaml.safe_load((CONF / "choose.yaml").read_text(encoding="utf-8"))


class Question(Settings):
    """The flags of `darisa choose`. `overrides` are config keys, which come before the defaults."""

    file: Text | None = None
    users: Count
    each: Positive | None = None
    total: Positive | None = None
    coverage: Annotated[float, Field(strict=True, ge=1, le=100)]
    surface: tuple[Count, Count]
    carrier: Positive | None = None
    bandwidth: Positive
    power: Number
    path_loss: Number | None = None
    kinds: Annotated[tuple[str, ...], Field(min_length=1)]
    overrides: dict[str, Any] = Field(default_factory=dict)

    @classmethod
    def of(cls, given: dict[str, Any]) -> Self:
        """The question with the defaults for all that is None."""
        question = cls.parse(
            defaults()["question"] | {key: each for key, each in given.items() if each is not None}
        )
        if given.get("power") is not None and not question.has_link_budget:
            raise InputError("power: needs a ray file, or the channel's loss as --path-loss")
        return question

    @field_validator("surface", mode="before")
    @classmethod
    def _as_pair(cls, given: Any) -> Any:
        parts = given.lower().replace("×", "x").split("x") if isinstance(given, str) else given
        if isinstance(given, str) and not (len(parts) == 2 and all(each.isdecimal() for each in parts)):
            raise ValueError("should be the columns and rows of elements, as in 16x8")
        return tuple(map(int, parts)) if isinstance(given, str) else parts

    @field_validator("kinds", mode="before")
    @classmethod
    def _known(cls, given: Any) -> Any:
        names = [
            str(each).strip().lower() for each in (given.split(",") if isinstance(given, str) else given)
        ]
        if not set(names) <= KINDS.keys():
            raise ValueError(f"should be among {', '.join(KINDS)}")
        return list(dict.fromkeys(names))

    @model_validator(mode="after")
    def _consistent(self) -> Self:
        if (self.each is None) == (self.total is None):
            raise ValueError("each: give either --each or --total, in Mbit/s")
        for key in self.overrides:
            if key.startswith(SEARCHED) and not key.startswith("receiver."):
                raise ValueError(
                    f"{key}: choose sets this itself; limit the search with --surface and --kinds"
                )
        return self

    @property
    def need(self) -> float:
        return self.each or self.total or 0.0

    @property
    def has_link_budget(self) -> bool:
        return bool(self.file or self.path_loss is not None or "budget.path_loss_db" in self.overrides)

    def statistic(self, rates: np.ndarray) -> np.ndarray:
        """What has to reach the need, from the users' Mbit/s, (..., realizations, users)."""
        if self.total:
            return rates.sum(axis=-1).mean(axis=-1)
        pooled = np.sort(rates.reshape(*rates.shape[:-2], -1))
        return pooled[..., int(pooled.shape[-1] * (100 - self.coverage) / 100 + 1e-9)]


def shared_settings(question: Question) -> dict[str, Any]:
    """The config keys of every design: the defaults, then the flags, then the user's own keys."""
    given, users, own = defaults(), question.users, question.overrides
    settings = flatten(given["settings"]) | flatten(given["file" if question.file else "model"])
    settings |= {"system.tx.count": users, "system.tx.users": users, "band.width_mhz": question.bandwidth}
    settings |= {"band.carrier_ghz": question.carrier, "budget.path_loss_db": question.path_loss}
    settings["realizations"] = max(MIN_REALIZATIONS, ceil(given["user_samples"] / users))
    settings["estimation.symbols"] = given["pilots_per_stream"] * own.get("system.tx.count", users)
    if question.has_link_budget:
        settings["budget.tx_power_dbm"] = question.power
    if question.file:
        settings |= {"channel.path": question.file, "channel.links": "first" if users > 1 else "sample"}
    probe, left_out = load(settings | {"realizations": 1} | _probe_band(question) | own)
    for key in (key for key in left_out & own.keys() if not key.startswith("receiver.")):
        raise InputError(unknown_key(key))
    settings["band.subcarriers"] = _subcarriers(probe)
    if question.file:
        settings["channel.rx_orientation_deg"] = [_best_bearing(probe), 0.0, 0.0]
        if users == 1 and (contents := contents_of(probe)):
            settings["realizations"] = min(settings["realizations"], len(contents.link_indices))
    return settings | own


def _probe_band(question: Question) -> dict[str, int]:
    """Two subcarriers keep a trial config from warning of a flat band, but need the delays of a ray file."""
    if question.file and not np.isfinite(read_links(RayFileKeys(path=question.file)).rays.delays).all():
        return {}
    return {"band.subcarriers": 2}


def _subcarriers(config: Config) -> int:
    contents, given = contents_of(config), defaults()
    spread_ns = contents.delay_spread_ns if contents else config.channel.rms_delay_ns()
    fades = config.band.width_mhz * spread_ns / 1000
    return (
        1
        if fades < FLAT
        else int(np.clip(ceil(given["subcarriers_per_fade"] * fades), 2, given["max_subcarriers"]))
    )


def _best_bearing(config: Config) -> float:
    """The bearing in degrees at which a cosine element gives the file's links the highest
    geometric mean rate.
    """
    assert isinstance(config.channel, RayFileKeys)
    links = read_links(config.channel, config.band.carrier_ghz)
    rays = links.rays.reversed() if config.channel.model_dump().get("reverse") else links.rays
    snrs = 10 ** (config.snr_db / 10) * np.abs(rays.gains) ** 2

    def mean_rate(bearing: float) -> float:
        received = snrs * power_gain("cosine", project(rays.aoa, rays.zoa, (bearing, 0, 0)))
        return float(np.log(np.log1p(np.add.reduceat(received, links.starts[:-1])) + 1e-3).mean())

    return float(max(range(-180, 180, 10), key=mean_rate))
