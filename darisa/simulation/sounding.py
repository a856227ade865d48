"""Send the pilots through the true channel and hardware, and estimate the channel from what arrives."""

from dataclasses import replace
from typing import NamedTuple

import numpy as np

from darisa.estimations import patterns
from darisa.estimations.pilots import Estimator, looks
from darisa.model.composite import Channel, combine_transmit
from darisa.model.phases import quantize, random_phases
from darisa.model.rates import whitening
from darisa.model.sampling import complex_normal
from darisa.simulation.designing import Designing
from darisa.simulation.hardware import actuate
from darisa.simulation.priors import isotropic_prior, learned_prior
from darisa.simulation.streams import stream


class Plan(NamedTuple):
    """The prior's `factor`, the commanded `phases`, (P, N, N_r), their `weights`, and the estimator."""

    factor: np.ndarray
    phases: np.ndarray
    weights: np.ndarray
    estimator: Estimator


class Sounder:
    """A round is M orthogonal pilot symbols under K patterns, so each look has noise of variance K/snr."""

    def __init__(self, designing: Designing) -> None:
        self.designing, system = designing, designing.system
        rounds = designing.estimation["symbols"] // system.tx.count
        self.shape = (rounds * system.agility, system.rx.count, system.rx.per_darisa)
        self.noise = system.agility / 10 ** (designing.snr_db / 10)
        self.plans: dict[int, Plan] = {}

    def plan(self, index: int) -> Plan:
        designing = self.designing
        parity, designed = (
            index % 2 if designing.training else 0,
            designing.estimation["patterns"] == "designed",
        )
        if parity in self.plans and designed:
            return self.plans[parity]
        if parity in self.plans:
            factor = self.plans[parity].factor
        else:
            factor = learned_prior(designing, parity) if designing.training else isotropic_prior(designing)
        rng, bits = stream(designing.seed, parity if designed else index, "patterns"), designing.pilot_bits
        if designed:
            phases = patterns.design(factor, self.shape, self.noise, bits, designing.element, rng)
        else:
            phases = (
                quantize(random_phases(rng, self.shape), bits) if bits else random_phases(rng, self.shape)
            )
        weights = designing.element.weights(phases)
        self.plans[parity] = Plan(
            factor, phases, weights, Estimator(factor, looks(weights, factor), self.noise)
        )
        return self.plans[parity]

    def __call__(self, index: int, channel: Channel, tx_phases: np.ndarray) -> tuple[Channel, float]:
        """A channel that holds the estimate of X and nothing else, and that estimate's error in dB."""
        designing, plan = self.designing, self.plan(index)
        rng = stream(designing.seed, index, "pilots")
        weights, sent = actuate(designing, index, plan.phases, tx_phases, rng)
        truth, powers = combine_transmit(channel, sent)[..., 0, :, :], designing.system.tx.stream_powers
        heard = looks(weights, truth)
        heard += np.sqrt(self.noise) * complex_normal(rng, heard.shape)
        if channel.interferers is None:
            guess = plan.estimator(heard, powers)
        else:
            guess = self._among_interferers(plan, heard, looks(weights, channel.interferers), rng)
        error = 20 * np.log10(np.linalg.norm(guess - truth) / np.linalg.norm(truth)) if truth.any() else 0.0
        return replace(channel, factors=(guess, _undoing(tx_phases[0]))), float(error)

    def _among_interferers(
        self, plan: Plan, heard: np.ndarray, others: np.ndarray, rng: np.random.Generator
    ) -> np.ndarray:
        """Add their symbols to the looks, and estimate in that coloured noise, which the receiver knows."""
        designing, system = self.designing, self.designing.system
        rounds = (-1, self.shape[0] // system.agility, system.agility * system.rx.count)
        folding = designing.interference.folding(system.agility).repeat(system.rx.count)[:, None]
        # In units of the noise: P_I/K against 1.
        amplitude = designing.interferer_amplitude / np.sqrt(self.noise * system.tx.count)
        others = others.reshape(*rounds, others.shape[-1]) * folding * amplitude
        symbols = complex_normal(rng, (*others.shape[:2], others.shape[3], system.tx.count))
        noisy = heard.reshape(*rounds, system.tx.count) + np.sqrt(self.noise) * others @ symbols
        seen, guesses = looks(plan.weights, plan.factor).reshape(*rounds[1:], -1), []
        for white, each in zip(whitening(others, 1.0), noisy, strict=True):
            estimator = Estimator(plan.factor, np.vstack(white @ seen), self.noise)
            guesses.append(estimator(np.vstack(white @ each), system.tx.stream_powers))
        return np.reshape(guesses, (*heard.shape[:-2], system.rx.total, system.tx.count))


def _undoing(tx_phases: np.ndarray) -> np.ndarray:
    """Q_tᴴ / sqrt(N_t), (M, M·N_t), which these transmit phases, (M, N_t), combine to the identity."""
    count, elements = tx_phases.shape
    return (np.eye(count)[:, :, None] * np.exp(-1j * tx_phases)).reshape(count, -1) / np.sqrt(elements)
