"""Size limits and the memory estimate, so that an impossible run is refused before it starts."""

import shutil
from math import log10
from pathlib import Path

import psutil

from darisa.config.schema import Config
from darisa.model.geometry import Array
from darisa.validation import InputError

MAX_ELEMENTS = 65_536  # per side
MAX_REALIZATIONS = 1_000_000
MAX_AGILITY = 1024
MAX_COUNT = 1024
MAX_SUBCARRIERS = 4096
MAX_APERTURE = 256  # wavelengths, for the channels whose quadrature grows with it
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
    whole = config.channel["name"] in ("file", "custom")
    if whole or config.channel["name"] in ("cdl", "paths"):  # no correlation factors, but perhaps H_w whole
        rays = min(rx.total, tx.total) if whole else min(rx.total, tx.total, 1000)
        parts |= {
            f"system.{side}.elements": COMPLEX * 3 * rays * array.total
            for side, array in (("rx", rx), ("tx", tx))
        }
    if optimizer.get("name") == "sdr" or optimizer.get("certificate"):
        parts["system.rx.elements"] += COMPLEX * (4 * rx.per_darisa**2 + 600 * weights)
    if optimizer.get("backend") == "scs":
        parts["optimizer.backend"] = 450.0 * weights * rx.per_darisa * (tx.count**2 + 10)
    impairments = config.impairments
    for side, array, source in (("rx", rx, impairments.rx_coupling), ("tx", tx, impairments.tx_coupling)):
        if source.path or impairments.coupling_loss:
            key = f"impairments.{side}_coupling.path" if source.path else "impairments.coupling_loss"
            parts[key] = parts.get(key, 0) + COMPLEX * 4 * array.total**2
    if impairments.csi_nmse_db is not None:
        parts["impairments.csi_nmse_db"] = COMPLEX * 4 * rx.total * tx.total
    if looks := config.estimation.get("symbols", 0) // tx.count * system.agility:
        learned = config.estimation["prior"] == "learned"
        modes = min(rx.total, 200 * tx.count + _modes(rx)) if learned else _modes(rx)
        parts["estimation.symbols"] = COMPLEX * (
            looks * (30 * rx.total + 4 * rx.count * modes) + 4 * min(looks, 96) ** 2 * rx.count**2
        )
        parts["estimation.prior"] = COMPLEX * 4 * rx.total * (modes + 200 * tx.count * learned)
    count, columns = config.band.subcarriers, tx.count + config.interference.count
    if config.save_channel:
        parts["save_channel"] = COMPLEX * 2 * rx.total * tx.total * count
    dense = tx.users > 1 or tx.power_db or config.channel["name"] in ("cdl", "paths", "file", "custom")
    if count > 1 or tx.users > 1 or tx.power_db or columns > tx.count:
        each = rx.total * tx.total if dense or impairments.csi_nmse_db is not None else rx_modes * tx_modes
        key = "band.subcarriers" if count > 1 else "system.tx.users" if dense else "interference.count"
        parts[key] = COMPLEX * count * (3 * each + (8 * weights + 40 * columns) * columns)
    if config.link.waveform == "ofdm":
        nodes = 8 + 3 * abs(config.interference.offset) // system.agility
        parts["link.waveform"] = COMPLEX * (6 * count * weights * (columns + nodes) + 4 * count**2 + 2**23)
    return parts


def memory_mb(config: Config) -> int:
    return int((BASE_BYTES + sum(memory_by_key(config).values())) / 1e6)


def _memory_bytes() -> int:
    """The machine's memory, or the container's if that is less."""
    cap = Path("/sys/fs/cgroup/memory.max")
    text = cap.read_text().strip() if cap.exists() else ""
    return min(psutil.virtual_memory().total, int(text)) if text.isdigit() else psutil.virtual_memory().total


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
    if config.channel["name"] in ("cluster", "planewave"):
        for side, array in (("rx", system.rx), ("tx", system.tx)):
            if array.aperture.max() > MAX_APERTURE:
                raise InputError(
                    f"system.{side}.size: the surface spans {array.aperture.max():g} wavelengths, "
                    f"past this channel's limit of {MAX_APERTURE}"
                )
    needed, present = memory_mb(config) * 1e6, _memory_bytes()
    if needed > present:
        parts = memory_by_key(config)
        key = max(parts, key=parts.__getitem__)
        raise InputError(f"{key}: needs about {size(needed)} of memory, and this machine has {size(present)}")


def size(count: float) -> str:
    """Bytes, to three digits in a fitting unit."""
    count = float(f"{count:.3g}")
    power = min(int(log10(max(count, 1))) // 3, 5)
    return f"{count / 1000**power:g} {('bytes', 'kB', 'MB', 'GB', 'TB', 'PB')[power]}"


def check_disk(config: Config, folder: Path) -> None:
    """Refuse a run that cannot fit in `folder`. Its arrays are on disk twice while they are assembled."""
    rx, tx = config.system.rx.total, config.system.tx.total
    saved = COMPLEX * rx * tx * config.band.subcarriers * config.save_channel
    needed = config.realizations * (2 * saved + 24 * config.system.agility * (rx + tx))
    free = shutil.disk_usage(
        next(each for each in (folder, *folder.absolute().parents) if each.exists())
    ).free
    if needed > free:
        key = "save_channel" if saved else "realizations"
        raise InputError(f"{key}: needs about {size(needed)} of disk, and {size(free)} are free")
