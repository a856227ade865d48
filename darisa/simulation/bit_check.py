"""Send symbols through a reception and count the wrong bits."""

import numpy as np

from darisa.model.bit_errors import bit_error_rates
from darisa.model.rates import whitening
from darisa.model.sampling import complex_normal
from darisa.model.waveform import Waveform
from darisa.simulation.reception import Reception


def waveforms(reception: Reception) -> tuple[Waveform, Waveform | None]:
    """The signal's, and the interferers'."""
    hardware = reception.wiring, reception.weights, reception.scenario.settled_share
    signal = Waveform(reception.heard, *hardware)
    if reception.interferers is None:
        return signal, None
    heard = reception.interferers[:, None].repeat(len(reception.weights), axis=1)
    return signal, Waveform(heard, *hardware, reception.scenario.interference.offset)


def bit_check(reception: Reception, rng: np.random.Generator) -> dict[str, float]:
    check, snr = reception.scenario.link, reception.stream_snr
    assert check.modulation
    if check.waveform == "symbol":
        return bit_error_rates(reception.whitened, snr, check.modulation, check.symbols, rng)
    signal, others = waveforms(reception)
    white = whitening(others.measured(), snr) if others else np.eye(reception.composite.shape[1])

    def send(symbols: np.ndarray) -> np.ndarray:
        samples = signal.samples(symbols)
        if others:
            count = reception.scenario.interference.count
            samples += others.samples(complex_normal(rng, (len(symbols), count, symbols.shape[2])))
        return white @ signal.demodulate(np.sqrt(snr) * samples + complex_normal(rng, samples.shape))

    return bit_error_rates(white @ signal.measured(), snr, check.modulation, check.symbols, rng, send)
