"""Channel models, one per module, and the interface that they share."""

from collections.abc import Callable
from typing import Annotated, Any, ClassVar, Literal, NamedTuple, Self

import numpy as np
from pydantic import BeforeValidator, Field

from darisa.model.band import NARROW, Band
from darisa.model.composite import Channel
from darisa.model.geometry import Array
from darisa.model.system import COMPLEX, Memory, Sizes
from darisa.readers.rays.links import Survey
from darisa.support.choices import Choice
from darisa.support.errors import brief

# From a realization's index and its own random stream to H_w. A model that moves also takes a `Movement`.
Draw = Callable[..., Channel]
DelaySpread = Annotated[float, Field(strict=True, ge=0, le=1e9)]  # ns, rms
SECTOR_DEG = 60.0  # to either side, within which a model with directions spreads several users
MOST_RAYS = 1000  # of one realization, as far as the estimate of memory goes


def _link_choice(given: Any) -> Any:
    """One message for both forms, where pydantic would give one for each."""
    if isinstance(given, str) and given in ("first", "sample"):
        return given
    if not (isinstance(given, list | tuple) and given and all(type(each) is int for each in given)):
        raise ValueError(f"should be first, sample or a list of places, got {brief(given)}")
    if len(set(given)) < len(given):
        raise ValueError("has a link twice")
    return given


LinkChoice = Annotated[Literal["first", "sample"] | tuple[int, ...], BeforeValidator(_link_choice)]


class Contents(NamedTuple):
    """The `places` of a file's realizations among its `total`, how it was `read`, and other readings."""

    places: np.ndarray
    total: int
    read: str
    doubts: list[str]
    has_doppler: bool = False


class ChannelModel(Choice):
    """A model defines `source`. The rest are its facts, with the usual values."""

    group = "channel"
    has_rays: ClassVar[bool] = False  # which element patterns and squint need
    users_are_links: ClassVar[bool] = False  # each user takes a link of the file, picked by the seed
    holds_all_users: ClassVar[bool] = False  # one draw has the columns of them all
    moves: ClassVar[bool] = False
    is_gaussian: ClassVar[bool] = False
    has_gains: ClassVar[bool] = False  # that can be real ones, as a link budget needs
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

    def chosen_links(self) -> LinkChoice:
        return "first"

    def carrier_ghz(self) -> float | None:
        """If its file says."""
        return None

    def survey(self) -> Survey | None:
        """Where its links lie, if its file says."""
        return None

    def unscaled(self) -> Self:
        """The same with its gains as they are."""
        return self

    def needs_carrier(self, band: Band) -> bool:
        return False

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

    moves = True
    is_gaussian = True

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
    """A band, motion, users and interferers each hold a draw's `entries` again."""
    if sizes.layers > 1:
        key = sizes.layers_key
    elif not sizes.tx.is_one_draw:
        key = "system.tx.users"
    elif sizes.interference.count:
        key = "interference.count"
    else:
        return {}
    return {key: COMPLEX * 3 * sizes.layers * entries}
