"""5G NR's modulation and coding schemes (MCS), with ideal link adaptation.

`nr_thresholds.csv` has Table 5.1.3.1-2 of 3GPP TS 38.214, with the SNR at which 10% of the LDPC blocks fail.
"""

from functools import cache
from pathlib import Path
from typing import Annotated

import numpy as np
from pydantic import Field

from darisa.simulation.choices.modems import Modem

SNRS_DB = np.arange(-30.0, 40.1, 0.5)  # at which the mutual information is tabulated


class Nr(Modem):
    overhead: Annotated[float, Field(strict=True, ge=0, lt=1)] = 0.13
    """The share that the cyclic prefix and the guard bands take."""
    narrowest_mhz: Annotated[float, Field(strict=True, gt=0)] | None = 0.36
    """The least part of the band on which a weak stream may put all its power: one resource block."""

    def rates(self, sinrs: np.ndarray, width_mhz: float) -> np.ndarray:
        """Below the lowest MCS, a stream takes the share of the band on which its power just reaches that."""
        table = mcs_table()
        mcs = highest_mcs(sinrs)
        share = np.minimum(sinrs.mean(axis=-2) / 10 ** (table["snr_db_at_10_percent"][0] / 10), 1)
        fits = share * width_mhz >= (self.narrowest_mhz or np.inf)
        return (
            (1 - self.overhead)
            * table["bit_per_symbol"][np.maximum(mcs, 0)]
            * np.where(mcs >= 0, 1, share * fits)
        )


@cache
def mcs_table() -> np.ndarray:
    return np.genfromtxt(Path(__file__).with_name("nr_thresholds.csv"), delimiter=",", names=True)


def highest_mcs(sinrs: np.ndarray) -> np.ndarray:
    """Each stream's MCS, (..., M), or −1 for none, from its linear SINRs, (..., F, M).

    The subcarriers share one code, so their mean mutual information has to reach that at the threshold.
    """
    levels = 10 * np.log10(np.maximum(sinrs, 1e-30))
    if sinrs.shape[-2] == 1:
        return np.searchsorted(mcs_table()["snr_db_at_10_percent"], levels[..., 0, :], "right") - 1
    curves, modulation, needed = _requirements()
    information = np.stack([np.interp(levels, SNRS_DB, curve) for curve in curves], axis=-1).mean(axis=-3)
    is_reached = information[..., modulation] >= needed
    return np.where(is_reached, np.arange(len(needed)), -1).max(axis=-1)


@cache
def _requirements() -> tuple[list[np.ndarray], np.ndarray, np.ndarray]:
    """Each modulation's mutual information; and for each MCS, its modulation and the information it needs."""
    table = mcs_table()
    orders, modulation = np.unique(table["bits_per_point"], return_inverse=True)
    curves = [mutual_information(int(bits)) for bits in orders]
    thresholds = zip(table["snr_db_at_10_percent"], modulation, strict=True)
    return (
        curves,
        modulation,
        np.array([np.interp(snr_db, SNRS_DB, curves[own]) for snr_db, own in thresholds]),
    )


@cache
def mutual_information(bits: int) -> np.ndarray:
    """The bitwise mutual information of Gray-coded square QAM at each of SNRS_DB, in bits per symbol."""
    count = 2 ** (bits // 2)  # levels along either axis
    numbers = np.arange(count)
    points = (2 * numbers - count + 1) * np.sqrt(3 / (count**2 - 1))
    noise, shares = np.polynomial.hermite_e.hermegauss(24)
    apart = 10 ** (SNRS_DB[:, None, None] / 20) * (points[:, None] - points)  # (SNRs, sent, candidate)
    likelihoods = np.exp(-((apart[..., None] + noise) ** 2) / 2)
    lost = np.zeros(len(SNRS_DB))
    for bit in range(bits // 2):
        label = ((numbers ^ (numbers >> 1)) >> bit) & 1
        agreeing = (likelihoods * (label[:, None] == label)[..., None]).sum(axis=2)
        lost += np.log2(likelihoods.sum(axis=2) / agreeing).mean(axis=1) @ shares / shares.sum()
    return bits - 2 * lost
