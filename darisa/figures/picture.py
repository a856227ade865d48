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

from darisa.config.inputs import is_unchanged
from darisa.config.schema import Config
from darisa.figures.layout import PAGE
from darisa.figures.style import COLOURS, STYLE
from darisa.model.beams import beam_patterns
from darisa.model.geometry import Array
from darisa.model.impairments import Impairments
from darisa.model.wiring import Wiring
from darisa.readers.antennas.patterns import pattern_of
from darisa.results.record import Run, realization_index, rx_settings
from darisa.results.run_folder import require_switching
from darisa.simulation.coupling import coupling
from darisa.support.messages import warn

COSINES = np.linspace(-1, 1, 201)
RANGE_DB = 20
ACROSS, MOST_SLOTS = 4, 32
MOST_BEAMS = 3  # of more chains than this, the patterns are summed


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
    rx, wiring, settings = config.system.rx, config.wiring, rx_settings(run)[index][:MOST_SLOTS]
    if len(settings) < config.system.agility:
        warn(f"only the first {MOST_SLOTS} of {config.system.agility} slots are drawn")
    levels, names = _beam_levels(_without_lost_files(config), settings)
    layers, row = _layers(wiring), run.table.iloc[index]
    top, columns = ceil(np.nanmax(levels)), min(len(settings), ACROSS)
    tiers, each = ceil(len(settings) / columns), len(layers) + len(names)  # of slots, and of axes for a slot
    with rc_context(STYLE):
        width, height = min(PAGE, 3.2 + 1.33 * columns), 0.6 + (1.45 - 0.07 * columns) * tiers * each
        figure = DesignFigure((width, height), layout="constrained")
        left, right = figure.subfigures(1, 2, squeeze=False, width_ratios=[width - 1.9, 1.9])[0]
        grid = left.add_gridspec(tiers * each, columns)
        maps, beams = list[Axes](), list[Axes]()
        for slot, setting in enumerate(settings):
            tier, column = divmod(slot, columns)
            stack = [left.add_subplot(grid[tier * each + place, column]) for place in range(each)]
            own_maps, own_beams = stack[: len(layers)], stack[len(layers) :]
            for axes, chains in zip(own_maps, layers.values(), strict=True):
                _surface_map(axes, rx, wiring, setting, chains)
            for axes, level in zip(own_beams, levels[slot], strict=True):
                _beam(axes, level, top)
                _directions(axes, row)
            stack[0].set_title(f"Slot {slot}")
            _label(own_maps, list(layers), "(λ)", column == 0)
            _label(own_beams, names, "cosine", column == 0)
            maps, beams = maps + own_maps, beams + own_beams
        if not wiring.selects:
            bar = _colour_bar(left, maps[: columns * len(layers)], "Phase", len(layers))
            bar.set_ticks([0, np.pi, 2 * np.pi], labels=["0", "π", "2π"])
        _colour_bar(left, beams[: columns * len(names)], "Gain (dBi)", len(names))
        if beams[0].lines:
            left.legend(handles=beams[0].lines, loc="outside lower center", ncols=2)
        _eigenvalues(right.add_subplot(right.add_gridspec(tiers, 1)[0]), row)
    return figure


def _label(stack: list[Axes], names: list[str], unit: str, is_leftmost: bool) -> None:
    stack[-1].set_xlabel(f"$x$ {unit}")
    for axes, name in zip(stack, names, strict=True) if is_leftmost else ():
        axes.set_ylabel(f"{name}\n$y$ {unit}")


def _colour_bar(figure: Any, beside: list[Axes], label: str, rows: int) -> Any:
    return figure.colorbar(beside[0].images[0], ax=beside, label=label, aspect=12 * rows, pad=0.02)


def _without_lost_files(config: Config) -> Config:
    """A run opens without its files. Its beams then lack what they held."""
    rx, impairments = config.system.rx, config.impairments
    if impairments.rx_coupling.path and not is_unchanged(config, impairments.rx_coupling.path):
        warn(f"{impairments.rx_coupling.path}: is gone or has changed, so the beams leave out the coupling")
        impairments = Impairments()
    if rx.pattern_path and not is_unchanged(config, rx.pattern_path):
        warn(f"{rx.pattern_path}: is gone or has changed, so the beams leave out the elements' pattern")
        rx = rx.model_copy(update={"pattern": "isotropic", "pattern_path": None})
    system = config.system.model_copy(update={"rx": rx})
    return config.model_copy(update={"system": system, "impairments": impairments})


def _beam_levels(config: Config, settings: np.ndarray) -> tuple[np.ndarray, list[str]]:
    """In dBi, (slots, beams, y, x), and each beam's name."""
    rx, wiring = config.system.rx, config.wiring
    slots = (wiring.on_surface(weights, rx.total) for weights in wiring.weights(settings, config.element))
    if (mixing := coupling(config.impairments, "rx", rx, rx, config.band.at_carrier())) is not None:
        slots = (rows @ mixing for rows in slots)
    pattern = pattern_of(rx, config.band)
    gains = np.array([_few(beam_patterns(rx, pattern, rows, COSINES)) for rows in slots])
    names = (
        [f"Beam of chain {number}" for number in range(rx.count)]
        if rx.count <= MOST_BEAMS
        else [f"All {rx.count} beams"]
    )
    visible = np.hypot(COSINES, COSINES[:, None]) <= 1.02
    return np.where(visible, 10 * np.log10(gains + 1e-12), np.nan), names


def _few(gains: np.ndarray) -> np.ndarray:
    return gains if len(gains) <= MOST_BEAMS else gains.sum(axis=0, keepdims=True)


def _layers(wiring: Wiring) -> dict[str, range]:
    """The chains that share each map of the surface, by its name. Those that overlap need one each."""
    chains = wiring.shape[0]
    if wiring.selects or len(np.unique(wiring.taps)) == wiring.taps.size:
        return {"Chains" if wiring.selects else "Phases": range(chains)}
    if chains > MOST_BEAMS:
        warn(f"only the phases of the first {MOST_BEAMS} of {chains} chains are drawn")
    return {f"Phases of chain {chain}": range(chain, chain + 1) for chain in range(min(chains, MOST_BEAMS))}


def _surface_map(axes: Axes, array: Array, wiring: Wiring, setting: np.ndarray, chains: range) -> None:
    """The phases of these chains, or their numbers on the elements that they have selected."""
    phases = np.full(array.total, np.nan)
    for chain in chains:
        if wiring.selects:
            element = wiring.taps[chain, setting[chain]]
            phases[element] = 0
            x, y = array.positions[element]
            axes.text(x, y, str(chain), size=6, ha="center", va="center")
        else:
            phases[wiring.taps[chain]] = setting[chain] % (2 * np.pi)
    surface = array.as_picture(phases)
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
    for border in np.linspace(-x, x, len(chains) + 1)[1:-1] if not wiring.selects else ():
        axes.axvline(border, color="white", linewidth=1.5)


def _beam(axes: Axes, levels: np.ndarray, top: float) -> None:
    image = axes.imshow(
        levels, "viridis", vmin=top - RANGE_DB, vmax=top, origin="lower", extent=(-1, 1, -1, 1)
    )
    image.set_clip_path(Circle((0, 0), 1, transform=axes.transData))
    axes.set(xticks=[-1, 0, 1], yticks=[-1, 0, 1])
    axes.grid(False)


def _directions(axes: Axes, row: Any) -> None:
    """Each user's strongest ray, and the nearest one that was found, if the run looked for rays."""
    for name, label, marker in (("true", "strongest ray", "o"), ("found", "found", "+")):
        x, y = (row.filter(regex=f"^{name}_{axis}_").to_numpy(float) for axis in "xy")
        if len(x):
            axes.plot(
                x, y, marker, color="red", fillstyle="none", markersize=6, markeredgewidth=0.8, label=label
            )


def _eigenvalues(axes: Axes, row: Any) -> None:
    powers = row.filter(regex="^eigenvalue_").to_numpy(float)
    axes.bar(np.arange(1, len(powers) + 1), powers, color=COLOURS[0])
    title = f"EDoF {row['edof']:.2f} of {row['dof_ceiling']:g}\n{row['capacity']:.1f} bit/symbol"
    axes.set(title=title, xlabel="Index", ylabel="Eigenvalue of $H_C^H H_C$")
    axes.xaxis.set_major_locator(MaxNLocator(6, integer=True, min_n_ticks=1))
    axes.grid(False, axis="x")
