"""A map's rows: each link's value at its position, the places that no ray reaches, and the base station."""

from collections.abc import Iterator
from pathlib import Path

import numpy as np

from darisa.config.contents import contents_of
from darisa.results.run_folder import Results, read_config

UNREACHED, STATION = "unreached", "base station"  # in the column `metric`


def map_values(
    folder: Path, metrics: list[str], results: Results
) -> Iterator[tuple[str, float, float, float, bool]]:
    """The metric, x and y in metres, the value, and whether the solver fell short."""
    config, nowhere = read_config(folder), float("nan")
    survey, contents = config.channel.survey(), contents_of(config)
    assert survey and contents
    for metric in (each for each in metrics if each in results):
        for x, y, value, status in zip(
            *(results[name].tolist() for name in ("x_m", "y_m", metric, "status")), strict=True
        ):
            yield metric, x, y, value, status != "ok"
    for name, positions in (
        (UNREACHED, survey.positions[~np.isin(survey.places, contents.places)]),
        (STATION, survey.stations),
    ):
        yield from ((name, x, y, nowhere, False) for x, y in positions.tolist())


def unreached_share(folder: Path) -> str:
    contents = contents_of(read_config(folder))
    assert contents
    share = 1 - len(contents.places) / contents.total
    return f"No ray reaches {share:.0%} of the file's {contents.total:,} links."
