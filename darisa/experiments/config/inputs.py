"""Digests of the user's files. A run's config keeps them, so that a repeat notices a changed file."""

from pathlib import Path, PurePosixPath

from darisa.experiments.config.schema import Config
from darisa.support import user_code
from darisa.support.digests import digest, file_digest
from darisa.support.errors import InputError
from darisa.support.input_digests import input_digests


def source_digests(function: str, sources: dict[str, bytes]) -> dict[str, str]:
    """The digest of each source file of a function, by the path under which the user finds it."""
    location = function.rpartition(":")[0]
    folder = PurePosixPath(location).parent if location.endswith(".py") else PurePosixPath()
    return {str(folder / name): digest(text.hex()) for name, text in sources.items()}


def is_unchanged(config: Config, name: str) -> bool:
    """Whether this input file of a run still exists, and matches any digest that the run has of it."""
    path = Path(name).expanduser()
    before = dict(config.inputs).get(name)
    return path.exists() and before in (None, file_digest(path))


def require_same_files(config: Config) -> None:
    """Stop if an input has been replaced since the config was made, as the results could mix two versions."""
    now = _current(config)
    for name, before in config.inputs:
        if now.get(name) != before:
            raise changed_meanwhile(name)


def require_stored_files(config: Config) -> None:
    """Refuse to draw a finished run's channels again from files that are not those which it read."""
    system = config.system
    couplings = (source.path for source in config.impairments.files.values())
    for name in (config.channel.file(), system.rx.pattern_path, system.tx.pattern_path, *couplings):
        if name and not is_unchanged(config, name):
            raise InputError(f"{name}: is missing or has changed since this run, so its channels are lost")


def changed_meanwhile(name: str) -> InputError:
    return InputError(
        f"{name}: changed while it was in use, which would mix two versions; repeat the command"
    )


def _current(config: Config) -> dict[str, str]:
    """The digest of each input file. For a user's code, it is of the version that was loaded."""
    found = input_digests(config.scenario.model_dump(mode="json"))
    for function in config.own_functions:
        found.pop(function, None)
        if not function.startswith(user_code.IN_MEMORY):
            found |= source_digests(function, user_code.find(function).sources)
    return found


def with_inputs(config: Config) -> Config:
    """The config with the current digests of its files. A file that has changed is refused."""
    found = _current(config)
    for name, before in config.inputs:
        if found.get(name, before) != before:
            raise InputError(
                f"{name}: has changed since the run that this config is from; restore it, or take it as is "
                "with '++inputs=[]' (from Python, with \"inputs\": [])"
            )
    return config.model_copy(update={"inputs": tuple(found.items())})
