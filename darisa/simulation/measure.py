"""Step 4: score a design on the true channel, as the hardware realizes it."""

from typing import Any, NamedTuple

import numpy as np

from darisa.model import dof, metrics
from darisa.model.bit_errors import bit_error_rates
from darisa.model.composite import Channel, receive_blocks, weighted
from darisa.model.phases import random_phases
from darisa.schemes import Design
from darisa.simulation.hardware import actuate, couple
from darisa.simulation.settings import Run
from darisa.simulation.streams import preset_phases, stream


class Measured(NamedTuple):
    """A row of results.csv, and that realization's arrays: rx, tx, and any that get a file of their own."""

    row: dict[str, Any]
    arrays: dict[str, np.ndarray]


def score(blocks: np.ndarray, composite: np.ndarray, agility: int, snr_db: float) -> dict[str, float]:
    """The metrics that need only G, (K·N, N_r, M), and H_C, (K·N, M)."""
    return metrics.measure(composite, agility, snr_db) | {"dof_ceiling": dof.dof_ceiling(blocks)}


def measure(run: Run, index: int, propagation: Channel, chosen: Design) -> Measured:
    system = run.system
    channel = couple(propagation, run.impairments, system.rx, system.tx)
    blocks, composite = _realized(
        run, index, channel, chosen.rx_phases, chosen.tx_phases, run.scheme["name"] == "digital"
    )
    scores = score(blocks, composite, system.agility, run.settled_snr_db)
    row_capacity = scores["capacity"]
    row = {
        "realization": index,
        **{name: scores.pop(name) for name in ("edof", "gain_db", "capacity")},
        "dof_theory": dof.dof_theory(blocks, channel.dof),
        "dof_ceiling": scores.pop("dof_ceiling"),
        "seconds": chosen.seconds,
        "status": chosen.status,
        "rank": dof.composite_rank(composite, blocks),
        **scores,
        "capacity_random": _random_capacity(run, index, channel),
        **chosen.details,
        **({} if propagation.link is None else {"link": propagation.link}),
        **_costs(run, row_capacity),
        **_link_check(run, index, composite),
        **{f"eigenvalue_{n}": power for n, power in enumerate(metrics.eigenvalues(composite).tolist(), 1)},
    }
    arrays = {"rx": chosen.rx_phases, "tx": chosen.tx_phases}
    if run.save_channel:
        arrays["channel"] = channel.matrix()
    return Measured(row, arrays)


def _realized(
    run: Run,
    index: int,
    channel: Channel,
    rx_phases: np.ndarray,
    tx_phases: np.ndarray,
    digital: bool = False,
) -> tuple[np.ndarray, np.ndarray]:
    """G and H_C when the hardware is given these phases. In a `digital` array each element is a row."""
    weights, tx_phases = actuate(run.seed, index, run.system, run.impairments, rx_phases, tx_phases)
    blocks = receive_blocks(channel, tx_phases, run.system.rx.total if digital else run.system.rx.count)
    return blocks, blocks[:, 0] if digital else weighted(blocks, weights)


def _costs(run: Run, capacity: float) -> dict[str, float]:
    """What is left after the pilots, and what it takes in watts. `efficiency` is in Mbit/J."""
    rx, width = run.system.rx, run.band.width_mhz
    if run.scheme["name"] == "digital":
        watts = run.power.chains(rx.total, width)
    else:
        watts = run.power.chains(rx.count, run.system.agility * width)
        watts += run.power.elements(rx.total, run.scheme.get("bits"))
    rate = capacity * (1 - run.pilot_symbols / run.coherence_symbols) if run.coherence_symbols else capacity
    return {"net_rate": rate, "power_w": watts, "efficiency": rate * width / watts}


def _random_capacity(run: Run, index: int, channel: Channel) -> float:
    """What `scheme=random` gets on this realization: the least that a design should beat."""
    system = run.system
    rx_phases = random_phases(
        stream(run.seed, index, "random"), (system.agility, system.rx.count, system.rx.per_darisa)
    )
    _, composite = _realized(run, index, channel, rx_phases, preset_phases(run.seed, system, index))
    return metrics.measure(composite, system.agility, run.settled_snr_db)["capacity"]


def _link_check(run: Run, index: int, composite: np.ndarray) -> dict[str, float]:
    if run.link.modulation is None:
        return {}
    stream_snr = metrics.per_stream(run.settled_snr_db, run.system.agility, run.system.tx.count)
    return bit_error_rates(
        composite, stream_snr, run.link.modulation, run.link.symbols, stream(run.seed, index, "link")
    )
