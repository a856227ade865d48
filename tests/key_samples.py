"""A value other than the default for every key of the schema. A new key without one fails the tests."""

from pathlib import Path

from helpers import REFERENCE, ROOT

from darisa.experiments.config.derived import DERIVED
from darisa.experiments.config.generate import all_keys

KEYS = {key.name: key for key in all_keys()}
MUNICH = str(ROOT / "docs/example/munich.csv")
FUNCTIONS = """
import numpy as np
def draw(rx, tx, rng, **options): return np.ones((len(rx), len(tx)))
def solve(problem, rng, **options): return np.zeros(problem.blocks.shape[:2])
other = solve
def measure(link, **options): return {"mine": 1}
"""
# What an option needs besides its name.
REQUIRED = {
    "channel=paths": {"channel.path": MUNICH},
    "channel=file": {"channel.path": str(REFERENCE / "channel_truth.npy")},
    "channel=custom": {"channel.function": "mine.py:draw"},
    "optimizer=custom": {"optimizer.function": "mine.py:solve"},
}
# By a key or its last part, where the default does not suggest another value.
VALUES = {
    "adjacent.activity": 0.5,
    "per_row": 1,
    "channel": "cdl",
    "receiver": "hybrid",
    "scheme": "quantized",
    "optimizer": "capacity",
    "estimation": "pilots",
    "modem": "nr",
    "elements": [2, 3],
    "size": [0.5, 1.0],
    "size_mm": [40.0, 80.0],
    "system.tx.count": 8,
    "system.tx.users": 2,
    "power_db": [3.0],
    "pattern_path": "absent.csv",
    "path": "absent.csv",
    "channel.path": MUNICH,
    "channel.function": "mine.py:draw",
    "optimizer.function": "mine.py:other",
    "metrics.function": "mine.py:measure",
    "options": {"gain": 2},
    "rx_orientation_deg": [10.0, 0.0, 0.0],
    "tx_orientation_deg": [10.0, 0.0, 0.0],
    "clusters": [
        {end: {"theta_deg": [0.0, 9.0], "phi_deg": [0.0, 9.0]} for end in ("rx", "tx")} | {"power": 2.0}
    ],
    "links": "sample",
    "accept": ["p0"],
    "params_path": "absent.mat",
    "traced_dbm": 4.0,
    "chain_w": 0.5,
    "reverse": True,
    "losses": True,
    "axes": ["realization", "rx", "tx"],
    **dict.fromkeys(("variable", "imaginary", "delays", "transmitter", "channel.receiver"), "H"),
    **dict.fromkeys(
        ("c1", "c2", "edof_fraction", "stuck_fraction", "index_error", "overhead", "time_share"), 0.5
    ),
    "parameter": "S21",
    "site_distance_m": 300.0,
    "slants_deg": [45.0, -45.0],
    **dict.fromkeys(("indoor", "high_loss", "alpha", "pa_efficiency"), 0.25),
    "coherence_symbols": 5000,
    "estimation.symbols": 48,
    "output_dir": "out",
    "uri": "other.db",
}


def sample_value(name):
    key = KEYS[name]
    for known_as in (name, name.rpartition(".")[2]):
        if known_as in VALUES:
            return VALUES[known_as]
    if key.choices:
        usual = DERIVED[name].usual if name in DERIVED and name != "optimizer" else key.default
        return next(choice for choice in key.choices if choice != usual)
    if isinstance(key.default, bool):
        return not key.default
    return 4 if key.default in (None, "auto") else key.default + 1


def option_settings(name):
    """The settings that choose an option which has this key."""
    Path("mine.py").write_text(FUNCTIONS)
    group = name.partition(".")[0]
    options = KEYS[name].options
    return {group: options[-1]} | REQUIRED.get(f"{group}={options[-1]}", {}) if options else {}
