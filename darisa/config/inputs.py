"""Digests of the user's files, which a run's config keeps so that repeating it cannot take others unseen."""

from pathlib import Path, PurePosixPath

from darisa.config.schema import Config
from darisa.support import user_code
from darisa.support.digests import digest, file_digest, input_digests
from darisa.support.errors import InputError


def source_digests(function: str, sources: dict[str, bytes]) -> dict[str, str]:
    """Each of a function's source files, by the name under which the user finds it."""
    place = function.rpartition(":")[0]
    folder = PurePosixPath(place).parent if place.endswith(".py") else PurePosixPath()
    return {str(folder / name): digest(text.hex()) for name, text in sources.items()}


def state_digests(config: Config) -> dict[str, str]:
    """For a run that has no digest of its element table, whose states it stored instead."""
    return {config.element.path: digest(config.element.states)} if config.element.path else {}


def unrecorded_files(config: Config) -> list[str]:
    """The channel and coupling files that exist, and of which the config has no digest."""
    named = (config.channel.file(), config.impairments.rx_coupling.path, config.impairments.tx_coupling.path)
    return [
        name
        for name in named
        if name and name not in dict(config.inputs) and Path(name).expanduser().exists()
    ]


def is_unchanged(config: Config, name: str) -> bool:
    """Whether this file of a run is still there, and as it was, so far as the run can tell."""
    path, before = Path(name).expanduser(), dict(config.inputs).get(name)
    return path.exists() and before in (None, file_digest(path))


def with_inputs(config: Config) -> Config:
    """With the digests of its files as they are now. Refuses a file that differs from the digest it had."""
    found = input_digests(config.scenario.model_dump(mode="json"))
    for function in config.own_functions:
        found.pop(function, None)
        if not function.startswith(user_code.IN_MEMORY):
            found |= source_digests(function, user_code.find(function).sources)
    for name, before in config.inputs:
        if before not in (found.get(name, before), state_digests(config).get(name)):
            raise InputError(
                f"{name}: has changed since the run that this config is from; restore it, or take it as is "
                "with '++inputs=[]' (from Python, with \"inputs\": [])"
            )
    return config.model_copy(update={"inputs": tuple(found.items())})
