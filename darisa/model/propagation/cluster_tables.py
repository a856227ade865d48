"""The parameters of the clusters in UMi and UMa: Tables 7.5-2 to 7.5-8 of 3GPP TR 38.901, release 16.1.

The standard describes a downlink, so ASD and ZSD are the spreads at the station, and ASA and ZSA at the user.
"""

from typing import NamedTuple

import numpy as np

LARGE_SCALE = ("SF", "K", "DS", "ASD", "ASA", "ZSD", "ZSA")
IN_SIGHT, BLOCKED, INDOORS = range(3)
_HALF = (0.0447, 0.1413, 0.2492, 0.3715, 0.5129, 0.6797, 0.8844, 1.1481, 1.5195, 2.1551)
RAY_OFFSETS = np.outer(_HALF, [1, -1]).ravel()  # in units of a cluster's spread
# The rays of the two strongest clusters come at three delays, in units of a cluster's delay spread.
RAY_DELAYS = np.array([0.0] * 8 + [1.28] * 4 + [2.56] * 4 + [1.28] * 2 + [0.0] * 2)


class LinkState(NamedTuple):
    """A link with a line of sight, without one, or into a building.

    `spreads` has the mean and the deviation of the decimal logarithm of DS in seconds, and of ASD, ASA and
    ZSA in degrees. A deviation of K or the XPR is in dB.
    """

    spreads: dict[str, tuple[float, float]]
    correlations: dict[str, float]
    clusters: int
    delay_scaling: float  # r_τ
    cluster_ns: float
    cluster_deg: tuple[float, float, float]  # ASD, ASA and ZSA within a cluster
    xpr_db: tuple[float, float]
    rice_db: tuple[float, float] = (-np.inf, 0.0)
    cluster_shadowing_db: float = 3.0

    @property
    def angle_scaling(self) -> tuple[float, float]:
        """C_φ and C_θ."""
        return {12: (1.146, 1.104), 19: (1.273, 1.184), 20: (1.289, 1.178)}[self.clusters]

    @property
    def correlation_matrix(self) -> np.ndarray:
        """Among `LARGE_SCALE`, (7, 7)."""
        matrix = np.eye(len(LARGE_SCALE))
        for pair, value in self.correlations.items():
            first, second = map(LARGE_SCALE.index, pair.split())
            matrix[first, second] = matrix[second, first] = value
        return matrix


_INDOORS = LinkState(
    spreads={"DS": (-6.62, 0.32), "ASD": (1.25, 0.42), "ASA": (1.76, 0.16), "ZSA": (1.01, 0.43)},
    correlations={"ASD DS": 0.4, "ASA DS": 0.4, "ASD SF": 0.2, "DS SF": -0.5, "ZSD DS": -0.6, "ZSA DS": -0.2}
    | {"ZSD ASD": -0.2, "ZSA ASA": 0.5, "ZSD ZSA": 0.5},
    clusters=12,
    delay_scaling=2.2,
    cluster_ns=11,
    cluster_deg=(5, 8, 3),
    xpr_db=(9, 5),
    cluster_shadowing_db=4,
)


def umi_states(carrier_ghz: float) -> tuple[LinkState, LinkState, LinkState]:
    f = np.log10(1 + max(carrier_ghz, 2))
    in_sight = LinkState(
        spreads={"DS": (-7.14 - 0.24 * f, 0.38), "ASD": (1.21 - 0.05 * f, 0.41)}
        | {"ASA": (1.73 - 0.08 * f, 0.28 + 0.014 * f), "ZSA": (0.73 - 0.1 * f, 0.34 - 0.04 * f)},
        correlations={"ASD DS": 0.5, "ASA DS": 0.8, "ASA SF": -0.4, "ASD SF": -0.5, "DS SF": -0.4}
        | {"ASD ASA": 0.4, "ASD K": -0.2, "ASA K": -0.3, "DS K": -0.7, "SF K": 0.5}
        | {"ZSA DS": 0.2, "ZSD ASD": 0.5, "ZSA ASD": 0.3},
        clusters=12,
        delay_scaling=3.0,
        cluster_ns=5,
        cluster_deg=(3, 17, 7),
        xpr_db=(9, 3),
        rice_db=(9, 5),
    )
    blocked = LinkState(
        spreads={"DS": (-6.83 - 0.24 * f, 0.28 + 0.16 * f), "ASD": (1.53 - 0.23 * f, 0.33 + 0.11 * f)}
        | {"ASA": (1.81 - 0.08 * f, 0.3 + 0.05 * f), "ZSA": (0.92 - 0.04 * f, 0.41 - 0.07 * f)},
        correlations={"ASA DS": 0.4, "ASA SF": -0.4, "DS SF": -0.7}
        | {"ZSD DS": -0.5, "ZSD ASD": 0.5, "ZSA ASD": 0.5, "ZSA ASA": 0.2},
        clusters=19,
        delay_scaling=2.1,
        cluster_ns=11,
        cluster_deg=(10, 22, 7),
        xpr_db=(8, 3),
    )
    return in_sight, blocked, _INDOORS


def uma_states(carrier_ghz: float) -> tuple[LinkState, LinkState, LinkState]:
    f = np.log10(max(carrier_ghz, 6))
    cluster_ns = max(0.25, 6.5622 - 3.4084 * f)
    in_sight = LinkState(
        spreads={"DS": (-6.955 - 0.0963 * f, 0.66), "ASD": (1.06 + 0.1114 * f, 0.28)}
        | {"ASA": (1.81, 0.2), "ZSA": (0.95, 0.16)},
        correlations={"ASD DS": 0.4, "ASA DS": 0.8, "ASA SF": -0.5, "ASD SF": -0.5, "DS SF": -0.4}
        | {"ASA K": -0.2, "DS K": -0.4, "ZSA SF": -0.8}
        | {"ZSD DS": -0.2, "ZSD ASD": 0.5, "ZSD ASA": -0.3, "ZSA ASA": 0.4},
        clusters=12,
        delay_scaling=2.5,
        cluster_ns=cluster_ns,
        cluster_deg=(5, 11, 7),
        xpr_db=(8, 4),
        rice_db=(9, 3.5),
    )
    blocked = LinkState(
        spreads={"DS": (-6.28 - 0.204 * f, 0.39), "ASD": (1.5 - 0.1144 * f, 0.28)}
        | {"ASA": (2.08 - 0.27 * f, 0.11), "ZSA": (1.512 - 0.3236 * f, 0.16)},
        correlations={"ASD DS": 0.4, "ASA DS": 0.6, "ASD SF": -0.6, "DS SF": -0.4, "ASD ASA": 0.4}
        | {"ZSA SF": -0.4, "ZSD DS": -0.5, "ZSD ASD": 0.5, "ZSA ASD": -0.1},
        clusters=20,
        delay_scaling=2.3,
        cluster_ns=cluster_ns,
        cluster_deg=(2, 15, 7),
        xpr_db=(7, 3),
    )
    return in_sight, blocked, _INDOORS


class StationZenith(NamedTuple):
    """For each link: the mean and the deviation of log10 ZSD, and the offset of the rays' zenith."""

    mean: np.ndarray
    deviation: np.ndarray
    offset_deg: np.ndarray


def umi_zenith(
    level_m: np.ndarray, height_m: np.ndarray, has_sight: np.ndarray, carrier_ghz: float
) -> StationZenith:
    """`has_sight` is about the outdoor part of a link. The station is 10 m high."""
    in_sight = np.maximum(-0.21, 0.83 - 0.0148 * level_m + 0.01 * np.abs(height_m - 10))
    blocked = np.maximum(-0.5, 0.2 - 0.0031 * level_m + 0.01 * np.maximum(height_m - 10, 0))
    offset = -(10**3.3) * np.maximum(10, level_m) ** -1.5
    return StationZenith(
        np.where(has_sight, in_sight, blocked), np.full(level_m.shape, 0.35), offset * ~has_sight
    )


def uma_zenith(
    level_m: np.ndarray, height_m: np.ndarray, has_sight: np.ndarray, carrier_ghz: float
) -> StationZenith:
    f = np.log10(max(carrier_ghz, 6))
    mean = np.maximum(-0.5, np.where(has_sight, 0.75, 0.9) - 0.0021 * level_m - 0.01 * (height_m - 1.5))
    exponent = (
        (0.208 * f - 0.782) * np.log10(np.maximum(25, level_m)) + 2.03 - 0.13 * f - 0.07 * (height_m - 1.5)
    )
    offset = 7.66 * f - 5.96 - 10**exponent
    return StationZenith(mean, np.where(has_sight, 0.4, 0.49), offset * ~has_sight)


TABLES = {"umi": (umi_states, umi_zenith), "uma": (uma_states, uma_zenith)}
