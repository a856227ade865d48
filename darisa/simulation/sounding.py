"""Send the pilots through the true channel and hardware, and estimate the channel from what arrives."""

from dataclasses import replace
from typing import NamedTuple

import numpy as np

from darisa.estimations.pilots import Pilots
from darisa.model.composite import Channel, combine_transmit
from darisa.model.estimator import Estimator
from darisa.model.phases import quantize
from darisa.model.rates import whitening
from darisa.model.sampling import complex_normal
from darisa.simulation.design_config import DesignConfig
from darisa.simulation.hardware import apply_settings
from darisa.simulation.priors import (
    isotropic_prior,
    learned_prior,
    prior_mismatch,
    ray_mismatch,
    stream_powers,
)
from darisa.simulation.sensing import estimate_rays
from darisa.simulation.streams import stream
from darisa.solvers import pilot_patterns
from darisa.support.messages import preparing, warn

CHECKED = 5  # the first realizations, which the prior is held against


class PilotPlan(NamedTuple):
    """The prior's `factor`, the commanded `phases`, (P, N, N_r), their `weights`, and the estimator."""

    factor: np.ndarray
    phases: np.ndarray
    weights: np.ndarray
    estimator: Estimator | None  # None if the weights differ between the subcarriers


class PilotEstimator:
    """Sends pilots in rounds of M orthogonal symbols under K patterns. Each has noise of variance K/snr."""

    def __init__(self, config: DesignConfig) -> None:
        assert isinstance(config.estimation, Pilots)
        self.config, self.wiring, system = config, config.wiring, config.system
        self.designed = config.estimation.patterns == "designed"
        self.rounds = config.estimation.pilot_symbols // system.tx.count
        self.noise = system.agility / 10 ** (config.snr_db / 10)
        self.priors: dict[int, np.ndarray] = {}
        self.plans: dict[int, PilotPlan] = {}
        self.warning: str | None = None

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
        config, bits = self.config, self.config.pilot_bits
        rng, count = stream(config.seed, number, "patterns"), self.rounds * config.system.agility
        if self.designed:
            with preparing(f"designing {count} pilot patterns for {len(factor):,} elements"):
                phases = pilot_patterns.design(
                    factor, self.wiring, count, self.noise / config.nominal_gain, bits, config.element, rng
                )
        else:
            phases = self.wiring.random_settings(rng, count)
            phases = quantize(phases, bits) if bits else phases
        weights = self.wiring.slot_weights(phases, config.element)
        seen = self.wiring.observations(weights, factor)
        return PilotPlan(
            factor, phases, weights, Estimator(factor, seen, self.noise) if seen.ndim == 2 else None
        )

    def __call__(
        self, index: int, channel: Channel, tx_phases: np.ndarray
    ) -> tuple[Channel, dict[str, float]]:
        """A channel that holds only the estimate of X, and the columns that say how accurate it is."""
        config, plan = self.config, self.plan(index)
        rng = stream(config.seed, index, "pilots")
        weights, sent = apply_settings(config, index, plan.phases, tx_phases, rng)
        truth = combine_transmit(channel, sent)[..., 0, :, :]
        powers = stream_powers(channel, config.system.tx)
        received, white = self.wiring.observations(weights, truth), None
        received += np.sqrt(self.noise) * self._noise(rng, weights, received.shape)
        if channel.interferers is not None:
            received, white = self._among_interferers(
                received, self.wiring.observations(weights, channel.interferers), rng
            )
        if config.estimation.finds_rays:
            rows = self.wiring.on_surface(plan.weights, len(plan.factor))
            rows = rows.reshape(*rows.shape[:-3], -1, rows.shape[-1])
            observations = received.reshape(-1, *received.shape[-2:])
            guess, columns = estimate_rays(
                config, channel, sent, _whitened(white, rows), observations, self.noise
            )
        else:
            guess, columns = self._linear(plan, received, white, powers), {}
        guess = guess.reshape(truth.shape)
        if index < CHECKED and not self.warning:
            if config.estimation.finds_rays:
                linear = self._linear(plan, received, white, powers).reshape(truth.shape)
                self.warning = ray_mismatch(_error_db(guess, truth), _error_db(linear, truth))
            else:
                self.warning = prior_mismatch(plan.factor, truth / np.sqrt(powers), config.estimation.learns)
            if self.warning:
                warn(f"estimation.prior: {self.warning}")
        estimated = replace(channel, factors=(guess, _inverse_combiner(tx_phases[0])))
        return estimated, {"nmse_db": _error_db(guess, truth), **columns}

    def _noise(self, rng: np.random.Generator, weights: np.ndarray, shape: tuple[int, ...]) -> np.ndarray:
        """The observations' noise. From amplifiers at the elements, it passes through each pattern."""
        if not self.config.frontend.amplifies_elements:
            return complex_normal(rng, shape)
        rows = self.wiring.on_surface(weights, self.wiring.elements)
        at_elements = complex_normal(rng, (*shape[:-2], len(rows), rows.shape[2], shape[-1]))
        return (rows @ at_elements).reshape(shape)

    def _among_interferers(
        self, received: np.ndarray, others: np.ndarray, rng: np.random.Generator
    ) -> tuple[np.ndarray, np.ndarray]:
        """Add the interferers to the observations and whiten them, as the receiver knows that covariance.

        Returns the observations, (F, L, M), and each round's whitening matrix, (F, rounds, K·N, K·N).
        """
        config, system, rf_chains = self.config, self.config.system, self.wiring.shape[0]
        rounds = (-1, self.rounds, system.agility * rf_chains)
        folding = config.interference.folding(system.agility, config.settled_share).repeat(rf_chains)
        # In units of the noise: P_I/K against 1.
        amplitude = config.interferer_amplitude / np.sqrt(self.noise * system.tx.count)
        others = others.reshape(*rounds, others.shape[-1]) * folding[:, None] * amplitude
        symbols = complex_normal(rng, (*others.shape[:2], others.shape[3], system.tx.count))
        noisy = received.reshape(*rounds, system.tx.count) + np.sqrt(self.noise) * others @ symbols
        white = whitening(others, 1.0)
        return (white @ noisy).reshape(len(white), -1, system.tx.count), white

    def _linear(
        self, plan: PilotPlan, received: np.ndarray, white: np.ndarray | None, powers: np.ndarray
    ) -> np.ndarray:
        """The LMMSE estimate under the plan's prior."""
        if white is None and plan.estimator:
            return plan.estimator(received, powers)
        snapshots = zip(
            _whitened(white, self.wiring.observations(plan.weights, plan.factor)), received, strict=True
        )
        return np.array([Estimator(plan.factor, seen, self.noise)(each, powers) for seen, each in snapshots])


def _whitened(white: np.ndarray | None, observations: np.ndarray) -> np.ndarray:
    """Whiten (L, C) or (F, L, C) on each subcarrier, giving (F, L, C). Without interferers, F may be 1."""
    observations = observations.reshape(-1, *observations.shape[-2:])
    if white is None:
        return observations
    by_round = observations.reshape(len(observations), *white.shape[1:3], -1)
    return (white @ by_round).reshape(len(white), *observations.shape[1:])


def _error_db(guess: np.ndarray, truth: np.ndarray) -> float:
    return float(20 * np.log10(np.linalg.norm(guess - truth) / np.linalg.norm(truth))) if truth.any() else 0.0


def _inverse_combiner(tx_phases: np.ndarray) -> np.ndarray:
    """Q_tᴴ / sqrt(N_t), (M, M·N_t), which these transmit phases, (M, N_t), combine to the identity."""
    count, elements = tx_phases.shape
    return (np.eye(count)[:, :, None] * np.exp(-1j * tx_phases)).reshape(count, -1) / np.sqrt(elements)
