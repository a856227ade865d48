"""The two kinds of phase that NIST Q-D writes.

By default `Phase` is that of the reflections alone, a multiple of π for each specular ray. With
`enablePhaseOutput=1` it also has the path length, as +2π · carrier · delay, with the opposite sign to ours.
"""

from dataclasses import replace

import numpy as np

from darisa.model.propagation.rays import Rays
from darisa.readers.rays.links import Links, with_doubt

DEFAULT_GHZ = 60.0  # Q-D's own; its files do not hold the carrier
PRINTED_PHASE = 1e-3  # radians that printing a phase may have cost
PRINTED_DELAY = 0.05  # the same for a delay
MIN_SPECULAR = 0.004  # of all rays: several times what random phases give, and less than diffuse rays leave


def with_path_length(links: Links, carrier_ghz: float | None) -> Links:
    """The links with phases that turn by −2π · carrier · delay, whichever kind the file has."""
    rays = links.rays
    carrier = carrier_ghz or DEFAULT_GHZ
    travel = 2e9 * np.pi * carrier * rays.delays
    if not _lacks_path_length(rays, travel):
        kind = "; its phases have the path length"
        return replace(links, rays=rays._replace(gains=rays.gains.conj()), read=links.read + kind)
    kind = f"; its phases lack the path length, which is added at {carrier:g} GHz"
    links = replace(
        links, rays=rays._replace(gains=rays.gains * np.exp(-1j * travel)), read=links.read + kind
    )
    if _lacks_reflections(rays, len(links)):
        cause = "its specular rays all have a phase of 0, so they lack the π of each reflection"
        links = with_doubt(links, "phases", f"{cause}; trace again with enablePhaseOutput=1")
    if carrier_ghz:
        return links
    remedy = f"set band.carrier_ghz to that of the trace, which Q-D's own default makes {DEFAULT_GHZ:g}"
    return with_doubt(links, "carrier", f"its phases need the carrier, which it does not hold; {remedy}")


def _lacks_path_length(rays: Rays, travel: np.ndarray) -> bool:
    # A path of whole half wavelengths, as round distances give, fits both kinds.
    telling = ~_is_multiple_of_pi(travel, PRINTED_DELAY)
    phases = np.angle(rays.gains[telling])
    travel = travel[telling]
    without = _is_multiple_of_pi(phases, PRINTED_PHASE).sum()
    by_chance = 2 * PRINTED_DELAY / np.pi * len(phases)
    with_it = _is_multiple_of_pi(phases - travel, PRINTED_DELAY).sum() - by_chance
    return bool(without > max(MIN_SPECULAR * len(phases), with_it))


def _lacks_reflections(rays: Rays, link_count: int) -> bool:
    """Whether no specular ray has a phase of π, although there are more of them than lines of sight."""
    specular = rays.gains[_is_multiple_of_pi(np.angle(rays.gains), PRINTED_PHASE)]
    by_chance = 2 * PRINTED_PHASE / np.pi * (len(rays.gains) - len(specular))  # diffuse rays near π
    return bool((specular.real < 0).sum() <= by_chance and len(specular) > link_count)


def _is_multiple_of_pi(radians: np.ndarray, tolerance: float) -> np.ndarray:
    return np.abs(np.sin(radians)) < tolerance
