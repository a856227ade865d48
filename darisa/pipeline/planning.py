"""Plans a report from its name and the user's overrides."""

from functools import cache

from darisa.experiments.config.overrides import key_of, parse_overrides, short_name
from darisa.experiments.config.schema import Config
from darisa.experiments.config.yaml_limits import read_yaml_text
from darisa.experiments.engine.folders import figure_folder
from darisa.experiments.engine.tasks import run_task
from darisa.experiments.tracking.queue import warn_if_down
from darisa.pipeline.reports import CLAIMS, Report
from darisa.readers.cache import enable_cache
from darisa.studies.claims import JUDGED_FIGURES
from darisa.studies.figures.planning.plan import plan
from darisa.studies.figures.planning.spec import find
from darisa.studies.published import Record, require_replaceable
from darisa.support.errors import InputError
from darisa.support.files import require_writable_folder

_warn_once_if_down = cache(warn_if_down)


class Reports:
    """Plans each report once, under these `words`, which are Hydra's overrides."""

    def __init__(self, words: list[str]) -> None:
        self.words = words
        self.overrides = parse_overrides(words)
        self._figures: dict[str, Report] = {}  # by the path of the figure's file

    def plan(self, name: str, shipped: bool = False) -> Report:
        """With `shipped`, a figure is ours even if the user has one of its name."""
        require_writable_folder()
        enable_cache()
        report = self._claims() if name == CLAIMS else self._figure(name, shipped)
        require_replaceable(name, "figure", report.files)
        _warn_once_if_down(report.configs[0].tracking)
        return report

    def _figure(self, name: str, shipped: bool) -> Report:
        path = find(name, shipped).resolve()
        if str(path) not in self._figures:
            planned = plan(name, self.overrides, shipped)
            configs = list(planned.configs.values())
            runs = list(map(run_task, configs))
            folders = {
                key: figure_folder(run).as_posix() for key, run in zip(planned.configs, runs, strict=True)
            }
            report = self._figures[str(path)] = Report(
                name=name,
                title=self._title(name),
                layouts={name: planned.layout.with_folders(folders)},
                configs=configs,
                run_names=list(planned.names.values()),
                record=self._record(name, configs, yaml=read_yaml_text(path), caption=planned.caption),
            )
            vars(report)["runs"] = runs  # whose digests are known by now
        return self._figures[str(path)]

    def _claims(self) -> Report:
        if keys := [key for key in self.overrides if key.startswith("figure.")]:
            cause = "the claims table needs the figures as they ship"
            raise InputError(f"{keys[0]}: {cause}; name one figure instead")
        figures = [self._figure(name, shipped=True) for name in JUDGED_FIGURES]
        runs = list({run.key: run for figure in figures for run in figure.runs}.values())
        configs = [run.config for run in runs]
        report = Report(
            name=CLAIMS,
            title=self._title(CLAIMS),
            layouts={figure.name: figure.layouts[figure.name] for figure in figures},
            configs=configs,
            run_names=[],
            record=self._record(CLAIMS, configs[:1], caption="A verdict on each claim of the paper."),
        )
        vars(report)["runs"] = runs
        return report

    def _title(self, name: str) -> str:
        return f"{name} {short_name(self.words)}".strip()

    def _record(self, name: str, configs: list[Config], **texts: str) -> Record:
        words = (word for word in self.words if key_of(word) != "tracking.uri")
        return Record.of("figure", ["darisa", "figure", name, *words], configs, **texts)
