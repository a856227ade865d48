import re
from pathlib import Path

import numpy as np
import pytest
from helpers import config_of, darisa, results, run

from darisa.experiments.config.composer import SHIPPED
from darisa.experiments.config.expansion import load_config
from darisa.experiments.config.keys import flatten
from darisa.experiments.config.limits import size
from darisa.experiments.config.overrides import parse_overrides, split_overrides
from darisa.experiments.config.resources import options_of
from darisa.experiments.results.run_folder import read_config
from darisa.simulation.settings.scenario import GROUPS
from darisa.studies.figures.planning.plan import plan
from darisa.support.errors import InputError

CHOICES = [
    "scheme=quantized",
    "channel=cdl",
    "channel=cluster",
    "channel=planewave",
    "optimizer=sdr",
    "estimation=pilots",
]
KEYS = {
    key: choice
    for choice in CHOICES
    for key in flatten(config_of(choice).model_dump(mode="json"))
    if key not in GROUPS
}
TEXT = re.compile(r"output_dir|uri|path|variable|function")


@pytest.mark.parametrize("key", [key for key in KEYS if not TEXT.search(key)])
def test_every_key_refuses_wrong_types_and_non_finite_values(key):
    for value in ("banana", "nan", "inf", "-inf", "[[]]", "[nan,1]"):
        with pytest.raises(InputError, match=f"^{re.escape(key)}"):
            config_of(KEYS[key], f"{key}={value}")


@pytest.mark.parametrize(
    "overrides",
    [
        *(
            f"{key}={value}"
            for key in ("realizations", "batch_size", "system.agility", "system.rx.count")
            for value in (0, -1, 1.5, "true")
        ),
        *(
            "seed=-1",
            "system.tx.size=[0,1]",
            "system.rx.size=[1,-2]",
            "system.rx.elements=[4]",
            "system.tx.elements=[0,4]",
        ),
        *(
            "sead=1",
            "system.rx.phases=zero",
            "tracking.url=x",
            "seed.x=1",
            "realizations=null",
            "channel=rayleigh",
        ),
        *("optimizer.edof_fraction=0", "optimizer.edof_fraction=1.01", "scheme=quantized scheme.bits=0"),
        *(f"channel=cluster channel.spread_deg={value}" for value in (0, -30, 181)),
        *(
            "channel=cdl channel.model=F",
            "channel=cdl channel.mean_deg.zoa=190",
            "channel=planewave channel.c1=1.5",
        ),
        "channel=cluster channel.clusters=[{rx:{theta_deg:[9,1],phi_deg:[0,9]}}]",
        *("realizations=1000001", "system.rx.elements=[512,512]", "system.agility=2000"),
        *(f"impairments.{each}" for each in ("coupling_loss=0", "coupling_loss=-1", "csi_nmse_db=99")),
        *(
            f"impairments.{each}"
            for each in ("phase_error_deg=-1", "phase_error_deg=181", "stuck_fraction=1.1")
        ),
        *("impairments.stuck_fraction=-0.1", "link.modulation=bpsk", "link.symbols=0"),
        "channel=cluster system.rx.size=[1,999]",
        "system.rx.elements=[64,128] optimizer=sdr system.tx.count=999 optimizer.backend=scs",
    ],
)
def test_an_impossible_value_is_refused_by_its_key(overrides):
    key = overrides.split()[-1].split("=")[0]
    with pytest.raises(InputError, match=f"^{re.escape(key)}"):
        config_of(*overrides.split())


def test_the_printed_relaxation_needs_scs():
    with pytest.raises(InputError, match=r"needs optimizer\.backend=scs"):
        config_of("optimizer=sdr", "optimizer.relaxation=printed")


def test_the_promised_sizes_are_accepted_and_run():
    assert config_of("realizations=100000").realizations == 100_000
    large = ("system.rx.elements=[64,128]", "system.tx.count=4", "system.tx.elements=[32,128]")
    assert results(run(*large, "realizations=1"))["edof"][0] >= 0.99 * 4


def test_a_run_that_cannot_fit_on_disk_is_refused():
    with pytest.raises(InputError, match=r"^save_channel: .* of disk"):
        run(
            "system.rx.elements=[64,64]",
            "system.tx.elements=[32,32]",
            "realizations=1000000",
            "save_channel=true",
        )
    assert not Path("runs").exists()


def test_one_string_of_overrides_keeps_spaces_and_accents():
    text = "system.rx.size=[1, 2]  channel.path=mes données/l'été (1).csv tracking.uri='a b=c' +seed=3"
    assert parse_overrides(split_overrides(text)) == {
        "system.rx.size": [1, 2],
        "channel.path": "mes données/l'été (1).csv",
        "tracking.uri": "a b=c",
        "seed": 3,
    }


def test_sizes_are_given_in_a_unit_that_shows_them():
    assert [size(each) for each in (0, 4.2e8, 999_999, 2.5e13)] == ["0 bytes", "420 MB", "1 MB", "25 TB"]


BOMB = "a0: &a0 [1,1,1,1,1,1,1,1,1]\n" + "".join(f"a{n + 1}: &a{n + 1} [{f'*a{n},' * 9}]\n" for n in range(9))
CHAIN = "a0: &a0 []\n" + "".join(f"a{n + 1}: &a{n + 1} [*a{n}]\n" for n in range(99))


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        (BOMB, "20,000 values"),
        ("a: &a [*a]", "20,000 values"),
        ("a: " + "[" * 5000, "32 levels"),
        (CHAIN, "32 levels"),
        ("#" * 300_000, "256 kB"),
        ("a: " + "${" * 3000, "references"),
    ],
    ids=["aliases", "cycle", "brackets", "chain", "size", "references"],
)
def test_yaml_past_the_limits_is_refused_by_name_wherever_it_is_read(text, cause):
    Path("conf/channel").mkdir(parents=True)
    for name in ("mine.yaml", "config.yaml", "conf/channel/own.yaml"):
        Path(name).write_text(text)
    for read, name in (
        (lambda: plan("mine", {}), "mine.yaml"),
        (lambda: read_config(Path()), "config.yaml"),
        (lambda: config_of("channel=own"), "own.yaml"),
    ):
        with pytest.raises(InputError, match=cause) as refusal:
            read()
        assert name in str(refusal.value)


@pytest.mark.slow
def test_the_command_line_holds_files_and_overrides_to_the_limits():
    Path("config.yaml").write_text(BOMB)
    assert "config.yaml: holds more than" in darisa("run", "--config-path", ".", ok=False).stderr
    assert "seed: nested deeper" in darisa("run", "seed=" + "[" * 3000, ok=False).stderr


def test_references_that_multiply_are_refused():
    with pytest.raises(InputError, match="references in one config"):
        load_config({"a0": "x", **{f"a{n + 1}": f"${{a{n}}}" * 9 for n in range(12)}})


def test_a_users_own_option_serves_figures_and_runs():
    Path("conf/channel").mkdir(parents=True)
    Path("conf/channel/mine.yaml").write_text("name: cdl\nmodel: B\n")
    Path("own.yaml").write_text("x: {key: channel.rms_spread_deg.aoa, values: [10, 20]}")
    channels = [config.channel.model_dump() for config in plan("own", {"channel": "mine"}).configs.values()]
    assert [(each["model"], each["rms_spread_deg"]["aoa"]) for each in channels] == [("B", 10), ("B", 20)]
    assert "model: B" in darisa("run", "channel=mine", "--cfg", "job").stdout


@pytest.mark.parametrize("seed", range(4))
def test_options_that_are_composed_one_by_one_give_what_hydra_composes_at_once(seed):
    rng = np.random.default_rng(seed)
    choices = {group: str(rng.choice(options_of(group))) for group in GROUPS} | {"channel": "file"}
    assert SHIPPED.defaults(choices) == SHIPPED._composed(choices)[0]
