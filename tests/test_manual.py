import re
import shlex
import shutil
import sys
from pathlib import Path

import pytest
from helpers import ROOT, config_of

import darisa
from darisa import channels

PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").glob("*.md"))]


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_every_link_leads_somewhere(page):
    for target, anchor in re.findall(r"\]\((?!http)([^)#]*)#?([^)]*)\)", page.read_text()):
        path = page.parent / target if target else page
        assert path.exists(), target
        if anchor:
            titles = re.findall(r"^#+ (.*)", path.read_text(), re.MULTILINE)
            assert anchor in {re.sub(r"[^\w -]", "", title.lower()).replace(" ", "-") for title in titles}


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_every_page_has_a_command_early_and_its_runs_are_valid(page):
    text = page.read_text()
    assert re.search("```(sh|python)", text[:1100])
    shutil.copytree(ROOT / "docs/example", ".", dirs_exist_ok=True)
    for line in re.findall(r"^darisa run ([^-].*)", text.replace("\\\n", ""), re.MULTILINE):
        config_of(*shlex.split(line))


def test_the_channel_that_the_architecture_page_adds_runs(monkeypatch):
    Path("conf/channel").mkdir(parents=True)
    Path("conf/channel/rayleigh.yaml").write_text("{name: rayleigh, amplitude: 1.0}")
    Path("rayleigh.py").write_text(
        re.search(r"```python\n(.*?)```", (ROOT / "docs/architecture.md").read_text(), re.S)[1]
    )
    monkeypatch.setattr(channels, "__path__", [*channels.__path__, str(Path.cwd())])
    settings = {
        "channel": "rayleigh",
        "channel.amplitude": 10.0,
        "receiver": "digital",
        "band.subcarriers": 2,
    }
    assert darisa.run(settings).table["gain_db"].mean() == pytest.approx(20, abs=0.1)
    del sys.modules["darisa.channels.rayleigh"]


def test_the_readmes_findings_are_those_of_the_claims_table():
    findings = (ROOT / "README.md").read_text().split("## What it finds")[1].split("\n## ")[0]
    numbers = re.compile(r"\d+(?:\.\d+)?")
    computed = set(numbers.findall((ROOT / "reports/reference/claims.md").read_text()))
    assert set(numbers.findall(re.sub(r"\]\(.*?\)", "", findings))) <= computed
