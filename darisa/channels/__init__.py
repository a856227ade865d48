"""Channel models, one per module, and the interface that they share."""

from collections.abc import Callable
from typing import Annotated, ClassVar, NamedTuple

import numpy as np
from pydantic import Field

from darisa.model.band import NARROW, Band
from darisa.model.composite import Channel
from darisa.model.geometry import Array
from darisa.model.system import COMPLEX, Memory, Sizes
from darisa.support.choices import Choice

# From a realization's index and its own random stream to H_w.
Draw = Callable[[int, np.random.Generator], Channel]
DelaySpread = Annotated[float, Field(strict=True, ge=0, le=1e9)]  # ns, rms
MOST_RAYS = 1000  # of one realization, as far as the estimate of memory goes


class Contents(NamedTuple):
    """A file's number of realizations, a line on how it was `read`, and other readings that it suggests."""

    realizations: int
    read: str
    doubts: list[str]


class ChannelModel(Choice):
    """A model defines `source`. The rest are its facts, with the usual values."""

    group = "channel"
    has_rays: ClassVar[bool] = False  # which element patterns and squint need
    users_are_links: ClassVar[bool] = False  # each user takes a link of the file, picked by the seed
    holds_all_users: ClassVar[bool] = False  # one draw has the columns of them all
    widest: ClassVar[float] = np.inf  # surface, in wavelengths

    def source(self, rx: Array, tx: Array, band: Band = NARROW) -> Draw:
        raise NotImplementedError

    def scattered(self, rx: Array, tx: Array, band: Band) -> Draw:
        """The source of one among several users or interferers."""
        return self.source(rx, tx, band)

    def file(self) -> str | None:
        """The user's file that it reads, if any. Such a model also defines `contents`."""
        return None

    def contents(self, rx: Array, tx: Array, band: Band) -> Contents:
        raise NotImplementedError

    def levels_users(self) -> bool:
        """Whether each user's columns of a draw are still to be brought to unit power."""
        return False

    def memory(self, sizes: Sizes) -> Memory:
        rx, tx = sizes.rx.total, sizes.tx.total
        rank = min(rx, tx, MOST_RAYS) if self.has_rays else min(rx, tx)
        ends: Memory = {
            "system.rx.elements": COMPLEX * 3 * rank * rx,
            "system.tx.elements": COMPLEX * 3 * rank * tx,
        }
        return ends | copies_memory(sizes, rx * tx)


class GaussianModel(ChannelModel):
    """H_w = F_r W F_tᴴ, whose factors follow the aperture rather than the number of elements."""

    delay_spread_ns: DelaySpread = 100.0

    def fields(self) -> int:
        """How many such products are summed."""
        return 1

    def memory(self, sizes: Sizes) -> Memory:
        rx, tx = sizes.rx, sizes.tx
        rx_modes, tx_modes = self.fields() * rx.modes, self.fields() * tx.modes
        ends = {
            "system.rx.elements": COMPLEX * 3 * rx_modes * (rx.total + tx_modes),
            "system.tx.elements": COMPLEX * 3 * tx_modes * tx.total,
        }
        return ends | copies_memory(sizes, rx_modes * tx_modes if tx.is_one_draw else rx.total * tx.total)


def copies_memory(sizes: Sizes, entries: float) -> Memory:
    """A band, users and interferers each hold a draw's `entries` again."""
    if sizes.band.subcarriers > 1:
        key = "band.subcarriers"
    elif not sizes.tx.is_one_draw:
        key = "system.tx.users"
    elif sizes.interference.count:
        key = "interference.count"
    else:
        return {}
    return {key: COMPLEX * 3 * sizes.band.subcarriers * entries}
