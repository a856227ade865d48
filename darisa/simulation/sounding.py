"""Send the pilots through the true channel and hardware, and estimate the channel from what arrives."""

from typing import NamedTuple

import numpy as np

from darisa.estimations import patterns
from darisa.estimations.pilots import Estimator, looks
from darisa.model.composite import Channel, combine_transmit
from darisa.model.phases import quantize, random_phases
from darisa.model.sampling import complex_normal
from darisa.simulation.designing import Designing
from darisa.simulation.hardware import actuate
from darisa.simulation.priors import isotropic_prior, learned_prior
from darisa.simulation.streams import stream


class Plan(NamedTuple):
    """The prior's `factor`, the commanded `phases`, (P, N, N_r), and the estimator for the two."""

    factor: np.ndarray
    phases: np.ndarray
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
            phases = patterns.design(factor, self.shape, self.noise, bits, rng)
        else:
            phases = (
                quantize(random_phases(rng, self.shape), bits) if bits else random_phases(rng, self.shape)
            )
        self.plans[parity] = Plan(
            factor, phases, Estimator(factor, looks(np.exp(1j * phases), factor), self.noise)
        )
        return self.plans[parity]

    def __call__(self, index: int, channel: Channel, tx_phases: np.ndarray) -> tuple[Channel, float]:
        """A channel that holds the estimate of X and nothing else, and that estimate's error in dB."""
        designing, plan = self.designing, self.plan(index)
        rng = stream(designing.seed, index, "pilots")
        weights, sent = actuate(
            designing.seed, index, designing.system, designing.impairments, plan.phases, tx_phases, rng
        )
        truth = combine_transmit(channel, sent)[0]
        heard = looks(weights, truth)
        guess = plan.estimator(heard + np.sqrt(self.noise) * complex_normal(rng, heard.shape))
        error = 20 * np.log10(np.linalg.norm(guess - truth) / np.linalg.norm(truth))
        return Channel((guess, _undoing(tx_phases[0])), channel.dof), float(error)


def _undoing(tx_phases: np.ndarray) -> np.ndarray:
    """Q_tᴴ / sqrt(N_t), (M, M·N_t), which these transmit phases, (M, N_t), combine to the identity."""
    count, elements = tx_phases.shape
    return (np.eye(count)[:, :, None] * np.exp(-1j * tx_phases)).reshape(count, -1) / np.sqrt(elements)
