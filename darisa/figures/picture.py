"""One realization's design: each slot's phase map and beam patterns, and the eigenvalues that they give."""

from io import BytesIO
from math import ceil
from typing import Any

import numpy as np
from matplotlib import rc_context
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.patches import Circle
from matplotlib.ticker import MaxNLocator

from darisa.config.schema import Config
from darisa.figures.style import COLOURS, PAGE, STYLE
from darisa.model.beams import beam_patterns
from darisa.model.geometry import Array
from darisa.results.record import Run, realization_index
from darisa.results.run_folder import require_switching
from darisa.support.messages import warn

COSINES = np.linspace(-1, 1, 201)
RANGE_DB = 20
ACROSS, MOST_SLOTS = 4, 32
MOST_BEAMS = 3  # of more DARISAs than this, the patterns are summed


class DesignFigure(Figure):
    """It keeps its style wherever it is saved, and a notebook shows it without pyplot."""

    def savefig(self, *arguments: Any, **options: Any) -> None:
        with rc_context(STYLE):
            super().savefig(*arguments, **options)

    def _repr_png_(self) -> bytes:
        self.savefig(image := BytesIO(), format="png", dpi=130)
        return image.getvalue()


def design_figure(run: Run, realization: int) -> Figure:
    index, config = realization_index(realization, len(run.table)), Config.parse(run.config)
    require_switching(run.folder or "run", config)
    rx = config.system.rx
    phases = run.rx_phases[index][:MOST_SLOTS]
    if len(phases) < run.rx_phases.shape[1]:
        warn(f"only the first {MOST_SLOTS} of {run.rx_phases.shape[1]} slots are drawn")
    gains = np.array([beam_patterns(rx, config.element.weights(slot), COSINES) for slot in phases])
    names = [f"Beam of DARISA {number}" for number in range(rx.count)]
    if rx.count > MOST_BEAMS:
        gains, names = gains.sum(axis=1, keepdims=True), [f"All {rx.count} beams"]
    levels = np.where(np.hypot(COSINES, COSINES[:, None]) <= 1.02, 10 * np.log10(gains + 1e-12), np.nan)
    top, columns, each = ceil(np.nanmax(levels)), min(len(phases), ACROSS), 1 + len(names)
    rows = each * ceil(len(phases) / columns)
    with rc_context(STYLE):
        width = min(PAGE, 3.2 + 1.33 * columns)
        figure = DesignFigure((width, 0.6 + (1.45 - 0.07 * columns) * rows), layout="constrained")
        left, right = figure.subfigures(1, 2, squeeze=False, width_ratios=[width - 1.9, 1.9])[0]
        grid = left.add_gridspec(rows, columns)
        maps, beams = [], []
        for slot, commanded in enumerate(phases):
            row, column = each * (slot // columns), slot % columns
            maps.append(left.add_subplot(grid[row, column], title=f"Slot {slot}", xlabel="$x$ (λ)"))
            _phase_map(maps[-1], rx, commanded)
            maps[-1].set_ylabel("Phases\n$y$ (λ)" * (column == 0))
            for number, name in enumerate(names):
                beams.append(left.add_subplot(grid[row + 1 + number, column]))
                _beam(beams[-1], levels[slot, number], top)
                beams[-1].set(
                    xlabel="$x$ cosine" * (number == len(names) - 1),
                    ylabel=f"{name}\n$y$ cosine" * (column == 0),
                )
        bar = left.colorbar(maps[0].images[0], ax=maps[:columns], label="Phase", aspect=12, pad=0.02)
        bar.set_ticks([0, np.pi, 2 * np.pi], labels=["0", "π", "2π"])
        first = beams[: columns * len(names)]
        left.colorbar(first[0].images[0], ax=first, label="Gain (dBi)", aspect=12 * len(names), pad=0.02)
        _eigenvalues(right.add_subplot(right.add_gridspec(rows // each, 1)[0]), run.table.iloc[index])
    return figure


def _phase_map(axes: Axes, array: Array, phases: np.ndarray) -> None:
    surface = np.empty(array.shape[::-1])
    surface[array.grid[:, 1], array.grid[:, 0]] = phases.ravel() % (2 * np.pi)
    x, y = array.aperture / 2
    shape: Any = "equal" if 0.25 < x / y < 4 else "auto"
    axes.imshow(
        surface,
        "twilight",
        vmin=0,
        vmax=2 * np.pi,
        origin="lower",
        extent=(-x, x, -y, y),
        aspect=shape,
        interpolation="none",
    )
    axes.grid(False)
    for border in np.linspace(-x, x, array.count + 1)[1:-1]:
        axes.axvline(border, color="white", linewidth=1.5)


def _beam(axes: Axes, levels: np.ndarray, top: float) -> None:
    image = axes.imshow(
        levels, "viridis", vmin=top - RANGE_DB, vmax=top, origin="lower", extent=(-1, 1, -1, 1)
    )
    image.set_clip_path(Circle((0, 0), 1, transform=axes.transData))
    axes.set(xticks=[-1, 0, 1], yticks=[-1, 0, 1])
    axes.grid(False)


def _eigenvalues(axes: Axes, row: Any) -> None:
    powers = row.filter(regex="^eigenvalue_").to_numpy(float)
    axes.bar(np.arange(1, len(powers) + 1), powers, color=COLOURS[0])
    title = f"EDoF {row['edof']:.2f} of {row['dof_ceiling']:g}\n{row['capacity']:.1f} bit/symbol"
    axes.set(title=title, xlabel="Index", ylabel="Eigenvalue of $H_C^H H_C$")
    axes.xaxis.set_major_locator(MaxNLocator(6, integer=True, min_n_ticks=1))
    axes.grid(False, axis="x")
