"""Channel models, one per module, and the interface that they share."""

from abc import abstractmethod
from collections.abc import Callable, Sequence
from typing import Annotated, Any, ClassVar, Literal, NamedTuple, Self

import numpy as np
from pydantic import BeforeValidator, Field, model_validator

from darisa.model.propagation.channel import Channel
from darisa.model.propagation.gaussian import polarized_draw
from darisa.model.signals.band import NARROW, Band
from darisa.model.surfaces.geometry import Array
from darisa.model.surfaces.system import COMPLEX, Memory, Sizes
from darisa.readers.rays.evidence import Evidence
from darisa.readers.rays.links import Sites
from darisa.support.choices import Choice
from darisa.support.doubts import Doubt
from darisa.support.errors import brief
from darisa.support.validation import Flag, Text

# From a realization's index and its own random stream to H_w. A model that moves also takes a `Movement`.
# Between slanted elements it also gets `slanting`, by that name.
Draw = Callable[..., Channel]


# From a random stream, and perhaps a `Movement`, to the neighbours' channels, (F, N·N_r, neighbours).
NeighbourDraw = Callable[..., np.ndarray]
PowerRule = Callable[[np.ndarray], np.ndarray]  # what users send, from their gains to their own stations
DelaySpread = Annotated[float, Field(strict=True, ge=0, le=1e9)]  # ns, rms
SECTOR_DEG = 60.0  # to either side, within which a model with directions spreads several users


CrossPolarRatio = Annotated[float, Field(strict=True, ge=0, le=300)]  # dB
USUAL_XPR_DB = 8.0
USUAL_SPREAD_NS = 100.0
MAX_RAYS = 1000  # of one realization, as far as the estimate of memory goes


def _link_choice(given: Any) -> Any:
    """Check `channel.links`, with one message for both of its forms where pydantic would give two."""
    if isinstance(given, str) and given in ("first", "sample"):
        return given
    if not (isinstance(given, list | tuple) and given and all(type(link) is int for link in given)):
        raise ValueError(f"should be first, sample or a list of link indices, got {brief(given)}")
    return given


LinkChoice = Annotated[Literal["first", "sample"] | tuple[int, ...], BeforeValidator(_link_choice)]


class FileContents(NamedTuple):
    """The usable `link_indices` among a file's `total`, a line on how it was `read`, and any warnings."""

    link_indices: np.ndarray
    total: int
    read: str
    warnings: Sequence[str] = ()
    doubts: Sequence[Doubt] = ()
    has_doppler: bool = False
    path_gains: np.ndarray | None = None  # of each link, if the file's gains are those of real paths
    evidence: Evidence | None = None
    has_both_polarizations: bool = False


class ChannelModel(Choice):
    """A channel model defines `source`, and overrides any of the other defaults that do not fit it."""

    group = "channel"
    default_option = "isotropic"
    has_rays: ClassVar[bool] = False  # whether it has directions, which element patterns and squint need
    users_are_links: ClassVar[bool] = False  # each user takes a link of the file, picked by the seed
    holds_all_users: ClassVar[bool] = False  # whether one draw has the columns of all users
    moves: ClassVar[bool] = False
    is_gaussian: ClassVar[bool] = False
    has_gains: ClassVar[bool] = False  # whether its gains can be absolute, as a link budget needs
    is_polarized: ClassVar[bool] = False  # whether it can have both polarizations, as slants need
    has_sectors: ClassVar[bool] = False  # whether it drops its users around a site, which needs a link budget
    max_aperture: ClassVar[float] = np.inf  # the widest surface that it can model, in wavelengths
    # Beyond which more change the rate by under 2%. The richer the channel, the more phases can fit to a few.
    most_subcarriers: ClassVar[int] = 16

    @abstractmethod
    def source(self, rx: Array, tx: Array, band: Band = NARROW) -> Draw:
        """A function that draws H_w for these arrays from a realization's index and random stream."""

    def source_for_one_of_many(self, rx: Array, tx: Array, band: Band) -> Draw:
        """Like `source`, for one of several users or interferers, which may arrive from another bearing."""
        return self.source(rx, tx, band)

    @property
    def neighbours(self) -> int:
        """The number of other cells' users that it brings along. With any, it defines `neighbour_source`."""
        return 0

    def adjacent_senders(self, streams: int) -> int:
        """The number of another operator's streams that are drawn, if we have these `streams`."""
        return streams

    def neighbour_source(self, rx: Array, tx: Array, band: Band, power: PowerRule) -> NeighbourDraw:
        raise NotImplementedError

    def adjacent_source(self, rx: Array, tx: Array, band: Band, power: PowerRule) -> NeighbourDraw:
        """A model that `has_sectors` draws other operators' users too, for some channels and an activity."""
        raise NotImplementedError

    def file(self) -> str | None:
        """The user's file that the model reads, if any. Such a model also defines `contents`."""
        return None

    def contents(self, rx: Array, tx: Array, band: Band) -> FileContents:
        raise NotImplementedError

    def chosen_links(self) -> LinkChoice:
        return "first"

    def carrier_ghz(self) -> float | None:
        """The carrier frequency, if the model's file states one."""
        return None

    def sites(self) -> Sites | None:
        """The positions of the links, if the model's file has them."""
        return None

    def unscaled(self) -> Self:
        """A copy of the model that keeps the absolute gains, as a link budget needs."""
        return self

    def rms_delay_ns(self) -> float:
        """The rms delay spread, which is infinite if the channel has delays that are not known."""
        return 0.0

    @property
    def has_own_delays(self) -> bool:
        """Whether it is a model with a delay spread other than the usual one."""
        return vars(self).get("delay_spread_ns") not in (None, USUAL_SPREAD_NS)

    def own_subcarriers(self, rx: Array, tx: Array) -> int | None:
        """F, if the channel exists on only those subcarriers."""
        return None

    def reverses(self, is_station: bool) -> bool:
        """The default of its key `reverse`. The other keys tell whether the surface `is_station`."""
        return False

    def needs_carrier(self, band: Band) -> bool:
        return False

    def normalizes_users(self) -> bool:
        """Whether each user's columns of a draw are still to be brought to unit power."""
        return False

    def memory(self, sizes: Sizes) -> Memory:
        rx = sizes.rx.total
        tx = sizes.tx.total
        rank = min(rx, tx, MAX_RAYS) if self.has_rays else min(rx, tx)
        ends: Memory = {
            "system.rx.elements": COMPLEX * 3 * rank * rx,
            "system.tx.elements": COMPLEX * 3 * rank * tx,
        }
        return ends | copies_memory(sizes, rx * tx)


class FileModel(ChannelModel):
    """A channel from the user's file, whose gains can be absolute."""

    has_gains = True

    path: Text
    """The file or folder that holds the channels."""
    normalize: Flag = True
    """Whether each link is scaled to unit power."""
    links: LinkChoice = "first"
    """Which of the file's links are taken: the `first`, a `sample`, or a list."""
    repeats: Flag = False
    """Whether that list may name a link more than once."""

    @model_validator(mode="after")
    def _no_link_twice(self) -> Self:
        if isinstance(self.links, tuple) and not self.repeats and len(set(self.links)) < len(self.links):
            raise ValueError("channel.links: has a link twice; if that is meant, set channel.repeats=true")
        return self

    def file(self) -> str:
        return self.path

    def chosen_links(self) -> LinkChoice:
        return self.links

    def unscaled(self) -> Self:
        return self.model_copy(update={"normalize": False})


class GaussianModel(ChannelModel):
    """H_w = F_r W F_tᴴ, whose factors follow the aperture rather than the number of elements."""

    moves = True
    is_gaussian = True
    most_subcarriers = 64
    is_polarized = True

    delay_spread_ns: DelaySpread = USUAL_SPREAD_NS
    """The rms delay spread."""
    xpr_db: CrossPolarRatio | None = None
    """The cross-polar ratio between slanted elements, in place of the table's or else 8 dB."""

    @abstractmethod
    def co_polar_source(self, rx: Array, tx: Array, band: Band) -> Draw:
        """A function that draws H_w as if all elements had one polarization."""

    def source(self, rx: Array, tx: Array, band: Band = NARROW) -> Draw:
        draw = self.co_polar_source(rx, tx, band)
        if not rx.slants_deg:
            return draw
        return polarized_draw(draw, rx, tx, USUAL_XPR_DB if self.xpr_db is None else self.xpr_db)

    def rms_delay_ns(self) -> float:
        return self.delay_spread_ns

    def fields(self) -> int:
        """The number of such products that are summed into H_w."""
        return 1

    def memory(self, sizes: Sizes) -> Memory:
        rx = sizes.rx
        tx = sizes.tx
        rx_modes = self.fields() * rx.modes
        tx_modes = self.fields() * tx.modes
        ends = {
            "system.rx.elements": COMPLEX * 3 * rx_modes * (rx.total + tx_modes),
            "system.tx.elements": COMPLEX * 3 * tx_modes * tx.total,
        }
        return ends | copies_memory(sizes, rx_modes * tx_modes if tx.users == 1 else rx.total * tx.total)


def copies_memory(sizes: Sizes, entries: float) -> Memory:
    """The memory for the copies of a draw's `entries` that a band, motion, users or interferers need."""
    if sizes.snapshots > 1:
        key = sizes.snapshots_key
    elif sizes.tx.users > 1:
        key = "system.tx.users"
    elif sizes.interference.count:
        key = "interference.count"
    else:
        return {}
    return {key: COMPLEX * 3 * sizes.snapshots * entries}
