"""One sector of TR 38.901's hexagonal layout, with its own users and those of the other 56 sectors."""

from collections.abc import Callable
from dataclasses import replace
from typing import Annotated, Literal

import numpy as np
from pydantic import Field

from darisa.model.propagation.channel import Channel
from darisa.model.propagation.hexagons import SECTORS, SITES, HexagonalLayout, Sightings
from darisa.model.propagation.motion import Movement
from darisa.model.propagation.polarization import LINE_OF_SIGHT, Slanting, scattered_matrices, slant_gains
from darisa.model.propagation.rays import Oriented, Rays, project, single_antenna_channels
from darisa.model.propagation.urban_loss import SCENARIOS
from darisa.model.signals.band import NARROW, Band
from darisa.model.surfaces.element import PowerGain
from darisa.model.surfaces.geometry import Array
from darisa.simulation.choices.channels import (
    USUAL_SPREAD_NS,
    ChannelModel,
    CrossPolarRatio,
    DelaySpread,
    Draw,
    NeighbourDraw,
)
from darisa.simulation.choices.channels.cdl import Cdl, CdlRays
from darisa.simulation.common.patterns import pattern_of

Share = Annotated[float, Field(strict=True, ge=0, le=1)]
OTHER_SECTORS = SITES * SECTORS - 1
STRONGEST = 48  # neighbours that are kept
NEIGHBOUR_RAYS = 96  # of the model's several hundred, which keeps its covariance and saves most of the time
LEAKAGE = (
    0.01  # the gain with which scattered rays reach the front of a surface from behind, for ranking only
)
UPRIGHT = (0.0, 0.0, 0.0)


Thinned = tuple[Rays, np.ndarray]  # each neighbour's rays, (neighbours, rays), and their G over θθ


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
    active: Annotated[int, Field(strict=True, ge=0, le=100)] = 3
    """The users who send at a time in each other sector. With 0 the cell is alone."""
    delay_spread_ns: DelaySpread = USUAL_SPREAD_NS
    """The rms delay spread."""
    xpr_db: CrossPolarRatio | None = None
    """The cross-polar ratio between slanted elements, in place of the table's or else 8 dB."""

    def rms_delay_ns(self) -> float:
        return self.delay_spread_ns

    def needs_carrier(self, band: Band) -> bool:
        return True

    @property
    def neighbours(self) -> int:
        return min(self.active * OTHER_SECTORS, STRONGEST)

    def _layout(self, rx: Array, band: Band) -> HexagonalLayout:
        assert band.carrier_ghz
        scenario = SCENARIOS[self.scenario]
        distance_m = self.site_distance_m or scenario.site_distance_m
        pattern = pattern_of(rx, band)
        return HexagonalLayout(scenario, distance_m, band.carrier_ghz, self.indoor, self.high_loss, pattern)

    def _rays(self, has_outdoor_sight: bool) -> CdlRays:
        """The small-scale model of a user at the sector's boresight."""
        model = "D" if has_outdoor_sight else "C"
        at_boresight = {"aoa": 0.0, "zoa": 90.0}
        keys = {
            "model": model,
            "reverse": True,
            "mean_deg": at_boresight,
            "delay_spread_ns": self.delay_spread_ns,
        }
        return CdlRays(Cdl.parse(keys | {"xpr_db": self.xpr_db}))

    def source(self, rx: Array, tx: Array, band: Band = NARROW) -> Draw:
        layout = self._layout(rx, band)
        models = {has_sight: self._rays(has_sight) for has_sight in (False, True)}
        summations = {has_sight: model.summation(rx, tx, band) for has_sight, model in models.items()}

        def draw(
            index: int,
            rng: np.random.Generator,
            movement: Movement | None = None,
            slanting: Slanting | None = None,
        ) -> Channel:
            drop = layout.drop(1, rng)
            user = drop.seen_by(*drop.serving())
            has_sight = bool(user.has_outdoor_sight.item())
            rays = Rays(*(column[None] for column in models[has_sight].draw(rng)))
            channel = summations[has_sight](_moved(rays, user, rng).part(0), movement, slanting)
            position = np.append(user.positions.real, user.positions.imag)
            return replace(channel, position=position, other_sectors=drop.other_gains * bool(self.active))

        return draw

    def neighbour_source(
        self, rx: Array, tx: Array, band: Band, power: Callable[[np.ndarray], np.ndarray]
    ) -> NeighbourDraw:
        layout = self._layout(rx, band)
        models = [self._rays(has_sight) for has_sight in (False, True)]
        steps = np.arange(1, OTHER_SECTORS + 1).repeat(self.active)

        def draw(
            rng: np.random.Generator, movement: Movement | None, slantings: list[Slanting]
        ) -> np.ndarray:
            drop = layout.drop(len(steps), rng)
            sites, sectors = drop.other_sectors(steps)
            users = drop.seen_by(sites, sectors)
            powers = power(drop.serving_gains)
            gains = drop.gains[np.arange(len(steps)), sites, sectors] + LEAKAGE * users.path_gains
            kept = np.argsort(-powers * gains)[:STRONGEST]
            users = users._replace(path_gains=powers * users.path_gains)
            users = Sightings(*(values[kept] for values in users))
            parts = [_thinned(model, len(kept), rng, slantings) for model in models]
            rays, matrices = _by_sight(users.has_outdoor_sight, *parts)
            rays = _moved(rays, users, rng)
            gains = rays.gains[None]
            if slantings:
                turns = np.array([[slanting.turn] for slanting in slantings])
                gains = gains * slant_gains(rx, tx, turns, rays, matrices, Oriented())[:, 0]
            return _columns(rx, band, layout.pattern, rays._replace(gains=gains), movement)

        return draw


def _moved(rays: Rays, users: Sightings, rng: np.random.Generator) -> Rays:
    """Each user's rays, (users, rays), at its gain and direction. Its own antenna has a random bearing."""
    return rays._replace(
        gains=rays.gains * np.sqrt(users.path_gains)[:, None],
        aoa=rays.aoa + users.azimuth_deg[:, None],
        zoa=(rays.zoa + users.zenith_deg[:, None] - 90).clip(0, 180),
        aod=rays.aod + rng.uniform(-180, 180, (len(rays.aod), 1)),
    )


def _by_sight(has_sight: np.ndarray, blocked: Thinned, in_sight: Thinned) -> Thinned:
    """Each neighbour's rays from the model that it has."""
    columns = zip(in_sight[0], blocked[0], strict=True)
    rays = Rays(*(np.where(has_sight[:, None], own, other) for own, other in columns))
    return rays, np.where(has_sight[:, None, None, None], in_sight[1], blocked[1])


def _thinned(model: CdlRays, senders: int, rng: np.random.Generator, slantings: list[Slanting]) -> Thinned:
    """Pick rays at equal steps of their summed power, so that each stands for the same share of it.

    A ray that is picked several times, as a line of sight is, keeps one phase and its whole power.
    """
    count = NEIGHBOUR_RAYS
    rays = model.draw(rng)
    shares = np.abs(rays.gains) ** 2
    steps = (np.arange(count) + rng.random((senders, 1))) / count
    picked = np.searchsorted(shares.cumsum() / shares.sum(), steps).clip(max=len(shares) - 1)
    places = picked + len(shares) * np.arange(senders)[:, None]
    _, first, which, times = np.unique(
        places.ravel(), return_index=True, return_inverse=True, return_counts=True
    )
    which = which.reshape(senders, count)
    gains = np.exp(2j * np.pi * rng.random(len(times))) / np.sqrt(count * times)
    matrices = LINE_OF_SIGHT  # which nothing reads without slants
    if slantings:
        is_specular = model.is_specular[picked.ravel()[first]]
        matrices = scattered_matrices(is_specular, model.xpr_db, slantings[0].rng)[which]
    return rays.part(picked)._replace(gains=gains[which]), matrices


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
