"""The command line of `darisa run`: Hydra's flags, a start file or a stored run, and the overrides."""

from argparse import Namespace
from pathlib import Path
from typing import Any

from hydra._internal.utils import get_args_parser
from hydra.types import RunMode

from darisa.experiments.config.composer import Composer
from darisa.experiments.config.expansion import Layer, defaults_layer
from darisa.experiments.config.overrides import as_overrides, for_hydra, is_for_hydra, key_of, parse_sweep
from darisa.experiments.config.resources import CONF
from darisa.experiments.config.secrets import refuse_secrets
from darisa.experiments.config.settings_file import is_settings_file, read_settings
from darisa.experiments.results.run_folder import repeat_settings
from darisa.support.errors import InputError

LAUNCHER_KEYS = ("hydra/launcher", "hydra.launcher")
OBJECTIVE_KEYS = ("maximize", "minimize")


class RunCommand:
    """`overrides` are the words that set a run's keys, and `layers` the settings that they start from."""

    def __init__(self, arguments: list[str]) -> None:
        parser = get_args_parser()
        parser.prog = "darisa run"
        self.flags: Namespace = parser.parse_intermixed_args(arguments)
        words = self._take_file(self.flags.overrides)
        settings = read_settings(self.file) if self.file else {}
        not_for_runs = {key: settings.pop(key) for key in list(settings) if not _is_for_a_run(key)}
        words = as_overrides(not_for_runs) + words
        self.overrides = list(filter(_is_for_a_run, words))
        self.objectives = [word for word in words if key_of(word) in OBJECTIVE_KEYS]
        self.launcher = [word for word in words if key_of(word).startswith(LAUNCHER_KEYS)]
        self.hydra_overrides = [word for word in words if is_for_hydra(word) and word not in self.launcher]
        self.file_settings = settings
        refuse_secrets(settings)
        self.layers = [Layer(settings, is_start=True)]
        self.composer = self._composer()

    def _take_file(self, words: list[str]) -> list[str]:
        """Note the start file, and return the other words."""
        files = list(filter(is_settings_file, words))
        if self.flags.config_path and is_settings_file(self.flags.config_path):
            raise InputError(
                f"--config-path: takes a folder; a start file stands alone: {self.flags.config_path}"
            )
        if len(files) > 1:
            raise InputError(f"{files[1]}: a run starts from one file, and that is {files[0]}")
        self.file = files[0] if files else None
        return [word for word in words if word not in files]

    def _composer(self) -> Composer:
        """A stored run is a layer over our own defaults, and any other primary config takes their place."""
        flags = self.flags
        folder = Path(flags.config_path).expanduser().resolve() if flags.config_path else CONF
        name = (flags.config_name or "config").removesuffix(".yaml")
        more_folders = (Path(flags.config_dir).resolve(),) if flags.config_dir else ()
        stored = repeat_settings(folder / f"{name}.yaml") if flags.config_path else None
        if stored is None:
            return Composer(folder, name, more_folders, tuple(self.hydra_overrides))
        self.layers.insert(0, defaults_layer(stored))
        return Composer(more_folders=more_folders, hydra_overrides=tuple(self.hydra_overrides))

    @property
    def only_prints(self) -> bool:
        """Whether a flag such as --cfg asks Hydra for information, and for no run."""
        return bool(self.flags.cfg or self.flags.info or self.flags.hydra_help)

    @property
    def location_flags(self) -> list[str]:
        """Hydra's flags for where the configs are. It would look for a relative path inside the package."""
        flags = self.flags
        path = flags.config_path and str(Path(flags.config_path).expanduser().resolve())
        values = {"--config-path": path, "--config-name": flags.config_name, "--config-dir": flags.config_dir}
        return [f"{flag}={value}" for flag, value in values.items() if value]

    def words_for_hydra(self) -> list[str]:
        """All settings as overrides for Hydra's own command line. The check of the keys is left to us."""
        words = as_overrides(self.file_settings) + self.overrides
        by_key = {key_of(word): for_hydra(word, self.flags.multirun) for word in words}
        forced = [self._forced(word) for word in by_key.values()]
        return [*forced, *self.hydra_overrides, *self.launcher]

    def _forced(self, word: str) -> str:
        is_set = not (word.startswith("~") or self.composer.is_group(key_of(word)))
        return "++" + word.lstrip("+") if is_set else word

    def hydra_config(self) -> Any:
        """Hydra's own config for the first run. An option that does not exist is refused."""
        first = {key: value for word in self.overrides for key, value in self._first_choice(word).items()}
        return self.composer.hydra_node(self.file_settings | first).hydra

    def hydra_sweep(self) -> tuple[bool, list[str]]:
        """Whether this is a sweep, and the overrides that Hydra's own config adds to it."""
        node = self.hydra_config()
        if not (self.flags.multirun or node.mode == RunMode.MULTIRUN):
            return False, []
        return True, [f"{key}={values}" for key, values in (node.sweeper.params or {}).items()]

    def _first_choice(self, word: str) -> dict[str, Any]:
        return parse_sweep(word)[0].settings if self.composer.is_group(key_of(word)) else {}


def _is_for_a_run(override: str) -> bool:
    return not is_for_hydra(override) and key_of(override) not in OBJECTIVE_KEYS
