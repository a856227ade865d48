"""Any file of rays, recognized by its content, and parsed once."""

import json
from dataclasses import replace
from functools import lru_cache
from pathlib import Path
from typing import Annotated, Any, Literal
from zipfile import BadZipFile

import numpy as np
from pydantic import ConfigDict, Field

from darisa.model.propagation.rays import Rays
from darisa.readers import containers
from darisa.readers.cache import key_of, parsed_once
from darisa.readers.formats import MATRIX_FORMATS, PART_OF_SCENARIO, identify, reading
from darisa.readers.rays import deepmimo_v3, deepmimo_v4, insite, qd_json, qd_phases, qd_text, ray_csv
from darisa.readers.rays.links import Links, Sites
from darisa.readers.variables import refuse_objects
from darisa.support.doubts import Doubt
from darisa.support.errors import InputError
from darisa.support.input_digests import input_digests
from darisa.support.messages import plural
from darisa.support.validation import Flag, Settings, Text

MAX_BYTES = 2 * 10**9
TEXT_GROWTH = 3  # bytes of memory for each byte of a text file
PACKED_GROWTH = 20  # the same for a compressed file
FACTS = ("total", "read", "warnings", "doubts", "carrier_ghz", "starts_at_station")  # that are no arrays
QD = ("qd_json", "qd_text")


class RayFileKeys(Settings):
    model_config = ConfigDict(coerce_numbers_to_str=True)

    path: Text
    transmitter: Text | None = None
    """The transmitter's name, if the file has several."""
    receiver: Text | None = None
    """The receivers' name, if the file has several sets."""
    angle_unit: Literal["deg", "rad"] | None = None
    """The unit of a ray list's angles, if its header has none."""
    station: Annotated[int, Field(strict=True, ge=0)] | None = None
    """The station whose links are taken, counted from 0 in the file's order."""
    losses: Flag = False
    """Whether the file's levels in dB are path losses, whose sign has to be changed."""
    params_path: Text | None = None
    """DeepMIMO v3's `params.mat`, with the carrier and the transmit power. `auto` looks beside the file."""


def check_size(source: RayFileKeys) -> None:
    with reading(source.path):
        if (size := Path(source.path).expanduser().stat().st_size) > MAX_BYTES:
            raise InputError(
                f"its {size / 1e9:.2f} GB are past the limit of {MAX_BYTES / 1e9:g} GB; split it"
            )


def reading_bytes(source: RayFileKeys) -> int:
    """Estimate the peak memory of reading the file, or 0 if reading will fail with its own message."""
    path = Path(source.path).expanduser()
    try:
        if path.is_dir():  # one pair of transmitter and receivers is read
            return PACKED_GROWTH * len(deepmimo_v4.KEYS) * max(file.stat().st_size for file in path.iterdir())
        size = path.stat().st_size
        if size > MAX_BYTES:
            return 0
        return size * (PACKED_GROWTH if identify(path) in MATRIX_FORMATS else TEXT_GROWTH)
    except (OSError, ValueError, BadZipFile):
        return 0


def read_links(source: RayFileKeys, carrier_ghz: float | None = None, polarized: bool = False) -> Links:
    """Read the links of any ray file. `carrier_ghz` is for a format whose phases depend on it.

    Unless the elements are `polarized`, a ray without θθ is none.
    """
    check_size(source)
    own = RayFileKeys(**{key: getattr(source, key) for key in RayFileKeys.model_fields})
    path = Path(own.path).expanduser()
    parameters = input_digests({"params_path": own.params_path})
    with reading(source.path):
        links = _links(own, key_of(path, [own.model_dump(), parameters]))
        if links.matrices is not None and not polarized and not links.rays.gains.all():
            links = links.with_rays(links.rays.gains != 0)
            if not len(links):
                raise InputError("none of its rays has a θθ gain, so the elements need slants")
        return qd_phases.with_path_length(links, carrier_ghz) if identify(path) in QD else links


@lru_cache(maxsize=2)
def _links(source: RayFileKeys, key: str) -> Links:
    links = _unpacked(parsed_once("rays", key, source.path, lambda: _packed(_parse(source))))
    if source.losses:
        if links.matrices is not None:
            raise InputError("has complex gains for two polarizations, so leave channel.losses out")
        gains = links.rays.gains
        links = replace(links, rays=links.rays._replace(gains=gains / np.abs(gains) ** 2))
    return links


def _packed(links: Links) -> dict[str, Any]:
    facts = json.dumps({name: getattr(links, name) for name in FACTS})
    arrays = {"facts": facts, "link_indices": links.link_indices, "starts": links.starts}
    arrays |= links.rays._asdict()
    optional = {"dopplers": links.dopplers, "matrices": links.matrices}
    arrays |= {name: values for name, values in optional.items() if values is not None}
    if links.sites:
        arrays |= {f"positions_{name}": values for name, values in links.sites._asdict().items()}
    return arrays


def _unpacked(archive: Any) -> Links:
    facts = json.loads(str(archive["facts"]))
    facts |= {"warnings": tuple(facts["warnings"]), "doubts": tuple(Doubt(*each) for each in facts["doubts"])}
    rays = Rays(*(archive[name] for name in Rays._fields))
    links = Links(rays, archive["link_indices"], archive["starts"], **facts)
    if "positions_link_indices" in archive:
        links = replace(links, sites=Sites(*(archive[f"positions_{name}"] for name in Sites._fields)))
    return replace(links, dopplers=archive.get("dopplers"), matrices=archive.get("matrices"))


def _parse(source: RayFileKeys) -> Links:
    path = Path(source.path).expanduser()
    kind = identify(path)
    if source.station is None:
        return _read(source, path, kind)
    if source.transmitter:
        raise InputError("channel.station and channel.transmitter both choose its station; give one of them")
    if kind == "deepmimo_v4":  # which has files of their own for each station
        names = list(dict.fromkeys(sender for sender, _ in deepmimo_v4.pairs(path)))
        _require_station(source.station, len(names))
        return _read(source.model_copy(update={"transmitter": names[source.station]}), path, kind)
    return _of_station(_read(source, path, kind), source.station)


def _require_station(number: int, count: int) -> None:
    if not count:
        raise InputError("does not say where its stations are, so leave channel.station out")
    if number >= count:
        raise InputError(f"has {plural(count, 'station')}, so channel.station should be below {count}")


def _of_station(links: Links, number: int) -> Links:
    sites = links.sites
    _require_station(number, len(sites.stations) if sites else 0)
    assert sites
    own = links.only(links.station_numbers() == number)
    if not len(own):
        raise InputError(f"no ray reaches its station {number}")
    is_own = sites.station_of == number
    count = int(is_own.sum())
    own_sites = Sites(
        sites.link_indices[is_own], sites.positions[is_own], sites.stations[[number]], np.zeros(count, int)
    )
    return replace(own, sites=own_sites, total=count, read=f"{links.read}; {len(own):,} at station {number}")


def _read(source: RayFileKeys, path: Path, kind: str) -> Links:
    if source.angle_unit and kind != "text":
        raise InputError("its format fixes the unit of angles, so leave channel.angle_unit out")
    if reader := {"deepmimo_v4": deepmimo_v4, "qd_json": qd_json}.get(kind):
        return reader.read(path, source.transmitter, source.receiver)
    if source.transmitter or source.receiver:
        raise InputError("has nothing for channel.transmitter or channel.receiver to choose from")
    if kind in MATRIX_FORMATS:
        root = containers.open_file(path)[1]
        if variable := deepmimo_v3.holds(root):
            return deepmimo_v3.read(root, variable, source.params_path)
        refuse_objects(root)
        if path.with_name("params.json").exists() and "_tx" in path.name:
            raise InputError(PART_OF_SCENARIO)
        raise InputError(
            f"is a {MATRIX_FORMATS[kind]} file with no rays that darisa knows; for matrices use channel=file"
        )
    if kind == "text":
        return ray_csv.read(path, source.angle_unit)
    return (insite if kind == "insite" else qd_text).read(path)
