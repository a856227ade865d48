"""Tells a real key from a misspelt one, and finds the key that a user probably meant."""

from difflib import get_close_matches
from functools import cache

from darisa.experiments.config.keys import is_within, keys_of, section_of
from darisa.experiments.config.resources import CONF, options_of
from darisa.experiments.config.schema import FILLED_IN, Config
from darisa.simulation.settings.scenario import GROUPS
from darisa.support.choices import Choice

# The paper's symbols and the field's words, for keys that are spelt quite differently.
SYNONYMS = {
    "k": "system.agility",
    "slots": "system.agility",
    "m": "system.tx.count",
    "streams": "system.tx.count",
    "n": "system.rx.count",
    "chains": "system.rx.count",
    "rf_chains": "system.rx.count",
    "b": "scheme.bits",
    "bandwidth": "band.width_mhz",
    "frequency": "band.carrier_ghz",
    "freq": "band.carrier_ghz",
    "trials": "realizations",
}


def takes(option: type[Choice], key: str) -> bool:
    """Whether this option of a group has the dotted key. A function's `options` may have any name."""
    if key.startswith(f"{option.group}.options."):
        return "options" in option.model_fields
    return any(is_within(own, key) for own in keys_of(option, f"{option.group}."))


def shipped_options(group: str) -> dict[str, type[Choice]]:
    return {name: GROUPS[group].named(name) for name in options_of(group, (CONF,))}


@cache
def owners(key: str) -> list[str]:
    """The choices, such as `scheme=quantized`, that have this key of a group."""
    group = section_of(key)
    options = shipped_options(group) if group in GROUPS else {}
    return [f"{group}={name}" for name, option in options.items() if takes(option, key)]


def unknown_key(key: str) -> str:
    """The message for an unknown `key`, which names the option that has this key if there is one."""
    if choices := owners(key):
        return f"{key}: unknown key for the chosen {section_of(key)}; it belongs to {' or '.join(choices)}"
    return with_suggestion(f"{key}: unknown key (`darisa run --help` lists the keys)")


def with_suggestion(message: str) -> str:
    """Add "did you mean" to a message about an unknown key, if some key is close to it."""
    key, is_unknown, rest = message.partition(": unknown key")
    meant = _closest(key.lower()) if is_unknown else []
    return f"{key}: unknown key; did you mean {' or '.join(meant[:3])}?{rest}" if meant else message


def _closest(key: str) -> list[str]:
    leaf = _leaf(key)
    if leaf in SYNONYMS:
        return [SYNONYMS[leaf]]
    known = [other for other in known_keys() if other != key]
    shortened = [other for other in known if f"{other}_".startswith(f"{key}_")]
    misspelt = get_close_matches(key, known, 1, 0.85)
    misplaced = [other for other in known if f"{_leaf(other)}_".startswith(f"{leaf}_")]
    similar_leaves = get_close_matches(leaf, list(map(_leaf, known)), 1, 0.75)
    return shortened or misspelt or misplaced or [other for other in known if _leaf(other) in similar_leaves]


def _leaf(key: str) -> str:
    return key.rpartition(".")[2]


def known_keys() -> list[str]:
    """Every key that a user can give, with those of all shipped options."""
    keys = list(keys_of(Config))
    for group in GROUPS:
        for option in shipped_options(group).values():
            keys += keys_of(option, f"{group}.")
    return [key for key in dict.fromkeys(keys) if key not in FILLED_IN]
