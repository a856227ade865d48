"""Keeps secrets out of configs, since a config is stored, logged and sent on."""

import re
from collections.abc import Iterator
from typing import Any

from darisa.support.credentials import public
from darisa.support.errors import InputError

PASSWORD = re.compile(r"pass(word|wd|phrase)s?$|(^|_)(pwd|pass)$")
SECRET = re.compile(r"password|passwd|secret|credential|(api|access|private)_?key|tokens?($|_)")
MODEL_TOKEN = re.compile(r"(^|_)(class|cls|pad|mask|bos|eos|sep|unk|start|end|special)_?token")


def _leaves(key: str, value: Any) -> Iterator[tuple[str, Any]]:
    if isinstance(value, dict):
        for name, inner in value.items():
            yield from _leaves(f"{key}.{name}", inner)
    elif isinstance(value, list):
        for inner in value:
            yield from _leaves(key, inner)
    else:
        yield key, value


def is_secret_option(name: str, value: Any) -> bool:
    """Whether a function's option of this dotted name, with this plain value, has to stay out of a config."""
    words = re.sub(r"[\W_]+", "_", name.lower())
    if not isinstance(value, str):
        return type(value) is int and bool(PASSWORD.search(words))
    is_named_so = PASSWORD.search(words) or (SECRET.search(words) and not MODEL_TOKEN.search(words))
    return bool(is_named_so) or "oc.env" in value or ("://" in value and public(value) != value)


def refuse_secrets(settings: dict[str, Any]) -> None:
    """Refuse a secret among {dotted key: value}, without repeating it."""
    for key, value in (leaf for entry in settings.items() for leaf in _leaves(*entry)):
        is_uri = key.endswith("tracking.uri") and isinstance(value, str)
        if is_uri and ("oc.env" in value or public(value) != value):
            raise InputError(
                f"{key}: is stored, so it may hold no login and no secret parameter; leave it out, and put "
                "the whole URI in the environment as MLFLOW_TRACKING_URI"
            )
        _, is_option, name = key.partition(".options.")
        if is_option and is_secret_option(name, value):
            raise InputError(
                f"{key}: looks like a secret, and options are stored and logged; put it in the environment, "
                "and let your function read it from os.environ. If it is no secret, rename the option"
            )
