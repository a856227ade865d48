"""A channel: the line of sight between two parallel surfaces, with spherical waves."""

import numpy as np


def draw(rx_positions, tx_positions, rng, distance=5.0, shift=1.0):
    """The surfaces face each other `distance` wavelengths apart, up to `shift` off axis in x and in y.

    Close up, each pair of elements has its own path length, so one line of sight carries several streams.
    Far away the wave is plane, and the channel has rank one.
    """
    offset = rng.uniform(-shift, shift, 2)
    across = rx_positions[:, None] + offset - tx_positions  # (receive, transmit, 2)
    length = np.sqrt(distance**2 + (across**2).sum(axis=2))
    channel = np.exp(-2j * np.pi * length) / length
    # Unit mean power, as in the built-in models: snr_db is then the SNR at the receiver.
    return channel / np.sqrt(np.mean(np.abs(channel) ** 2))
