"""CDL-A to E of 3GPP TR 38.901, narrowband, with isotropic single-polarized elements.

The CSV files beside this module are the standard's Tables 7.7.1-1 to 7.7.1-5 and 7.5-3.
"""

from pathlib import Path
from typing import Annotated, Literal

import numpy as np
from pydantic import Field

from darisa.channels import Draw
from darisa.channels.rays import Oriented, project, ray_channel, ray_dof
from darisa.model.composite import Channel
from darisa.model.geometry import Array
from darisa.validation import Angle, Settings

Spread = Annotated[float, Field(strict=True, gt=0, le=180)]
Zenith = Annotated[float, Field(strict=True, ge=0, le=180)]
SPREAD_COLUMNS = {"aoa": "c_asa_deg", "zoa": "c_zsa_deg", "aod": "c_asd_deg", "zod": "c_zsd_deg"}


class Spreads(Settings):
    aoa: Spread | None = None
    zoa: Spread | None = None
    aod: Spread | None = None
    zod: Spread | None = None


class Means(Settings):
    aoa: Angle | None = None
    zoa: Zenith | None = None
    aod: Angle | None = None
    zod: Zenith | None = None


class Options(Oriented):
    model: Literal["A", "B", "C", "D", "E"] = "A"
    rms_spread_deg: Spreads = Spreads()
    mean_deg: Means = Means()


def _table(name: str) -> np.ndarray:
    path = Path(__file__).with_name(f"cdl_{name}.csv")
    return np.genfromtxt(path, delimiter=",", names=True, dtype=None, encoding="utf-8")


def scale(angles_deg: np.ndarray, powers: np.ndarray, spread: float | None, mean: float | None) -> np.ndarray:
    """The standard's angle scaling (clause 7.7.5.1), about the circular mean and rms spread of its Annex A.

    `angles_deg` is (clusters, rays) and `powers`, (clusters,), sums to 1. None keeps the model's own value.
    """
    resultant = powers @ np.exp(1j * np.radians(angles_deg)).mean(axis=1)
    own_mean, own_spread = np.degrees([np.angle(resultant), np.sqrt(-2 * np.log(np.abs(resultant)))])
    offsets = (angles_deg - own_mean + 180) % 360 - 180
    return offsets * (1 if spread is None else spread / own_spread) + (own_mean if mean is None else mean)


def clusters(options: Options) -> tuple[np.ndarray, np.ndarray, dict[str, np.ndarray]]:
    """Each row's power and whether it is the line of sight, and its 20 ray angles by name, in degrees."""
    rows, spreads = (
        table[table["model"] == options.model] for table in (_table("clusters"), _table("spreads"))
    )
    powers = 10 ** (rows["power_db"] / 10)
    powers /= powers.sum()
    specular = rows["kind"] == "specular"
    offsets = np.outer(~specular, _table("ray_offsets")["offset"])
    angles = {}
    for name, column in SPREAD_COLUMNS.items():
        tabulated = rows[f"{name}_deg"][:, None] + spreads[column] * offsets
        scaled = scale(
            tabulated, powers, getattr(options.rms_spread_deg, name), getattr(options.mean_deg, name)
        )
        angles[name] = scaled.clip(0, 180) if name.startswith("z") else scaled
    return powers, specular, angles


def model(options: Options, rx: Array, tx: Array) -> Draw:
    """Each cluster has 20 rays with random coupling of their four angles, and random phases."""
    powers, specular, angles = clusters(options)
    count = angles["aoa"].shape[1]
    present = ~specular[:, None] | (np.arange(count) == 0)  # the line of sight is a single ray
    amplitudes = np.sqrt(powers[:, None] * present / present.sum(axis=1, keepdims=True))[present]

    def directions(chosen: dict[str, np.ndarray]) -> tuple[np.ndarray, np.ndarray]:
        return (
            project(chosen["aoa"], chosen["zoa"], options.rx_orientation_deg),
            project(chosen["aod"], chosen["zod"], options.tx_orientation_deg),
        )

    every_pair = {
        name: np.tile(each, count) if name[0] == "z" else each.repeat(count, 1)
        for name, each in angles.items()
    }
    dof = ray_dof(rx, tx, *directions(every_pair))

    def draw(index: int, rng: np.random.Generator) -> Channel:
        coupled = {name: rng.permuted(each, axis=1)[present] for name, each in angles.items()}
        gains = amplitudes * np.exp(2j * np.pi * rng.random(len(amplitudes)))
        return ray_channel(rx, tx, gains, *directions(coupled), dof)

    return draw
