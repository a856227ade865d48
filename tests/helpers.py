import os
import signal
import socket
import subprocess
import sys
import time
from contextlib import contextmanager, suppress
from functools import partial
from pathlib import Path
from types import SimpleNamespace

import numpy as np
import pandas as pd
import pytest

from darisa.experiments.config.expansion import Expansion, Layer
from darisa.experiments.config.overrides import parse_overrides
from darisa.experiments.engine.sweep import write_run
from darisa.model.performance import metrics
from darisa.model.propagation import dof
from darisa.model.propagation.composite import composite_channel
from darisa.model.signals.noise import complex_normal
from darisa.simulation.choices.optimizers import Optimizer
from darisa.solvers.problems.problem import Problem

ROOT = Path(__file__).resolve().parents[1]
REFERENCE = ROOT / "tests" / "reference"
FILES = ROOT.parent / "shared" / "files"
needs_files = pytest.mark.skipif(not FILES.is_dir(), reason="../shared/files is absent")
SYSTEM = ("system.rx.count=2", "system.rx.elements=[2,4]", "system.tx.count=4", "system.tx.elements=[2,4]")
CITY = tuple(
    f"system.{each}"
    for each in (
        "rx.count=1",
        "rx.elements=[2,2]",
        "rx.size=[1,1]",
        "tx.count=1",
        "tx.elements=[4,2]",
        "tx.size=[2,1]",
    )
)
DARISA = [sys.executable, "-m", "darisa"]

# For tests of the workflow itself.
TINY = """
settings: {realizations: 4, optimizer: sdr, system.rx.elements: [3, 4], system.tx.elements: [2, 2]}
x: {key: snr_db, values: [0, 10]}
curves: {Continuous: {scheme: continuous}}
metrics: [edof, capacity]
"""


def gaussian_problem(seed, rows=4, elements=6, streams=4, rank=None):
    rng = np.random.default_rng(seed)
    blocks = complex_normal(rng, (rows, elements, rank or streams))
    if rank:
        blocks = blocks @ complex_normal(rng, (rank, streams))
    blocks /= np.sqrt(elements)
    return Problem(blocks, dof.dof_ceiling(blocks), 0.5)


def optimizer_named(name, **keys):
    return Optimizer.parse({"name": name, **keys})


def powers_of(problem, phases):
    return metrics.eigenvalues(composite_channel(problem.blocks, phases))


def literal_composite(matrix, rx_phases, tx_phases):
    """The model's defining sum, with no use of the package."""
    (_, receivers, rx_size), (_, transmitters, tx_size) = rx_phases.shape, tx_phases.shape
    paths = matrix.reshape(receivers, rx_size, transmitters, tx_size)
    summed = np.einsum("kni,nimj,kmj->knm", np.exp(1j * rx_phases), paths, np.exp(1j * tx_phases))
    return summed.reshape(-1, transmitters) / np.sqrt(rx_size * tx_size)


def literal_edof(composite):
    gram = composite @ composite.conj().T
    return (np.trace(gram).real / np.linalg.norm(gram)) ** 2


def config_of(*overrides):
    expansion = Expansion()
    config = expansion.config(Layer(parse_overrides(list(overrides))))
    expansion.finish()
    return config


def run(*overrides):
    """`darisa run` in this process, untracked. Returns the run's folder."""
    return write_run(config_of("realizations=3", *overrides))


def results(folder):
    return pd.read_csv(Path(folder) / "results.csv").drop(columns="seconds")


def command(arguments, ok=True, **options):
    done = subprocess.run(arguments, capture_output=True, text=True, timeout=400, **options)
    assert (done.returncode == 0) == ok, done.stdout + done.stderr
    assert "Traceback" not in done.stderr, done.stderr
    return done


def darisa(*arguments, **options):
    return command([*DARISA, *arguments], **options)


def snakemake(*arguments, root=ROOT, **options):
    return command(
        [sys.executable, "-m", "snakemake", "-s", root / "Snakefile", "-c2", *arguments], **options
    )


def tracked(uri=None):
    """An MLflow client, and the runs in its store."""
    from mlflow import MlflowClient

    client = MlflowClient(uri or f"sqlite:///{Path('mlflow.db').resolve()}")
    return client, list(client.search_runs([client.get_experiment_by_name("darisa").experiment_id]))


@contextmanager
def started(arguments, **options):
    # A test runner started in the background ignores Ctrl-C, and its children would inherit that.
    heed_ctrl_c = partial(signal.signal, signal.SIGINT, signal.SIG_DFL)
    process = subprocess.Popen(
        arguments, start_new_session=True, text=True, preexec_fn=heed_ctrl_c, **options
    )
    try:
        yield process
    finally:
        with suppress(ProcessLookupError):
            os.killpg(process.pid, signal.SIGKILL)
        process.communicate()


def wait_for(condition, process):
    deadline = time.monotonic() + 200
    while not condition():
        assert process.poll() is None, process.stderr.read()
        assert time.monotonic() < deadline
        time.sleep(0.005)


def interrupt(arguments, pattern, how=signal.SIGKILL):
    """Signal the command's whole group once a file matches `pattern`. Returns its error output."""
    with started(arguments, stderr=subprocess.PIPE) as process:
        wait_for(lambda: any(Path().glob(pattern)), process)
        os.killpg(process.pid, how)
        errors = process.communicate(timeout=100)[1]
    assert process.returncode != 0
    return errors


def free_port():
    with socket.create_server(("127.0.0.1", 0)) as server:
        return server.getsockname()[1]


def loaded(path, *overrides, kind="file", system=SYSTEM):
    chosen = (f"channel={kind}", f"channel.path={path}", "channel.normalize=false", "save_channel=true")
    chosen += ("channel.reverse=false", "channel.links=first")
    return np.load(write_run(config_of(*chosen, *system, "scheme=random", *overrides)) / "channel.npy")


def sionna_stand_in(fields, velocity=0.0):
    """A scene and its paths, with the attributes of Sionna RT's that `save_rays` reads."""
    receivers = {
        f"r{n}": SimpleNamespace(position=[[10.0 * n], [1.0], [1.5]]) for n in range(len(fields["a"]))
    }
    station = {"t": SimpleNamespace(position=[[-3.0], [4.0], [20.0]])}
    scene = SimpleNamespace(receivers=receivers, transmitters=station, frequency=np.array([3.5e9]))
    paths = SimpleNamespace(**fields, doppler=np.full(fields["tau"].shape, velocity))
    paths.cir = lambda normalize_delays, out_type: (fields["a"], fields["tau"])
    return scene, paths
