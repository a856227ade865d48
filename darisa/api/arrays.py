"""From a NumPy channel to phases and metrics, without Hydra, pandas or MLflow."""

from collections.abc import Callable
from dataclasses import dataclass, replace
from statistics import fmean
from typing import Any, Literal, Self

import numpy as np
from numpy.typing import ArrayLike

from darisa.api.elements import as_element, check_element
from darisa.model.performance.metrics import per_stream
from darisa.model.performance.rates import lmmse_sinrs
from darisa.model.propagation.channel import Channel
from darisa.model.surfaces.element import Element
from darisa.model.surfaces.geometry import Array
from darisa.model.surfaces.system import System, Transmitter
from darisa.simulation.choices.channels.file import MatrixFile
from darisa.simulation.choices.optimizers import Optimizer
from darisa.simulation.choices.optimizers.auto import Auto
from darisa.simulation.choices.schemes import Scheme
from darisa.simulation.choices.schemes.continuous import Continuous
from darisa.simulation.choices.schemes.quantized import Quantized
from darisa.simulation.csi.source import CsiSource
from darisa.simulation.design.solve import known_csi, solve_for
from darisa.simulation.measure.reception import random_capacity, receive
from darisa.simulation.measure.scores import score, user_scores
from darisa.simulation.settings.design_config import DesignConfig
from darisa.simulation.settings.scenario import Scenario
from darisa.solvers.problems.problem import Start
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
    """The phases that `optimize` has designed, and their metrics.

    For a stack of R channels, the phases, each metric and the status are arrays with an axis of R in front.

    Attributes
    ----------
    rx_phases, tx_phases : ndarray
        The receive phases, (K, N, N_r), and the transmit phases, (K, M, N_t), in radians.
    metrics : dict
        The metrics of `evaluate`, and any columns of the optimizer's own.
    status : str
        "ok", or how the solver fell short. The phases are valid either way.

    Examples
    --------
    >>> darisa.optimize([[1, 0], [0, 1]], rx_count=1, tx_count=2, agility=2).status
    'ok'
    """

    rx_phases: np.ndarray
    tx_phases: np.ndarray
    metrics: dict[str, Any]
    status: Any

    def _resuming(self, starts: list[Start | None]) -> Self:
        """Attach the solver's state for each channel. It is not a field, so an edited copy drops it."""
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
    optimizer: str | Callable[..., ArrayLike] = "auto",
    bits: int | None = None,
    tx_phases: str | ArrayLike = "random",
    snr_db: float = 10.0,
    seed: int = 0,
    users: int | None = None,
    start: Result | None = None,
    element: Any = None,
    **options: Any,
) -> Result:
    """Design the phases of a DARISA receiver for your own channel matrix.

    Parameters
    ----------
    channel : array_like
        H_w, (N·N_r, M·N_t), at the scale given. A stack (R, N·N_r, M·N_t) gives what R calls would.
    rx_count, tx_count, agility : int
        N receive DARISAs (one RF chain each), M transmit DARISAs (one stream each), and K slots a symbol.
    optimizer : str or callable
        The name of an optimizer, or your own `solve(problem, rng)`. The default is "capacity", or
        "direct" if you give an `edof_fraction`.
    bits : int, optional
        Search for phases of this resolution. By default they are continuous.
    tx_phases : str or array_like
        "random", "zero", "agile" or "optimized"; or radians as (M, N_t), (K, M, N_t) or (R, K, M, N_t).
    snr_db : float
        The total transmit power over the noise power, P/δ², in dB.
    seed : int
        The seed of the transmit phases and of the optimizer's starts, as in a run's first realization.
    users, element : optional
        As for `evaluate`.
    start : Result, optional
        An earlier design to continue from. Its transmit phases stay, unless `tx_phases` is an array.
    **options
        The optimizer's own keys, such as `edof_fraction=0.9`, or the options of your function.

    Returns
    -------
    Result
        The phases, their metrics and the solver's status. Bad input raises ValueError instead.

    Examples
    --------
    >>> channel = np.random.default_rng(0).normal(size=(64, 192, 2)) @ [1, 1j]
    >>> result = darisa.optimize(channel, rx_count=2, tx_count=6, agility=3)
    >>> result.rx_phases.shape, result.metrics["dof_ceiling"]
    ((3, 2, 32), 6)
    """
    numbers: dict[str, Any] = {"rx_count": rx_count, "tx_count": tx_count, "agility": agility, "users": users}
    numbers |= {"snr_db": snr_db, "seed": seed}
    words = {"tx_phases": tx_phases} if isinstance(tx_phases, str) else {}
    given = _Arguments.parse(plain(numbers) | words)
    scheme = Continuous() if bits is None else Quantized.parse({"bits": plain(bits), "method": "search"})
    solver = _solver(optimizer, options)
    stack, stacked = _channels(channel)
    built = as_element(element)
    check_element(built, scheme, solver)
    if stack.shape[1] % rx_count or stack.shape[2] % tx_count:
        raise InputError(
            f"channel: shape {stack.shape[1:]} does not split into {rx_count} by {tx_count} DARISAs"
        )
    users = given.users or (1 if solver.per_user else None)
    _check_users(users, tx_count)
    if given.tx_phases == "optimized" and solver.per_user:
        raise InputError("tx_phases: optimized does not cover sum_rate or min_rate")
    shape = (agility, tx_count, stack.shape[2] // tx_count)
    lead = (len(stack),) if stacked else ()
    starts = _starts(start, solver, lead, (agility, rx_count, stack.shape[1] // rx_count))
    presets = None
    if start is not None and isinstance(tx_phases, str):
        tx_phases = start.tx_phases
    if not isinstance(tx_phases, str):
        shapes = [shape[1:], shape]
        if stacked:
            shapes.append((len(stack), *shape))
        presets = np.broadcast_to(real_phases(tx_phases, "tx_phases", shapes), (len(stack), *shape))

    scenario = _scenario(given, stack.shape[1:], users, built, scheme, solver)
    csi_source = CsiSource(DesignConfig.of(scenario))
    baselines: list[float] = []

    def solve(index: int) -> Result:
        matrix = _channel(stack, index, stacked)
        csi, columns = known_csi(csi_source, 0, matrix)
        preset = csi.tx_phases if presets is None else presets[index].copy()
        csi = replace(csi, tx_phases=preset, start=starts[index])
        chosen = solve_for(csi_source.config, 0, matrix, (csi, columns))
        (scores,) = _scores(scenario, matrix, chosen.rx_phases, chosen.tx_phases, [given.snr_db], users)
        baselines.append(random_capacity(scenario, 0, matrix, tx_phases=preset))
        result = Result(chosen.rx_phases, chosen.tx_phases, scores | chosen.details, chosen.status)
        return result._resuming([chosen.resume])

    indices = progress("optimize", len(stack), range(len(stack))) if stacked else [0]
    with one_thread():
        results = [solve(index) for index in indices]
    capacity = fmean(result.metrics["capacity"] for result in results)
    for warning in solver.below_random(capacity, fmean(baselines)):
        warn(warning)
    return _stacked(results) if stacked else results[0]


def _stacked(results: list[Result]) -> Result:
    rx, tx, status = (
        np.array([getattr(result, name) for result in results])
        for name in ("rx_phases", "tx_phases", "status")
    )
    metrics = {name: np.array([result.metrics[name] for result in results]) for name in results[0].metrics}
    return Result(rx, tx, metrics, status)._resuming([vars(result)["_resume"][0] for result in results])


def evaluate(
    channel: ArrayLike,
    rx_phases: ArrayLike,
    tx_phases: ArrayLike,
    *,
    snr_db: ArrayLike = 10.0,
    users: int | None = None,
    element: Any = None,
) -> dict[str, Any]:
    """Measure the EDoF, gain and capacity that given phases achieve on your own channel matrix.

    Parameters
    ----------
    channel : array_like
        H_w, (N·N_r, M·N_t), or a stack of R such matrices.
    rx_phases, tx_phases : array_like
        Radians, (K, N, N_r) and (K, M, N_t). With a stack of channels they may be stacks too.
    snr_db : float or sequence of float
        P/δ² in dB, or a list of S such values.
    users : int, optional
        Split the M streams equally among this many users, and add their LMMSE rates to the metrics.
    element : str, array_like or dict, optional
        A response such as "practical", the complex weight of each code, or a run's `config["element"]`.

    Returns
    -------
    dict
        Each metric by its column name: a number, or an array (R,), (SNRs,) or (R, SNRs).
        Rates are in bit/s/Hz.

    Examples
    --------
    >>> round(darisa.evaluate([[1]], [[[0]]], [[[0]]], snr_db=0)["capacity"], 6)  # log2(1 + 1)
    1.0
    """
    levels = plain(snr_db)
    several = isinstance(levels, list) and bool(levels)
    if not several:
        levels = [levels]
    snrs = [_Arguments.parse({"snr_db": level}).snr_db for level in levels]
    built = as_element(element)
    stack, stacked = _channels(channel)
    count = len(stack) if stacked else None
    rx = _phases("rx_phases", rx_phases, stack.shape[1], count)
    tx = _phases("tx_phases", tx_phases, stack.shape[2], count, slots=rx.shape[1])
    users = _Arguments.parse({"snr_db": 0, "users": plain(users)}).users
    _check_users(users, tx.shape[2])
    given = _Arguments(agility=rx.shape[1], rx_count=rx.shape[2], tx_count=tx.shape[2], snr_db=snrs[0])
    scenario = _scenario(given, stack.shape[1:], users, built, Continuous())
    scores = [
        _scores(scenario, _channel(stack, index, stacked), rx[index], tx[index], snrs, users)
        for index in progress("evaluate", len(stack), range(len(stack)))
    ]
    if not (stacked or several):
        return scores[0][0]
    shape = [len(stack)] if stacked else []
    if several:
        shape.append(len(snrs))
    return {
        name: np.reshape([[at_snr[name] for at_snr in row] for row in scores], shape) for name in scores[0][0]
    }


def _phases(
    name: str, values: ArrayLike, elements: int, channels: int | None, slots: int | None = None
) -> np.ndarray:
    """One end's phases for each channel, (R, K, DARISAs, elements). `channels` is R if they are a stack."""
    phases = real_phases(values, name)
    one = phases[0] if phases.ndim == 4 and len(phases) == channels else phases
    has_all_elements = one.ndim == 3 and one.size > 0 and one[0].size == elements
    if not has_all_elements or slots not in (None, len(one)):
        raise InputError(
            f"{name}: should be (slots, DARISAs, elements) with {elements} per slot, got {phases.shape}"
        )
    return np.broadcast_to(phases, (channels or 1, *one.shape))


def _scenario(
    given: _Arguments,
    shape: tuple[int, ...],
    users: int | None,
    element: Element,
    scheme: Scheme,
    optimizer: Optimizer | None = None,
) -> Scenario:
    """The run of a matrix file of this `shape`, at the file's scale. Its surfaces' geometry plays no part."""
    rx = Array(count=given.rx_count, elements=(shape[0] // given.rx_count, 1), size=(1.0, 1.0))
    of_tx = {"elements": (shape[1] // given.tx_count, 1), "size": (1.0, 1.0), "phases": given.tx_phases}
    tx = Transmitter.parse({"count": given.tx_count, "users": users or 1} | of_tx)
    return Scenario(
        seed=given.seed,
        snr_db=given.snr_db,
        system=System(agility=given.agility, rx=rx, tx=tx),
        channel=MatrixFile(path="channel", normalize=False),
        scheme=scheme,
        optimizer=optimizer,
        element=element,
    )


def _solver(optimizer: Any, options: dict[str, Any]) -> Optimizer:
    if callable(optimizer) or (isinstance(optimizer, str) and ":" in optimizer):
        function = user_code.register(optimizer) if callable(optimizer) else optimizer
        keys = {"name": "custom", "function": function, "options": options}
    else:
        keys = plain(options) | {"name": optimizer}
    solver = Optimizer.parse(keys, "optimizer")
    solver.check()
    return solver.resolved() if isinstance(solver, Auto) else solver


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
        Start(rows) for rows in phases.reshape(-1, shape[0] * shape[1], shape[2])
    ]


def _channels(channel: ArrayLike) -> tuple[np.ndarray, bool]:
    """The channel as a stack, and whether it was given as one. Every matrix is checked first."""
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
    scenario: Scenario, channel: Channel, rx: np.ndarray, tx: np.ndarray, snrs: list[float], users: int | None
) -> list[dict[str, float]]:
    """The metrics at each of these SNRs in dB."""
    reception = receive(scenario, 0, channel, rx, tx)
    scores = []
    for snr_db in snrs:
        samples = replace(reception.samples, stream_snr=per_stream(snr_db, *tx.shape[:2]))
        by_user = user_scores(lmmse_sinrs(samples.whitened, samples.stream_snr), users) if users else {}
        scores.append(score(reception.blocks, samples) | by_user)
    return scores
