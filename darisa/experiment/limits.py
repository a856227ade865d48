"""Size limits and the memory estimate, so that an impossible run is refused before it starts."""

import psutil

from darisa.experiment.config import Config
from darisa.geometry import Array
from darisa.validation import InputError

MAX_ELEMENTS = 65_536  # per side
MAX_REALIZATIONS = 1_000_000
MAX_AGILITY = 1024
MAX_COUNT = 1024
BASE_BYTES = 400e6  # the interpreter and its libraries
COMPLEX = 16


def _modes(array: Array) -> float:
    """About the most columns that a correlation factor can need."""
    return min(array.total, float((2 * array.aperture + 10).prod()))


def memory_by_key(config: Config) -> dict[str, float]:
    """Estimated peak bytes of one process, by the key that drives each part."""
    system, optimizer = config.system, config.optimizer or {}
    rx, tx = system.rx, system.tx
    clusters = max(1, len(config.channel.get("clusters", ())))
    rx_modes, tx_modes = clusters * _modes(rx), clusters * _modes(tx)
    weights = system.agility * rx.total
    batch = min(config.batch_size, config.realizations)
    parts = {
        "system.rx.elements": COMPLEX * 3 * rx_modes * (rx.total + tx_modes),
        "system.tx.elements": COMPLEX * 3 * tx_modes * tx.total,
        "system.agility": COMPLEX * (weights * (6 * tx.count + 60) + 4 * system.agility * tx.total),
        "batch_size": 24.0 * batch * system.agility * (rx.total + tx.total),
    }
    if optimizer.get("name") == "sdr":
        parts["system.rx.elements"] += COMPLEX * (4 * rx.per_darisa**2 + 600 * weights)
    if optimizer.get("backend") == "scs":
        parts["optimizer.backend"] = 300.0 * weights * rx.per_darisa * (tx.count**2 + 10)
    if config.save_channel:
        parts["save_channel"] = COMPLEX * 2 * rx.total * tx.total
    return parts


def memory_mb(config: Config) -> int:
    return int((BASE_BYTES + sum(memory_by_key(config).values())) / 1e6)


def check_limits(config: Config) -> None:
    system = config.system
    for key, amount, limit, unit in (
        ("realizations", config.realizations, MAX_REALIZATIONS, "realizations"),
        ("system.agility", system.agility, MAX_AGILITY, "slots"),
        ("system.rx.count", system.rx.count, MAX_COUNT, "DARISAs"),
        ("system.tx.count", system.tx.count, MAX_COUNT, "DARISAs"),
        ("system.rx.elements", system.rx.total, MAX_ELEMENTS, "elements on one side"),
        ("system.tx.elements", system.tx.total, MAX_ELEMENTS, "elements on one side"),
    ):
        if amount > limit:
            raise InputError(f"{key}: {amount:,} {unit} is past the limit of {limit:,}")
    needed, present = memory_mb(config) / 1e3, psutil.virtual_memory().total / 1e9
    if needed > present:
        parts = memory_by_key(config)
        key = max(parts, key=parts.__getitem__)
        raise InputError(
            f"{key}: needs about {needed:,.0f} GB of memory, and this machine has {present:,.0f} GB"
        )
