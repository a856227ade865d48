"""The estimator's priors for X. Each is a factor F, (N·N_r, r), of the covariance of a column of X."""

import numpy as np

from darisa.model.propagation.channel import Channel
from darisa.model.propagation.composite import combine_transmit
from darisa.model.signals.snapshots import centre
from darisa.model.surfaces.system import Transmitter
from darisa.simulation.choices.channels import isotropic
from darisa.simulation.choices.estimations.pilots import TRAINING
from darisa.simulation.common.coupling import couple, coupling
from darisa.simulation.common.streams import preset_phases
from darisa.simulation.draw.source import ChannelSource
from darisa.simulation.settings.design_config import DesignConfig
from darisa.support.errors import InputError

NEGLIGIBLE = 1e-10  # of the strongest mode's power
# A prior does not fit if over this share of the power lies in modes that it takes to be this weak. Any plane
# wave stays well below it.
MAX_OUTSIDE = 0.01
RULED_OUT = 1e-4
LEARNING = "use estimation.prior=learned"
CLEARLY_DB = 0.5
HARMLESS_DB = -20  # an estimation error that costs next to no rate
MAX_DB = 30  # between the powers of the channel and of the prior; fading alone gives less


def _orthogonal(factor: np.ndarray) -> np.ndarray:
    modes, amplitudes, _ = np.linalg.svd(factor, full_matrices=False)
    return (modes * amplitudes)[:, amplitudes**2 > NEGLIGIBLE * amplitudes[0] ** 2]


def stream_powers(channel: Channel, tx: Transmitter) -> np.ndarray:
    """The received power of each stream, (M,), which the estimator knows."""
    assert channel.sources
    return channel.sources.user_levels.repeat(tx.count // tx.users)


def isotropic_prior(config: DesignConfig) -> np.ndarray:
    """The prior of isotropic scattering, from the geometry and any known coupling."""
    rx = config.system.rx
    tx = config.system.tx
    known = config.impairments.known()
    band = config.band.at_carrier()
    # Two slants at one position are taken to fade independently.
    left = np.hstack(
        [isotropic.factor(rx) * (rx.slant_numbers == slant)[:, None] for slant in range(rx.polarizations)]
    )
    right = np.kron(np.eye(tx.users), isotropic.factor(tx.user).T)
    if (at_rx := coupling(known, "rx", rx, rx, band)) is not None:
        left = at_rx[0] @ left
    if (at_tx := coupling(known, "tx", tx, tx.user, band)) is not None:
        right = right @ at_tx[0].T
    if tx.phases == "zero":  # then a DARISA's elements add in amplitude, not in power
        right = right.reshape(len(right), tx.count, -1).sum(axis=2)
    return _orthogonal(left * np.linalg.norm(right) / np.sqrt(tx.total))


def learned_prior(config: DesignConfig, parity: int) -> np.ndarray:
    """A prior for the odd or even realizations, learnt from the others and never from the one measured."""
    assert config.training
    system = config.system
    draw = ChannelSource(config.training)
    known = config.impairments.known()
    held = draw.available
    others = range(1 - parity, min(2 * TRAINING, held or 2 * TRAINING), 2)
    if not others:
        raise InputError("estimation.prior: learned needs a file with at least two realizations")
    columns = []
    for index in others:
        channel = couple(config.power_control(draw(index)), known, system, config.band)
        received = combine_transmit(channel.centre(), preset_phases(config.seed, system, index))
        columns.append(received[0, 0] / np.sqrt(stream_powers(channel, system.tx)))
    samples = np.hstack(columns)
    fallback = isotropic_prior(config)
    # The isotropic prior counts as one more realization, so that no direction is ruled out.
    fallback *= np.linalg.norm(samples) / np.linalg.norm(fallback) / np.sqrt(len(others))
    return _orthogonal(np.hstack([samples, fallback]) / np.sqrt(samples.shape[1] * (1 + 1 / len(others))))


def prior_mismatch(config: DesignConfig, drawn: Channel) -> str | None:
    """The cause and its remedy, if the first realization's channel contradicts the isotropic prior."""
    system = config.system
    channel = couple(config.power_control(drawn), config.impairments, system, config.band)
    received = centre(combine_transmit(channel, preset_phases(config.seed, system, 0))[:, 0])
    columns = received / np.sqrt(stream_powers(channel, system.tx))
    factor = isotropic_prior(config)
    powers = (np.abs(factor) ** 2).sum(axis=0)
    power = np.linalg.norm(columns) ** 2
    allowed = powers > RULED_OUT * powers[0]
    modes = factor[:, allowed] / np.sqrt(powers[allowed])
    if np.linalg.norm(modes.conj().T @ columns) ** 2 < (1 - MAX_OUTSIDE) * power:
        cause = (
            "the channel has power where isotropic waves have none, which no SNR or number of pilots mends"
        )
        return f"{cause}; set system.rx.size and the order of the elements to the channel's, or {LEARNING}"
    if power and abs(10 * np.log10(power / columns.shape[1] / powers.sum())) > MAX_DB:
        cause = f"the channel's power is over {MAX_DB} dB from the prior's, which spoils the estimate"
        return f"{cause}; normalize the channel, or {LEARNING}"
    return None


def ray_mismatch(rays_db: float, isotropic_db: float) -> bool:
    """Whether the isotropic prior gives a clearly lower error than rays do, from the same pilots."""
    return rays_db >= max(isotropic_db + CLEARLY_DB, HARMLESS_DB)
