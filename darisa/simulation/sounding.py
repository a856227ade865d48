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
from darisa.simulation.priors import isotropic_prior, learned_prior, misfit, stream_powers, too_rich
from darisa.simulation.sensing import sense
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

    def __call__(
        self, index: int, channel: Channel, tx_phases: np.ndarray
    ) -> tuple[Channel, dict[str, float]]:
        """A channel that holds the estimate of X and nothing else, and columns that say how good it is."""
        briefing, plan = self.briefing, self.plan(index)
        rng = stream(briefing.seed, index, "pilots")
        weights, sent = actuate(briefing, index, plan.phases, tx_phases, rng)
        truth, powers = (
            combine_transmit(channel, sent)[..., 0, :, :],
            stream_powers(channel, briefing.system.tx),
        )
        heard, white = self.wiring.looks(weights, truth), None
        heard += np.sqrt(self.noise) * complex_normal(rng, heard.shape)
        if channel.interferers is not None:
            heard, white = self._among_interferers(
                heard, self.wiring.looks(weights, channel.interferers), rng
            )
        if briefing.estimation.finds_rays:
            rows = np.vstack([self.wiring.on_surface(each, len(plan.factor)) for each in plan.weights])
            looks = heard.reshape(-1, *heard.shape[-2:])
            guess, columns = sense(briefing, channel, sent, _whitened(white, rows), looks, self.noise)
        else:
            guess, columns = self._linear(plan, heard, white, powers), {}
        guess = guess.reshape(truth.shape)
        if index < CHECKED and not self.doubt:
            if briefing.estimation.finds_rays:
                linear = self._linear(plan, heard, white, powers).reshape(truth.shape)
                self.doubt = too_rich(_error_db(guess, truth), _error_db(linear, truth))
            else:
                self.doubt = misfit(plan.factor, truth / np.sqrt(powers), briefing.estimation.learns)
            if self.doubt:
                warn(f"estimation.prior: {self.doubt}")
        estimated = replace(channel, factors=(guess, _undoing(tx_phases[0])))
        return estimated, {"nmse_db": _error_db(guess, truth), **columns}

    def _among_interferers(
        self, heard: np.ndarray, others: np.ndarray, rng: np.random.Generator
    ) -> tuple[np.ndarray, np.ndarray]:
        """Add their symbols to the looks, and whiten them, as the receiver knows that coloured noise.

        Returns the looks, (F, L, M), and each round's whitening, (F, rounds, K·N, K·N).
        """
        briefing, system, chains = self.briefing, self.briefing.system, self.wiring.shape[0]
        rounds = (-1, self.rounds, system.agility * chains)
        folding = briefing.interference.folding(system.agility, briefing.settled_share).repeat(chains)
        # In units of the noise: P_I/K against 1.
        amplitude = briefing.interferer_amplitude / np.sqrt(self.noise * system.tx.count)
        others = others.reshape(*rounds, others.shape[-1]) * folding[:, None] * amplitude
        symbols = complex_normal(rng, (*others.shape[:2], others.shape[3], system.tx.count))
        noisy = heard.reshape(*rounds, system.tx.count) + np.sqrt(self.noise) * others @ symbols
        white = whitening(others, 1.0)
        return (white @ noisy).reshape(len(white), -1, system.tx.count), white

    def _linear(
        self, plan: Plan, heard: np.ndarray, white: np.ndarray | None, powers: np.ndarray
    ) -> np.ndarray:
        """The LMMSE estimate under the plan's prior."""
        if white is None:
            return plan.estimator(heard, powers)
        layers = zip(_whitened(white, self.wiring.looks(plan.weights, plan.factor)), heard, strict=True)
        return np.array([Estimator(plan.factor, seen, self.noise)(each, powers) for seen, each in layers])


def _whitened(white: np.ndarray | None, looks: np.ndarray) -> np.ndarray:
    """(L, C) on each subcarrier, (F, L, C). Without interferers, one layer serves them all."""
    if white is None:
        return looks[None]
    return (white @ looks.reshape(*white.shape[1:3], -1)).reshape(len(white), *looks.shape)


def _error_db(guess: np.ndarray, truth: np.ndarray) -> float:
    return float(20 * np.log10(np.linalg.norm(guess - truth) / np.linalg.norm(truth))) if truth.any() else 0.0


def _undoing(tx_phases: np.ndarray) -> np.ndarray:
    """Q_tᴴ / sqrt(N_t), (M, M·N_t), which these transmit phases, (M, N_t), combine to the identity."""
    count, elements = tx_phases.shape
    return (np.eye(count)[:, :, None] * np.exp(-1j * tx_phases)).reshape(count, -1) / np.sqrt(elements)
