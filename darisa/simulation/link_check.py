"""Send symbols through a reception and count the wrong bits."""

import numpy as np

from darisa.model.bit_errors import bit_error_rates
from darisa.model.rates import whitening
from darisa.model.sampling import complex_normal
from darisa.model.waveform import Waveform
from darisa.simulation.reception import Reception


def waveforms(reception: Reception) -> tuple[Waveform, Waveform | None]:
    """The signal's, and the interferers'."""
    signal = Waveform(reception.heard, reception.weights)
    if reception.interferers is None:
        return signal, None
    heard = reception.interferers[:, None].repeat(len(reception.weights), axis=1)
    return signal, Waveform(heard, reception.weights, reception.run.interference.offset)


def link_check(reception: Reception, rng: np.random.Generator) -> dict[str, float]:
    link, snr = reception.run.link, reception.stream_snr
    assert link.modulation
    if link.waveform == "symbol":
        return bit_error_rates(reception.whitened, snr, link.modulation, link.symbols, rng)
    signal, others = waveforms(reception)
    white = whitening(others.measured(), snr) if others else np.eye(reception.composite.shape[1])

    def send(symbols: np.ndarray) -> np.ndarray:
        samples = signal.samples(symbols)
        if others:
            count = reception.run.interference.count
            samples += others.samples(complex_normal(rng, (len(symbols), count, symbols.shape[2])))
        return white @ signal.demodulate(np.sqrt(snr) * samples + complex_normal(rng, samples.shape))

    return bit_error_rates(white @ signal.measured(), snr, link.modulation, link.symbols, rng, send)
