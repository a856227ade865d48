"""Checks a config against the content of its channel's file."""

from functools import cache, lru_cache

from darisa.experiments.config.schema import Config
from darisa.model.signals.band import Band
from darisa.model.surfaces.geometry import Array
from darisa.simulation.choices.channels import ChannelModel, FileContents, FileModel
from darisa.simulation.settings.channel_config import ChannelConfig
from darisa.support.errors import InputError
from darisa.support.input_digests import input_digests
from darisa.support.messages import note, warn


def contents_of(config: Config) -> FileContents | None:
    if (path := config.channel.file()) is None:
        return None
    drawn = ChannelConfig.of(config)
    model = config.channel
    if isinstance(model, FileModel) and isinstance(model.links, str):  # which need not be read twice
        model = model.model_copy(update={"links": "first"})
    return _read(model, drawn.rx, drawn.tx, drawn.band, input_digests({"path": path})[path])


@lru_cache(maxsize=256)
def _read(model: ChannelModel, rx: Array, tx: Array, band: Band, content: str) -> FileContents:
    """Read the file once for each digest of its `content`, however many runs of a sweep share it."""
    contents = model.contents(rx, tx, band)
    _report_reading(model.file(), content, contents.read, *contents.warnings)
    return contents


@cache
def _report_reading(path: str, content: str, read: str, *warnings: str) -> None:
    note(f"read {path}: {read}")
    for warning in warnings:
        warn(f"{path}: {warning}")


def count_realizations(config: Config) -> int:
    """The number of realizations: as asked if the file has that many, or if that is unset all."""
    whole_file = "realizations" in config.unset
    contents = contents_of(config)
    path = config.channel.file()
    drawn = ChannelConfig.of(config)
    if contents is None:
        if whole_file:
            raise InputError("realizations: a value is required unless the channel comes from a file")
        return config.realizations
    present = len(contents.link_indices)
    needed = drawn.links_each + drawn.interferers
    if needed > present:
        key = "interference.count" if drawn.interferers else "system.tx.users"
        raise InputError(f"{key}: needs {needed} different links, and {path} has {present}")
    if drawn.adjacent_control and 2 * drawn.links_each > present:
        raise InputError(
            f"adjacent.channels: other operators' users need links of their own, and {path} has only "
            f"{present}; with adjacent.channels=0 the band is empty"
        )
    most, left_over = divmod(len(drawn.link_order(contents.link_indices)), drawn.links_each)
    if left_over and isinstance(config.channel.chosen_links(), tuple):
        raise InputError(
            f"channel.links: should list {drawn.links_each} links for each realization, one a user"
        )
    if whole_file or drawn.picks_links:
        return most if whole_file else config.realizations
    if config.realizations > most:
        given = f"in {path}" if most == present else f"that channel.links gives of {path}"
        raise InputError(f"realizations: {config.realizations} is more than the {most} {given}")
    return config.realizations


def check_doppler(config: Config) -> None:
    if config.motion.is_on and config.motion.speed_mps is None:
        contents = contents_of(config)
        if not (contents and contents.has_doppler):
            raise InputError(
                "motion.speed_mps: a value is required, unless a ray list has every ray's doppler_hz"
            )
