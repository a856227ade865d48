"""`darisa choose`, its page, `darisa pack` and a small file of settings."""

import os
import shlex
import shutil
import subprocess
import zipfile
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from helpers import ROOT, results
from helpers import darisa as command

import darisa
from darisa.cli import choose, pack, run
from darisa.model.propagation.angle_scaling import moments
from darisa.simulation.choices.channels.cdl import clusters
from darisa.studies.choosing.candidates import Candidate
from darisa.studies.choosing.question import Question
from darisa.studies.choosing.search import CandidateSearch
from darisa.studies.choosing.single_user_bounds import SingleUserBounds
from darisa.studies.choosing.stress import break_even_w, changes
from darisa.studies.choosing.trials import Study
from darisa.support.errors import InputError

EXAMPLE = ROOT / "docs/example"
QUICK = {"realizations": 10, "workers": 1, "tracking.enabled": False, "scheme.method": "nearest"}
QUICK |= {"estimation": "perfect", "band.subcarriers": 1}
FLAGS = ["--users=2", "--surface=4x2", "realizations=3", "workers=1", "tracking.enabled=false"]
HOSTILE = "<img src=x onerror=document.write(42+42)> & rays.csv"


def designs_of(study, kind):
    return CandidateSearch(study, kind, SingleUserBounds(study)).designs


@pytest.mark.slow
@pytest.mark.parametrize("need", [{"each": 10}, {"total": 42}])
def test_the_winner_meets_the_need_on_another_seed_and_nothing_much_better_is_cheaper(need):
    asked = {"users": 2, "surface": "3x2", "kinds": "darisa,subarrays,digital"} | need
    table = darisa.choose(**asked, settings=QUICK | {"realizations": 40})
    study = Study(Question.of(asked | {"overrides": QUICK}))
    winner = table.query("cheapest").iloc[0]
    truth = {}
    for kind in study.question.kinds:
        for design, sized in designs_of(study, kind).items():
            if sized.power_w <= winner["power_w"] + 1e-9:
                config = study.config(design, {"seed": 77, "realizations": 200})
                rates = darisa.run(config.model_dump(mode="json")).table[["mbps_1", "mbps_2"]].to_numpy()
                truth[design] = config.power_w, study.question.statistic(rates) / study.question.need
    assert (
        max(ratio for power_w, ratio in truth.values() if power_w == pytest.approx(winner["power_w"])) > 0.95
    )
    assert all(ratio < 1.4 for power_w, ratio in truth.values() if power_w < winner["power_w"] - 1e-9)


@pytest.mark.slow
def test_only_fresh_realizations_meet_the_need():
    table = darisa.choose(
        EXAMPLE / "munich.csv", users=2, each=1, coverage=60, surface="2x1", kinds="digital", settings=QUICK
    )
    winner = table.query("cheapest").iloc[0]
    fresh = darisa.load(winner["folder"])
    rates = np.sort(fresh.table[["mbps_1", "mbps_2"]].to_numpy(), axis=None)
    assert winner["mbps"] == rates[int(0.4 * len(rates) + 1e-9)] and winner["low"] >= 1
    seeds = {darisa.load(folder).config["seed"] for folder in Path("runs").iterdir()}
    assert seeds == {0, fresh.config["seed"]} != {0}


@pytest.mark.slow
def test_a_kind_that_falls_short_is_shown_at_its_best():
    asked = {"users": 2, "surface": "4x1", "kinds": "subarrays", "total": 70}
    most = darisa.choose(**asked, settings=QUICK).query("verdict != 'dropped'")["mbps"].max()
    study = Study(Question.of(asked | {"overrides": QUICK}))
    holdout = (study.holdout(design, 10).config for design in designs_of(study, "subarrays"))
    runs = (darisa.run(config.model_dump(mode="json")) for config in holdout)
    assert 0.9 * max(run.table["rate_mbps"].mean() for run in runs) < most < 70


@pytest.mark.parametrize("seed", range(3))
def test_weak_users_have_the_same_share_of_the_sample_as_of_the_file(seed):
    asked = {"file": str(EXAMPLE / "munich.csv"), "users": 6, "each": 1, "overrides": {"seed": seed}}
    study = Study(Question.of(asked))
    site = study.shared.site
    strengths = pd.Series(site.snrs(site.orientation), site.links.link_indices)[site.is_served]
    sample = strengths[list(study.base.channel.links)]
    for share in (0.1, 0.5):
        assert (sample <= strengths.quantile(share)).sum() == pytest.approx(240 * share, abs=1)
    by_stratum = sample.groupby(study.plan.search.strata.ravel()).mean()
    assert by_stratum.is_monotonic_increasing and not sample.is_monotonic_increasing


def test_at_the_break_even_power_per_element_two_designs_consume_the_same():
    study = Study(Question.of({"users": 2, "total": 1, "overrides": QUICK}))
    designs = Candidate("darisa", 1, 2, (8, 8)), Candidate("columns", 3, 1, (1, 8))
    each_w = break_even_w(*map(study.config, designs))
    ours, theirs = (study.config(each, {"power.switch_w": each_w}).power_w for each in designs)
    assert [ours, theirs] == pytest.approx([3 * (0.408 + 0.0425)] * 2)


@pytest.mark.slow
def test_a_need_that_nothing_meets_is_answered_with_its_limit(capsys):
    choose.main(
        [*FLAGS, "--each=5", "--power=0", "--path-loss=150", "--kinds=darisa,digital", "--name=choose"]
    )
    answer = " ".join(capsys.readouterr().out.split())
    assert "No receiver on 4×2 elements" in answer and "No receiver can serve 100% of the users" in answer
    assert not pd.read_csv("reports/choose.csv")[["meets", "cheapest"]].any(axis=None)


@pytest.mark.parametrize(
    ("flags", "limit"),
    [
        ({"each": 5, "path_loss": 135}, "So the limit is the signal"),
        ({"each": 80, "path_loss": 80}, "The limit is the bandwidth"),
        ({"each": 30, "path_loss": 80, "users": 6}, "more power would not mend it"),
    ],
)
def test_the_true_limit_is_named(flags, limit):
    asked = {"users": 2, "surface": "2x1", "kinds": "digital", "confidence": 50} | flags
    assert limit in darisa.choose(**asked, settings=QUICK).attrs["answer"]


def test_a_change_of_assumption_adds_to_what_the_user_has_set():
    own = {"impairments.settling_ns": 25.0, "interference.count": 1, "frontend.adc_bits": 6}
    found = changes(Study(Question.of({"total": 1, "kinds": "digital", "overrides": own})).shared.asked())
    assert {"impairments.settling_ns": 35.0} in [change.settings for change in found]
    untried = [change.name for change in found if change.untried]
    assert untried == ["two adjacent-channel interferers at 30 dB", "8-bit ADCs"]


@pytest.mark.slow
def test_a_downlink_with_held_phases_needs_more_rf_chains():
    asked = {"users": 3, "each": 2, "tdd": 25, "surface": "4x2", "kinds": "darisa", "confidence": 50}
    asked |= {"name": "choose", "coverage": 50, "settings": QUICK | {"snr_db": 30, "realizations": 4}}
    assert darisa.choose(**asked).query("cheapest")["chains"].item() == 1
    assert "The downlink was not considered" in Path("reports/choose.html").read_text()
    table = darisa.choose(**asked, down=20)
    winner = table.query("cheapest").iloc[0]
    up, down = (darisa.load(winner[column]).config for column in ("folder", "down_folder"))
    assert winner["chains"] > 1 and winner["down_mbps"] >= 20 and "downlink decided" in table.attrs["answer"]
    assert (up["band"]["time_share"], down["band"]["time_share"], down["system"]["agility"]) == (
        0.25,
        0.75,
        1,
    )
    assert down["direction"] == "downlink" and down["system"]["rx"] == up["system"]["rx"]
    assert "The downlink falls furthest short" in darisa.choose(**asked, down=500).attrs["answer"]


def test_the_share_of_the_time_scales_every_throughput():
    settings = {"realizations": 2, "system.tx.users": 2, "receiver": "digital"}
    whole, quarter = (darisa.run(settings | {"band.time_share": share}).table for share in (1.0, 0.25))
    scaled = ["net_rate", "rate_mbps", "mbps_1", "min_mbps", "efficiency"]
    np.testing.assert_allclose(quarter[scaled], whole[scaled] / 4)
    assert quarter["capacity"].equals(whole["capacity"])


def test_a_station_sees_the_departure_angles_of_cdl():
    powers, _, angles = clusters(Study(Question.of({"total": 1})).base.channel)
    assert moments(angles["aoa"] - 180, powers) == pytest.approx((0, 37), abs=1)


@pytest.mark.parametrize(
    ("flags", "message"),
    [
        ([], "either --each or --total"),
        (["--each=1", "--surface=8"], "as in 16x8"),
        (["--each=1", "--power=20"], "--path-loss"),
        (["--each=1", "--surface=100000x100000"], "surface: .* past the limit"),
        (["--each=1", "--users=100000"], "^users: "),
        (["--each=1", "--users=200"], "^users: 200 need"),
        (["--each=1", "--coverage=0.9"], "for 90% write 90"),
        (["--each=1", "--confidence=0.95"], "for 95% write 95"),
        (["--each=1", "city.yaml"], "holds settings"),
        (["--each=1", "--kinds=dish"], "should be among"),
        (["--each=1", "system.agility=2"], "choose sets this itself"),
        (["--each=1", "snr=2"], "did you mean snr_db"),
    ],
)
def test_a_faulty_question_is_refused(flags, message):
    with pytest.raises(InputError, match=message):
        choose.main(flags)


def unpacked(name, capsys, monkeypatch):
    """Pack a study, unzip it elsewhere and go there. Returns the printed command."""
    pack.main([name])
    printed = capsys.readouterr().out.splitlines()[-1]
    with zipfile.ZipFile(f"{Path(name).name}.zip") as archive:
        for member in archive.namelist():
            assert not any(each.encode() in archive.read(member) for each in (str(Path.cwd()), "hunter2")), (
                member
            )
        archive.extractall("elsewhere")
    monkeypatch.chdir("elsewhere")
    assert "To repeat it" in Path("index.html").read_text()
    return shlex.split(printed)[1:]


@pytest.fixture
def chosen(capsys):
    shutil.copy(EXAMPLE / "munich.csv", HOSTILE)
    choose.main(
        [str(Path(HOSTILE).resolve()), *FLAGS, "--total=10", "--kinds=subarrays,columns", "--name=choose"]
    )
    return capsys.readouterr().out


@pytest.mark.slow
def test_a_packed_choice_repeats_with_the_same_numbers(chosen, capsys, monkeypatch):
    assert "darisa show runs/" in chosen and "<img src=x" not in Path("reports/choose.html").read_text()
    before = pd.read_csv("reports/choose.csv").drop(columns="folder")
    choose.main(unpacked("choose", capsys, monkeypatch)[1:])
    (again,) = Path("reports").glob("choose*.csv")
    pd.testing.assert_frame_equal(pd.read_csv(again).drop(columns="folder"), before)


@pytest.mark.slow
@pytest.mark.skipif(not shutil.which("chromium"), reason="Chromium is not installed")
@pytest.mark.parametrize("width", [1280, 375])
def test_the_page_fits_its_window_and_keeps_a_file_name_as_text(chosen, width):
    probe = (
        "const page = frames[0].document, point = page.querySelector('svg g'); point.focus();"
        "document.title = [page.documentElement.scrollWidth <= frames[0].innerWidth, page.images.length,"
        "page.images[0].naturalWidth > 0, getComputedStyle(point.lastElementChild).display,"
        "page.body.innerText.includes('<img src=x')]"
    )
    Path("frame.html").write_text(
        f'<iframe src="reports/choose.html" width={width} onload="{probe}"></iframe>'
    )
    flags = (
        "--headless --disable-gpu --disable-quic --no-first-run --disable-background-networking "
        "--disable-sync"
    )
    flags += " --disable-component-update --allow-file-access-from-files --user-data-dir=profile --dump-dom"
    flags += " --no-sandbox" * (os.geteuid() == 0)
    address = Path("frame.html").resolve().as_uri()
    shown = subprocess.run(["chromium", *flags.split(), address], capture_output=True, text=True, timeout=200)
    assert "<title>true,1,true,block,true</title>" in shown.stdout


@pytest.mark.slow
def test_a_packed_run_has_its_inputs_and_code_and_no_secret(capsys, monkeypatch):
    shutil.copytree(EXAMPLE, "mine")
    keys = ["channel=paths", f"channel.path={Path.cwd()}/mine/rays.csv", "optimizer=custom", "realizations=2"]
    keys += [
        f"optimizer.function={Path.cwd()}/mine/ascent.py:solve",
        "output_dir=first",
        "tracking.enabled=false",
    ]
    monkeypatch.setenv("MLFLOW_TRACKING_URI", f"sqlite:///{Path.cwd()}/store.db?password=hunter2")
    run.main(keys)
    pack.main(["first", "--max-mb=0"])
    assert "rays.csv: is too large to include" in capsys.readouterr().err
    before = results("first")
    repeat = unpacked("first", capsys, monkeypatch)
    shutil.rmtree("../mine")
    run.main([*repeat[1:], "tracking.enabled=false"])
    pd.testing.assert_frame_equal(results("again"), before)


@pytest.mark.slow
def test_a_packed_figure_repeats_with_the_same_numbers(capsys, monkeypatch):
    shutil.copy(EXAMPLE / "rays.csv", ".")
    settings = (
        f"settings: {{channel: paths, channel.path: '{Path.cwd()}/rays.csv', scheduler: sum, modem: nr}}"
    )
    Path("mine.yaml").write_text(settings + "\nx: {key: snr_db, values: [5]}\nmetrics: [user_mbps]\n")
    command("figure", "mine", "realizations=2", "scheme=quantized", "tracking.enabled=false")
    before = Path("reports/mine.csv").read_text()
    command(*unpacked("mine", capsys, monkeypatch))
    assert Path("reports/mine.csv").read_text() == before


def test_a_small_file_of_settings_starts_a_run(capsys):
    Path("mine.yaml").write_text(
        "scheme: {name: quantized, bits: 1}\nrealizations: 2\nsystem.rx: {elements: [2, 2]}\n"
    )
    run.main(["mine.yaml", "realizations=1", "output_dir=a", "tracking.enabled=false"])
    run.main(["mine.yaml", "scheme=random", "output_dir=b", "tracking.enabled=false"])
    first, second = darisa.load("a"), darisa.load("b")
    assert (
        first.config["scheme"]["bits"] == 1
        and first.rx_phases.shape == (1, 3, 2, 4)
        and len(second.table) == 2
    )
    assert capsys.readouterr().out.startswith("mine.yaml realizations=1: 1 realization in")
