"""Check a composed config, and fill in what follows from its other keys and from the user's files."""

from collections.abc import Collection
from copy import deepcopy
from typing import Any

from darisa.experiments.config import derived
from darisa.experiments.config.combinations import check_combinations
from darisa.experiments.config.composer import set_key
from darisa.experiments.config.contents import check_doppler, count_realizations
from darisa.experiments.config.doubts import doubts_of
from darisa.experiments.config.inputs import with_inputs
from darisa.experiments.config.keys import with_value
from darisa.experiments.config.limits import check_limits
from darisa.experiments.config.schema import Config
from darisa.experiments.config.suggestions import with_suggestion
from darisa.model.hardware.frontend import Frontend
from darisa.model.surfaces.element import IDEAL, Element
from darisa.model.surfaces.geometry import Array
from darisa.readers.antennas.coupling import read_coupling
from darisa.readers.antennas.unit_cells import with_states
from darisa.simulation.choices.estimations.perfect import Perfect
from darisa.simulation.choices.schemes import Scheme
from darisa.simulation.choices.schemes.digital import NoPhases
from darisa.simulation.common.ray_sums import pattern_of
from darisa.support.doubts import refuse
from darisa.support.errors import InputError


def parse(values: dict[str, Any], given: Collection[str] = ()) -> Config:
    """Check each key of a composed config on its own. `given` are the keys that its layers have set.

    A key that is still to be derived gets its usual value, and the number of a file's realizations gets 1.
    """
    values = deepcopy(values)
    unset = derived.open_keys(values)
    for key in unset:
        if key != "optimizer":  # whose `auto` is an option
            set_key(values, key, derived.DERIVED[key].usual)
    if values.get("realizations", 0) is None:
        values["realizations"] = 1
        unset.append("realizations")
    unset += [key for key in derived.BAND_KEYS if key not in given]
    try:
        return Config.parse(values | {"unset": unset})
    except InputError as error:
        raise InputError(with_suggestion(str(error))) from None


def validate(asked: Config) -> Config:
    """Complete a config, and check its keys together."""
    config = _with_carrier(derived.derive(asked, derived.BEFORE_CARRIER))
    config = derived.derive(_with_one_budget(config), derived.BEFORE_SIZES)
    config = _completed(derived.derive(_in_wavelengths(config), derived.FROM_KEYS))
    _check_keys(config)  # before a file is read for arrays of an impossible size
    config.channel.check()
    config = derived.derive(config, derived.FROM_FILES)
    _check_keys(config)
    config = with_value(config, "realizations", count_realizations(config))
    check_doppler(config)
    _check_antenna_files(config)
    _check_optimizer(config)
    config.metrics.check()
    check_limits(config)
    refuse(doubts_of(config), config.accept)
    return with_inputs(config)


def _check_keys(config: Config) -> None:
    check_combinations(config)
    check_limits(config)


def _with_one_budget(config: Config) -> Config:
    """Only the station's power turns a downlink's budget on, and only the users' an uplink's."""
    if not config.is_downlink:
        return with_value(config, "budget.station_dbm", None)
    if config.budget.is_on and config.budget.station_dbm is None:
        raise InputError(
            "budget.station_dbm: a value is required for a downlink's link budget, such as 40; "
            "budget.tx_power_dbm is only the power of the users' pilots there"
        )
    return config


def _in_wavelengths(config: Config) -> Config:
    for side in ("rx", "tx"):
        config = with_value(config, f"system.{side}", _sized(config, side))
    return config


def _check_antenna_files(config: Config) -> None:
    """Reading a file checks it."""
    for side, source in config.impairments.files.items():
        array = getattr(config.system, side)
        if source.path:
            read_coupling(source.path, source, array, config.band)
        pattern_of(array, config.band)
    config.wiring.network  # noqa: B018 (reads its file)


def _check_optimizer(config: Config) -> None:
    if config.optimizer is None:
        return
    config.optimizer.check()
    if not config.optimizer.can_design_for(config.wiring):
        raise InputError(
            f"optimizer: {config.optimizer.name} takes each weight for its own element's response, so it "
            f"cannot design for receiver={config.receiver.name}; use optimizer=capacity, sum_rate or "
            "min_rate"
        )


def _with_carrier(config: Config) -> Config:
    """Take the carrier frequency from the channel's file, if one is needed and none is given."""
    if config.band.carrier_ghz or not config.needs_carrier:
        return config
    band = config.band.model_copy(update={"carrier_ghz": config.channel.carrier_ghz()})
    return config.model_copy(update={"band": band})


def _completed(config: Config) -> Config:
    """Fill in what depends on other keys, and drop what the scheme has no use for."""
    receiver = config.receiver
    scheme = config.scheme
    if receiver.only_scheme:
        scheme = Scheme.named(receiver.only_scheme)()
    elif isinstance(scheme, NoPhases):
        raise InputError("scheme: digital is what a digital array has; for that, set receiver=digital")
    elif not receiver.has_phases and config.system.tx.phases != "optimized":  # nothing is left to round
        scheme = scheme.builds_on() or scheme
    agility = config.system.agility if receiver.switched else 1
    estimation = config.estimation.completed(config.system.tx.count, can_design=not receiver.is_loaded)
    completed: dict[str, Any] = {
        "scheme": scheme,
        "optimizer": config.optimizer if scheme.optimizes else None,
        "estimation": estimation if scheme.optimizes else Perfect(),
        "system": config.system.model_copy(update={"agility": agility}),
        "element": _with_states(config) if receiver.has_phases else IDEAL,
    }
    if config.budget.is_on:
        completed["snr_db"] = config.budget_snr_db
        completed["channel"] = config.channel.unscaled()
    if config.is_downlink:  # its users detect one stream each, which gives the rates of a linear detector
        completed["detector"] = "lmmse"
    if not receiver.has_network:  # its RF chains have their amplifiers at the elements already
        completed["frontend"] = Frontend(adc_bits=config.frontend.adc_bits)
    loss_db = receiver.network_loss_db(config.impairments.insertion_loss_db)
    loss_db = 0.0 if config.frontend.amplifies_elements else loss_db
    completed["impairments"] = config.impairments.model_copy(update={"insertion_loss_db": loss_db})
    return config.model_copy(update=completed)


def _sized(config: Config, side: str) -> Array:
    array = getattr(config.system, side)
    wavelength = config.band.wavelength_mm
    if not (array.size_mm and wavelength):
        return array
    try:
        return array.parse(dict(array) | {"size": tuple(side_mm / wavelength for side_mm in array.size_mm)})
    except InputError:
        raise InputError(
            f"system.{side}.size_mm: should come to between 0.001 and 10,000 wavelengths"
        ) from None


def _with_states(config: Config) -> Element:
    element = config.element.model_copy(update={"states": (), "sources": (), "columns": ()})
    if element.path and element.response == "table":
        return with_states(element, config.scheme.grid_bits, config.band, config.accept)
    return element
