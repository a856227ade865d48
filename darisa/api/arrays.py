"""From a NumPy channel to phases and metrics, without Hydra, pandas or MLflow."""

from collections.abc import Callable
from dataclasses import dataclass
from statistics import fmean
from typing import Any, Literal, Self

import numpy as np
from numpy.typing import ArrayLike

from darisa.api.elements import as_element, check_element
from darisa.model.composite import Channel, combine_transmit, weighted
from darisa.model.element import Element
from darisa.model.metrics import per_stream
from darisa.model.phases import random_phases, transmit_phases
from darisa.model.rates import capacities
from darisa.model.wiring import Wiring
from darisa.optimizers import Optimizer
from darisa.schemes.continuous import Continuous
from darisa.schemes.quantized import Quantized
from darisa.simulation.design import design
from darisa.simulation.measure import score, user_scores
from darisa.solvers.ends import Knowledge
from darisa.solvers.problem import Start
from darisa.support import user_code
from darisa.support.errors import InputError, brief
from darisa.support.messages import progress, warn
from darisa.support.threads import one_thread
from darisa.support.validation import (
    Count,
    Decibels,
    Seed,
    Settings,
    as_array,
    channel_matrix,
    plain,
    real_phases,
)


@dataclass(frozen=True)
class Result:
    """`rx_phases` (K, N, N_r) and `tx_phases` (K, M, N_t) in radians, and `metrics` by their column names.

    `status` is "ok", or says why the solver fell short. For a stack of channels, the phases, each metric and
    the status are arrays with one more axis in front.
    """

    rx_phases: np.ndarray
    tx_phases: np.ndarray
    metrics: dict[str, Any]
    status: Any

    def _resuming(self, starts: list[Start | None]) -> Self:
        """Keep the solver's state for each channel. It is no field, so an edited copy drops it."""
        object.__setattr__(self, "_resume", starts)
        return self


class _Arguments(Settings):
    rx_count: Count = 1
    tx_count: Count = 1
    agility: Count = 1
    tx_phases: Literal["random", "zero", "agile", "optimized"] = "random"
    snr_db: Decibels
    seed: Seed = 0
    users: Count | None = None


def optimize(
    channel: ArrayLike,
    *,
    rx_count: int,
    tx_count: int,
    agility: int,
    optimizer: str | Callable[..., ArrayLike] = "direct",
    bits: int | None = None,
    tx_phases: str | ArrayLike = "random",
    snr_db: float = 10.0,
    seed: int = 0,
    users: int | None = None,
    start: Result | None = None,
    element: Any = None,
    **options: Any,
) -> Result:
    """Design phases for `channel`, H_w as (N·N_r, M·N_t), with N = `rx_count`, M = `tx_count`, K = `agility`.

    A stack (R, N·N_r, M·N_t) gives what R calls would. The channel is used at the scale given. `tx_phases` is
    a mode, or radians as (M, N_t), (K, M, N_t) or (R, K, M, N_t). `optimizer` is a name or your own function,
    and `options` are its own. With `bits`, the phases are searched on that grid. `users` splits the M
    streams among that many, and adds their rates to the metrics. `start`, an earlier result, is continued
    from, under its transmit phases unless they are given as an array. `element` is as for `evaluate`.
    Bad input raises ValueError.
    """
    numbers = {
        "rx_count": rx_count,
        "tx_count": tx_count,
        "agility": agility,
        "snr_db": snr_db,
        "seed": seed,
        "users": users,
    }
    given = _Arguments.parse(
        plain(numbers) | ({"tx_phases": tx_phases} if isinstance(tx_phases, str) else {})
    )
    scheme = Continuous() if bits is None else Quantized.parse({"bits": plain(bits), "method": "search"})
    if element is not None and _takes_element(optimizer):
        options, element = options | {"element": element}, None
    solver, (stack, stacked), built = _solver(optimizer, options), _channels(channel), as_element(element)
    check_element(built, scheme, solver)
    if stack.shape[1] % rx_count or stack.shape[2] % tx_count:
        raise InputError(
            f"channel: shape {stack.shape[1:]} does not split into {rx_count} by {tx_count} DARISAs"
        )
    users = given.users or (1 if solver.per_user else None)
    _check_users(users, tx_count)
    if given.tx_phases == "optimized" and solver.per_user:
        raise InputError("tx_phases: optimized does not cover sum_rate or min_rate")
    shape, presets = (agility, tx_count, stack.shape[2] // tx_count), None
    starts = _starts(start, solver, (len(stack),) * stacked, (agility, rx_count, stack.shape[1] // rx_count))
    if start is not None and isinstance(tx_phases, str):
        tx_phases = start.tx_phases
    if not isinstance(tx_phases, str):
        shapes = [shape[1:], shape] + [(len(stack), *shape)] * stacked
        presets = np.broadcast_to(real_phases(tx_phases, "tx_phases", shapes), (len(stack), *shape))

    baselines: list[float] = []

    def solve(index: int) -> Result:
        rng, matrix = np.random.default_rng(given.seed), _channel(stack, index, stacked)
        preset = transmit_phases(given.tx_phases, shape, rng) if presets is None else presets[index].copy()
        known = Knowledge(
            matrix,
            preset,
            Wiring.subarrays(rx_count, stack.shape[1]),
            given.snr_db,
            given.tx_phases == "optimized",
            users or 1,
            element=built,
            start=starts[index],
            bits=scheme.grid_bits,
        )
        chosen = design(known, scheme, solver, lambda purpose: rng)
        (scores,) = _scores(matrix, chosen.rx_phases, chosen.tx_phases, [given.snr_db], users, built)
        baselines.append(_random_capacity(known, rng))
        return Result(chosen.rx_phases, chosen.tx_phases, scores | chosen.details, chosen.status)._resuming(
            [chosen.resume]
        )

    with one_thread():
        results = list(map(solve, progress("optimize", len(stack), range(len(stack))) if stacked else [0]))
    for warning in solver.below_random(fmean(each.metrics["capacity"] for each in results), fmean(baselines)):
        warn(warning)
    if not stacked:
        return results[0]
    rx, tx, status = (
        np.array([getattr(each, name) for each in results]) for name in ("rx_phases", "tx_phases", "status")
    )
    return Result(
        rx,
        tx,
        {name: np.array([each.metrics[name] for each in results]) for name in results[0].metrics},
        status,
    )._resuming([vars(each)["_resume"][0] for each in results])


def evaluate(
    channel: ArrayLike,
    rx_phases: ArrayLike,
    tx_phases: ArrayLike,
    *,
    snr_db: ArrayLike = 10.0,
    users: int | None = None,
    element: Any = None,
) -> dict[str, Any]:
    """The metrics of any phases, (K, N, N_r) and (K, M, N_t) in radians, on H_w, (N·N_r, M·N_t).

    For a stack of R channels, the phases may be stacks too. With S values of `snr_db`, each metric is an
    array (R,), (S,) or (R, S). `element` is a response such as "practical", the complex weight of each code,
    or a run's `config["element"]`.
    """
    several = isinstance(levels := plain(snr_db), list) and bool(levels)
    snrs = [_Arguments.parse({"snr_db": each}).snr_db for each in (levels if several else [levels])]
    built = as_element(element)
    (stack, stacked), ends = _channels(channel), list[np.ndarray]()
    for name, values, elements in (
        ("rx_phases", rx_phases, stack.shape[1]),
        ("tx_phases", tx_phases, stack.shape[2]),
    ):
        phases = real_phases(values, name)
        one = phases[0] if stacked and phases.ndim == 4 and len(phases) == len(stack) else phases
        if (
            one.ndim != 3
            or not one.size
            or one[0].size != elements
            or (ends and len(one) != ends[0].shape[1])
        ):
            raise InputError(
                f"{name}: should be (slots, DARISAs, elements) with {elements} per slot, got {phases.shape}"
            )
        ends.append(np.broadcast_to(phases, (len(stack), *one.shape)))
    users = _Arguments.parse({"snr_db": 0, "users": plain(users)}).users
    _check_users(users, ends[1].shape[2])
    scores = [
        _scores(_channel(stack, index, stacked), ends[0][index], ends[1][index], snrs, users, built)
        for index in progress("evaluate", len(stack), range(len(stack)))
    ]
    if not (stacked or several):
        return scores[0][0]
    shape = (len(stack),) * stacked + (len(snrs),) * several
    return {
        name: np.reshape([[each[name] for each in row] for row in scores], shape) for name in scores[0][0]
    }


def _random_capacity(known: Knowledge, rng: np.random.Generator) -> float:
    blocks = known.wiring.blocks(combine_transmit(known.channel, known.tx_phases))
    composite = weighted(blocks, known.wiring.weights(random_phases(rng, known.rx_shape), known.element))
    return float(capacities(composite, per_stream(known.snr_db, *known.tx_phases.shape[:2])))


def _takes_element(optimizer: Any) -> bool:
    """Whether this is the user's function, and has an option of that name."""
    if callable(optimizer):
        return user_code.has_parameter(optimizer, "element")
    return (
        isinstance(optimizer, str)
        and ":" in optimizer
        and user_code.find(optimizer, fresh=True).takes("element")
    )


def _solver(optimizer: Any, options: dict[str, Any]) -> Optimizer:
    if callable(optimizer) or (isinstance(optimizer, str) and ":" in optimizer):
        function = user_code.register(optimizer) if callable(optimizer) else optimizer
        keys = {"name": "custom", "function": function, "options": options}
    else:
        keys = plain(options) | {"name": optimizer}
    solver = Optimizer.parse(keys, "optimizer")
    solver.check()
    return solver


def _starts(
    start: Any, solver: Optimizer, lead: tuple[int, ...], shape: tuple[int, int, int]
) -> list[Start | None]:
    if start is None:
        return [None] * (lead[0] if lead else 1)
    if not isinstance(start, Result):
        raise InputError(f"start: should be an earlier Result, got {brief(start)}")
    if not solver.resumes:
        raise InputError(f"start: optimizer={solver.name} cannot go on from an earlier result")
    phases = real_phases(start.rx_phases, "start.rx_phases", [(*lead, *shape)])
    return vars(start).get("_resume") or [
        Start(each) for each in phases.reshape(-1, shape[0] * shape[1], shape[2])
    ]


def _channels(channel: ArrayLike) -> tuple[np.ndarray, bool]:
    """As a stack, and whether it was one. A bad matrix is refused before any is worked on."""
    values = as_array(channel, "channel")
    stacked = values.ndim == 3 and len(values) > 0
    stack = values if stacked else values[None]
    for index in range(len(stack)):
        _channel(stack, index, stacked)
    return stack, stacked


def _channel(stack: np.ndarray, index: int, stacked: bool) -> Channel:
    matrix = channel_matrix(stack[index], f"channel[{index}]" if stacked else "channel")
    return Channel((matrix,), min(matrix.shape))


def _check_users(users: int | None, streams: int) -> None:
    if users and streams % users:
        raise InputError(f"users: should divide the {streams} transmit DARISAs")


def _scores(
    channel: Channel, rx: np.ndarray, tx: np.ndarray, snrs: list[float], users: int | None, element: Element
) -> list[dict[str, float]]:
    wiring = Wiring.subarrays(rx.shape[1], rx[0].size)
    blocks = wiring.blocks(combine_transmit(channel, tx))[None]
    composite = weighted(blocks, wiring.weights(rx, element))
    return [
        score(blocks, composite, len(rx), snr_db)
        | (user_scores(composite, per_stream(snr_db, *tx.shape[:2]), users) if users else {})
        for snr_db in snrs
    ]
