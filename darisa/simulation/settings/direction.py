"""What differs between a surface that receives and one that transmits, in designs and measurements."""

import numpy as np

from darisa.model.hardware.sampler import Sampler
from darisa.model.performance.downlink import DualUplink
from darisa.model.performance.rates import SINRS
from darisa.model.propagation.channel import Channel
from darisa.model.propagation.composite import weighted
from darisa.model.signals.schedule import active_users
from darisa.support.validation import Settings


class Uplink(Settings):
    """Each of the `users` has a power of its own, and the surface hears the interferers."""

    users: int

    @property
    def senders(self) -> int:
        """The number of those whose active streams share one power."""
        return self.users

    def in_unit_noise(self, channel: Channel) -> Channel:
        """The channel on the scale at which the noise is the same for all streams."""
        return channel

    def noise_rises(self, channel: Channel, stream_snr: float) -> np.ndarray:
        """The interference plus the noise over the noise: at each user, (U,), or one number for all."""
        return np.array([channel.noise_rise(stream_snr)])

    def sinrs(
        self,
        sampler: Sampler,
        blocks: np.ndarray,
        channel: Channel,
        stream_snr: float,
        active: np.ndarray,
        detector: str,
    ) -> np.ndarray:
        """The SINRs, (F, S), of the S `active` streams, (M,), whose G is `blocks`, (F, K·N, N_r, S)."""
        samples = sampler.sample(blocks, stream_snr, among=channel)
        return SINRS[detector](samples.whitened, stream_snr)


class Downlink(Uplink):
    """The dual of an uplink, whose precoder maximizes the `objective`.

    `noise_rise` is a factor on every user's noise. Each other sector sends at `sector_snr`, P/δ².
    """

    objective: str
    noise_rise: float
    sector_snr: float

    @property
    def senders(self) -> int:
        return 1

    def in_unit_noise(self, channel: Channel) -> Channel:
        return channel.with_amplitudes(self.noise_rises(channel) ** -0.5)

    def noise_rises(self, channel: Channel, stream_snr: float = 0.0) -> np.ndarray:
        others = np.zeros(1) if channel.other_sectors is None else channel.other_sectors
        return self.noise_rise + self.sector_snr * others

    def sinrs(
        self,
        sampler: Sampler,
        blocks: np.ndarray,
        channel: Channel,
        stream_snr: float,
        active: np.ndarray,
        detector: str,
    ) -> np.ndarray:
        dual = DualUplink(sampler, weighted(blocks, sampler.weights), stream_snr * blocks.shape[-1])
        return dual.sinrs(dual.powers(self.objective, active_users(active, self.users)))


Direction = Downlink | Uplink
