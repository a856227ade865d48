import re
import shlex
import shutil
import sys
from pathlib import Path

import pandas as pd
import pytest
from helpers import ROOT, config_of

import darisa
from darisa.cli.run_command import RunCommand
from darisa.experiments.config.overrides import as_overrides
from darisa.simulation.choices import channels

PAGES = [
    ROOT / "README.md",
    ROOT / "CONTRIBUTING.md",
    ROOT / "CHANGELOG.md",
    *sorted((ROOT / "docs").glob("*.md")),
]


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
        command = RunCommand(shlex.split(line))
        config_of(*as_overrides(command.file_settings), *command.overrides)


def test_every_figure_that_ships_is_in_the_default_build_and_has_a_reference_copy():
    built = re.findall(r'"(\w+)"', (ROOT / "Snakefile").read_text().split("report:")[0])
    shipped = sorted(path.stem for path in (ROOT / "conf/figure").glob("*.yaml"))
    assert sorted(built) == shipped
    assert sorted(path.stem for path in (ROOT / "reports/reference").glob("*.png")) == shipped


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
    del sys.modules["darisa.simulation.choices.channels.rayleigh"]


# Each of the README's findings, the words that identify its row of the claims table, and that row's text.
# A name in braces is a number, which must be the same on both sides.
NR = "with an NR modem and a filter"
FINDINGS = [
    (
        "separate six streams at K = {a}, and cannot at K = {b}",
        "separates the streams",
        "K = {a} separates the streams and K = {b} cannot",
    ),
    (
        "a mean of {a} Mbit/s for {low} W, and eight subarrays give {b} for {high} W",
        "In UMi, a DARISA with one RF chain beats eight subarrays if the band is empty",
        "at {low} W: a mean of {a} .*Subarrays, N=8, at {high} W: a mean of {b} ",
    ),
    (
        "gives {a} Mbit/s, and two subarrays give {b}. A filter of {db} dB .*? restore {c} Mbit/s",
        "Beside other operators in UMi",
        r"mean of {a} .* without a filter, and {c} \[.*? behind {db} dB; two subarrays give {b} ",
    ),
    (
        "it gives {a} Mbit/J, against {b} for phased subarrays and {c} for a digital",
        "per joule, with Shannon's rates and 0 dB",
        "DARISA: {a} [^;]*; Subarrays: {b} .*Digital: {c} ",
    ),
    (
        "and {loss} dB of insertion loss, it gives {a} Mbit/J, against {b} for subarrays",
        f"per joule, {NR} and 3 dB",
        "and {loss} dB .*DARISA: {a} [^;]*; Subarrays: {b} ",
    ),
    (
        "For {need} Mbit/s .*? and {loss} dB of loss, .*? up to {a} mW",
        "in Munich, whatever",
        r"for {need} Mbit/s[^;]*; at {loss} dB: with [\d., ]+, {a} mW",
    ),
    (
        "from {a} to {b} bit/s/Hz, but puts {c}% of the power",
        "Switching at the transmitter",
        ", {c} [^%]*% of the power.* rises from {a} .* to {b} ",
    ),
    (
        "falls by {a} to {b}%, and the weakest user's by {c} to {d}%",
        "random slants",
        "falls by {a} to {b}%, and the weakest user's by {c} to {d}%",
    ),
]


def numbers_in(text, template):
    found = re.search(re.sub(r"\{(\w+)\}", r"(?P<\1>\\d+(?:\\.\\d+)?)", template), text)
    assert found, template
    return found.groupdict()


def test_each_number_in_the_readmes_findings_is_that_of_its_own_claim():
    section = (ROOT / "README.md").read_text().split("## What it finds")[1].split("\n## ")[0]
    tally, bullets = (" ".join(re.sub(r"\]\(.*?\)", "", each).split()) for each in section.split("\n\n")[1:3])
    claims = pd.read_csv(ROOT / "reports/reference/claims.csv").fillna("")
    verdicts = claims.query("source != 'Hardware'")["verdict"]
    counts = [len(verdicts), *verdicts.value_counts()[["holds", "holds in part", "does not hold"]]]
    assert list(map(int, re.findall(r"\d+", tally))) == counts
    checked = 0
    for finding, words, row_text in FINDINGS:
        (row,) = claims[claims["claim"].str.contains(words, regex=False)].itertuples()
        stated = numbers_in(bullets, finding)
        assert stated == numbers_in(f"{row.claim} {row.ours} {row.verdict}", row_text)
        checked += len(stated)
    assert checked == len(re.findall(r"\d+(?:\.\d+)?", bullets))  # no number is without a claim
