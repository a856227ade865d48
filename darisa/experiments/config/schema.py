"""The typed config: a scenario, plus where its results go and how its work is split."""

from typing import Annotated

from pydantic import Field

from darisa.simulation.settings.scenario import Scenario
from darisa.support.validation import Count, Flag, Settings, Text

MAX_WORKERS = 1024

# Keys that the toolkit fills in.
FILLED_IN = ("inputs", "unset", "option_files", "element.states", "element.sources", "element.columns")


class Tracking(Settings):
    enabled: Flag = True
    """Whether runs are logged to MLflow."""
    uri: Text | None = None
    """A server, a database URI or a SQLite file, in place of `MLFLOW_TRACKING_URI` or `mlflow.db`."""


class Config(Scenario):
    output_dir: Text | None = None
    """The folder of `darisa run`, in place of `runs/<scheme>-<digest>`. A sweep adds `/0`, `/1` and so on."""
    batch_size: Count = 100
    """The most realizations that are computed before they are stored. It never changes a result."""
    workers: Annotated[Count, Field(le=MAX_WORKERS)] | None = None
    """The processes of `darisa run` and the API. By default, long work takes all cores."""
    tracking: Tracking = Tracking()
    inputs: tuple[tuple[str, str], ...] = ()  # each file that a stored run read, and its digest
    # Of the command that made this config, and so not stored:
    unset: tuple[str, ...] = Field(default=(), exclude=True)  # the keys that it left to the toolkit
    option_files: tuple[str, ...] = Field(default=(), exclude=True)  # the user's own in conf/ that it chose

    @property
    def scenario(self) -> Scenario:
        return Scenario(**{key: getattr(self, key) for key in Scenario.model_fields})


def batches(realizations: int, batch_size: int) -> list[range]:
    return [
        range(start, min(start + batch_size, realizations)) for start in range(0, realizations, batch_size)
    ]
