"""Size limits and the memory estimate, so that an impossible run is refused before it starts."""

import shutil
from collections import Counter
from math import log10
from pathlib import Path

from darisa.experiments.config.schema import Config
from darisa.model.surfaces.system import COMPLEX, Memory
from darisa.support.errors import InputError
from darisa.support.files import nearest_existing
from darisa.support.memory import memory_limit

MAX_ELEMENTS = 65_536  # per side
MAX_REALIZATIONS = 1_000_000
MAX_AGILITY = 1024
MAX_COUNT = 1024
MAX_SUBCARRIERS = 4096
BASE_BYTES = 400e6  # the interpreter and its libraries
PHASE_BYTES = 24  # a phase is held a few times over on its way to a file


def memory_by_key(config: Config) -> Memory:
    """Estimated peak bytes of one process, by the key that drives each part."""
    sizes = config.sizes
    parts = Counter[str]()
    for part in (
        config.channel,
        config.receiver,
        config.optimizer,
        config.estimation,
        config.impairments,
        config.frontend,
        config.link,
        config.eavesdropper,
    ):
        parts.update(part.memory(sizes) if part else {})
    batch = min(config.batch_size, config.realizations)
    return {**parts, "batch_size": batch * _phase_bytes(config), "save_channel": 2 * _channel_bytes(config)}


def _phase_bytes(config: Config) -> float:
    """The memory that the phases of one realization take."""
    sizes = config.sizes
    precoder = 2 * config.band.subcarriers * sizes.agility * sizes.rf_chains * sizes.tx.count
    return PHASE_BYTES * (
        sizes.weights + sizes.agility * sizes.tx.total + (precoder if config.is_downlink else 0)
    )


def _channel_bytes(config: Config) -> float:
    """The size of one realization's H_w if it is saved, and otherwise 0."""
    entries = config.system.rx.total * config.system.tx.total * config.band.subcarriers
    return COMPLEX * entries if config.save_channel else 0


def memory_mb(config: Config) -> int:
    return int((BASE_BYTES + sum(memory_by_key(config).values())) / 1e6)


def check_limits(config: Config) -> None:
    system = config.system
    for key, amount, limit, unit in (
        ("realizations", config.realizations, MAX_REALIZATIONS, "realizations"),
        ("band.subcarriers", config.band.subcarriers, MAX_SUBCARRIERS, "subcarriers"),
        ("system.agility", system.agility, MAX_AGILITY, "slots"),
        ("system.rx.count", system.rx.count, MAX_COUNT, "DARISAs"),
        ("system.tx.count", system.tx.count, MAX_COUNT, "DARISAs"),
        ("system.rx.elements", system.rx.total, MAX_ELEMENTS, "elements on one side"),
        ("system.tx.elements", system.tx.total, MAX_ELEMENTS, "elements on one side"),
    ):
        if amount > limit:
            raise InputError(f"{key}: {amount:,} {unit} is past the limit of {limit:,}")
    for side, array in (("rx", system.rx), ("tx", system.tx)):
        if array.aperture.max() > config.channel.max_aperture:
            raise InputError(
                f"system.{side}.size: the surface spans {array.aperture.max():g} wavelengths, "
                f"past this channel's limit of {config.channel.max_aperture:g}"
            )
    needed = memory_mb(config) * 1e6
    present, holder = memory_limit()
    if needed > present:
        parts = memory_by_key(config)
        key = max(parts, key=parts.__getitem__)
        raise InputError(f"{key}: needs about {size(needed)} of memory, and {holder} {size(present)}")


def size(count: float) -> str:
    """Format a number of bytes to three digits in a fitting unit."""
    count = float(f"{count:.3g}")
    power = min(int(log10(max(count, 1))) // 3, 5)
    return f"{count / 1000**power:g} {('bytes', 'kB', 'MB', 'GB', 'TB', 'PB')[power]}"


def check_disk(config: Config, folder: Path) -> None:
    """Refuse a run that cannot fit in `folder`. Its arrays are on disk thrice while they are assembled."""
    saved = _channel_bytes(config)
    needed = config.realizations * (3 * saved + _phase_bytes(config))
    free = shutil.disk_usage(nearest_existing(folder)).free
    if needed > free:
        key = "save_channel" if saved else "realizations"
        raise InputError(f"{key}: needs about {size(needed)} of disk, and {size(free)} are free")
