"""One realization's design: each slot's phase map and beam patterns, and the eigenvalues that they give."""

from io import BytesIO
from math import ceil
from textwrap import fill
from typing import Any

import numpy as np
from matplotlib import rc_context
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.patches import Circle
from matplotlib.ticker import MaxNLocator

from darisa.experiments.config.inputs import is_unchanged
from darisa.experiments.config.schema import Config
from darisa.experiments.results.record import Run, realization_index, schedule_of
from darisa.experiments.results.run_folder import require_switching
from darisa.model.hardware.emission import ACLR_LIMIT_DB, harmonic_shares
from darisa.model.hardware.impairments import Impairments
from darisa.model.surfaces.beams import beam_patterns
from darisa.model.surfaces.geometry import Array
from darisa.model.surfaces.wiring import Wiring
from darisa.simulation.common.coupling import coupling
from darisa.simulation.common.ray_sums import pattern_of
from darisa.studies.figures.drawing.style import COLOURS, STYLE
from darisa.studies.figures.layout import PAGE
from darisa.support.errors import InputError, brief
from darisa.support.messages import warn

COSINES = np.linspace(-1, 1, 201)


HARMONICS = np.arange(-5, 6)
RANGE_DB = 20
ACROSS = 4
MAX_SLOTS = 32
MAX_BEAMS = 3  # the patterns of more RF chains than this are summed


class DesignFigure(Figure):
    """A figure that keeps its style wherever it is saved, and that a notebook shows without pyplot."""

    def savefig(self, *arguments: Any, **options: Any) -> None:
        with rc_context(STYLE):
            super().savefig(*arguments, **options)

    def png(self, dpi: int) -> bytes:
        image = BytesIO()
        self.savefig(image, format="png", dpi=dpi)
        return image.getvalue()

    def _repr_png_(self) -> bytes:
        return self.png(dpi=130)


def design_figure(run: Run, realization: int, group: int = 0, is_narrow: bool = False) -> DesignFigure:
    """A figure that `is_narrow` is for a phone: it has two slots across, and no eigenvalues."""
    index = realization_index(realization, len(run.table))
    config = Config.parse(run.config)
    if not config.receiver.has_network:
        require_switching(run.folder or "run", config)
    settings, title = _group_settings(run, index, group)
    rx = config.system.rx
    wiring = config.wiring.controls
    settings = settings[:MAX_SLOTS]
    if len(settings) < config.system.agility:
        warn(f"only the first {MAX_SLOTS} of {config.system.agility} slots are drawn")
    levels, names = _beam_levels(_without_lost_files(config), settings)
    if not config.receiver.switched:  # its weights are fixed
        settings = np.angle(wiring.weights(settings, config.element))
    phase_maps = _by_slant(_phase_maps(wiring), rx)
    row = run.table.iloc[index]
    top = ceil(np.nanmax(levels))
    columns = min(len(settings), 2 if is_narrow else ACROSS)
    tiers = ceil(len(settings) / columns)  # rows of slots
    per_slot = len(phase_maps) + len(names)  # axes for one slot
    with rc_context(STYLE):
        width = 1.5 + columns if is_narrow else min(PAGE, 3.2 + 1.33 * columns)
        height = 0.6 + (1.45 - 0.07 * columns) * tiers * per_slot
        figure = DesignFigure((width, height), layout="constrained")
        if title:
            title += "" if is_narrow else " The eigenvalues are means over all groups."
            figure.suptitle(fill(title, int(16 * width)), fontsize=8.5)
        left: Any = figure
        if not is_narrow:
            left, right = figure.subfigures(1, 2, squeeze=False, width_ratios=[width - 1.9, 1.9])[0]
        grid = left.add_gridspec(tiers * per_slot, columns)
        maps = list[Axes]()
        beams = list[Axes]()
        for slot, setting in enumerate(settings):
            tier, column = divmod(slot, columns)
            stack = [left.add_subplot(grid[tier * per_slot + offset, column]) for offset in range(per_slot)]
            own_maps = stack[: len(phase_maps)]
            own_beams = stack[len(phase_maps) :]
            for axes, (rf_chains, slant) in zip(own_maps, phase_maps.values(), strict=True):
                _surface_map(axes, rx, wiring, setting, rf_chains, slant)
            for axes, level in zip(own_beams, levels[slot], strict=True):
                _beam(axes, level, top)
                _directions(axes, row)
            stack[0].set_title(f"Slot {slot}")
            _label(own_maps, list(phase_maps), "(λ)", column == 0)
            _label(own_beams, names, "cosine", column == 0)
            maps += own_maps
            beams += own_beams
        if not wiring.selects:
            bar = _colour_bar(left, maps[: columns * len(phase_maps)], "Phase", len(phase_maps))
            bar.set_ticks([0, np.pi, 2 * np.pi], labels=["0", "π", "2π"])
        _colour_bar(left, beams[: columns * len(names)], "Gain (dBi)", len(names))
        if beams[0].lines:
            left.legend(handles=beams[0].lines, loc="outside lower center", ncols=2)
        if not is_narrow:
            side = right.add_gridspec(max(tiers, 2 if config.is_downlink else 1), 1)
            _eigenvalues(right.add_subplot(side[0]), row)
            if config.is_downlink:
                _spectrum(right.add_subplot(side[1]), _emitted_db(run, config, index, group))
    return figure


def _group_settings(run: Run, index: int, group: int) -> tuple[np.ndarray, str]:
    """The settings of one of a realization's groups, and a title that says whom they serve."""
    schedule = schedule_of(run, index)
    count = len(schedule.shares)
    if not isinstance(group, int | np.integer) or not 0 <= group < count:
        raise InputError(f"group: should be from 0 to {count - 1} in this realization, got {brief(group)}")
    if run.groups is None:
        return schedule.rx_phases[0], ""
    streams = ", ".join(map(str, np.flatnonzero(schedule.groups[group])))
    title = f"Group {group} of {count} serves streams {streams} for {schedule.shares[group]:.0%} of the time."
    return schedule.rx_phases[group], title


def _label(stack: list[Axes], names: list[str], unit: str, is_leftmost: bool) -> None:
    stack[-1].set_xlabel(f"$x$ {unit}")
    if is_leftmost:
        for axes, name in zip(stack, names, strict=True):
            axes.set_ylabel(f"{name}\n$y$ {unit}")


def _colour_bar(figure: Any, beside: list[Axes], label: str, rows: int) -> Any:
    return figure.colorbar(beside[0].images[0], ax=beside, label=label, aspect=12 * rows, pad=0.02)


def _without_lost_files(config: Config) -> Config:
    """The config without any coupling or pattern whose file has gone or changed since the run."""
    rx = config.system.rx
    impairments = config.impairments
    if impairments.rx_coupling.path and not is_unchanged(config, impairments.rx_coupling.path):
        if config.receiver.is_loaded:
            raise InputError(f"{impairments.rx_coupling.path}: is gone or has changed, and the beams need it")
        warn(f"{impairments.rx_coupling.path}: is gone or has changed, so the beams leave out the coupling")
        impairments = Impairments()
    if rx.pattern_path and not is_unchanged(config, rx.pattern_path):
        warn(f"{rx.pattern_path}: is gone or has changed, so the beams leave out the elements' pattern")
        rx = rx.model_copy(update={"pattern": "isotropic", "pattern_path": None})
    system = config.system.model_copy(update={"rx": rx})
    return config.model_copy(update={"system": system, "impairments": impairments})


def _beam_levels(config: Config, settings: np.ndarray) -> tuple[np.ndarray, list[str]]:
    """The beams' gains in dBi, (slots, beams, y, x), and the name of each beam."""
    rx = config.system.rx
    wiring = config.model_copy(update={"band": config.band.at_carrier()}).wiring
    slots = wiring.on_surface(wiring.slot_weights(settings, config.element)[0], rx.total)
    if (mixing := coupling(config.impairments, "rx", rx, rx, config.band.at_carrier())) is not None:
        slots = slots @ mixing[0]
    pattern = pattern_of(rx, config.band)
    gains = np.array([_few(beam_patterns(rx, pattern, rows, COSINES)) for rows in slots])
    names = [f"Beam, RF chain {number}" for number in range(rx.count)]
    if rx.count > MAX_BEAMS:
        names = [f"All {rx.count} beams"]
    visible = np.hypot(COSINES, COSINES[:, None]) <= 1.02
    return np.where(visible, 10 * np.log10(gains + 1e-12), np.nan), names


def _few(gains: np.ndarray) -> np.ndarray:
    return gains if len(gains) <= MAX_BEAMS else gains.sum(axis=0, keepdims=True)


def _phase_maps(wiring: Wiring) -> dict[str, range]:
    """The RF chains drawn on each phase map, by its title. Those that share elements get one each."""
    rf_chains = wiring.shape[0]
    if wiring.selects or len(np.unique(wiring.taps)) == wiring.taps.size:
        return {"RF chains" if wiring.selects else "Phases": range(rf_chains)}
    if rf_chains > MAX_BEAMS:
        warn(f"only the phases of the first {MAX_BEAMS} of {rf_chains} RF chains are drawn")
    return {
        f"Phases, RF chain {rf_chain}": range(rf_chain, rf_chain + 1)
        for rf_chain in range(min(rf_chains, MAX_BEAMS))
    }


def _by_slant(maps: dict[str, range], array: Array) -> dict[str, tuple[range, int]]:
    """A map for each slant, since elements of two slants share their positions."""
    names = [f", {degrees:+g}°".replace("-", "−") for degrees in array.slants_deg or ()] or [""]
    return {
        title + name: (rf_chains, slant)
        for title, rf_chains in maps.items()
        for slant, name in enumerate(names)
    }


def _surface_map(
    axes: Axes, array: Array, wiring: Wiring, setting: np.ndarray, rf_chains: range, slant: int
) -> None:
    """Draw the phases of these RF chains, or their numbers on the elements that they have selected."""
    phases = np.full(array.total, np.nan)
    for rf_chain in rf_chains:
        if wiring.selects:
            element = wiring.taps[rf_chain, setting[rf_chain]]
            phases[element] = 0
            x, y = array.positions[element]
            if array.slant_numbers[element] == slant:
                axes.text(x, y, str(rf_chain), size=6, ha="center", va="center")
        else:
            phases[wiring.taps[rf_chain]] = setting[rf_chain] % (2 * np.pi)
    surface = array.reshape_to_surface(phases)[slant]
    x, y = array.aperture / 2
    shape: Any = "equal" if 0.25 < x / y < 4 else "auto"
    image = axes.imshow(surface, "twilight", origin="lower", extent=(-x, x, -y, y), aspect=shape)
    image.set(clim=(0, 2 * np.pi), interpolation="none")
    axes.grid(False)
    if not wiring.selects and len(rf_chains) > 1:
        for draw, half, count in zip((axes.axvline, axes.axhline), (x, y), array.tiling, strict=True):
            for border in np.linspace(-half, half, count + 1)[1:-1]:
                draw(border, color="white", linewidth=1.5)


def _beam(axes: Axes, levels: np.ndarray, top: float) -> None:
    image = axes.imshow(
        levels, "viridis", vmin=top - RANGE_DB, vmax=top, origin="lower", extent=(-1, 1, -1, 1)
    )
    image.set_clip_path(Circle((0, 0), 1, transform=axes.transData))
    axes.set(xticks=[-1, 0, 1], yticks=[-1, 0, 1])
    axes.grid(False)


def _directions(axes: Axes, row: Any) -> None:
    """Mark each user's strongest ray and the nearest estimated one, if the run estimated rays."""
    for name, label, marker in (("true", "strongest ray", "o"), ("found", "found", "+")):
        x, y = (row.filter(regex=f"^{name}_{axis}_").to_numpy(float) for axis in "xy")
        if len(x):
            axes.plot(
                x, y, marker, color="red", fillstyle="none", markersize=6, markeredgewidth=0.8, label=label
            )


def _eigenvalues(axes: Axes, row: Any) -> None:
    powers = row.filter(regex="^eigenvalue_").to_numpy(float)
    axes.bar(np.arange(1, len(powers) + 1), powers, color=COLOURS[0])
    title = f"EDoF {row['edof']:.2f} of {row['dof_ceiling']:.3g}\n{row['capacity']:.1f} bit/s/Hz"
    axes.set(title=title, xlabel="Index", ylabel="Eigenvalue of $H_C^H H_C$")
    axes.xaxis.set_major_locator(MaxNLocator(6, integer=True, min_n_ticks=1))
    axes.grid(False, axis="x")


def _emitted_db(run: Run, config: Config, index: int, group: int) -> np.ndarray:
    """The level of each of the HARMONICS after any filter, relative to our channel's, as it was commanded."""
    assert run.precoder is not None
    hardware = config.hardware
    rows = hardware.set_to(schedule_of(run, index).rx_phases[group]).rows
    precoder = run.precoder[index] if run.groups is None else run.precoder[index, group]
    shares = harmonic_shares(rows, np.array(precoder, ndmin=3), HARMONICS, hardware.settled_share)
    levels = 10 * np.log10(shares / shares[HARMONICS == 0] + 1e-30)
    return levels - config.frontend.rejection_db * (HARMONICS != 0)


def _spectrum(axes: Axes, levels_db: np.ndarray) -> None:
    floor_db = -70
    heights = (levels_db - floor_db).clip(min=0)
    axes.bar(HARMONICS, heights, 0.9, floor_db, color=[COLOURS[1 if order else 0] for order in HARMONICS])
    axes.axhline(-ACLR_LIMIT_DB, color="black", linestyle="--", linewidth=0.8)
    title = f"Emission, and its limit of −{ACLR_LIMIT_DB:g} dB"
    axes.set(title=fill(title, 20), xlabel="Offset (bandwidths)", ylabel="Level (dB)", ylim=(floor_db, None))
    axes.grid(False, axis="x")
