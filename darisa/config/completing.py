"""Check a composed config, and fill in what follows from its other keys and from the user's files."""

from functools import cache
from typing import Any

from omegaconf import DictConfig, OmegaConf
from omegaconf.errors import MissingMandatoryValue, OmegaConfBaseException

from darisa.config.combinations import check_combinations
from darisa.config.limits import check_limits
from darisa.config.schema import Config
from darisa.config.yaml_limits import check_references
from darisa.digests import input_digests
from darisa.messages import note, warn
from darisa.model.band import Band
from darisa.model.element import IDEAL, Element
from darisa.model.geometry import Array
from darisa.readers.coupling import read_coupling
from darisa.readers.element_table import read_states
from darisa.simulation.draw import Drawing
from darisa.simulation.settings import GROUPS
from darisa.validation import InputError, check_choice, choose


def validate(composed: DictConfig | dict[str, Any]) -> Config:
    """Check every key of a composed config, and the limits."""
    check_references(str(composed))
    try:
        values: Any = OmegaConf.to_container(OmegaConf.create(composed), resolve=True, throw_on_missing=True)
    except MissingMandatoryValue as error:
        raise InputError(f"{error.full_key}: a value is required") from None
    except OmegaConfBaseException as error:
        raise InputError(f"{error.full_key}: {str(error).splitlines()[0]}") from None
    for group in GROUPS:
        if isinstance(values.get(group), dict):
            options = choose(group, values[group])[1]
            values[group] = {"name": values[group]["name"], **options.model_dump(mode="json")}
    whole_file = values.get("realizations", 0) is None
    config = Config.parse(values | {"realizations": 1} if whole_file else values)
    config = _completed(config)
    check_combinations(config)
    check_limits(config)  # before a file is read for arrays of an impossible size
    check_choice("channel", config.channel)
    config = config.model_copy(update={"realizations": _realizations(config, whole_file)})
    for side in ("rx", "tx"):
        source = getattr(config.impairments, f"{side}_coupling")
        if source.path:
            read_coupling(source.path, source, getattr(config.system, side))
    if config.optimizer:
        check_choice("optimizer", config.optimizer)
    check_limits(config)
    return config


def _realizations(config: Config, whole_file: bool) -> int:
    module, options = choose("channel", config.channel)
    if not hasattr(module, "contents"):
        if whole_file:
            raise InputError("realizations: a value is required unless the channel comes from a file")
        return config.realizations
    drawing = Drawing.of(config)
    present = _count(
        module, options, drawing.rx, drawing.tx, drawing.band, *input_digests(config.channel).values()
    )
    needed = (drawing.tx.users if drawing.picks_links else 1) + drawing.interferers
    if needed > present:
        key = "interference.count" if drawing.interferers else "system.tx.users"
        raise InputError(f"{key}: needs {needed} different links, and {options.path} has {present}")
    if drawing.picks_links:
        return present // drawing.tx.users if whole_file else config.realizations
    if config.realizations > present:
        raise InputError(f"realizations: {config.realizations} is more than the {present} in {options.path}")
    return present if whole_file else config.realizations


@cache
def _count(module: Any, options: Any, rx: Array, tx: Array, band: Band, content: str) -> int:
    """Read the user's file once per `content`, however many runs of a sweep share it."""
    count, read, doubts = module.contents(options, rx, tx, band)
    _tell(options.path, content, read, *doubts)
    return count


@cache
def _tell(path: str, content: str, read: str, *doubts: str) -> None:
    note(f"read {path}: {read}")
    for doubt in doubts:
        warn(f"{path}: {doubt}")


def _completed(config: Config) -> Config:
    """Fill in what depends on other keys, and drop what the scheme has no use for."""
    update: dict[str, Any] = {}
    if config.scheme["name"] in ("random", "digital"):
        update |= {"optimizer": None, "estimation": {"name": "perfect"}}
    elif config.estimation.get("symbols", 0) is None:
        update["estimation"] = config.estimation | {"symbols": 4 * config.system.tx.count}
    system = config.system.model_copy(update={side: _sized(config, side) for side in ("rx", "tx")})
    update |= {"system": system, "element": _with_states(config)}
    if config.scheme["name"] == "digital":
        update |= {"system": system.model_copy(update={"agility": 1}), "element": IDEAL}
    return config.model_copy(update=update)


def _sized(config: Config, side: str) -> Array:
    array, wavelength = getattr(config.system, side), config.band.wavelength_mm
    if not (array.size_mm and wavelength):
        return array
    try:
        return array.parse(dict(array) | {"size": tuple(each / wavelength for each in array.size_mm)})
    except InputError:
        raise InputError(
            f"system.{side}.size_mm: should come to between 0.001 and 10,000 wavelengths"
        ) from None


def _with_states(config: Config) -> Element:
    element, bits = config.element, config.scheme.get("bits")
    states = read_states(element.path) if element.path and element.response == "table" else ()
    if states and bits and len(states) != 2**bits:
        fitting = len(states).bit_length() - 1
        raise InputError(
            f"{element.path}: has {len(states)} states, not {2**bits}; set scheme.bits={fitting}"
        )
    return element.model_copy(update={"states": states})
