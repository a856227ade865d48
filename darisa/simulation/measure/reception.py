"""The signals at the receiver when its hardware is set to given phases."""

from dataclasses import dataclass, replace

import numpy as np

from darisa.model.hardware.sampler import Sampler, Samples
from darisa.model.performance.downlink import DualUplink
from darisa.model.performance.rates import SINRS
from darisa.model.propagation.channel import Channel
from darisa.model.propagation.composite import combine_transmit, weighted
from darisa.model.signals.schedule import stream_amplitudes
from darisa.model.signals.snapshots import part_of
from darisa.simulation.common.coupling import couple
from darisa.simulation.common.streams import preset_phases, stream
from darisa.simulation.measure.scores import mean_capacity
from darisa.simulation.measure.transmission import Transmission
from darisa.simulation.settings.direction import Downlink
from darisa.simulation.settings.scenario import Scenario


@dataclass(frozen=True)
class Reception:
    """One channel, as it passes through the receiver."""

    scenario: Scenario
    channel: Channel  # after the power control and the coupling
    sampler: Sampler
    received: np.ndarray  # X in each slot, (F, K, E, M)
    blocks: np.ndarray  # G, (F, K·N, N_r, M)
    samples: Samples  # in a downlink, H_C alone
    transmission: Transmission | None = None  # of a downlink

    def sinrs(self, detector: str) -> np.ndarray:
        """Each stream's SINR at each instant, (T, F, M). A downlink's users need no `detector`."""
        by_instant = (-1, self.scenario.band.subcarriers)
        if self.transmission:
            return self.transmission.sinrs.reshape(*by_instant, self.transmission.sinrs.shape[1])
        whitened = self.samples.whitened
        instants = whitened.reshape(*by_instant, *whitened.shape[1:])
        return np.array([SINRS[detector](instant, self.samples.stream_snr) for instant in instants])

    @property
    def capacity(self) -> float:
        return self.transmission.capacity if self.transmission else mean_capacity(self.samples)

    def part(self, snapshots: slice) -> "Reception":
        """The reception on some of the subcarriers or instants."""
        return replace(
            self,
            channel=self.channel.part(snapshots),
            received=part_of(self.received, snapshots),
            blocks=part_of(self.blocks, snapshots),
            samples=self.samples.part(snapshots),
        )


def at_elements(scenario: Scenario, drawn: Channel) -> Channel:
    """The channel with each source at its power, and with the true coupling."""
    return couple(scenario.power_control(drawn), scenario.impairments, scenario.system, scenario.band)


def receive(
    scenario: Scenario,
    index: int,
    channel: Channel,
    rx_phases: np.ndarray,
    tx_phases: np.ndarray,
    active: np.ndarray | None = None,
    measured: Channel | None = None,
) -> Reception:
    """Pass the channel `at_elements` through the hardware of realization `index`, set to these phases.

    Only the `active` streams are sent. A downlink's precoder is for the channel as it was last `measured`.
    """
    tx = scenario.system.tx
    active = np.ones(tx.count, bool) if active is None else active
    direction = scenario.link_direction
    amplitudes = stream_amplitudes(active, direction.senders)
    hardware = scenario.hardware
    sampler, sent = scenario.faults(index).apply(hardware, rx_phases, tx_phases)
    sending = channel.with_amplitudes(amplitudes)
    received = combine_transmit(sending, sent)
    blocks = hardware.wiring.blocks(received)
    if not isinstance(direction, Downlink):
        samples = sampler.sample(blocks, scenario.stream_snr, among=channel)
        return Reception(scenario, sending, sampler, received, blocks, samples)

    def dual_of(at_elements: Channel) -> DualUplink:
        own = hardware.wiring.blocks(combine_transmit(direction.in_unit_noise(at_elements), sent))
        return DualUplink(
            sampler, weighted(own, sampler.weights)[..., active], scenario.stream_snr * tx.count
        )

    now = dual_of(channel)
    transmission = Transmission(
        dual_of(measured) if measured else now, now, active, direction.objective, tx.users
    )
    samples = Samples(scenario.stream_snr, weighted(blocks, sampler.weights))
    return Reception(scenario, sending, sampler, received, blocks, samples, transmission)


def random_capacity(
    scenario: Scenario,
    index: int,
    channel: Channel,
    active: np.ndarray | None = None,
    tx_phases: np.ndarray | None = None,
) -> float:
    """What `scheme=random` gets on this realization: the least that a design should beat."""
    baseline = scenario.model_copy(update={"receiver": scenario.receiver.baseline()})
    rng = stream(scenario.seed, index, "random")
    rx_phases = baseline.wiring.random_settings(rng, scenario.system.agility)
    if tx_phases is None:
        tx_phases = preset_phases(scenario.seed, scenario.system, index)
    return receive(baseline, index, channel, rx_phases, tx_phases, active).capacity
