"""Sends symbols through the receiver and counts the bit errors."""

from math import ceil
from statistics import fmean

import numpy as np

from darisa.model.bit_errors import bit_error_rates
from darisa.model.composite import Channel
from darisa.model.rates import whitening
from darisa.model.sampling import complex_normal
from darisa.model.waveform import Waveform
from darisa.schemes import Design
from darisa.simulation.reception import Reception, receive
from darisa.simulation.scenario import Scenario
from darisa.simulation.streams import stream


def waveforms(reception: Reception) -> tuple[Waveform, Waveform | None]:
    """The time-domain models of the signal and of the interferers, if there are any."""
    hardware = reception.scenario.wiring, reception.weights, reception.scenario.settled_share
    signal = Waveform(reception.received, *hardware)
    if reception.interferers is None:
        return signal, None
    received = reception.interferers[:, None].repeat(len(reception.weights), axis=1)
    return signal, Waveform(received, *hardware, reception.scenario.interference.offset)


def bit_check(
    reception: Reception, rng: np.random.Generator, active: np.ndarray | None = None
) -> dict[str, float]:
    check, snr = reception.scenario.link, reception.stream_snr
    assert check.modulation
    if check.waveform == "symbol":
        return bit_error_rates(reception.whitened, snr, check.modulation, check.symbols, rng, None, active)
    signal, others = waveforms(reception)
    sampled = reception.sampler.sampled
    white = whitening(sampled(others.measured()), snr) if others else np.eye(reception.composite.shape[1])

    def send(symbols: np.ndarray) -> np.ndarray:
        samples = signal.samples(symbols)
        if others:
            count = reception.scenario.interference.count
            samples += others.samples(complex_normal(rng, (len(symbols), count, symbols.shape[2])))
        return white @ signal.demodulate(np.sqrt(snr) * sampled(samples) + complex_normal(rng, samples.shape))

    return bit_error_rates(
        white @ sampled(signal.measured()), snr, check.modulation, check.symbols, rng, send, active
    )


def bit_errors(
    scenario: Scenario, index: int, channel: Channel, chosen: Design, active: np.ndarray | None
) -> dict[str, float]:
    """The bit error columns, if asked for. With motion, the symbols are shared among the instants."""
    if not scenario.link.modulation:
        return {}
    rng, count = stream(scenario.seed, index, "link"), scenario.band.subcarriers
    instants = scenario.motion.instants if scenario.motion.is_on and scenario.motion.hold_ms else 1
    shorter = scenario.link.model_copy(update={"symbols": ceil(scenario.link.symbols / instants)})
    each = scenario.model_copy(update={"link": shorter})
    parts = (channel.part(slice(start * count, (start + 1) * count)) for start in range(instants))
    found = [
        bit_check(receive(each, index, part, chosen.rx_phases, chosen.tx_phases), rng, active)
        for part in parts
    ]
    means = {name: fmean(one[name] for one in found) for name in found[0]}
    return means | {"link_bits": sum(one["link_bits"] for one in found)}
