import os

import pytest
from hypothesis import settings

from darisa.support.garbage import collect_seldom

collect_seldom()

# As in the product's own processes, so that results compare bit for bit.
os.environ["OMP_NUM_THREADS"] = os.environ["OPENBLAS_NUM_THREADS"] = "1"

settings.register_profile("quick", max_examples=30, derandomize=True, deadline=None, database=None)
settings.load_profile("quick")


@pytest.fixture(autouse=True)
def own_folder(tmp_path, monkeypatch):
    """Each test works in an empty folder, and never logs to the developer's own store."""
    from darisa.support.messages import warn_once  # NumPy must load after the lines above

    warn_once.cache_clear()
    monkeypatch.chdir(tmp_path)
    monkeypatch.delenv("MLFLOW_TRACKING_URI", raising=False)
    monkeypatch.setenv("MLFLOW_DISABLE_TELEMETRY", "true")
