"""The dynamic metasurface antenna (DMA): each column of elements taps a waveguide that is fed at its foot."""

from functools import lru_cache, partial
from typing import Annotated, Self

import numpy as np
from pydantic import Field

from darisa.model.hardware.impairments import Impairments
from darisa.model.surfaces.element import Element
from darisa.model.surfaces.geometry import Array
from darisa.model.surfaces.network import LoadedWiring, Network
from darisa.model.surfaces.wiring import Wiring
from darisa.simulation.choices.receivers import LoadedReceiver


class Dma(LoadedReceiver):
    """`coupling` is g and `loss` is ρ: an element's guided and ohmic conductance over its radiative one."""

    coupling: Annotated[float, Field(strict=True, gt=0, le=1e3)] = 1.0
    """g, an element's guided conductance over its radiative one."""
    loss: Annotated[float, Field(strict=True, ge=0, le=1e3)] = 0.1
    """ρ, an element's ohmic conductance over its radiative one."""
    index: Annotated[float, Field(strict=True, gt=0, le=100)] = 1.5
    """The waveguide's refractive index."""
    index_error: Annotated[float, Field(strict=True, gt=-1, le=1)] = 0.0
    """A relative error of that index, which the designer does not know."""

    def wiring(self, rx: Array) -> Wiring:
        return LoadedWiring.of(rx.count, rx.total, partial(_network, self, rx))

    @property
    def own_coupling_loss(self) -> float | None:
        return max(self.loss, 1e-9) if self.loading else None

    def as_designed(self, knows_loading: bool) -> Self:
        return super().as_designed(knows_loading).model_copy(update={"index_error": 0.0})

    def refusal(self, rx: Array, impairments: Impairments, element: Element) -> str | None:
        if impairments.couples("rx"):
            return (
                "impairments: receiver=dma holds the receive coupling already; set coupling_ends=tx, or none"
            )
        return (
            None
            if element.is_ideal
            else "element.response: receiver=dma has a Lorentzian response of its own"
        )


@lru_cache(maxsize=4)
def _network(dma: Dma, rx: Array) -> Network:
    above, row = np.divmod(rx.grid[:, 1], rx.elements[1])
    guide = above * rx.shape[0] + rx.grid[:, 0]  # each DARISA has its own
    along = 2 * np.pi * dma.index * (1 + dma.index_error) * row * rx.spacing[1]  # the phase from the feed
    apart = 2 * np.pi * rx.distances
    is_other = ~np.eye(rx.total, dtype=bool)
    radiated = -1j * np.exp(-1j * apart) / np.where(is_other, apart, 1)
    guided = -dma.coupling * np.exp(-1j * np.abs(along[:, None] - along)) * (guide[:, None] == guide)
    is_own = np.eye(rx.count).repeat(rx.per_darisa, axis=1)
    pickup = np.sqrt(2 * dma.coupling / rx.elements[0]) * np.exp(-1j * along) * is_own
    scattering = (radiated + guided) * is_other * dma.loading
    half = 0.5 / (1 + dma.coupling + dma.loss)
    return Network(
        np.zeros_like(pickup)[None],
        pickup[None],
        scattering[None],
        np.arange(rx.total),
        half + 0j,
        -1j * half,
    )
