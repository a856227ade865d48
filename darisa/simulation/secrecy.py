"""Scrambled transmit phases as the receiver sees them, and the rate that an eavesdropper achieves."""

import json
from collections.abc import Callable
from dataclasses import replace
from functools import cached_property, lru_cache

import numpy as np

from darisa.model import metrics
from darisa.model.bit_errors import bit_error_rates
from darisa.model.composite import Channel
from darisa.model.geometry import Array
from darisa.model.impairments import estimate
from darisa.model.rates import capacities, whitening
from darisa.model.sampling import complex_normal
from darisa.model.schedule import stream_amplitudes
from darisa.model.secrecy import DRAWS, apply_tx_phases, mean_and_covariance, scrambled
from darisa.schemes import Design
from darisa.simulation.channel_config import ChannelConfig
from darisa.simulation.coupling import couple
from darisa.simulation.draw import ChannelSource
from darisa.simulation.hardware import apply_settings
from darisa.simulation.reception import Reception
from darisa.simulation.scenario import Scenario
from darisa.simulation.streams import stream
from darisa.support.digests import input_digests

MAX_HELD = 0.01  # of the symbols may keep the held phases before the status says so


def _snapshots(channel: Channel) -> np.ndarray:
    matrix = channel.matrix()
    return matrix.reshape(-1, *matrix.shape[-2:])


class Scrambler:
    """Draws each symbol's transmit phases from the CSI of `propagation`, the channel at time 0."""

    def __init__(self, scenario: Scenario, index: int, propagation: Channel, chosen: Design) -> None:
        self.scenario, self.index, self.chosen = scenario, index, chosen
        system, impairments, wiring = scenario.system, scenario.impairments.known(), scenario.wiring
        known = couple(propagation, impairments, system, scenario.band)
        if impairments.csi_nmse_db is not None:
            known = estimate(known, impairments.csi_nmse_db, stream(scenario.seed, index, "estimate"))
        weights = wiring.slot_weights(chosen.rx_phases, scenario.element)
        received = wiring.observations(weights, _snapshots(known))
        self.equations = received.reshape(-1, system.tx.count, system.tx.per_darisa).swapaxes(0, 1)

    def commands(self, count: int, rng: np.random.Generator) -> np.ndarray:
        """The commanded transmit phases for this many symbols, (count, M, N_t)."""
        pairs = zip(self.equations, self.chosen.tx_phases[0], strict=True)
        return np.stack([scrambled(equations, held, count, rng) for equations, held in pairs], axis=1)

    def sent(self, commands: np.ndarray) -> np.ndarray:
        return apply_settings(self.scenario, self.index, self.chosen.rx_phases, commands)[1]

    @cached_property
    def sample(self) -> np.ndarray:
        return self.commands(DRAWS, stream(self.scenario.seed, self.index, "scrambling"))

    @property
    def status(self) -> str:
        held = (self.sample == self.chosen.tx_phases[0]).all(axis=-1).mean()
        return "not scrambled" if self.chosen.status == "ok" and held > MAX_HELD else self.chosen.status


class ScrambledLink:
    """A receiver of scrambled symbols over `matrix`, (F, rows, M·N_t), with any interferers in `others`."""

    def __init__(
        self, matrix: np.ndarray, snr: float, scrambler: Scrambler, others: np.ndarray | None = None
    ) -> None:
        self.matrix, self.snr, self.scrambler, self.others = matrix, snr, scrambler, others
        self.mean, rest = mean_and_covariance(apply_tx_phases(matrix, scrambler.sent(scrambler.sample)))
        self.white = whitening(rest if others is None else np.concatenate([rest, others], axis=-1), snr)
        self.whitened = self.white @ self.mean

    def send(self, rng: np.random.Generator) -> Callable[[np.ndarray], np.ndarray]:
        """A function from symbols, (F, M, count), to whitened samples. Each symbol has phases of its own."""

        def samples(symbols: np.ndarray) -> np.ndarray:
            phases = self.scrambler.sent(self.scrambler.commands(symbols.shape[-1], rng))
            signal = (apply_tx_phases(self.matrix, phases) * symbols[:, None]).sum(axis=2)
            if self.others is not None:
                signal += self.others @ complex_normal(rng, (*self.others.mT.shape[:2], symbols.shape[-1]))
            return self.white @ (np.sqrt(self.snr) * signal + complex_normal(rng, signal.shape))

        def in_parts(symbols: np.ndarray) -> np.ndarray:
            parts = np.split(symbols, range(DRAWS, symbols.shape[-1], DRAWS), axis=-1)
            return np.concatenate([samples(part) for part in parts], axis=-1)

        return in_parts


def scramble(
    reception: Reception, channel: Channel, scrambler: Scrambler, active: np.ndarray | None
) -> tuple[Reception, dict[str, float]]:
    """The mean reception over the scrambled symbols, whose spread is noise, and any bit error columns."""
    link, sampler = reception.scenario.link, reception.sampler
    matrix = sampler.sampled(sampler.wiring.observations(sampler.weights, _snapshots(channel)))
    receiver = ScrambledLink(matrix, reception.stream_snr, scrambler, reception.interference)
    mean = replace(reception, composite=receiver.mean, whitened=receiver.whitened)
    if not link.modulation:
        return mean, {}
    rng = stream(reception.scenario.seed, scrambler.index, "link")
    send = receiver.send(rng)
    return mean, bit_error_rates(
        mean.whitened, mean.stream_snr, link.modulation, link.symbols, rng, send, active
    )


@lru_cache(maxsize=1)
def _source(channel_config: str, files: str) -> ChannelSource:
    """Cache the channel source under the text of its config, as a model's options need not be hashable."""
    return ChannelSource(ChannelConfig.parse(json.loads(channel_config)))


def eavesdroppers_channel(scenario: Scenario, index: int) -> np.ndarray:
    """The eavesdropper's own draw, (F, antennas, M·N_t). Under rays, its antennas lie λ/2 apart along x."""
    antennas, rng = scenario.eavesdropper.antennas, stream(scenario.seed, index, "eavesdropper")
    together = 1 if scenario.channel.is_gaussian else antennas
    changes = {"rx": Array(count=1, elements=(together, 1), size=(together / 2, 0.5)), "interferers": 0}
    channel_config = ChannelConfig.of(scenario).model_copy(update=changes)
    source = _source(
        channel_config.model_dump_json(), str(input_digests(channel_config.model_dump(mode="json")))
    )
    realizations = rng.integers(2**40, 2**41, antennas // together)  # far from the receiver's realizations
    if available := source.available:
        realizations = (index + 1 + realizations % max(available - 1, 1)) % available
    matrix = np.concatenate([_snapshots(source(int(realization))) for realization in realizations], axis=1)
    sending = scenario.impairments.transmit_coupling()
    return couple(Channel((matrix,), 0), sending, scenario.system, scenario.band).matrix()


def eavesdropper_columns(
    scenario: Scenario,
    index: int,
    chosen: Design,
    scrambler: Scrambler | None,
    capacity: float,
    active: np.ndarray | None = None,
) -> dict[str, float]:
    """The eavesdropper's columns, if there is one, beside a receiver of this `capacity`."""
    if not scenario.eavesdropper.antennas:
        return {}
    matrix = eavesdroppers_channel(scenario, index)
    if active is not None:
        matrix = (
            Channel((matrix,), 0).with_streams(stream_amplitudes(active, scenario.system.tx.users)).matrix()
        )
    snr_db, link, streams = scenario.eavesdropper.snr_db, scenario.link, scenario.system.tx.count
    snr = metrics.per_stream(scenario.snr_db if snr_db is None else snr_db, 1, streams)
    rng, send = stream(scenario.seed, index, "overheard"), None
    if scrambler:
        listener = ScrambledLink(matrix, snr, scrambler)
        whitened, send = listener.whitened, listener.send(rng)
    else:
        _, sent = apply_settings(scenario, index, chosen.rx_phases, chosen.tx_phases)
        slots = apply_tx_phases(matrix, sent)
        whitened = slots.swapaxes(2, 3).reshape(len(matrix), -1, streams) / np.sqrt(slots.shape[-1])
    columns = {"eavesdropper_rate": float(np.mean(capacities(whitened, snr)))}
    if link.modulation:
        errors = bit_error_rates(whitened, snr, link.modulation, link.symbols, rng, send, active)
        columns["ber_eavesdropper"] = errors["ber_lmmse"]
    return columns | {"secrecy_rate": max(capacity - columns["eavesdropper_rate"], 0.0)}
