"""Finds the settings and files that are more likely a slip than meant."""

from collections.abc import Iterator

import numpy as np

from darisa.experiments.config.contents import contents_of
from darisa.experiments.config.schema import Config
from darisa.model.surfaces.geometry import Array
from darisa.readers.antennas.coupling import coupling_doubts
from darisa.readers.antennas.patterns import read_patterns
from darisa.readers.rays.evidence import LOSSES_DB, Evidence
from darisa.simulation.csi.priors import prior_mismatch
from darisa.simulation.draw.source import ChannelSource
from darisa.simulation.settings.channel_config import ChannelConfig
from darisa.simulation.settings.design_config import DesignConfig
from darisa.support.doubts import Doubt, about
from darisa.support.errors import InputError

MAX_SPACING = 4.0  # wavelengths
MIN_SPACING = 0.02
MAX_CARRIER_GHZ = 400
MAX_GAIN_DB = -20.0  # between two elements; free space takes more within one wavelength


def doubts_of(config: Config) -> Iterator[Doubt]:
    yield from _of_units(config)
    for side, source in config.impairments.files.items():
        array = getattr(config.system, side)
        if source.path:
            yield from coupling_doubts(source.path, source, array, config.band)
        if array.pattern_path:
            yield from about(array.pattern_path, read_patterns(array.pattern_path).doubts)
    if contents := contents_of(config):
        path = config.channel.file() or ""
        yield from about(path, contents.doubts)
        if contents.evidence:
            yield from about(path, _of_ray_gains(config, contents.evidence))
    if config.channel.has_gains and not config.channel.has_rays:
        yield from _of_own_matrices(config)


def _of_units(config: Config) -> Iterator[Doubt]:
    if (carrier := config.band.carrier_ghz or 0) > MAX_CARRIER_GHZ:
        yield Doubt(
            "carrier", f"band.carrier_ghz: is {carrier:g} GHz; if you meant MHz, write {carrier / 1e3:g}"
        )
    for side, array in (("rx", config.system.rx), ("tx", config.system.tx.user)):
        yield from _of_spacing(side, array)
        if 0 < np.abs(getattr(config.system, side).slants_deg or [0]).max() < np.pi / 2 + 0.01:
            cause = "is all but vertical; its unit is degrees, not radians"
            yield Doubt("angles", f"system.{side}.slants_deg: {cause}")
    budget = config.budget
    if budget.p0_dbm is not None and budget.alpha and budget.p0_dbm > -20 * budget.alpha:
        cause = f"is {budget.p0_dbm:g}, which keeps all users at full power; −80 is usual"
        yield Doubt("p0", f"budget.p0_dbm: {cause}")


def _of_spacing(side: str, array: Array) -> Iterator[Doubt]:
    widest = max(array.pitches, default=0)
    narrowest = min(array.pitches, default=1)
    if array.size_mm and (narrowest < MIN_SPACING or widest > MAX_SPACING):
        spacing = widest if widest > MAX_SPACING else narrowest
        yield Doubt(
            "spacing",
            f"system.{side}.size_mm: puts the elements {spacing:.2g} wavelengths apart; it is the size of "
            "one DARISA in millimetres, and band.carrier_ghz is in GHz",
        )
    elif widest > MAX_SPACING:
        yield Doubt(
            "spacing",
            f"system.{side}.size: puts the elements {widest:.3g} wavelengths apart; it is the size of one "
            f"DARISA in wavelengths, and millimetres go in system.{side}.size_mm",
        )


def _of_ray_gains(config: Config, evidence: Evidence) -> Iterator[Doubt]:
    if evidence.holds_losses and "channel.losses" in config.unset:
        remedy = "set channel.losses=true for path losses, or false for gains on a scale of their own"
        yield Doubt("losses", f"its rays gain over {LOSSES_DB:g} dB, which no link does; {remedy}")
    elif evidence.holds_losses and vars(config.channel)["losses"]:
        yield Doubt("losses", "its levels are gains already, so leave channel.losses out")
    budget = config.budget
    if not budget.is_on:
        return
    explained_db = budget.traced_dbm + (budget.path_loss_db or 0)
    if (gain_db := evidence.strongest_ray_db - explained_db) > 0:
        raise InputError(
            f"{config.channel.file()}: has a ray with a gain of {gain_db:+.0f} dB, which no link has; if "
            "these are path losses, change their sign with channel.losses=true, and if they are received "
            "powers, set budget.traced_dbm"
        )
    if "budget.traced_dbm" not in config.unset:
        return
    if evidence.has_distances and evidence.above_free_space_db is None:
        cause = "has no carrier, without which its gains cannot be checked against free space"
        remedy = "set band.carrier_ghz, or give the transmit power that they include as budget.traced_dbm"
        yield Doubt("gains", f"{cause}; {remedy}")
    elif excess_db := evidence.excess_db(explained_db):
        yield Doubt(
            "gains",
            f"has gains up to {excess_db:.0f} dB above free space; give the transmit power and the antennas' "
            f"gains that they include, as in budget.traced_dbm={excess_db:.0f}, or check the carrier",
        )


def _of_own_matrices(config: Config) -> Iterator[Doubt]:
    """A file's or a function's matrices say nothing of themselves, so the first realization has to."""
    budget = config.budget
    takes_gains = budget.is_on and "budget.traced_dbm" in config.unset and budget.path_loss_db is None
    takes_prior = config.estimation.sends_pilots and "estimation.prior" in config.unset
    if not (takes_gains or takes_prior):
        return
    drawn = ChannelSource(ChannelConfig.of(config).of_users())(0)
    if takes_gains and (gain_db := 10 * np.log10(drawn.power())) > MAX_GAIN_DB:
        cause = f"the channel has a gain of {gain_db:.0f} dB between two elements, which no link has"
        remedy = "if it is normalized, give its loss here, or a transmit power in it as budget.traced_dbm"
        yield Doubt("gains", f"budget.path_loss_db: {cause}; {remedy}")
    if takes_prior and (mismatch := prior_mismatch(DesignConfig.of(config), drawn)):
        yield Doubt("prior", f"estimation.prior: {mismatch}")
