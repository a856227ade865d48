"""A bit-error check: uncoded Gray-mapped QAM on M streams, through H_C, with linear detection."""

from collections.abc import Callable
from math import ceil
from typing import Annotated, Literal

import numpy as np
from pydantic import Field

from darisa.model.signals.noise import Noise
from darisa.model.surfaces.system import COMPLEX, Memory, Sizes
from darisa.support.validation import Settings

LEVELS = {"qpsk": 2, "16qam": 4}  # per axis
CHUNK = 2**18  # samples in memory at a time


class BitCheck(Settings):
    """The keys under `link`, which turn the bit-error check on."""

    modulation: Literal["qpsk", "16qam"] | None = None
    """The modulation of uncoded symbols, which turns the count of bit errors on."""
    symbols: Annotated[int, Field(strict=True, ge=1, le=10**9)] = 2000
    """The symbols that each stream sends in a realization."""
    waveform: Literal["symbol", "ofdm"] = "symbol"
    """Whether they pass through H_C, or as OFDM through the switches in time."""

    def memory(self, sizes: Sizes) -> Memory:
        if self.waveform == "symbol":
            return {}
        count = sizes.band.subcarriers
        nodes = 8 + 3 * abs(sizes.interference.offset) // sizes.agility
        samples = 6 * count * sizes.weights * (sizes.columns + sizes.neighbours + nodes)
        return {"link.waveform": COMPLEX * (samples + 4 * count**2 + 2**23)}


def bit_error_rates(
    composite: np.ndarray,
    stream_snr: float,
    modulation: str,
    symbols: int,
    rng: np.random.Generator,
    send: Callable[[np.ndarray], np.ndarray] | None = None,
    active: np.ndarray | None = None,
) -> dict[str, float]:
    """Send `symbols` vectors x of unit power per stream as y = sqrt(stream_snr) · H_C x + w, w ~ CN(0, I).

    H_C is (F, K·N, M), and the symbols are shared among the subcarriers. `send` replaces that equation,
    from x, (F, M, count), to y. Only the `active` streams, (M,), send and are counted.
    """
    subcarriers, rows, all_streams = composite.shape
    senders = np.arange(all_streams) if active is None else np.flatnonzero(active)
    detectors = _detectors(np.sqrt(stream_snr) * composite[..., senders])
    levels = LEVELS[modulation]
    per_subcarrier = ceil(symbols / subcarriers)
    chunk = max(1, CHUNK // max(rows, len(senders)) // subcarriers)
    errors = dict.fromkeys(detectors, 0)
    for start in range(0, per_subcarrier, chunk):
        count = min(chunk, per_subcarrier - start)
        sent = rng.integers(levels, size=(2, subcarriers, len(senders), count))
        points = np.zeros((subcarriers, all_streams, count), complex)
        points[:, senders] = _modulate(sent, levels)
        received = send(points) if send else Noise(stream_snr).added_to(composite @ points, rng)
        for name, detector in detectors.items():
            decided = _decide(detector @ received, levels)
            errors[name] += int(np.bitwise_count(_gray(decided) ^ _gray(sent)).sum())
    bits = 2 * int(np.log2(levels)) * len(senders) * per_subcarrier * subcarriers
    return {name: wrong / bits for name, wrong in errors.items()} | {"link_bits": bits}


def _detectors(channel: np.ndarray) -> dict[str, np.ndarray]:
    """Zero forcing, H⁺, and unbiased LMMSE, ∝ (I + Hᴴ H)⁻¹ Hᴴ, each (F, M, K·N), for H in unit noise.

    Zero forcing cannot separate more streams than H has rank.
    """
    left, gains, right = np.linalg.svd(channel, full_matrices=False)
    lmmse = (right.conj().mT * (gains / (gains**2 + 1))[:, None]) @ left.conj().mT
    bias = np.einsum("fmm->fm", lmmse @ channel).real
    return {
        "ber_zf": np.linalg.pinv(channel, rtol=1e-12),
        "ber_lmmse": lmmse / np.where(bias > 0, bias, 1)[..., None],
    }


def _spacing(levels: int) -> float:
    """The distance between the points of square QAM with unit power and this many `levels` per axis."""
    return np.sqrt(6 / (levels**2 - 1))


def _modulate(sent: np.ndarray, levels: int) -> np.ndarray:
    """The QAM points for the real and the imaginary levels, (2, ...)."""
    real, imaginary = (sent - (levels - 1) / 2) * _spacing(levels)
    return real + 1j * imaginary


def _decide(estimates: np.ndarray, levels: int) -> np.ndarray:
    """The real and the imaginary level, (2, ...), of the QAM point nearest to each estimate."""
    parts = np.array([estimates.real, estimates.imag])
    return np.rint(parts / _spacing(levels) + (levels - 1) / 2).clip(0, levels - 1).astype(int)


def _gray(levels: np.ndarray) -> np.ndarray:
    return levels ^ (levels >> 1)
