"""One sector of TR 38.901's hexagonal layout, with its own users and those of the other 56 sectors."""

from collections.abc import Callable
from dataclasses import replace
from typing import Annotated, Literal

import numpy as np
from pydantic import Field

from darisa.model.propagation.channel import Channel
from darisa.model.propagation.clusters import ClusterModel, Clusters
from darisa.model.propagation.hexagons import SECTORS, SITES, Drop, HexagonalLayout, Sightings
from darisa.model.propagation.motion import Movement
from darisa.model.propagation.polarization import Slanting, scattered_matrices, slant_gains
from darisa.model.propagation.rays import Oriented, Rays, project, single_antenna_channels
from darisa.model.propagation.urban_loss import SCENARIOS
from darisa.model.signals.band import NARROW, Band
from darisa.model.surfaces.element import PowerGain
from darisa.model.surfaces.geometry import Array
from darisa.simulation.choices.channels import (
    ChannelModel,
    CrossPolarRatio,
    DelaySpread,
    Draw,
    NeighbourDraw,
    PowerRule,
)
from darisa.simulation.common.ray_sums import pattern_of, ray_sum

Share = Annotated[float, Field(strict=True, ge=0, le=1)]
OTHER_SECTORS = SITES * SECTORS - 1
MOST_ACTIVE = 100
STRONGEST = 48  # neighbours that are kept
STRONGEST_ADJACENT = 24  # users of each adjacent channel, who hold 99% of its power
NEIGHBOUR_RAYS = 48  # of the model's several hundred, which keeps its covariance and saves most of the time
LEAKAGE = (
    0.01  # the gain with which scattered rays reach the front of a surface from behind, for ranking only
)
UPRIGHT = (0.0, 0.0, 0.0)
Slantings = Callable[[int], list[Slanting]]  # those of this many further senders
TYPICAL_SPREAD_NS = {"umi": 200.0, "uma": 300.0}  # for the number of subcarriers


class UrbanCell(ChannelModel):
    has_rays = True
    has_gains = True
    has_sectors = True
    moves = True
    is_polarized = True
    scenario: Literal["umi", "uma"] = "umi"
    """Micro cells in street canyons, or macro cells above the roofs."""
    site_distance_m: Annotated[float, Field(strict=True, ge=100, le=2000)] | None = None
    """The distance between the sites, in place of the scenario's 200 or 500 m."""
    indoor: Share = 0.8
    """The share of the users who are in buildings."""
    high_loss: Share = 0.2
    """The share of those who are behind high-loss walls."""
    active: Annotated[int, Field(strict=True, ge=0, le=MOST_ACTIVE)] = 1
    """The users who send at a time in each other sector. With 0 the cell is alone."""
    delay_spread_ns: DelaySpread | None = None
    """The rms delay spread."""
    xpr_db: CrossPolarRatio | None = None
    """The cross-polar ratio between slanted elements, in place of the table's or else 8 dB."""

    def rms_delay_ns(self) -> float:
        return TYPICAL_SPREAD_NS[self.scenario] if self.delay_spread_ns is None else self.delay_spread_ns

    def needs_carrier(self, band: Band) -> bool:
        return True

    @property
    def neighbours(self) -> int:
        return min(self.active * OTHER_SECTORS, STRONGEST)

    def adjacent_senders(self, streams: int) -> int:
        return STRONGEST_ADJACENT if self.active else 0

    def _layout(self, rx: Array, band: Band) -> HexagonalLayout:
        assert band.carrier_ghz
        scenario = SCENARIOS[self.scenario]
        distance_m = self.site_distance_m or scenario.site_distance_m
        pattern = pattern_of(rx, band)
        return HexagonalLayout(scenario, distance_m, band.carrier_ghz, self.indoor, self.high_loss, pattern)

    def _clusters(self, band: Band) -> ClusterModel:
        assert band.carrier_ghz
        return ClusterModel(self.scenario, band.carrier_ghz, self.delay_spread_ns)

    def _matrices(self, clusters: Clusters, rays: Rays, rng: np.random.Generator) -> np.ndarray:
        """Each ray's G over its θθ, (users, rays, 2, 2). A user's first ray is its line of sight."""
        is_specular = np.broadcast_to(np.arange(rays.gains.shape[1]) == 0, rays.gains.shape)
        mean_db, deviation_db = clusters.xpr_db[..., None]
        xpr_db = rng.normal(mean_db, deviation_db, is_specular.shape)
        return scattered_matrices(is_specular, xpr_db if self.xpr_db is None else self.xpr_db, rng)

    def source(self, rx: Array, tx: Array, band: Band = NARROW) -> Draw:
        layout = self._layout(rx, band)
        model = self._clusters(band)
        summed = ray_sum(rx, tx, band, Oriented())

        def draw(
            index: int,
            rng: np.random.Generator,
            movement: Movement | None = None,
            slanting: Slanting | None = None,
        ) -> Channel:
            drop = layout.drop(1, rng)
            user = drop.seen_by(*drop.serving())
            clusters = model.draw(user, rng)
            rays = clusters.all_rays(rng)
            exists = rays.gains[0] != 0

            def matrices(phases_rng: np.random.Generator) -> np.ndarray:
                return self._matrices(clusters, rays, phases_rng)[0, exists]

            channel = summed(rays.part(0).part(exists), None, matrices, movement, slanting)
            position = np.append(user.positions.real, user.positions.imag)
            return replace(channel, position=position, other_sectors=drop.other_gains * bool(self.active))

        return draw

    def neighbour_source(self, rx: Array, tx: Array, band: Band, power: PowerRule) -> NeighbourDraw:
        layout = self._layout(rx, band)
        columns = self._column_source(rx, tx, band)
        steps = np.arange(1, OTHER_SECTORS + 1).repeat(self.active)

        def draw(rng: np.random.Generator, movement: Movement | None, slantings: Slantings) -> np.ndarray:
            drop = layout.drop(len(steps), rng)
            return columns(
                _strongest(drop, steps, power(drop.serving_gains), STRONGEST), rng, movement, slantings
            )

        return draw

    def adjacent_source(self, rx: Array, tx: Array, band: Band, power: PowerRule) -> NeighbourDraw:
        layout = self._layout(rx, band)
        columns = self._column_source(rx, tx, band)
        steps = np.arange(OTHER_SECTORS + 1).repeat(self.active)

        def draw(
            rng: np.random.Generator,
            movement: Movement | None,
            slantings: Slantings,
            channels: int,
            activity: float,
        ) -> np.ndarray:
            drop = layout.drop(len(steps), rng)
            powers = power(drop.serving_gains)
            # All sectors are alike, so one drop serves every channel, with its users in other sectors.
            operators = [
                _strongest(
                    drop,
                    rng.permutation(steps),
                    powers * (rng.random(len(steps)) < activity),
                    STRONGEST_ADJACENT,
                )
                for _ in range(channels)
            ]
            users = Sightings(*map(np.concatenate, zip(*operators, strict=True)))
            return columns(users, rng, movement, slantings)

        return draw

    def _column_source(self, rx: Array, tx: Array, band: Band) -> Callable[..., np.ndarray]:
        """A function from other users to their channels, (T·F, N·N_r, users)."""
        model = self._clusters(band)
        pattern = pattern_of(rx, band)

        def columns(
            users: Sightings, rng: np.random.Generator, movement: Movement | None, slantings: Slantings
        ) -> np.ndarray:
            clusters = model.draw(users, rng)
            rays = clusters.some_rays(NEIGHBOUR_RAYS, rng)
            gains = rays.gains[None]
            if slanted := slantings(len(rays.gains)):
                turns = np.array([[slanting.turn] for slanting in slanted])
                matrices = self._matrices(clusters, rays, slanted[0].rng)
                gains = gains * slant_gains(rx, tx, turns, rays, matrices, Oriented())[:, 0]
            return _columns(rx, band, pattern, rays._replace(gains=gains), movement)

        return columns


def _strongest(drop: Drop, steps: np.ndarray, powers: np.ndarray, count: int) -> Sightings:
    """Those whom we hear best, if each one's sector lies `steps` from ours, with `powers` in their gains."""
    sites, sectors = drop.other_sectors(steps)
    users = drop.seen_by(sites, sectors)
    gains = drop.gains[np.arange(len(steps)), sites, sectors] + LEAKAGE * users.path_gains
    kept = np.argsort(-powers * gains)[:count]
    users = users._replace(path_gains=powers * users.path_gains)
    return Sightings(*(values[kept] for values in users))


def _columns(rx: Array, band: Band, pattern: PowerGain, rays: Rays, movement: Movement | None) -> np.ndarray:
    """The channels, (T·F, N·N_r, neighbours), of senders with one isotropic antenna. Gains are by slant."""
    shape = rays.delays.shape
    arrivals = project(rays.aoa, rays.zoa, UPRIGHT).reshape(*shape, 3)
    doppler = None
    if movement:
        shifts = movement.dopplers(rays.aod.ravel(), rays.zod.ravel())
        doppler = movement.doppler_factors(shifts).reshape(-1, *shape)
    gains = rays.gains * np.sqrt(pattern(arrivals))
    by_slant = [single_antenna_channels(rx, band, own, rays.delays, arrivals, doppler) for own in gains]
    return np.choose(rx.slant_numbers[:, None], by_slant) if rx.slants_deg else by_slant[0]
