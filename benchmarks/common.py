"""Shared by the benchmarks: one thread, Fig. 8's problems, and a table of measures against targets."""

import os
import platform
import subprocess
import sys
from collections.abc import Callable, Iterator
from pathlib import Path
from time import perf_counter
from typing import Any, NamedTuple, TypeVar

for name in ("OMP_NUM_THREADS", "OPENBLAS_NUM_THREADS", "MKL_NUM_THREADS"):
    os.environ[name] = "1"  # before NumPy loads

ROOT = Path(__file__).resolve().parents[1]
# CI runs each benchmark once at a tiny size, to see that it still works. No target is judged then.
IS_TINY = "DARISA_TINY" in os.environ
T = TypeVar("T")


def sized(full: T, tiny: T) -> T:
    return tiny if IS_TINY else full


def warm_up() -> None:
    """Compile the source and the kernels, as any earlier use would have."""
    if IS_TINY:
        return
    subprocess.run([sys.executable, "-m", "compileall", "-q", ROOT / "darisa"], check=True)
    names = ["sdr", "direct", "gradient", "elementwise"]
    searched = {"realizations": 1, "scheme": "quantized", "scheme.method": "search"}
    work = f"import darisa; darisa.sweep({ {'optimizer': names} }, {searched})"
    subprocess.run([sys.executable, "-c", work], check=True)


def simulation(elements: tuple[int, int], **settings: Any) -> Any:
    """Of Fig. 8's setting and the default seed."""
    from darisa.experiments.config.expansion import load_config
    from darisa.simulation.realization import Simulation

    return Simulation(load_config({"system.rx.elements": list(elements), **settings}))


def fig8_problems(elements: tuple[int, int], count: int, **settings: Any) -> Iterator[Any]:
    run = simulation(elements, **settings)
    for index in range(count):
        csi, _ = run.acquire_csi(index, run.draw(index))
        yield csi.problem(csi.tx_phases)


def station_problems(streams: int, count: int) -> Iterator[Any]:
    """A base station with K = 4, N_r = 128, and one CDL user for each stream."""
    users = {"system.tx.count": streams, "system.tx.users": streams, "system.tx.elements": [1, 1]}
    receiver = {"system.agility": 4, "system.rx.count": -(-streams // 4), "system.rx.size": [4, 8]}
    return fig8_problems((8, 16), count, channel="cdl", optimizer="capacity", **users, **receiver)


def timed(function: Callable[..., Any], *arguments: Any, **options: Any) -> tuple[Any, float]:
    started = perf_counter()
    result = function(*arguments, **options)
    return result, perf_counter() - started


# Runs a command, and prints the peak resident kB of the largest process below it, and their processor time.
WATCH = (
    "import resource, subprocess, sys; subprocess.run(sys.argv[1:], check=True, stdout=sys.stderr);"
    "use = resource.getrusage(resource.RUSAGE_CHILDREN); print(use.ru_maxrss, use.ru_utime + use.ru_stime)"
)


class Cost(NamedTuple):
    seconds: float
    peak: float  # MB, of the largest process
    processor: float


def cost(command: list[Any], folder: str) -> Cost:
    watched = [sys.executable, "-c", WATCH, *command]
    done, seconds = timed(subprocess.run, watched, capture_output=True, text=True, cwd=folder)
    if done.returncode:
        sys.exit(done.stderr[-3000:])
    peak, processor = map(float, done.stdout.split())
    return Cost(seconds, peak / 1000, processor)


class Table:
    """Prints Markdown rows as they come, and exits non-zero if a target was missed."""

    def __enter__(self) -> "Table":
        self.missed = False
        info = Path("/proc/cpuinfo")
        lines = info.read_text().splitlines() if info.exists() else []
        model = next((line.split(": ")[1] for line in lines if "model name" in line), platform.processor())
        print(f"{model}, {os.cpu_count()} cores, Python {platform.python_version()}\n")
        print("| measure | result | target | met |\n|---|---|---|---|")
        return self

    def row(self, measure: str, result: str, target: str = "", met: bool | None = None) -> None:
        self.missed |= met is not None and not met
        print(
            f"| {measure} | {result} | {target} | {'' if met is None else 'yes' if met else 'NO'} |",
            flush=True,
        )

    def __exit__(self, kind: type | None, *rest: object) -> None:
        if self.missed and kind is None and not IS_TINY:
            sys.exit(1)
