"""The cost of a cell's neighbours and of other operators, and the growth with the realizations."""

from common import Table, cost, sized, warm_up

# isort: split
import sys
from tempfile import TemporaryDirectory
from time import process_time

from darisa.experiments.config.expansion import load_config
from darisa.experiments.config.keys import flatten
from darisa.experiments.config.overrides import as_overrides
from darisa.simulation.realization import Simulation

CELL = {
    "channel": "cell",
    "band": {"carrier_ghz": 3.5, "subcarriers": 2},
    "budget": {"tx_power_dbm": 23, "p0_dbm": -80},
    "system.rx": {"count": 2, "elements": [8, 8], "size": [4, 4], "pattern": "cosine"},
    "system.tx": {"count": 6, "users": 6, "elements": [1, 1]},
    "optimizer": "sum_rate",
    "detector": "lmmse",
}
AS_CHOOSE = {
    "scheduler": "proportional",
    "modem": "nr",
    "scheme": "quantized",
    "frontend.sampling": "filter",
    "estimation": {"name": "pilots", "prior": "rays", "symbols": 192},
}
COUNT = sized(30, 1)


def seconds(settings: dict, count: int = COUNT) -> float:
    simulation = Simulation(load_config(flatten(settings)))
    simulation.realize(0)
    started = process_time()
    for index in range(5, 5 + count):
        simulation.realize(index)
    return (process_time() - started) / count


if __name__ == "__main__":
    warm_up()
    with Table() as table, TemporaryDirectory() as folder:
        for name, settings in (
            ("with a known channel", CELL),
            ("as `darisa choose` has it", CELL | AS_CHOOSE),
        ):
            alone = seconds(settings | {"channel.active": 0})
            among, loaded = (seconds(settings | {"adjacent.channels": count}) for count in (0, 2))
            result = f"{1e3 * among:.0f} against {1e3 * alone:.0f} ms, {among / alone:.2f}×"
            table.row(f"48 neighbours, {name}", result, "2×", among <= 2 * alone)
            result = f"{1e3 * loaded:.0f} against {1e3 * among:.0f} ms, {loaded / among:.2f}×"
            table.row(f"Two loaded channels on each side, {name}", result, "1.5×", loaded <= 1.5 * among)
        words = [*as_overrides(flatten(CELL)), "workers=1", "tracking.enabled=false"]
        few, many = (
            cost([sys.executable, "-m", "darisa", "run", *words, f"realizations={count}"], folder)
            for count in sized((50, 500), (1, 2))
        )
        result = f"{many.seconds / few.seconds:.1f}× the time, and {few.peak:.0f} to {many.peak:.0f} MB"
        is_linear = many.seconds <= 10 * few.seconds and many.peak <= 10 * few.peak
        table.row("From 50 to 500 realizations", result, "10×", is_linear)
