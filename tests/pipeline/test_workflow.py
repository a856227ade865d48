import os
import re
import shutil
import sys
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from helpers import ROOT, TINY, command, config_of, darisa, results, run, snakemake, tracked
from scipy import stats

from darisa.experiments.engine.tasks import run_task
from darisa.model.propagation import dof
from darisa.simulation.measure import ranks
from darisa.simulation.realization import Simulation

UNTRACKED = "overrides=tracking.enabled=false"
SMALL_FIG8 = "overrides=realizations=3 figure.x.values=[[2, 2]] figure.scs_check.realizations=1"


def test_small_fig8_is_built_and_tracked():
    snakemake("reports/fig8.pdf", "--config", SMALL_FIG8)
    pdf = Path("reports/fig8.pdf").read_bytes()
    assert b"/FontFile2" in pdf and b"/Type3" not in pdf
    table = pd.read_csv("reports/fig8.csv").set_index(["metric", "curve"])
    backends = pd.read_csv("reports/fig8.backends.csv")
    np.testing.assert_allclose(backends["relaxed_edof_lowrank"], backends["relaxed_edof_scs"], atol=0.02)

    client, runs = tracked()
    (parent,) = (each for each in runs if each.info.run_name.startswith("fig8 "))
    assert "fig8.pdf" in {artifact.path for artifact in client.list_artifacts(parent.info.run_id)}
    assert [each.info.status for each in runs] == ["FINISHED"] * 7
    (child,) = (each for each in runs if each.data.params.get("scheme.bits") == "2")
    assert child.data.tags["mlflow.parentRunId"] == parent.info.run_id
    assert child.info.run_name == "fig8: elements=4, 2 bits"
    assert child.data.params["seed"] == "0" and child.data.params["code_version"]
    stored = results(client.download_artifacts(child.info.run_id, ""))
    low, high = stats.ttest_1samp(stored["edof"], 0).confidence_interval()
    logged = [child.data.metrics[name] for name in ("edof", "edof_low", "edof_high")]
    assert logged == pytest.approx([stored["edof"].mean(), low, high])
    assert logged == pytest.approx(table.loc[("edof", "2 bits"), ["mean", "low", "high"]].tolist())
    assert len(list(Path("data/channels").iterdir())) == 1  # every scheme saw the same realizations

    assert len({each.info.run_name[:25] for each in runs}) == 7


@pytest.mark.slow
def test_a_figure_is_built_and_tracked_only_once_and_its_output_can_be_deleted():
    snakemake("reports/fig8.pdf", "--config", SMALL_FIG8)
    snakemake("reports/fig8.pdf", "--dry-run", "--config", f"{SMALL_FIG8} seed=1")
    assert "Nothing to be done" in snakemake("reports/fig8.pdf", "--config", SMALL_FIG8).stderr
    shutil.rmtree("data/plans")
    snakemake("reports/fig8.pdf", "--config", SMALL_FIG8)
    assert len(tracked()[1]) == 7

    snakemake("reports/fig8.pdf", "--delete-all-output", "--config", SMALL_FIG8)
    assert not [*Path().glob("data/jobs/*/*"), *Path().glob("reports/fig8.p*")]


@pytest.mark.slow
def test_config_a_then_b_then_a_gives_the_figure_of_a():
    Path("tiny.yaml").write_text(TINY)
    seen = []
    for seed in (1, 2, 1):
        log = snakemake("reports/tiny.pdf", "--config", f"{UNTRACKED} seed={seed}").stderr
        shutil.rmtree(".snakemake")
        seen.append([Path(f"reports/tiny.{suffix}").read_bytes() for suffix in ("pdf", "png", "csv")])
    assert seen[0] == seen[2]
    assert all(first != second for first, second in zip(seen[0], seen[1], strict=True))
    assert "rule optimize" not in log


@pytest.mark.slow
def test_batch_size_scatter_and_entry_point_do_not_change_results():
    Path("tiny.yaml").write_text(TINY.replace("[0, 10]", "[10]"))
    snakemake("reports/tiny.pdf", "--set-scatter", "part=3", "--config", f"{UNTRACKED} batch_size=3")
    (built,) = (results(path.parent) for path in Path().glob("data/runs/*/results.csv"))
    assert len(list(Path().glob("data/designs/*/0/*.npz"))) == 3
    shutil.rmtree("data")
    alone = results(
        run("realizations=4", "optimizer=sdr", "system.rx.elements=[3,4]", "system.tx.elements=[2,2]")
    )
    pd.testing.assert_frame_equal(built, alone, check_exact=True)


@pytest.mark.slow
def test_a_source_edit_reruns_what_it_affects():
    code = Path("code").resolve()
    for name in ("darisa", "conf", "workflow"):
        shutil.copytree(ROOT / name, code / name)
    shutil.copy(ROOT / "Snakefile", code)
    Path("tiny.yaml").write_text(TINY)
    options = {"root": code, "env": os.environ | {"PYTHONPATH": str(code)}}
    snakemake("reports/tiny.pdf", "--config", UNTRACKED, **options)
    for module, expected in (
        ("studies/figures/drawing/plot.py", {"figure"}),
        ("solvers/relaxation/duality.py", {"channels", "verify_dof", "optimize", "evaluate", "figure"}),
    ):
        with (code / "darisa" / module).open("a") as file:
            file.write("# edited\n")
        done = snakemake("reports/tiny.pdf", "--dry-run", "--config", UNTRACKED, **options)
        rules = ("channels", "verify_dof", "optimize", "evaluate", "figure")
        assert {rule for rule in rules if f"rule {rule}:" in done.stdout + done.stderr} == expected


@pytest.mark.parametrize(
    ("override", "kept"),
    [
        ("snr_db=0", {"channels", "ranks", "continuous", "design"}),
        ("realizations=500", {"channels", "ranks", "continuous", "design", "run"}),
        ("scheme.bits=1", {"channels", "ranks", "continuous"}),
        ("optimizer.backend=scs", {"channels", "ranks"}),
        ("system.agility=2", {"channels"}),
        ("seed=1", set()),
    ],
)
def test_an_override_keeps_the_stages_it_does_not_affect(override, kept):
    def digests(*overrides):
        job = run_task(config_of("scheme=quantized", "optimizer=sdr", *overrides))
        stages = {"run": job, **job.needs, "continuous": job.needs["design"].needs["base"]}
        return {(role, stage.digest) for role, stage in stages.items()}

    assert {role for role, _ in digests() & digests(override)} == kept


def test_verification_fails_when_a_rank_passes_the_ceiling(monkeypatch):
    config = config_of()
    rank_config = ranks.RankConfig.of(config)
    channel = Simulation(config).draw(0)
    assert ranks.check(rank_config, 0, channel)["rank"] == 6
    monkeypatch.setattr(dof, "dof_ceiling", lambda blocks: 5)
    with pytest.raises(ArithmeticError, match="rank 6, above its ceiling of 5"):
        ranks.check(rank_config, 0, channel)


@pytest.mark.parametrize(
    ("settings", "message"),
    [
        (["overrides=seed=1", "realizations=2"], "--config realizations: unknown key"),
        (["overrides=system.agility=0"], "system.agility: should be greater than or equal to 1"),
    ],
)
@pytest.mark.slow
def test_bad_config_stops_before_any_job(settings, message):
    assert message in snakemake("reports/fig8.pdf", "--config", *settings, ok=False).stderr
    assert not Path("data").exists()


@pytest.mark.slow
def test_a_build_is_quiet_and_damaged_data_is_computed_again():
    Path("tiny.yaml").write_text(TINY)
    done = darisa("figure", "tiny", "tracking.enabled=false")
    assert done.stdout.split() == [f"reports/tiny.{suffix}" for suffix in ("pdf", "png", "csv")]
    assert not done.stderr
    whole = Path("reports/tiny.csv").read_bytes()
    table = next(Path().glob("data/runs/*/results.csv"))
    table.write_text("".join(table.read_text().splitlines(True)[:2]))
    for path in Path().glob("data/*/*/0/*.npz"):
        os.truncate(path, 100)
    errors = darisa("figure", "tiny", "tracking.enabled=false").stderr
    (warning,) = (line for line in errors.splitlines() if "warning" in line)
    assert "data/: has files that are damaged or cut off" in warning
    assert Path("reports/tiny.csv").read_bytes() == whole and len(pd.read_csv(table)) == 4


@pytest.mark.slow
def test_a_failing_job_shows_its_message_alone():
    Path("tiny.yaml").write_text(TINY)
    Path("scs.py").write_text("raise ImportError('no libblas')")
    errors = darisa("figure", "tiny", "optimizer.backend=scs", "tracking.enabled=false", ok=False).stderr
    (line,) = (line for line in errors.splitlines() if " left" not in line)
    assert line.startswith("darisa: error: optimizer.backend: scs cannot be imported")


def test_only_optimizing_loads_numba_and_no_job_loads_hydra():
    choices = "darisa.simulation.choices"
    script = f"import sys, darisa.pipeline.jobs, {choices}.schemes.quantized, {choices}.optimizers.sdr\n"
    script += "print({'numba', 'hydra', 'matplotlib'} & sys.modules.keys())"
    assert command([sys.executable, "-c", script]).stdout == "set()\n"


@pytest.mark.slow
def test_the_graph_of_fig8_is_the_papers_chain():
    graph = snakemake("reports/fig8.pdf", "--dag").stdout
    labels = dict(re.findall(r'(\d+)\[label = "(.*?)"', graph))
    names = {job: re.sub(r"\\n(figure|part): [^\\]*", "", label) for job, label in labels.items()}
    edges = {(names[first], names[then]) for first, then in re.findall(r"(\d+) -> (\d+)", graph)}
    schemes = [f"optimize\\nscheme: {name}" for name in ("continuous", "1-bit", "2-bit", "3-bit", "random")]
    expected = {("channels", "verify_dof"), ("evaluate", "figure")}
    expected |= {edge for scheme in schemes for edge in (("verify_dof", scheme), (scheme, "evaluate"))}
    assert edges == expected | {(schemes[0], quantized) for quantized in schemes[1:4]}


@pytest.mark.slow
def test_the_linter_finds_only_what_the_manual_explains():
    titles = set(re.findall(r"^ +\* (.*):$", snakemake("--lint", ok=False).stderr, re.MULTILINE))
    assert titles == {
        "Specify a conda environment or container for each rule.",
        "Shell command directly uses variable PYTHON from outside of the rule",
    }


@pytest.mark.slow
def test_several_targets_are_planned_together():
    for name in ("one", "two"):
        Path(f"{name}.yaml").write_text(TINY)
    assert snakemake("reports/one.pdf", "reports/two.pdf", "--dry-run").stdout.count("rule figure:") == 2
