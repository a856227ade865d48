"""Write synthetic links in an empty room, by mirror images with up to two reflections.

room.paths.p2m has the layout of a Wireless InSite paths file, and rays.csv holds the same rays as a table.
"""

from itertools import product
from pathlib import Path

import numpy as np

ROOM = np.array([12.0, 8.0, 3.0])  # metres
TRANSMITTER = np.array([1.0, 3.0, 2.4])
WAVELENGTH = 0.0857  # metres, at 3.5 GHz
REFLECTION = -0.6
CELLS = [np.array(cell) for cell in product(range(-2, 3), repeat=3) if np.abs(cell).sum() <= 2]


def angles(direction: np.ndarray) -> list[str]:
    """Azimuth and zenith of a unit vector, in degrees."""
    return [
        f"{each:.2f}"
        for each in np.degrees([np.arctan2(direction[1], direction[0]), np.arccos(direction[2])])
    ]


def spot(position: np.ndarray) -> str:
    return " ".join(f"{each:.2f}" for each in position)


table = ["realization,power_db,phase_deg,aod_deg,zod_deg,aoa_deg,zoa_deg,delay_ns,carrier_ghz"]
paths = [
    "# <number of receiver points>",
    "# Synthetic. Summaries and the points of reflection are not used, and are 0.",
    "10",
]
for link, receiver in enumerate(np.random.default_rng(0).uniform([4, 1, 1], [8, 7, 1.5], (10, 3))):
    paths += [f"{link + 1} {len(CELLS)}", "0 0 0"]
    for number, cell in enumerate(CELLS, 1):
        image, bounces = cell * ROOM + np.where(cell % 2, ROOM - TRANSMITTER, TRANSMITTER), np.abs(cell).sum()
        distance = np.linalg.norm(image - receiver)
        arrival = (image - receiver) / distance
        gain = REFLECTION**bounces * WAVELENGTH / (4 * np.pi * distance)
        gain *= np.exp(-2j * np.pi * distance / WAVELENGTH)
        power, phase = f"{20 * np.log10(abs(gain)):.2f}", f"{np.angle(gain, deg=True):.2f}"
        (aod, zod), (aoa, zoa) = angles(np.where(cell % 2, arrival, -arrival)), angles(arrival)
        delay = f"{distance / 0.299792458:.2f}"
        table.append(f"{link},{power},{phase},{aod},{zod},{aoa},{zoa},{delay},3.5")
        paths.append(f"{number} {bounces} {power} {phase} {delay}e-9 {zoa} {aoa} {zod} {aod}")
        paths += [f"Tx-{'R-' * bounces}Rx", spot(TRANSMITTER), *["0 0 0"] * bounces, spot(receiver)]
for name, lines in (("rays.csv", table), ("room.paths.p2m", paths)):
    Path(__file__).with_name(name).write_text("\n".join(lines) + "\n")
