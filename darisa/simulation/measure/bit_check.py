"""Sends symbols through the receiver and counts the bit errors."""

from dataclasses import replace
from math import ceil
from statistics import fmean

import numpy as np

from darisa.model.hardware.sampler import Samples
from darisa.model.performance.bit_errors import bit_error_rates
from darisa.model.performance.waveform import Waveform
from darisa.model.signals.noise import Noise, complex_normal
from darisa.simulation.common.streams import stream
from darisa.simulation.measure.reception import Reception


def waveforms(reception: Reception) -> tuple[Waveform, list[Waveform]]:
    """The time-domain models of the signal, and of the interferers at each offset."""
    hardware = reception.sampler.hardware
    switches = hardware.wiring, reception.sampler.weights[0], hardware.settled_share
    signal = Waveform(reception.received, *switches)
    if reception.channel.interferers is None:
        return signal, []
    received = reception.channel.interferers[:, None].repeat(hardware.agility, axis=1)
    offsets = reception.channel.interferer_offsets
    distinct = np.unique(offsets).tolist()
    return signal, [Waveform(received[..., offsets == offset], *switches, offset) for offset in distinct]


def bit_check(
    reception: Reception, symbols: int, rng: np.random.Generator, active: np.ndarray | None = None
) -> dict[str, float]:
    """The bit error columns for this many `symbols` at one instant, from the `active` streams."""
    link = reception.scenario.link
    samples = reception.samples
    assert link.modulation
    if link.waveform == "symbol":
        return bit_error_rates(
            samples.whitened, samples.stream_snr, link.modulation, symbols, rng, active=active
        )
    signal, interferers = waveforms(reception)
    offsets = reception.channel.interferer_offsets
    measured = _as_measured(reception, signal, interferers)
    receiver_noise = Noise(samples.stream_snr).plus(samples.distortion)

    def send(points: np.ndarray) -> np.ndarray:
        subcarriers, _, count = points.shape
        in_time = signal.samples(points)
        # From a stream of their own and from the last column on, so that one more changes no other.
        symbols = complex_normal(rng.spawn(1)[0], (len(offsets), subcarriers, count))[::-1].swapaxes(0, 1)
        for offset, waveform in zip(np.unique(offsets), interferers, strict=True):
            in_time += waveform.samples(symbols[:, offsets == offset])
        noisy = receiver_noise.added_to(reception.sampler.front_end(in_time), rng)
        return measured.noise.whiten(signal.demodulate(noisy))

    return bit_error_rates(measured.whitened, samples.stream_snr, link.modulation, symbols, rng, send, active)


def _as_measured(reception: Reception, signal: Waveform, interferers: list[Waveform]) -> Samples:
    """The samples with the matrices that the receiver finds in the waveforms, rather than by algebra."""
    front_end = reception.sampler.front_end
    measured = replace(reception.samples, signal=front_end(signal.measured()))
    if not interferers:
        return measured
    columns = np.concatenate([waveform.measured() for waveform in interferers], axis=-1)
    return replace(measured, interference=front_end(columns))


def bit_errors(reception: Reception, index: int, active: np.ndarray) -> dict[str, float]:
    """The bit error columns, if asked for. With motion, the symbols are shared among the instants."""
    scenario = reception.scenario
    if not scenario.link.modulation:
        return {}
    rng = stream(scenario.seed, index, "link")
    subcarriers = scenario.band.subcarriers
    starts = range(0, len(reception.received), subcarriers)
    symbols = ceil(scenario.link.symbols / len(starts))
    found = [
        bit_check(reception.part(slice(start, start + subcarriers)), symbols, rng, active) for start in starts
    ]
    means = {name: fmean(instant[name] for instant in found) for name in found[0]}
    return means | {"link_bits": sum(instant["link_bits"] for instant in found)}
