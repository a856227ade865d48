"""Send the pilots through the true channel and hardware, and estimate the channel from what arrives."""

from dataclasses import dataclass, replace
from functools import cached_property
from typing import NamedTuple

import numpy as np

from darisa.model.estimation.lmmse import Estimator
from darisa.model.hardware.sampler import Sampler
from darisa.model.propagation.channel import Channel
from darisa.model.propagation.composite import combine_transmit
from darisa.model.signals.noise import Noise
from darisa.model.signals.phases import quantize
from darisa.model.surfaces.wiring import Wiring
from darisa.simulation.choices.estimations.pilots import Pilots
from darisa.simulation.common.streams import stream
from darisa.simulation.csi.priors import (
    isotropic_prior,
    learned_prior,
    ray_mismatch,
    stream_powers,
)
from darisa.simulation.csi.rays import estimate_rays
from darisa.simulation.settings.design_config import DesignConfig
from darisa.solvers.searches import pilot_patterns
from darisa.support.messages import preparing, warn_once

CHECKED = 5  # the first realizations, which the prior is held against


@dataclass(frozen=True)
class PilotPlan:
    """The prior's `factor`, the commanded `phases`, (P, N, N_r), their `weights`, and the pilots' `noise`."""

    wiring: Wiring
    factor: np.ndarray
    phases: np.ndarray
    weights: np.ndarray
    noise: float

    @cached_property
    def estimator(self) -> Estimator | None:
        """The LMMSE estimator, or None if the weights differ between the subcarriers."""
        seen = self.wiring.observations(self.weights, self.factor[None])
        return Estimator(self.factor, seen[0], self.noise) if len(seen) == 1 else None


class Observations(NamedTuple):
    """What the pilots gave, (F, L, M), after whitening the `noise` that each round of them had."""

    values: np.ndarray
    noise: Noise

    def whiten(self, rows: np.ndarray) -> np.ndarray:
        """Whiten other rows, (F, L, C), as the values were."""
        if self.noise.columns is None:
            return rows
        by_round = rows.reshape(len(rows), *self.noise.columns.shape[1:3], -1)
        return self.noise.whiten(by_round).reshape(-1, *rows.shape[1:])


class PilotEstimator:
    """Sends pilots in rounds of M orthogonal symbols under K patterns. Each has noise of variance K/snr."""

    def __init__(self, config: DesignConfig) -> None:
        assert isinstance(config.estimation, Pilots)
        system = config.system
        self.config = config
        self.hardware = config.hardware.for_pilots()
        self.wiring = self.hardware.wiring
        self.designed = config.estimation.patterns == "designed"
        self.rounds = config.estimation.pilot_symbols // system.tx.count
        self.noise = system.agility / 10 ** (config.pilot_snr_db / 10)
        self.priors: dict[int, np.ndarray] = {}
        self.plans: dict[int, PilotPlan] = {}

    def plan(self, index: int) -> PilotPlan:
        """The pilot patterns. Designed ones are shared by all with one prior; random ones are always new."""
        parity = index % 2 if self.config.training else 0
        if not self.designed:
            return self._new_plan(self._prior(parity), index)
        if parity not in self.plans:
            self.plans[parity] = self._new_plan(self._prior(parity), parity)
        return self.plans[parity]

    def _prior(self, parity: int) -> np.ndarray:
        config = self.config
        if parity not in self.priors:
            with preparing(f"computing the prior of {config.system.rx.total:,} receive elements"):
                self.priors[parity] = (
                    learned_prior(config, parity) if config.training else isotropic_prior(config)
                )
        return self.priors[parity]

    def _new_plan(self, factor: np.ndarray, number: int) -> PilotPlan:
        config = self.config
        bits = self.config.pilot_bits
        rng = stream(config.seed, number, "patterns")
        count = self.rounds * config.system.agility
        if self.designed:
            with preparing(f"designing {count} pilot patterns for {len(factor):,} elements"):
                phases = pilot_patterns.design(
                    factor, self.wiring, count, self.noise / config.nominal_gain, bits, config.element, rng
                )
        else:
            phases = self.wiring.random_settings(rng, count)
            phases = quantize(phases, bits) if bits else phases
        return PilotPlan(self.wiring, factor, phases, self.hardware.set_to(phases).weights, self.noise)

    def __call__(
        self, index: int, channel: Channel, tx_phases: np.ndarray
    ) -> tuple[Channel, dict[str, float]]:
        """A channel that holds only the estimate of X, and the columns that say how accurate it is."""
        config = self.config
        plan = self.plan(index)
        rng = stream(config.seed, index, "pilots")
        sampler, sent = config.faults(index).apply(self.hardware, plan.phases, tx_phases, rng)
        truth = combine_transmit(channel, sent)[:, 0]
        observations = self._observe(sampler, truth, channel, rng)
        powers = stream_powers(channel, config.system.tx)
        columns: dict[str, float] = {}
        if config.estimation.finds_rays:
            rows = self.wiring.on_surface(plan.weights, len(plan.factor))
            rows = observations.whiten(rows.reshape(len(rows), -1, rows.shape[-1]))
            guess, columns = estimate_rays(config, channel, sent, rows, observations.values, self.noise)
        else:
            guess = self._linear(plan, observations, powers)
        error_db = _error_db(guess, truth)
        is_checked = config.estimation.finds_rays and index < CHECKED
        if is_checked and ray_mismatch(error_db, _error_db(self._linear(plan, observations, powers), truth)):
            warn_once(
                "estimation.prior: rays leave a clearly larger error than estimation.prior=isotropic; the "
                "channel is too rich for a few rays, or too weak for them to be found"
            )
        estimated = replace(channel, factors=(guess, _inverse_combiner(tx_phases[0])))
        return estimated, {"nmse_db": error_db, **columns}

    def _observe(
        self, sampler: Sampler, truth: np.ndarray, channel: Channel, rng: np.random.Generator
    ) -> Observations:
        """Send the pilots through X = `truth`, (F, E, M), among the channel's interferers."""
        snapshots, _, streams = truth.shape
        stream_snr = 1 / (self.noise * streams)
        samples = sampler.sample_pilots(truth, stream_snr, channel)
        thermal = sampler.thermal_noise(rng, snapshots, streams).reshape(samples.signal.shape)
        turns = (channel.interferer_kinds == "adjacent") + 2 * (channel.interferer_kinds == "interferer")
        noise = thermal + np.sqrt(stream_snr) * samples.noise.disturbance(rng, streams, turns)
        whitened = samples.noise.whiten(samples.signal + np.sqrt(self.noise) * noise)
        return Observations(whitened.reshape(snapshots, -1, streams), samples.noise)

    def _linear(self, plan: PilotPlan, observations: Observations, powers: np.ndarray) -> np.ndarray:
        """The LMMSE estimate of X, (F, E, M), under the plan's prior."""
        if observations.noise.columns is None and plan.estimator:
            return plan.estimator(observations.values, powers)
        seen = observations.whiten(self.wiring.observations(plan.weights, plan.factor[None]))
        estimates = [
            Estimator(plan.factor, rows, self.noise)(values, powers)
            for rows, values in zip(seen, observations.values, strict=True)
        ]
        return np.array(estimates)


def _error_db(guess: np.ndarray, truth: np.ndarray) -> float:
    """The normalized squared error, ‖guess − truth‖² / ‖truth‖², in dB."""
    if not truth.any():
        return 0.0
    return float(20 * np.log10(np.linalg.norm(guess - truth) / np.linalg.norm(truth)))


def _inverse_combiner(tx_phases: np.ndarray) -> np.ndarray:
    """Q_tᴴ / sqrt(N_t), (M, M·N_t), which these transmit phases, (M, N_t), combine to the identity."""
    count, elements = tx_phases.shape
    return (np.eye(count)[:, :, None] * np.exp(-1j * tx_phases)).reshape(count, -1) / np.sqrt(elements)
