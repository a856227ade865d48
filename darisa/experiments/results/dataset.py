"""A run as a data set for training: each realization's problem, with the run's phases and metrics."""

from collections.abc import Iterator
from pathlib import Path

import h5py
import numpy as np

from darisa.experiments.config.inputs import require_stored_files
from darisa.experiments.config.schema import Config
from darisa.experiments.config.yaml_limits import as_yaml
from darisa.experiments.results import run_folder
from darisa.experiments.results.export import write_once
from darisa.experiments.results.replay import Replay, require_same_gain
from darisa.model.signals.schedule import SCHEDULE, Schedule
from darisa.simulation.choices.schemes import Design
from darisa.support.files import FORMAT
from darisa.support.messages import progress


def export_dataset(folder: Path, target: Path) -> Path:
    """Write dataset.h5 into `target`, one realization at a time, and return its path."""
    config = run_folder.read_finished(folder)
    run_folder.require_switching(folder, config)
    results = run_folder.read_results(folder)
    require_stored_files(config)
    replay = Replay(config.scenario, folder)
    require_same_gain(replay.measure(0, _first_design(folder, config)), results["gain_db"][0])

    def write(path: Path) -> None:
        # HDF5's own file driver crashes the process if the disk is full. Python's raises an OSError.
        with (
            path.open("w+b") as stream,
            h5py.File(stream, "w") as file,
            progress("exporting", config.realizations) as bar,
        ):
            file.attrs.update(
                format=FORMAT, seed=config.seed, config=as_yaml(replay.scenario.model_dump(mode="json"))
            )
            for name, column in results.items():
                file[f"metrics/{name}"] = np.char.encode(column, "utf-8") if name == "status" else column
            for index, arrays in enumerate(_realizations(folder, config, replay)):
                if index == 0:
                    stacks = {
                        name: file.create_dataset(name, (config.realizations, *values.shape), values.dtype)
                        for name, values in arrays.items()
                    }
                for name, values in arrays.items():
                    stacks[name][index] = values
                bar.update()

    return write_once(target / "dataset.h5", write)


def _first_design(folder: Path, config: Config) -> Design:
    def first(name: str) -> np.ndarray:
        return next(run_folder.each_realization(folder, name))

    if config.scheduler == "none":
        return Design.of(first(config.receiver.stored_as), first("tx"))
    return Design(Schedule(*map(first, SCHEDULE)), first("tx"))


def _realizations(folder: Path, config: Config, replay: Replay) -> Iterator[dict[str, np.ndarray]]:
    """Yield the arrays of each realization, by their names in the data set."""
    settings = run_folder.each_realization(folder, config.receiver.stored_as)
    tx_phases = run_folder.each_realization(folder, "tx")
    for index, (rx, tx) in enumerate(zip(settings, tx_phases, strict=True)):
        problem = replay.problem(index, tx)
        arrays = {"blocks": problem.blocks, "stream_snr": np.array(problem.stream_snr)}
        arrays["selected" if problem.picks else "rx_phases"] = rx
        if len(problem.band_blocks) > 1:
            arrays["band_blocks"] = problem.band_blocks
        if problem.interferer_blocks.size:
            arrays["interferer_blocks"] = problem.interferer_blocks
        yield arrays
