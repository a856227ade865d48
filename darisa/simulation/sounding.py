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
from darisa.simulation.briefing import Briefing
from darisa.simulation.hardware import actuate
from darisa.simulation.priors import isotropic_prior, learned_prior, misfit, stream_powers
from darisa.simulation.streams import stream
from darisa.solvers import pilot_patterns
from darisa.support.messages import preparing, warn

CHECKED = 5  # the first realizations, which the prior is held against


class Plan(NamedTuple):
    """The prior's `factor`, the commanded `phases`, (P, N, N_r), their `weights`, and the estimator."""

    factor: np.ndarray
    phases: np.ndarray
    weights: np.ndarray
    estimator: Estimator


class Sounder:
    """A round is M orthogonal pilot symbols under K patterns, so each look has noise of variance K/snr."""

    def __init__(self, briefing: Briefing) -> None:
        assert isinstance(briefing.estimation, Pilots)
        self.briefing, self.wiring, system = briefing, briefing.wiring, briefing.system
        self.designed = briefing.estimation.patterns == "designed"
        self.rounds = briefing.estimation.pilot_symbols // system.tx.count
        self.noise = system.agility / 10 ** (briefing.snr_db / 10)
        self.priors: dict[int, np.ndarray] = {}
        self.plans: dict[int, Plan] = {}
        self.doubt: str | None = None

    def plan(self, index: int) -> Plan:
        """Designed patterns serve all realizations that share a prior. Random ones are new for each."""
        parity = index % 2 if self.briefing.training else 0
        if not self.designed:
            return self._new_plan(self._prior(parity), index)
        if parity not in self.plans:
            self.plans[parity] = self._new_plan(self._prior(parity), parity)
        return self.plans[parity]

    def _prior(self, parity: int) -> np.ndarray:
        briefing = self.briefing
        if parity not in self.priors:
            with preparing(f"computing the prior of {briefing.system.rx.total:,} receive elements"):
                self.priors[parity] = (
                    learned_prior(briefing, parity) if briefing.training else isotropic_prior(briefing)
                )
        return self.priors[parity]

    def _new_plan(self, factor: np.ndarray, number: int) -> Plan:
        briefing, bits = self.briefing, self.briefing.pilot_bits
        rng, count = stream(briefing.seed, number, "patterns"), self.rounds * briefing.system.agility
        if self.designed:
            with preparing(f"designing {count} pilot patterns for {len(factor):,} elements"):
                phases = pilot_patterns.design(
                    factor, self.wiring, count, self.noise / briefing.usual_gain, bits, briefing.element, rng
                )
        else:
            phases = self.wiring.random_settings(rng, count)
            phases = quantize(phases, bits) if bits else phases
        weights = self.wiring.weights(phases, briefing.element)
        return Plan(
            factor, phases, weights, Estimator(factor, self.wiring.looks(weights, factor), self.noise)
        )

    def __call__(self, index: int, channel: Channel, tx_phases: np.ndarray) -> tuple[Channel, float]:
        """A channel that holds the estimate of X and nothing else, and that estimate's error in dB."""
        briefing, plan = self.briefing, self.plan(index)
        rng = stream(briefing.seed, index, "pilots")
        weights, sent = actuate(briefing, index, plan.phases, tx_phases, rng)
        truth, powers = (
            combine_transmit(channel, sent)[..., 0, :, :],
            stream_powers(channel, briefing.system.tx),
        )
        if index < CHECKED and not self.doubt:
            self.doubt = misfit(plan.factor, truth / np.sqrt(powers), briefing.estimation.learns)
            if self.doubt:
                warn(f"estimation.prior: {self.doubt}")
        heard = self.wiring.looks(weights, truth)
        heard += np.sqrt(self.noise) * complex_normal(rng, heard.shape)
        if channel.interferers is None:
            guess = plan.estimator(heard, powers)
        else:
            guess = self._among_interferers(
                plan, heard, self.wiring.looks(weights, channel.interferers), powers, rng
            )
        error = 20 * np.log10(np.linalg.norm(guess - truth) / np.linalg.norm(truth)) if truth.any() else 0.0
        return replace(channel, factors=(guess, _undoing(tx_phases[0]))), float(error)

    def _among_interferers(
        self, plan: Plan, heard: np.ndarray, others: np.ndarray, powers: np.ndarray, rng: np.random.Generator
    ) -> np.ndarray:
        """Add their symbols to the looks, and estimate in that coloured noise, which the receiver knows."""
        briefing, system, chains = self.briefing, self.briefing.system, self.wiring.shape[0]
        rounds = (-1, self.rounds, system.agility * chains)
        folding = briefing.interference.folding(system.agility, briefing.settled_share).repeat(chains)[
            :, None
        ]
        # In units of the noise: P_I/K against 1.
        amplitude = briefing.interferer_amplitude / np.sqrt(self.noise * system.tx.count)
        others = others.reshape(*rounds, others.shape[-1]) * folding * amplitude
        symbols = complex_normal(rng, (*others.shape[:2], others.shape[3], system.tx.count))
        noisy = heard.reshape(*rounds, system.tx.count) + np.sqrt(self.noise) * others @ symbols
        seen, guesses = self.wiring.looks(plan.weights, plan.factor).reshape(*rounds[1:], -1), []
        for white, each in zip(whitening(others, 1.0), noisy, strict=True):
            estimator = Estimator(plan.factor, np.vstack(white @ seen), self.noise)
            guesses.append(estimator(np.vstack(white @ each), powers))
        return np.reshape(guesses, (*heard.shape[:-2], system.rx.total, system.tx.count))


def _undoing(tx_phases: np.ndarray) -> np.ndarray:
    """Q_tᴴ / sqrt(N_t), (M, M·N_t), which these transmit phases, (M, N_t), combine to the identity."""
    count, elements = tx_phases.shape
    return (np.eye(count)[:, :, None] * np.exp(-1j * tx_phases)).reshape(count, -1) / np.sqrt(elements)
