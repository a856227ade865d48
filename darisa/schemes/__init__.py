"""Phase schemes, one per module: `Options`, and `design(link, options, optimizer, rng, continuous)`.

`optimizer` is the optimizer's config, with its `name`. `continuous` is the continuous design of the same
link, for a scheme that builds on it.
"""

from dataclasses import dataclass, field

import numpy as np

from darisa.model.composite import Channel
from darisa.model.element import IDEAL, Element
from darisa.optimizers.problem import Start


@dataclass(frozen=True)
class Link:
    """What a designer knows: H_w, the transmit phases (K, M, N_t), N, and P/δ² in dB.

    With `optimize_tx`, the transmit phases are only a start. `interference` is the interferers' G,
    (..., K·N, N_r, I), at their level beside the signal.
    """

    channel: Channel
    tx_phases: np.ndarray
    rx_count: int
    snr_db: float
    optimize_tx: bool = False
    users: int = 1
    interference: np.ndarray | None = None
    element: Element = IDEAL  # which only a search takes into account
    start: Start | None = None

    @property
    def rx_shape(self) -> tuple[int, int, int]:
        """(K, N, N_r)."""
        return len(self.tx_phases), self.rx_count, self.channel.factors[0].shape[-2] // self.rx_count


@dataclass(frozen=True)
class Design:
    """Phases in radians, `rx_phases` (K, N, N_r) and `tx_phases` (K, M, N_t), and the solver's report."""

    rx_phases: np.ndarray
    tx_phases: np.ndarray
    status: str = "ok"
    seconds: float = 0.0
    details: dict[str, float] = field(default_factory=dict)
    resume: Start | None = None
