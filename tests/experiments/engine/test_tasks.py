"""A stored result is named by the physics that computed it."""

import shutil

from darisa.experiments.engine import tasks


def test_the_digest_follows_the_physics_and_the_libraries_and_not_the_command_line(tmp_path, monkeypatch):
    shutil.copytree(tasks.PACKAGE, "copy", ignore=shutil.ignore_patterns("__pycache__"))
    monkeypatch.setattr(tasks, "PACKAGE", tmp_path / "copy")
    digest = tasks.source_digest.__wrapped__

    def after_editing(name):
        with (tmp_path / "copy" / name).open("a") as file:
            file.write("\n")
        return digest()

    first = digest()
    assert after_editing("cli/run.py") == first
    tables = after_editing("simulation/choices/modems/nr_thresholds.csv")
    model = after_editing("model/signals/band.py")
    monkeypatch.setattr(tasks, "version", lambda library: "0")
    assert len({first, tables, model, digest()}) == 4
