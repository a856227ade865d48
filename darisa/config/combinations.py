"""Keys that are each valid, and have no meaning together. docs/configuration.md shows this table."""

from collections.abc import Callable
from typing import NamedTuple

from darisa.simulation.settings import Run
from darisa.validation import InputError


class Rule(NamedTuple):
    key: str
    cause: str
    broken: Callable[[Run], object]


def _pilots(run: Run) -> bool:
    return run.estimation["name"] == "pilots"


def _tx_changes(run: Run) -> bool:
    return run.system.tx.phases in ("agile", "optimized")


RULES = [
    Rule(
        "optimizer",
        "a value is required unless the scheme is random or digital",
        lambda run: run.optimizer is None and run.scheme["name"] not in ("random", "digital"),
    ),
    Rule(
        "system.tx.phases",
        "scheme=digital needs random or zero, as it samples once a symbol and optimizes nothing",
        lambda run: run.scheme["name"] == "digital" and _tx_changes(run),
    ),
    Rule(
        "system.tx.phases",
        "estimation=pilots needs random or zero, as pilots measure one setting of them",
        lambda run: _pilots(run) and _tx_changes(run),
    ),
    Rule(
        "impairments.csi_nmse_db",
        "estimation=pilots makes its own error, so leave this out",
        lambda run: _pilots(run) and run.impairments.csi_nmse_db is not None,
    ),
    Rule(
        "estimation.symbols",
        "should be a multiple of system.tx.count",
        lambda run: run.estimation.get("symbols", 0) % run.system.tx.count,
    ),
    Rule(
        "coherence_symbols",
        "should be above estimation.symbols + system.tx.count, which the pilots take",
        lambda run: run.coherence_symbols and run.coherence_symbols <= run.pilot_symbols,
    ),
    Rule(
        "impairments.settling_ns",
        "should be shorter than a slot, 1 / (system.agility · band.width_mhz)",
        lambda run: run.settled_share <= 0,
    ),
    Rule(
        "power.chain_w",
        "a chain should draw something, here or in power.adc_w_per_mhz",
        lambda run: run.power.chains(1, 1) == 0,
    ),
]


def check_combinations(run: Run) -> None:
    for key, cause, broken in RULES:
        if broken(run):
            raise InputError(f"{key}: {cause}")
