"""What a surface radiates when it transmits through its switched weights, and what its amplifiers pay for.

W, (F, K, N, E), are the weights of each slot, V, (F, K·N, M), is the precoder, and s the settled share of a
slot. Nothing is sent while the switches settle.
"""

import numpy as np

from darisa.model.signals.sources import exact_sinc

ACLR_LIMIT_DB = 45.0  # for a base station by 3GPP TS 38.104...
ACLR_LIMIT_GHZ = 7.125  # up to this carrier
MILLIMETRE_ACLR_DB = 26.0  # the lowest of its limits above
CLEANEST_DB = 200.0  # the ACLR if the switching leaks nothing at all


def harmonic_shares(rows: np.ndarray, precoder: np.ndarray, orders: np.ndarray, settled: float) -> np.ndarray:
    """The share of the power that lies p = `orders` bandwidths from the carrier, for W = `rows`.

    With the field T_k = W_kᵀ V_k of slot k, it is

        s · sinc²(p·s/K) · ‖Σ_k exp(−j2π p k/K) T_k‖² / (K Σ_k ‖T_k‖²).
    """
    _, agility, rf_chains, _ = rows.shape
    fields = rows.mT @ precoder.reshape(len(precoder), agility, rf_chains, -1)
    by_order = (np.abs(np.fft.fft(fields, axis=1)) ** 2).sum(axis=(0, 2, 3))
    if not by_order.any():
        return np.full(len(orders), np.nan)
    return settled * exact_sinc(orders * settled / agility) ** 2 * by_order[orders % agility] / by_order.sum()


def aclr_db(in_band: float, adjacent: float, rejection_db: float) -> float:
    """The adjacent-channel leakage ratio, from the shares of our channel and of the worse adjacent one."""
    return min(float(10 * np.log10(in_band / max(adjacent, 1e-300))), CLEANEST_DB) + rejection_db


def amplifier_covariance(rows: np.ndarray, rejection_db: float, settled: float) -> np.ndarray:
    """C, (F, K·N, K·N), such that amplifiers behind the elements' filters deliver the power tr(Vᵀ C V*).

    With the share r of a harmonic that passes a filter, C = (1 − r) · s · W Wᴴ / K + r · blockdiag(W_k W_kᴴ).
    """
    snapshots, agility, rf_chains, elements = rows.shape
    stacked = rows.reshape(snapshots, -1, elements)
    passed = 10 ** (-rejection_db / 10)
    same_slot = np.kron(np.eye(agility), np.ones((rf_chains, rf_chains)))
    return (stacked @ stacked.conj().mT) * ((1 - passed) * settled / agility + passed * same_slot)
