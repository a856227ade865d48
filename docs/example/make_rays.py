"""Write rays.csv: synthetic links in an empty room, by mirror images with up to two reflections."""

from itertools import product
from pathlib import Path

import numpy as np

ROOM = np.array([12.0, 8.0, 3.0])  # metres
TRANSMITTER = np.array([1.0, 3.0, 2.4])
WAVELENGTH = 0.0857  # metres, at 3.5 GHz
REFLECTION = -0.6


def angles(direction: np.ndarray) -> list[float]:
    """Azimuth and zenith of a unit vector, in degrees."""
    return np.degrees([np.arctan2(direction[1], direction[0]), np.arccos(direction[2])]).tolist()


lines = ["realization,power_db,phase_deg,aod_deg,zod_deg,aoa_deg,zoa_deg"]
for link, receiver in enumerate(np.random.default_rng(0).uniform([4, 1, 1], [8, 7, 1.5], (10, 3))):
    for cell in map(np.array, product(range(-2, 3), repeat=3)):
        if (bounces := np.abs(cell).sum()) <= 2:
            image = cell * ROOM + np.where(cell % 2, ROOM - TRANSMITTER, TRANSMITTER)
            distance = np.linalg.norm(image - receiver)
            arrival = (image - receiver) / distance
            gain = REFLECTION**bounces * WAVELENGTH / (4 * np.pi * distance)
            gain *= np.exp(-2j * np.pi * distance / WAVELENGTH)
            departure = np.where(cell % 2, arrival, -arrival)
            row = [20 * np.log10(abs(gain)), np.angle(gain, deg=True), *angles(departure), *angles(arrival)]
            lines.append(f"{link}," + ",".join(f"{value:.2f}" for value in row))
Path(__file__).with_name("rays.csv").write_text("\n".join(lines) + "\n")
