"""Any file of rays, recognized by its content, and parsed once."""

from functools import lru_cache
from pathlib import Path
from typing import Literal

import numpy as np
from pydantic import ConfigDict

from darisa.readers import containers
from darisa.readers.formats import MATRIX_FORMATS, identify, reading
from darisa.readers.rays import deepmimo_v3, deepmimo_v4, insite, qd_json, qd_text, ray_csv
from darisa.readers.rays.links import Links, Rays
from darisa.support.digests import digest, file_digest
from darisa.support.errors import InputError
from darisa.support.files import DAMAGED, STATE, atomic
from darisa.support.messages import warn
from darisa.support.validation import Settings, Text

MAX_BYTES = 2 * 10**9
PARSED = STATE / "rays"
_keeping = False


class Source(Settings):
    model_config = ConfigDict(coerce_numbers_to_str=True)

    path: Text
    transmitter: Text | None = None
    receiver: Text | None = None
    angle_unit: Literal["deg", "rad"] | None = None


def keep_parsed() -> None:
    """From now on, leave what is parsed in the working folder for other processes. The API writes nothing."""
    global _keeping
    _keeping = True


def check_size(source: Source) -> None:
    with reading(source.path):
        if (size := Path(source.path).expanduser().stat().st_size) > MAX_BYTES:
            raise InputError(
                f"its {size / 1e9:.2f} GB are past the limit of {MAX_BYTES / 1e9:g} GB; split it"
            )


def read_links(source: Source) -> Links:
    check_size(source)
    own = Source(**{key: getattr(source, key) for key in Source.model_fields})
    readers = [file_digest(path) for path in sorted(Path(__file__).parent.glob("*.py"))]
    with reading(source.path):
        return _links(own, digest([file_digest(Path(own.path).expanduser()), own.model_dump(), readers]))


@lru_cache(maxsize=2)
def _links(source: Source, key: str) -> Links:
    kept = PARSED / f"{key}.npz"
    try:
        with kept.open("rb") as file, np.load(file) as archive:
            read, *doubts = archive["words"].tolist()
            rays = Rays(*(archive[name] for name in Rays._fields))
            return Links(rays, archive["places"], archive["starts"], read, tuple(doubts))
    except DAMAGED:
        warn(f"{kept}: damaged or cut off; reading {source.path} again")
    except OSError:
        pass
    links = _parse(source)
    if _keeping:
        with atomic(kept) as temporary:
            words = [links.read, *links.doubts]
            np.savez(temporary, places=links.places, starts=links.starts, words=words, **links.rays._asdict())
    return links


def _parse(source: Source) -> Links:
    path = Path(source.path).expanduser()
    kind = identify(path)
    if source.angle_unit and kind != "text":
        raise InputError("its format fixes the unit of angles, so leave channel.angle_unit out")
    if kind in ("deepmimo_v4", "qd_json"):
        return (qd_json.read if kind == "qd_json" else deepmimo_v4.read)(
            path, source.transmitter, source.receiver
        )
    if source.transmitter or source.receiver:
        raise InputError("has nothing for channel.transmitter or channel.receiver to choose from")
    if kind in MATRIX_FORMATS:
        if deepmimo_v3.holds(root := containers.open_file(path)[1]):
            return deepmimo_v3.read(root)
        if path.with_name("params.json").exists() and "_tx" in path.name:
            raise InputError("is one file of a DeepMIMO scenario; give its folder as channel.path")
        raise InputError(
            f"is a {MATRIX_FORMATS[kind]} file with no rays that darisa knows; for matrices use channel=file"
        )
    if kind == "text":
        return ray_csv.read(path, source.angle_unit)
    return (insite if kind == "insite" else qd_text).read(path)
