"""A link check: uncoded Gray-mapped QAM on M streams, through H_C, with linear detection."""

import numpy as np

from darisa.model.sampling import complex_normal

LEVELS = {"qpsk": 2, "16qam": 4}  # per axis
CHUNK = 2**18  # samples in memory at a time


def bit_error_rates(
    composite: np.ndarray, stream_snr: float, modulation: str, symbols: int, rng: np.random.Generator
) -> dict[str, float]:
    """Send `symbols` vectors x of unit power per stream as y = sqrt(stream_snr) · H_C x + w, w ~ CN(0, I).

    Zero forcing is the pseudo-inverse, which cannot separate more streams than H_C has rank. LMMSE is scaled
    to be unbiased. Both know H_C, (K·N, M), exactly.
    """
    levels, (rows, streams) = LEVELS[modulation], composite.shape
    link = np.sqrt(stream_snr) * composite
    left, gains, right = np.linalg.svd(link, full_matrices=False)
    lmmse = (right.conj().T * (gains / (gains**2 + 1))) @ left.conj().T
    bias = np.diag(lmmse @ link).real
    detectors = {
        "ber_zf": np.linalg.pinv(link, rtol=1e-12),
        "ber_lmmse": lmmse / np.where(bias > 0, bias, 1)[:, None],
    }
    step, centre = np.sqrt(6 / (levels**2 - 1)), (levels - 1) / 2
    errors, chunk = dict.fromkeys(detectors, 0), max(1, CHUNK // max(rows, streams))
    for start in range(0, symbols, chunk):
        sent = rng.integers(levels, size=(2, streams, min(chunk, symbols - start)))
        amplitudes = (sent - centre) * step
        received = link @ (amplitudes[0] + 1j * amplitudes[1]) + complex_normal(rng, (rows, sent.shape[2]))
        for name, detector in detectors.items():
            guess = detector @ received
            decided = (
                np.rint(np.array([guess.real, guess.imag]) / step + centre).clip(0, levels - 1).astype(int)
            )
            errors[name] += int(np.bitwise_count(_gray(decided) ^ _gray(sent)).sum())
    bits = 2 * int(np.log2(levels)) * streams * symbols
    return {name: count / bits for name, count in errors.items()} | {"link_bits": bits}


def _gray(levels: np.ndarray) -> np.ndarray:
    return levels ^ (levels >> 1)
