"""Hold a config against what its channel's file contains."""

from functools import cache, lru_cache

from darisa.channels import ChannelModel, Contents
from darisa.config.schema import Config
from darisa.model.band import Band
from darisa.model.geometry import Array
from darisa.simulation.drawing import Drawing
from darisa.support.digests import input_digests
from darisa.support.errors import InputError
from darisa.support.messages import note, warn, warn_once


def contents_of(config: Config) -> Contents | None:
    if (path := config.channel.file()) is None:
        return None
    drawing = Drawing.of(config)
    return _read(config.channel, drawing.rx, drawing.tx, drawing.band, input_digests({"path": path})[path])


@lru_cache(maxsize=256)
def _read(model: ChannelModel, rx: Array, tx: Array, band: Band, content: str) -> Contents:
    """Once for each `content` of the file, however many runs of a sweep share it."""
    contents = model.contents(rx, tx, band)
    _tell(model.file(), content, contents.read, *contents.doubts)
    return contents


@cache
def _tell(path: str, content: str, read: str, *doubts: str) -> None:
    note(f"read {path}: {read}")
    for doubt in doubts:
        warn(f"{path}: {doubt}")


def count_realizations(config: Config, whole_file: bool) -> int:
    """Those asked for if the file has them, or with `whole_file` all that it has."""
    contents, path, drawing = contents_of(config), config.channel.file(), Drawing.of(config)
    if contents is None:
        if whole_file:
            raise InputError("realizations: a value is required unless the channel comes from a file")
        return config.realizations
    present, needed = len(contents.places), drawing.links_each + drawing.interferers
    if needed > present:
        key = "interference.count" if drawing.interferers else "system.tx.users"
        raise InputError(f"{key}: needs {needed} different links, and {path} has {present}")
    most, left_over = divmod(len(drawing.link_order(contents.places)), drawing.links_each)
    if left_over and isinstance(config.channel.chosen_links(), tuple):
        raise InputError(
            f"channel.links: should list {drawing.links_each} links for each realization, one a user"
        )
    if whole_file or drawing.picks_links:
        return most if whole_file else config.realizations
    if config.realizations > most:
        given = f"in {path}" if most == present else f"that channel.links gives of {path}"
        raise InputError(f"realizations: {config.realizations} is more than the {most} {given}")
    if config.realizations < most and config.channel.chosen_links() == "first":
        warn_once(
            f"{path}: only its first {config.realizations:,} of {most:,} links are taken, which in a grid "
            "are one edge of the map; channel.links=sample draws from all"
        )
    return config.realizations


def check_doppler(config: Config) -> None:
    if config.motion.is_on and config.motion.speed_mps is None:
        contents = contents_of(config)
        if not (contents and contents.has_doppler):
            raise InputError(
                "motion.speed_mps: a value is required, unless a ray list has every ray's doppler_hz"
            )
