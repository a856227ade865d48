"""CDL-A to E of 3GPP TR 38.901.

The CSV files beside this module are the standard's Tables 7.7.1-1 to 7.7.1-5.
"""

from functools import cache, partial
from pathlib import Path
from typing import Annotated, Literal

import numpy as np
from pydantic import Field

from darisa.model.propagation.angle_scaling import scale
from darisa.model.propagation.channel import Channel
from darisa.model.propagation.cluster_tables import RAY_OFFSETS
from darisa.model.propagation.motion import Movement
from darisa.model.propagation.polarization import Slanting, scattered_matrices
from darisa.model.propagation.rays import Oriented, Rays, project, ray_dof
from darisa.model.signals.band import NARROW, Band
from darisa.model.surfaces.geometry import Array
from darisa.simulation.choices.channels import (
    SECTOR_DEG,
    USUAL_SPREAD_NS,
    ChannelModel,
    CrossPolarRatio,
    DelaySpread,
    Draw,
)
from darisa.simulation.common.ray_sums import ray_sum
from darisa.support.errors import InputError
from darisa.support.validation import Angle, Flag, Settings

Spread = Annotated[float, Field(strict=True, gt=0, le=180)]
Zenith = Annotated[float, Field(strict=True, ge=0, le=180)]
SPREAD_COLUMNS = {"aoa": "c_asa_deg", "zoa": "c_zsa_deg", "aod": "c_asd_deg", "zod": "c_zsd_deg"}


OTHER_END = {"aoa": "aod", "zoa": "zod", "aod": "aoa", "zod": "zoa"}


class Spreads(Settings):
    aoa: Spread | None = None
    """The rms spread of this angle, in place of the model's own."""
    zoa: Spread | None = None
    """The rms spread of this angle, in place of the model's own."""
    aod: Spread | None = None
    """The rms spread of this angle, in place of the model's own."""
    zod: Spread | None = None
    """The rms spread of this angle, in place of the model's own."""


class Means(Settings):
    aoa: Angle | None = None
    """The mean of this angle, in place of the model's own."""
    zoa: Zenith | None = None
    """The mean of this angle, in place of the model's own."""
    aod: Angle | None = None
    """The mean of this angle, in place of the model's own."""
    zod: Zenith | None = None
    """The mean of this angle, in place of the model's own."""


class Cdl(ChannelModel, Oriented):
    has_rays = True
    moves = True
    is_polarized = True
    most_subcarriers = 32

    delay_spread_ns: DelaySpread = USUAL_SPREAD_NS
    """The rms delay spread."""

    def rms_delay_ns(self) -> float:
        return self.delay_spread_ns

    model: Literal["A", "B", "C", "D", "E"] = "A"
    """The model of 3GPP TR 38.901."""
    reverse: Flag = False
    """Whether the tables, which describe a downlink, are taken as the uplink to their base station."""
    xpr_db: CrossPolarRatio | None = None
    """The cross-polar ratio between slanted elements, in place of the table's or else 8 dB."""
    rms_spread_deg: Spreads = Spreads()
    mean_deg: Means = Means()

    def reverses(self, is_station: bool) -> bool:
        return is_station

    def check(self) -> None:
        clusters(self)

    def source(self, rx: Array, tx: Array, band: Band = NARROW) -> Draw:
        return _source(self, rx, tx, band, 0.0)

    def source_for_one_of_many(self, rx: Array, tx: Array, band: Band) -> Draw:
        return _source(self, rx, tx, band, SECTOR_DEG)


@cache
def _table(name: str) -> np.ndarray:
    path = Path(__file__).with_name(f"cdl_{name}.csv")
    return np.genfromtxt(path, delimiter=",", names=True, dtype=None, encoding="utf-8")


@cache
def clusters(options: Cdl) -> tuple[np.ndarray, np.ndarray, dict[str, np.ndarray]]:
    """Each cluster's power, whether it is the line of sight, and its 20 ray angles in degrees, by name."""
    rows, spreads = (
        table[table["model"] == options.model] for table in (_table("clusters"), _table("spreads"))
    )
    powers = 10 ** (rows["power_db"] / 10)
    powers /= powers.sum()
    specular = rows["kind"] == "specular"
    offsets = np.outer(~specular, RAY_OFFSETS)
    angles = {}
    for name in SPREAD_COLUMNS:
        own = OTHER_END[name] if options.reverse else name  # the table's name for this angle
        asked = getattr(options.rms_spread_deg, name), getattr(options.mean_deg, name)
        try:
            angles[name] = scale(
                rows[f"{own}_deg"][:, None],
                spreads[SPREAD_COLUMNS[own]] * offsets,
                powers,
                *asked,
                name[0] == "z",
            )
        except ValueError as error:
            raise InputError(f"channel.rms_spread_deg.{name}: on CDL-{options.model}, {error}") from None
    return powers, specular, angles


class CdlRays:
    """A model's rays: 20 in each cluster, or one for a line of sight. `delays` are in seconds."""

    def __init__(self, options: Cdl) -> None:
        powers, specular, self.angles = clusters(options)
        self.options = options
        self.present = ~specular[:, None] | (np.arange(self.angles["aoa"].shape[1]) == 0)
        counts = self.present.sum(axis=1)
        self.amplitudes = np.sqrt(powers / counts).repeat(counts)
        table = _table("clusters")
        in_seconds = table["delay_norm"][table["model"] == options.model].repeat(counts) * 1e-9
        self.delays = in_seconds * options.delay_spread_ns
        self.is_specular = specular.repeat(counts)
        spreads = _table("spreads")
        tabulated_db = spreads["xpr_db"][spreads["model"] == options.model].item()
        self.xpr_db = tabulated_db if options.xpr_db is None else options.xpr_db

    def draw(self, rng: np.random.Generator) -> Rays:
        """The rays with random coupling of their four angles, and with random phases."""
        coupled = {name: rng.permuted(degrees, axis=1)[self.present] for name, degrees in self.angles.items()}
        gains = self.amplitudes * np.exp(2j * np.pi * rng.random(len(self.amplitudes)))
        return Rays(gains, self.delays, **coupled)

    def dof(self, rx: Array, tx: Array) -> int:
        """Lemma 1's, over every coupling of the rays' angles."""
        count = self.present.shape[1]
        every_pair = {
            name: np.tile(degrees, count) if name[0] == "z" else degrees.repeat(count, 1)
            for name, degrees in self.angles.items()
        }
        arrivals = project(every_pair["aoa"], every_pair["zoa"], self.options.rx_orientation_deg)
        departures = project(every_pair["aod"], every_pair["zod"], self.options.tx_orientation_deg)
        return ray_dof(rx, tx, arrivals, departures)


def _source(options: Cdl, rx: Array, tx: Array, band: Band, bearings: float) -> Draw:
    """With `bearings`, each realization arrives turned by up to that many degrees."""
    model = CdlRays(options)
    summed = ray_sum(rx, tx, band, options)
    dof = model.dof(rx, tx)
    matrices = partial(scattered_matrices, model.is_specular, model.xpr_db)

    def draw(
        index: int,
        rng: np.random.Generator,
        movement: Movement | None = None,
        slanting: Slanting | None = None,
    ) -> Channel:
        rays = model.draw(rng)
        if bearings:
            rays = rays._replace(aoa=rays.aoa + rng.uniform(-bearings, bearings))
        return summed(rays, dof, matrices, movement, slanting)

    return draw
