"""A line of sight with spherical waves, between the receiver and a surface that faces it."""

from functools import partial
from typing import Annotated, Self

import numpy as np
from pydantic import Field, model_validator

from darisa.model.propagation.channel import Channel
from darisa.model.propagation.dof import isotropic_dof
from darisa.model.propagation.line_of_sight import LineOfSight
from darisa.model.propagation.motion import Movement
from darisa.model.propagation.polarization import LINE_OF_SIGHT, Slanting, upright_fields
from darisa.model.signals.band import NARROW, Band
from darisa.model.surfaces.geometry import Array
from darisa.model.surfaces.system import COMPLEX, Memory, Sizes
from darisa.simulation.choices.channels import (
    SECTOR_DEG,
    USUAL_SPREAD_NS,
    ChannelModel,
    CrossPolarRatio,
    DelaySpread,
    Draw,
)
from darisa.simulation.choices.channels.isotropic import Isotropic
from darisa.simulation.common.ray_sums import pattern_of
from darisa.support.validation import Decibels

DEFAULT_DISTANCE = 20.0  # wavelengths
Distance = Annotated[float, Field(strict=True, ge=1e-3, le=1e9)]


class NearField(ChannelModel):
    has_rays = True
    moves = True
    is_polarized = True
    most_subcarriers = 64

    distance: Distance | None = None
    """The distance between the centres in wavelengths, which is 20 without `distance_m` either."""
    distance_m: Distance | None = None
    """The same in metres."""
    azimuth_deg: Annotated[float, Field(strict=True, ge=-180, le=180)] = 0.0
    """The transmitter's direction from boresight."""
    rice_db: Decibels | None = None
    """The line of sight over isotropic scatter, of which there is none by default."""
    delay_spread_ns: DelaySpread = USUAL_SPREAD_NS
    """The rms delay spread."""
    xpr_db: CrossPolarRatio | None = None
    """The cross-polar ratio between slanted elements, in place of the table's or else 8 dB."""

    @model_validator(mode="after")
    def _one_distance(self) -> Self:
        if self.distance and self.distance_m:
            raise ValueError("set channel.distance or channel.distance_m, not both")
        return self

    def rms_delay_ns(self) -> float:
        return 0.0 if self.rice_db is None else self.delay_spread_ns

    def needs_carrier(self, band: Band) -> bool:
        return bool(self.distance_m) or band.subcarriers > 1

    def source(self, rx: Array, tx: Array, band: Band = NARROW) -> Draw:
        return self._source(rx, tx, band, 0.0)

    def source_for_one_of_many(self, rx: Array, tx: Array, band: Band) -> Draw:
        return self._source(rx, tx, band, SECTOR_DEG)

    def _source(self, rx: Array, tx: Array, band: Band, sector_deg: float) -> Draw:
        distance = self.distance or DEFAULT_DISTANCE
        if self.distance_m and band.wavelength_mm:
            distance = 1000 * self.distance_m / band.wavelength_mm
        scatter = None
        share = 0.0  # of the power
        if self.rice_db is not None:
            scatter = Isotropic(delay_spread_ns=self.delay_spread_ns, xpr_db=self.xpr_db).source(rx, tx, band)
            share = 1 / (1 + 10 ** (self.rice_db / 10))
        sight_at = partial(LineOfSight, rx, tx, band, (pattern_of(rx, band), pattern_of(tx, band)), distance)
        fixed = None if sector_deg else sight_at(self.azimuth_deg)

        def draw(
            index: int, rng: np.random.Generator, movement: Movement | None = None, **polarized: Slanting
        ) -> Channel:
            sight = fixed or sight_at(self.azimuth_deg + rng.uniform(-sector_deg, sector_deg))
            matrix = sight.moved(movement) if movement else sight.still
            if polarized:  # both surfaces are upright, so ψ is 0 for every pair of elements
                at_tx = upright_fields(tx, polarized["slanting"].turn)
                matrix = matrix * (upright_fields(rx) @ LINE_OF_SIGHT @ at_tx.T)
            if scatter is None:
                return Channel((matrix,), sight.dof, ray_cosines=sight.cosines, ray_gains=sight.gains)
            mixed = (
                np.sqrt(1 - share) * matrix
                + np.sqrt(share) * scatter(index, rng, movement, **polarized).matrix()
            )
            dof = isotropic_dof(rx, tx)
            gains = np.sqrt(1 - share) * sight.gains
            return Channel((mixed,), dof, ray_cosines=sight.cosines, ray_gains=gains)

        return draw

    def memory(self, sizes: Sizes) -> Memory:
        """This model holds H_w in full, and also the offset between every pair of elements."""
        whole = COMPLEX * (8 + 3 * sizes.snapshots) * sizes.rx.total * sizes.tx.total
        return {sizes.snapshots_key if sizes.snapshots > 1 else "system.rx.elements": whole}
