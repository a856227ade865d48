"""Achievable rates under interference and between users, in bit/s/Hz. Any leading axes are kept."""

import numpy as np


def whitening(interference: np.ndarray, stream_snr: float) -> np.ndarray:
    """(I + stream_snr · H_I H_Iᴴ)^(−1/2), (..., K·N, K·N), which makes interference and noise white noise."""
    modes, amplitudes, _ = np.linalg.svd(interference)
    scales = np.ones(modes.shape[:-1])
    scales[..., : amplitudes.shape[-1]] = (1 + stream_snr * amplitudes**2) ** -0.5
    return (modes * scales[..., None, :]) @ modes.conj().mT


def capacities(composite: np.ndarray, stream_snr: float) -> np.ndarray:
    """log2 det(I + stream_snr · S) of H_C, (..., K·N, M), in white noise."""
    return np.log1p(stream_snr * np.linalg.svd(composite, compute_uv=False) ** 2).sum(axis=-1) / np.log(2)


def user_rates(composite: np.ndarray, stream_snr: float, users: int) -> np.ndarray:
    """Each user's LMMSE rate, (..., U): the sum of its streams' −log2 E_mm, E = (I + stream_snr · S)⁻¹."""
    rows, streams = composite.shape[-2:]
    _, amplitudes, modes = np.linalg.svd(composite, full_matrices=rows < streams)
    powers = np.zeros(modes.shape[:-1])
    powers[..., : amplitudes.shape[-1]] = stream_snr * amplitudes**2
    # As 1 + SINR, which keeps its digits at any SNR.
    shares = np.abs(modes) ** 2 / (1 + powers[..., None])
    rates = np.log1p((shares * powers[..., None]).sum(axis=-2) / shares.sum(axis=-2)) / np.log(2)
    return rates.reshape(*rates.shape[:-1], users, -1).sum(axis=-1)
