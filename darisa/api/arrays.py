"""The Python API: from a NumPy channel to phases and metrics. docs/api.md is its manual."""

from dataclasses import dataclass
from typing import Any, Literal

import numpy as np
from numpy.typing import ArrayLike

from darisa.model.composite import Channel, composite_channel, receive_blocks
from darisa.model.phases import transmit_phases
from darisa.schemes import Link, quantized
from darisa.simulation.design import design
from darisa.simulation.measure import score
from darisa.validation import Count, Decibels, InputError, Seed, Settings, channel_matrix


@dataclass(frozen=True)
class Result:
    """`rx_phases` (K, N, N_r) and `tx_phases` (K, M, N_t) in radians, and `metrics` by their column names.

    `status` is "ok", or says why the solver fell short.
    """

    rx_phases: np.ndarray
    tx_phases: np.ndarray
    metrics: dict[str, float]
    status: str


class _Arguments(Settings):
    rx_count: Count = 1
    tx_count: Count = 1
    agility: Count = 1
    tx_phases: Literal["random", "zero", "agile", "optimized"] = "random"
    snr_db: Decibels
    seed: Seed = 0


def optimize(
    channel: ArrayLike,
    *,
    rx_count: int,
    tx_count: int,
    agility: int,
    optimizer: str = "direct",
    bits: int | None = None,
    tx_phases: str = "random",
    snr_db: float = 10.0,
    seed: int = 0,
    **options: Any,
) -> Result:
    """Design phases for `channel`, H_w as (N·N_r, M·N_t), with N = `rx_count`, M = `tx_count`, K = `agility`.

    `options` are the optimizer's, such as `edof_fraction`. With `bits`, the phases are searched on that grid.
    The channel is used at the scale given. Bad input raises ValueError.
    """
    numbers = {"rx_count": rx_count, "tx_count": tx_count, "agility": agility, "snr_db": snr_db, "seed": seed}
    given = _Arguments.parse(
        {name: _plain(value) for name, value in numbers.items()} | {"tx_phases": tx_phases}
    )
    grid = None if bits is None else quantized.Options.parse({"bits": _plain(bits), "method": "search"})
    matrix = channel_matrix(channel, "channel")
    if matrix.shape[0] % rx_count or matrix.shape[1] % tx_count:
        raise InputError(
            f"channel: shape {matrix.shape} does not split into {rx_count} by {tx_count} DARISAs"
        )
    rng = np.random.default_rng(given.seed)
    preset = transmit_phases(tx_phases, (agility, tx_count, matrix.shape[1] // tx_count), rng)
    link = Link(
        Channel((matrix,), min(matrix.shape)), preset, rx_count, given.snr_db, tx_phases == "optimized"
    )
    solver = {name: _plain(value) for name, value in options.items()} | {"name": optimizer}
    scheme = {"name": "quantized", **grid.model_dump()} if grid else {"name": "continuous"}
    chosen = design(link, scheme, solver, lambda purpose: rng)
    scores = evaluate(matrix, chosen.rx_phases, chosen.tx_phases, snr_db=snr_db)
    return Result(chosen.rx_phases, chosen.tx_phases, scores | chosen.details, chosen.status)


def evaluate(
    channel: ArrayLike, rx_phases: ArrayLike, tx_phases: ArrayLike, *, snr_db: float = 10.0
) -> dict[str, float]:
    """The metrics of any phases, (K, N, N_r) and (K, M, N_t) in radians, on H_w, (N·N_r, M·N_t)."""
    given = _Arguments.parse({"snr_db": _plain(snr_db)})
    matrix, rx, tx = channel_matrix(channel, "channel"), np.asarray(rx_phases), np.asarray(tx_phases)
    for name, phases, elements in (("rx_phases", rx, matrix.shape[0]), ("tx_phases", tx, matrix.shape[1])):
        if phases.ndim != 3 or not len(phases) == len(rx) > 0 or phases[0].size != elements:
            raise InputError(
                f"{name}: should be (slots, DARISAs, elements) with {elements} per slot, got {phases.shape}"
            )
        if phases.dtype.kind not in "iuf" or not np.isfinite(phases).all():
            raise InputError(f"{name}: should be finite, real radians")
    blocks = receive_blocks(Channel((matrix,), min(matrix.shape)), tx, rx.shape[1])
    return score(blocks, composite_channel(blocks, rx), len(rx), given.snr_db)


def _plain(value: Any) -> Any:
    """A notebook's loop variables are often NumPy scalars."""
    return value.item() if isinstance(value, np.generic) else value
