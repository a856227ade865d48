"""A bit-error check: uncoded Gray-mapped QAM on M streams, through H_C, with linear detection."""

from collections.abc import Callable
from typing import Annotated, Literal

import numpy as np
from pydantic import Field

from darisa.model.sampling import complex_normal
from darisa.model.system import COMPLEX, Memory, Sizes
from darisa.support.validation import Settings

LEVELS = {"qpsk": 2, "16qam": 4}  # per axis
CHUNK = 2**18  # samples in memory at a time


class BitCheck(Settings):
    """The keys under `link`, which turn the bit-error check on."""

    modulation: Literal["qpsk", "16qam"] | None = None
    symbols: Annotated[int, Field(strict=True, ge=1, le=10**9)] = 2000
    waveform: Literal["symbol", "ofdm"] = "symbol"

    def memory(self, sizes: Sizes) -> Memory:
        if self.waveform == "symbol":
            return {}
        count, nodes = sizes.band.subcarriers, 8 + 3 * abs(sizes.interference.offset) // sizes.agility
        samples = 6 * count * sizes.weights * (sizes.columns + nodes)
        return {"link.waveform": COMPLEX * (samples + 4 * count**2 + 2**23)}

    def seconds(self) -> float:
        return 5e-7 * self.symbols if self.modulation else 0.0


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

    H_C is (K·N, M), or (F, K·N, M) with the symbols shared among the subcarriers. `send` replaces that
    equation, from x, (F, M, count), to y. Zero forcing is the pseudo-inverse, which cannot separate more
    streams than H_C has rank. LMMSE is scaled to be unbiased. Both know H_C exactly. Only the `active`
    streams, (M,), send and are counted.
    """
    if active is not None:
        among_all = np.eye(len(active))[:, active]
        padded = send and (lambda points: send(among_all @ points))
        return bit_error_rates(composite[..., active], stream_snr, modulation, symbols, rng, padded)
    scaled = np.sqrt(stream_snr) * composite.reshape(-1, *composite.shape[-2:])
    levels, (subcarriers, rows, streams) = LEVELS[modulation], scaled.shape
    left, gains, right = np.linalg.svd(scaled, full_matrices=False)
    lmmse = (right.conj().mT * (gains / (gains**2 + 1))[:, None]) @ left.conj().mT
    bias = np.einsum("fmm->fm", lmmse @ scaled).real
    detectors = {
        "ber_zf": np.linalg.pinv(scaled, rtol=1e-12),
        "ber_lmmse": lmmse / np.where(bias > 0, bias, 1)[..., None],
    }
    step, centre, symbols = np.sqrt(6 / (levels**2 - 1)), (levels - 1) / 2, -(-symbols // subcarriers)
    errors, chunk = dict.fromkeys(detectors, 0), max(1, CHUNK // max(rows, streams) // subcarriers)
    for start in range(0, symbols, chunk):
        sent = rng.integers(levels, size=(2, subcarriers, streams, min(chunk, symbols - start)))
        points = (sent[0] - centre) * step + 1j * (sent[1] - centre) * step
        if send:
            received = send(points)
        else:
            received = scaled @ points + complex_normal(rng, (subcarriers, rows, sent.shape[-1]))
        for name, detector in detectors.items():
            guess = detector @ received
            decided = (
                np.rint(np.array([guess.real, guess.imag]) / step + centre).clip(0, levels - 1).astype(int)
            )
            errors[name] += int(np.bitwise_count(_gray(decided) ^ _gray(sent)).sum())
    bits = 2 * int(np.log2(levels)) * streams * symbols * subcarriers
    return {name: count / bits for name, count in errors.items()} | {"link_bits": bits}


def _gray(levels: np.ndarray) -> np.ndarray:
    return levels ^ (levels >> 1)
