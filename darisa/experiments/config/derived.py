"""The keys whose default is `auto`, and how each follows from the user's other keys and files."""

from collections.abc import Callable
from functools import partial
from typing import Any, NamedTuple

from darisa.experiments.config.contents import contents_of
from darisa.experiments.config.idle_keys import LACKING, reason_in
from darisa.experiments.config.keys import flatten, with_value
from darisa.experiments.config.schema import Config
from darisa.model.hardware.power import LONE_CHAIN_W, ONE_OF_SEVERAL_W
from darisa.model.surfaces.geometry import Array
from darisa.model.surfaces.system import FIG8_SYSTEM
from darisa.readers.antennas.boresight import beam_axis
from darisa.readers.antennas.patterns import read_pattern
from darisa.readers.rays.deepmimo_v3 import parameters_beside
from darisa.simulation.choices.channels.cell import MOST_ACTIVE
from darisa.simulation.choices.channels.paths import Paths
from darisa.simulation.choices.optimizers import Optimizer
from darisa.simulation.choices.optimizers.auto import Auto

AUTO = "auto"
BAND_KEYS = ("band.width_mhz", "channel.delay_spread_ns")  # which ask for a real band, whatever their values
SPARSE = 0.4  # wavelengths of pitch, from which the isotropic prior favours no direction
PILOTED_SYMBOLS = 4000
CELL_P0_DBM = -80.0
LOADED_CHANNELS = 2  # on each side of a cell's own
SQUINTED_SUBCARRIERS = 8
UPRIGHT = (0.0, 0.0, 0.0)


class Derived(NamedTuple):
    """`usual` is the key's value in the paper's setting, which stands in until the `rule` has been applied.

    A key of a group is derived for these `options`, and keeps its own default in any other.
    """

    usual: Any
    rule: Callable[[Config], Any]
    options: tuple[str, ...] = ()


def _is_about_a_band(run: Config) -> bool:
    return run.describes_a_band or not set(BAND_KEYS) <= set(run.unset)


def _agility(run: Config) -> int:
    """A station may not emit the harmonics of its switching."""
    return 1 if run.is_downlink and not run.frontend.rejection_db else FIG8_SYSTEM.agility


def _p0_dbm(run: Config) -> float | None:
    is_uncontrolled = run.channel.has_sectors and run.budget.target_snr_db is None
    return CELL_P0_DBM if is_uncontrolled and not run.is_downlink else None


def _adjacent_channels(run: Config) -> int:
    return LOADED_CHANNELS if run.channel.neighbours and not run.is_downlink else 0


def _size(side: str, run: Config) -> tuple[float, ...]:
    array: Array = getattr(run.system, side)
    if array.size_mm or not (run.budget.is_on or array.pattern != "isotropic"):
        return array.size
    return tuple(count / 2 for count in array.elements)


def _detector(run: Config) -> str:
    """Phases for the capacity go with joint detection, and those for the users' own rates with LMMSE."""
    optimizer = run.optimizer
    if run.is_downlink or (optimizer and optimizer.per_user):
        return "lmmse"
    if isinstance(optimizer, Auto):
        is_for_capacity = optimizer.certificate or run.system.tx.phases == "optimized"
    else:
        is_for_capacity = optimizer is not None and optimizer.metric == "capacity"
    return "lmmse" if run.system.tx.users > 1 and not is_for_capacity else "joint"


def _is_papers_setting(run: Config) -> bool:
    is_one_link = run.system.tx.users == 1 and not run.has_interferers and not run.is_downlink
    is_narrowband = run.band.subcarriers == 1 and not _is_about_a_band(run)
    return run.channel.is_gaussian and is_one_link and is_narrowband and not run.receiver.is_loaded


def _optimizer(run: Config) -> Optimizer:
    assert isinstance(run.optimizer, Auto)
    if _is_papers_setting(run):
        return run.optimizer.resolved("direct")
    is_linear = run.detector == "lmmse" and run.system.tx.phases != "optimized"
    return run.optimizer.resolved("sum_rate" if is_linear else "capacity")


def _prior(run: Config) -> str:
    is_sparse = min(run.system.rx.pitches, default=0) >= SPARSE
    return "rays" if run.channel.has_rays and is_sparse else "isotropic"


def _coherence_symbols(run: Config) -> int | None:
    return PILOTED_SYMBOLS if run.estimation.sends_pilots and not run.motion.hold_ms else None


def _params_path(run: Config) -> str | None:
    return parameters_beside(run.channel.file() or "")


def _chain_w(run: Config) -> float:
    return LONE_CHAIN_W if run.sizes.rf_chains == 1 else ONE_OF_SEVERAL_W


def _boresight(side: str, run: Config) -> str:
    path = getattr(run.system, side).pattern_path
    return beam_axis(read_pattern(path, 0.0, run.band.carrier_ghz)) if path else "+z"


def _reverse(run: Config) -> bool:
    has_pattern = run.system.rx.pattern != "isotropic"
    is_station = run.system.tx.users > 1 or has_pattern or run.budget.is_on or run.is_downlink
    return run.channel.reverses(is_station)


def best_orientation(run: Config) -> tuple[float, float, float]:
    """That of an upright surface which faces the users of the run's ray file."""
    assert isinstance(run.channel, Paths)
    return run.channel.best_bearing_deg(run.snr_db, run.band.carrier_ghz, run.system.is_polarized), 0.0, 0.0


def _orientation(run: Config) -> tuple[float, float, float]:
    can_turn = isinstance(run.channel, Paths) and run.system.rx.pattern != "isotropic"
    return best_orientation(run) if can_turn else UPRIGHT


def _subcarriers(run: Config) -> int:
    if not run.takes_a_band:
        return 1
    if held := run.channel.own_subcarriers(run.system.rx, run.system.tx):
        return held
    if not _is_about_a_band(run):
        return 1
    for_delays = run.band.enough_subcarriers(run.channel.rms_delay_ns(), run.channel.most_subcarriers)
    return max(for_delays, SQUINTED_SUBCARRIERS if run.band.squint else 1)


def _links(run: Config) -> str:
    """The first links of a grid are one edge of its map. Several users beyond a sample are drawn anew."""
    contents = contents_of(run) if run.channel.users_are_links else None
    if contents is None:
        return "first"
    users = run.system.tx.users
    present = len(contents.link_indices)
    if "realizations" in run.unset:
        return "sample" if users > 1 else "first"
    return "sample" if run.realizations <= (present // users if users > 1 else present - 1) else "first"


def _in_cell(value: Any, usual: Any) -> Derived:
    return Derived(usual, lambda run: value if run.channel.has_sectors else usual)


# Each table is applied in its order, at its own point of `completing.validate`.
BEFORE_CARRIER = {"channel.params_path": Derived(None, _params_path, ("paths",))}
BEFORE_SIZES = {
    "system.agility": Derived(FIG8_SYSTEM.agility, _agility),
    "system.rx.pattern": _in_cell("3gpp", "isotropic"),
    "system.tx.elements": _in_cell((1, 1), FIG8_SYSTEM.tx.elements),
    "system.rx.size": Derived(FIG8_SYSTEM.rx.size, partial(_size, "rx")),
    "system.tx.size": Derived(FIG8_SYSTEM.tx.size, partial(_size, "tx")),
    "budget.p0_dbm": Derived(None, _p0_dbm),
    "channel.active": Derived(1, lambda run: min(run.system.tx.users, MOST_ACTIVE), ("cell",)),
    "adjacent.channels": Derived(0, _adjacent_channels),
}
FROM_KEYS = {
    "detector": Derived("joint", _detector),
    "optimizer": Derived("direct", _optimizer),
    "estimation.prior": Derived("isotropic", _prior, ("pilots",)),
    "coherence_symbols": Derived(None, _coherence_symbols),
}
FROM_FILES = {
    "power.chain_w": Derived(ONE_OF_SEVERAL_W, _chain_w),
    "system.rx.pattern_boresight": Derived("+z", partial(_boresight, "rx")),
    "system.tx.pattern_boresight": Derived("+z", partial(_boresight, "tx")),
    "channel.reverse": Derived(False, _reverse, ("cdl", "paths")),
    "channel.rx_orientation_deg": Derived(UPRIGHT, _orientation, ("paths",)),
    "band.subcarriers": Derived(1, _subcarriers),
    "channel.links": Derived("first", _links, ("paths",)),
    # These two keep their usual values, and `doubts` refuses a file that speaks against them.
    "channel.losses": Derived(False, lambda run: False, ("paths",)),
    "budget.traced_dbm": Derived(0.0, lambda run: 0.0),
}
DERIVED = BEFORE_CARRIER | BEFORE_SIZES | FROM_KEYS | FROM_FILES


def open_keys(values: dict[str, Any]) -> list[str]:
    """The keys of these composed values that are `auto`, or that a user's own option leaves out."""
    flat = flatten(values)

    def is_open(key: str, derived: Derived) -> bool:
        applies = not derived.options or flat.get(key.partition(".")[0]) in derived.options
        return flat[key] == AUTO if key in flat else applies

    return [key for key, derived in DERIVED.items() if is_open(key, derived)]


def derive(config: Config, table: dict[str, Derived]) -> Config:
    """The config with each key of this table that was left unset at its derived value."""
    for key, derived in table.items():
        if key in config.unset:
            config = with_value(config, key, derived.rule(config))
    return config


def unusual_values(config: Config) -> dict[str, Any]:
    """The derived values that are not those of the paper's setting."""
    stored = flatten(config.model_dump())
    applied = (key for key in DERIVED if key in config.unset and not reason_in(LACKING, key, config))
    return {key: stored[key] for key in applied if stored.get(key) not in (None, DERIVED[key].usual)}
