"""The link budget: transmit power and noise in dBm, for channels with absolute gains."""

from math import log10
from typing import Annotated

from pydantic import Field

from darisa.support.validation import Flag, Settings

THERMAL_DBM_PER_HZ = -174.0


BLOCKS_PER_MHZ = 5.2  # NR's resource blocks, at a subcarrier spacing of 15 kHz
Level = Annotated[float, Field(strict=True, ge=-60, le=100)]


class Budget(Settings):
    tx_power_dbm: Level | None = None
    """The power of each user, which turns an uplink's budget on. In a downlink, it is that of the pilots."""
    noise_figure_db: Annotated[float, Field(strict=True, ge=0, le=60)] = 7.0
    """The receiver's noise figure."""
    target_snr_db: Level | None = None
    """The SNR per element above which a user turns its power down."""
    p0_dbm: Annotated[float, Field(strict=True, ge=-202, le=24)] | None = None
    """The nominal power P0 for each resource block, which turns fractional power control on."""
    alpha: Annotated[float, Field(strict=True, ge=0, le=1)] = 0.8
    """The share of the path loss that this power control makes up for."""
    traced_dbm: Level = 0.0
    """The transmit power that the file's gains include."""
    path_loss_db: Annotated[float, Field(strict=True, ge=0, le=250)] | None = None
    """A loss on top of the channel's own gain."""
    station_dbm: Level | None = None
    """The station's total transmit power, which turns a downlink's budget on."""
    user_noise_figure_db: Annotated[float, Field(strict=True, ge=0, le=60)] = 9.0
    """The users' noise figure in a downlink."""
    aperture_limit: Flag = True
    """Whether elements that are closer than λ/2 share the power that falls on their aperture."""

    @property
    def is_on(self) -> bool:
        return self.tx_power_dbm is not None or self.station_dbm is not None

    def user_snr_db(self, width_mhz: float) -> float:
        """The SNR at each receive element from one user at full power, over a channel of gain 1."""
        assert self.tx_power_dbm is not None
        return self.tx_power_dbm - self.traced_dbm - _noise_dbm(width_mhz, self.noise_figure_db)

    def station_snr_db(self, width_mhz: float) -> float:
        """P/δ² of a downlink, where P is the station's power and δ² a user's noise."""
        assert self.station_dbm is not None
        return self.station_dbm - self.traced_dbm - _noise_dbm(width_mhz, self.user_noise_figure_db)

    @property
    def station_w(self) -> float:
        return 0.0 if self.station_dbm is None else 10 ** (self.station_dbm / 10 - 3)

    def snr_db(self, width_mhz: float, users: int) -> float:
        """P/δ², where P is the power of all users together."""
        return self.user_snr_db(width_mhz) + 10 * log10(users)

    def open_loop_power(self, width_mhz: float) -> float | None:
        """What fractional power control asks of a user at a gain of 1 in its channel, over its full power.

        By TS 38.213 it sends p0 + 10 log10(resource blocks) + alpha · L dBm, where L is its path loss.
        """
        if self.p0_dbm is None or self.tx_power_dbm is None:
            return None
        loss_db = self.traced_dbm + (self.path_loss_db or 0)
        asked_dbm = self.p0_dbm + 10 * log10(BLOCKS_PER_MHZ * width_mhz) + self.alpha * loss_db
        return 10 ** ((asked_dbm - self.tx_power_dbm) / 10)

    def gain_at(self, snr_db: float, width_mhz: float) -> float:
        """The mean power per entry of H_w at which a user reaches this SNR."""
        return 10 ** ((snr_db - self.user_snr_db(width_mhz)) / 10)


def _noise_dbm(width_mhz: float, noise_figure_db: float) -> float:
    return THERMAL_DBM_PER_HZ + 10 * log10(1e6 * width_mhz) + noise_figure_db
