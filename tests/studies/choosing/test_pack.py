"""A study stays one thing: under its own name, in its archive, and when it is interrupted."""

import os
import shutil
import zipfile
from pathlib import Path

import pytest
from helpers import ROOT, run

import darisa
from darisa.cli import pack
from darisa.studies.figures.drawing.text import tick
from darisa.support import files
from darisa.support.errors import InputError

QUICK = {"realizations": 2, "workers": 1, "tracking.enabled": False, "estimation": "perfect"}


def ask(total=1, settings=None, **flags):
    flags = {"users": 2, "surface": "2x1", "kinds": "digital", "confidence": 50} | flags
    return darisa.choose(total=total, **flags, settings=QUICK | (settings or {}))


def pages():
    return {path.stem: path.read_text() for path in Path("reports").glob("*.html")}


def test_every_question_and_every_archive_is_kept(capsys):
    for total, name in ((1, None), (2, "mine"), (3, "mine")):
        ask(total, name=name)
        pack.main([])
    assert "gives 3 Mbit/s" in pages()["mine"]
    assert len(set(pages().values())) == 3 and "answered another question" in capsys.readouterr().err
    archived = {zipfile.ZipFile(path).read("index.html") for path in Path().glob("*.zip")}
    assert len(archived) == 3
    assert {entry.external_attr >> 16 & 0o777 for entry in zipfile.ZipFile("mine.zip").infolist()} == {0o644}
    with pytest.raises(InputError, match="fig8 is taken"):
        ask(name="fig8")


def test_an_input_of_a_design_that_lost_is_packed_under_its_own_name():
    shutil.copy(ROOT / "docs/example/states.csv", "token=3.csv")
    cell = {"element.response": "table", "element.path": "token=3.csv", "power.switch_w": 1.0}
    assert (
        ask(settings=cell, kinds="digital,subarrays", name="choose").query("cheapest")["kind"].item()
        == "digital"
    )
    pack.main(["choose"])
    archive = zipfile.ZipFile("choose.zip")
    assert "token=3.csv" in archive.namelist() and b"token=3.csv" in archive.read("repeat.txt")


def test_ctrl_c_between_two_files_leaves_one_study(monkeypatch):
    ask(1, name="choose")
    rename = Path.replace
    calls = []

    def interrupted(draft, target):
        calls.append(target)
        if Path(target).name == "choose.csv" and calls.count(target) == 1:
            raise KeyboardInterrupt
        return rename(draft, target)

    monkeypatch.setattr(Path, "replace", interrupted)
    with pytest.raises(KeyboardInterrupt):
        ask(2, surface="3x1", name="choose")
    pack.main(["choose"])
    assert b"--total=2" in zipfile.ZipFile("choose.zip").read("repeat.txt")
    Path("reports/choose.csv").write_text("kind,folder\n")
    with pytest.raises(InputError, match="has changed since it was written"):
        pack.main(["choose"])


@pytest.mark.parametrize("path", ["/home/me/data/city/rays.csv", "/home/me/data/city", "path=/home/me.csv"])
def test_no_label_shows_an_absolute_path(path):
    assert "…/" in tick(path) and "/home/me/" not in tick(path) and tick("bit/s/Hz") == "bit/s/Hz"


def test_an_input_that_is_replaced_during_a_run_stops_it():
    shutil.copy(ROOT / "docs/example/rays.csv", ".")
    Path("mine.py").write_text(
        "import os, numpy as np\ndef solve(problem, rng):\n"
        "    os.system('echo >> rays.csv')\n    return np.zeros(problem.blocks.shape[:2])\n"
    )
    with pytest.raises(InputError, match=r"rays\.csv: changed while it was in use"):
        run("channel=paths", "channel.path=rays.csv", "optimizer=custom", "optimizer.function=mine.py:solve")
    assert not list(Path().glob("runs/*/results.csv"))


def test_a_half_written_file_is_removed_once_it_has_lain_for_long():
    Path("out").mkdir()
    recent, old = Path("out/.partial-1.txt"), Path("out/.partial-2.csv")
    recent.touch()
    old.touch()
    os.utime(old, (0, 0))
    files.write_text(Path("out/b.txt"), "")
    assert recent.exists() and not old.exists()


def test_a_pack_holds_what_was_used_or_included_and_needs_no_data_folder(capsys):
    Path("conf/modem").mkdir(parents=True)
    for name in ("used", "private"):
        Path(f"conf/modem/{name}.yaml").write_text("name: nr")
    Path("mine.py").write_text("def measure(link, table): return {'mine': len(open('read.txt').read())}")
    for name in ("read.txt", "named.txt", "notes.txt"):
        Path(name).write_text("1")
    ask(settings={"modem": "used", "metrics": {"function": "mine.py:measure", "options.table": "named.txt"}})
    shutil.rmtree("data", ignore_errors=True)
    pack.main(["--name", "sent", "--include", "notes.txt"])
    archive = zipfile.ZipFile("sent.zip")
    inputs = {name for name in archive.namelist() if not name.startswith(("results/", "index", "repeat"))}
    assert inputs == {"conf/modem/used.yaml", "mine.py", "named.txt", "notes.txt"}
    assert set(archive.namelist()) <= set(capsys.readouterr().out.split())
    assert b"runs the sender's code, so read mine.py:measure first" in archive.read("repeat.txt")


def test_a_study_replaces_no_file_of_the_users():
    Path("reports").mkdir()
    Path("reports/mine.csv").write_text("kind,of,mine\n")
    with pytest.raises(InputError, match=r"mine\.csv: is your own file"):
        ask(name="mine")
    ask(name="ours")
    Path("reports/ours.csv").write_text(Path("reports/ours.csv").read_text() + "my note\n")
    with pytest.raises(InputError, match=r"ours\.csv: is your own file or has been edited"):
        ask(name="ours")
