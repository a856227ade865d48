"""A key that a user gives is stored, or meets the refusal that is expected, on each of the six ways in."""

import io
from contextlib import redirect_stderr
from functools import partial
from pathlib import Path
from unittest.mock import patch

import pytest
import yaml
from expected_refusals import DIFFERENCES, REFUSED
from helpers import FILES, ROOT, needs_files, results
from hypothesis import HealthCheck, example, given, settings
from hypothesis import strategies as st
from key_samples import KEYS, MUNICH, option_settings, sample_value

import darisa
from darisa.cli import choose as choose_command
from darisa.cli import run as run_command
from darisa.experiments.config.keys import flatten
from darisa.experiments.config.overrides import as_overrides
from darisa.studies.choosing.candidates import candidates_of
from darisa.studies.choosing.question import FLAGS
from darisa.studies.figures.planning.plan import plan
from darisa.support.errors import InputError
from darisa.support.messages import warn_once

QUICK = ["realizations=1", "tracking.enabled=false", "system.rx.elements=[2,2]", "system.tx.elements=[1,1]"]
AS_FLAGS = {key: flag for key, flag in FLAGS.items() if flag.startswith("--") and flag != "--tdd"}


class Planned(Exception):
    """Stops a command once it has its configs."""


def planned(call, target, configs_of):
    def stop(*arguments):
        raise Planned(configs_of(*arguments))

    with patch(target, stop), pytest.raises(Planned) as stopped:
        call()
    return stopped.value.args[0]


def configs_of_runs(runs):
    return [run.config for run in runs]


def by_command(*words):
    return planned(
        lambda: run_command.main(list(words)), "darisa.experiments.engine.sweep.prepare", configs_of_runs
    )


def by_choose(*words):
    def first_designs(study, stage, searches):
        return [study.config(candidates_of(kind, (4, 2))[0]) for kind in searches]

    call = partial(choose_command.main, ["--surface=4x2", *words])
    return planned(call, "darisa.studies.choosing.trials.Study.complete", first_designs)


def through_run(given, later):
    return by_command(*as_overrides(given | later))


def through_start_file(given, later):
    Path("start.yaml").write_text(yaml.safe_dump(given))
    return by_command(
        "start.yaml", "-m", *as_overrides(later), "batch_size=7,8" if "seed" in given else "seed=7,8"
    )


def through_sweep(given, later):
    return by_command("-m", *as_overrides(given | later), "batch_size=7,8" if "seed" in given else "seed=7,8")


def through_figure(given, later):
    x = {"key": "batch_size" if "seed" in given else "seed", "values": [7]}
    Path("mine.yaml").write_text(yaml.safe_dump({"settings": given, "x": x}))
    return list(plan("mine", later).configs.values())


def through_choose(given, later):
    keys = given | later
    flags = [f"{flag}={keys.pop(key)}" for key, flag in AS_FLAGS.items() if key in keys]
    if "--cell=" not in " ".join(flags) and keys.get("channel") == "cell":
        flags.append("--cell=umi")
    if keys.get("channel") == "paths" and "channel.path" in keys:
        flags.append(keys.pop("channel.path"))
    return by_choose("--each=1", "--kinds=darisa,columns", *flags, *as_overrides(keys))


def through_api(given, later):
    return planned(lambda: darisa.run(given | later), "darisa.api.runs._execute", configs_of_runs)


WAYS = [through_run, through_start_file, through_sweep, through_figure, through_choose, through_api]
# Other keys that the user gives too, and that leave some keys no part.
RIVALS = [
    {},
    {"receiver": "digital"},
    {"scheme": "random"},
    {"channel": "planewave"},
    {"optimizer": "gradient"},
    {"budget.tx_power_dbm": 20.0, "budget.path_loss_db": 90.0},
]
property_test = settings(max_examples=40, suppress_health_check=[HealthCheck.function_scoped_fixture])


def outcome(way, given, later):
    """The configs of the runs, none after a refusal, and all that the user is told."""
    warn_once.cache_clear()
    with redirect_stderr(io.StringIO()) as errors:
        try:
            return way(given, later), errors.getvalue()
        except InputError as error:
            return [], str(error)


def is_stored(key, value, configs):
    stored = [flatten(config.model_dump(mode="json")) for config in configs]
    return all(
        any(own.get(name) == wanted or str(own.get(name)).startswith(f"{wanted}/") for own in stored)
        for name, wanted in flatten({key: value}).items()
    )


def alone(way, key):
    """What becomes of the key's sample value, with no other key than those which choose its option."""
    value = sample_value(key)
    configs, told = outcome(way, option_settings(key) | {key: value}, {})
    if not configs:
        return told
    return "stored" if is_stored(key, value, configs) else "lost"


@pytest.mark.slow
@pytest.mark.parametrize("way", WAYS)
def test_every_key_is_stored_unless_its_refusal_is_expected(way):
    expected = REFUSED | DIFFERENCES.get(way.__name__, {})
    outcomes = {key: alone(way, key) for key in KEYS}
    wrong = {key: told for key, told in outcomes.items() if expected.get(key, "stored") not in told}
    assert wrong == {}


@pytest.mark.parametrize("way", WAYS)
@pytest.mark.parametrize(
    ("given", "key"),
    [
        ({"motion.speed_mps": 3, "band.carrier_ghz": 3.5}, "motion.speed_mps"),
        ({"snr_db": 10, "budget.tx_power_dbm": 20, "budget.path_loss_db": 90}, "snr_db"),
        ({"interference.inr_db": 30}, "interference.inr_db"),
    ],
)
def test_a_key_that_changes_nothing_is_refused(way, given, key):
    configs, told = outcome(way, given, {})
    assert not configs and told.startswith(f"{key}: changes nothing, as")


@pytest.mark.parametrize("way", [way for way in WAYS if way is not through_choose])
@pytest.mark.parametrize(
    "given",
    [
        {"receiver": "digital", "scheme.bits": 3, "system.agility": 4, "impairments.insertion_loss_db": 3},
        {"scheme": "random", "optimizer": "gradient", "optimizer.starts": 2, "estimation": "pilots"},
        {"system.agility": 1, "impairments.settling_ns": 2, "frontend.sampling": "filter"},
    ],
)
def test_the_key_of_a_part_that_is_lacking_lapses_in_silence(way, given):
    configs, told = outcome(way, given, {})
    assert configs and not told


@pytest.mark.parametrize("way", [through_start_file, through_figure])
def test_a_files_key_lapses_if_an_override_has_made_it_idle(way):
    configs, told = outcome(way, {"snr_db": 3}, {"budget.tx_power_dbm": 20, "budget.path_loss_db": 90})
    assert configs[0].budget.is_on and not told


@pytest.mark.parametrize("way", WAYS)
@property_test
@given(key=st.sampled_from(list(KEYS)), rival=st.sampled_from(RIVALS))
@example(key="receiver.tilt_deg", rival={})
@example(key="channel.mean_deg.zoa", rival={"channel": "planewave"})
def test_a_misspelt_key_is_always_refused(way, key, rival):
    misspelt = f"{key}x"
    configs, told = outcome(way, option_settings(key) | {misspelt: sample_value(key)}, rival)
    assert not configs
    assert misspelt in told or any(told.startswith(name) for name in (*rival, *option_settings(key))), told


def test_a_start_files_key_holds_in_the_runs_of_a_sweep_that_have_it(capsys):
    Path("start.yaml").write_text("channel: {name: cdl, model: C}")
    cdl, isotropic = by_command("start.yaml", "-m", "channel=cdl,isotropic")
    assert (cdl.channel.model, isotropic.channel.name) == ("C", "isotropic") and not capsys.readouterr().err
    assert by_command("start.yaml", "channel=isotropic") and not capsys.readouterr().err


@pytest.mark.parametrize(
    ("words", "message"),
    [
        ("--each=5 --kinds=columns receiver.tlit_deg=60", "receiver.tlit_deg: unknown key; did you mean"),
        ("--each=5 system.tx.users=2", "system.tx.users: choose takes this as --users"),
        ("--each=5 --bandwidth=20 band.width_mhz=5", "band.width_mhz: choose takes this as --bandwidth"),
        ("--each=5 --kinds=darisa scheme=digital", "scheme: digital is what a digital array has"),
        ("--each=5 rays.csv channel=cdl", "channel: cdl does not go with a ray file"),
        ("--each=5 channel=cell", "channel: cell needs --cell"),
        ("--each=5 channel=paths channel.path=a.csv", "channel: paths needs a ray file as the first"),
        ("--each=5 site${seed}.csv", r"site\$\{seed\}.csv: No such file"),
    ],
)
def test_choose_refuses_a_contradiction(words, message):
    Path("site0.csv").symlink_to(MUNICH)
    with pytest.raises(InputError, match=f"^{message}"):
        by_choose(*words.split())


@pytest.mark.parametrize(
    ("words", "message"),
    [
        ("--total=5 --coverage=50", "coverage: changes nothing"),
        ("--each=5 --path-loss=90 snr_db=3", "snr_db: changes nothing, as the link budget"),
        ("--each=5 --cell=umi --carrier=3.5 --path-loss=120", "path-loss: a cell has its own"),
    ],
)
def test_choose_refuses_what_changes_nothing(words, message):
    with pytest.raises(InputError, match=f"^{message}"):
        by_choose(*words.split())


@needs_files
def test_choose_opens_a_scenario_with_several_transmitters():
    (config,) = by_choose(
        str(FILES / "deepmimo_v4"), "--each=5", "--kinds=digital", "channel.transmitter=BS1"
    )
    assert config.channel.transmitter == "BS1"


@pytest.mark.parametrize("name", ["A.YAML", "snr=0.yaml"])
def test_a_start_file_may_have_any_name(name):
    Path(name).write_text("seed: 5")
    assert by_command(name)[0].seed == 5


@pytest.mark.parametrize(
    "text", ["receiver:", "receiver: [a]", "system:", "band:", "channel: {name: }", "seed: {a: }"]
)
def test_an_empty_section_of_a_start_file_is_one_line(text):
    Path("start.yaml").write_text(text)
    with pytest.raises(InputError, match=f"^{text.partition(':')[0]}"):
        by_command("start.yaml")


def test_a_file_with_braces_in_its_name_is_no_reference_but_another_name_is():
    Path("site0.csv").symlink_to(MUNICH)
    words = "channel=paths", "channel.path=site${seed}.csv"
    assert by_command(*words)[0].channel.path == "site0.csv"
    Path("site${seed}.csv").symlink_to(MUNICH)
    assert by_command(*words)[0].channel.path == "site${seed}.csv"


@pytest.mark.parametrize("quote", ["'", ""], ids=["now", "as earlier releases wrote it"])
def test_a_stored_run_whose_text_reads_as_a_number_repeats(quote):
    run_command.main([*QUICK, "output_dir=1e-3"])
    stored = Path("1e-3/config.yaml")
    assert "output_dir: '1e-3'" in stored.read_text()
    text = stored.read_text().replace("inputs: []", "inputs: [[old.py, '34723120310e2638']]")
    stored.write_text(text.replace("'", quote))
    run_command.main(["--config-path", "1e-3"])
    run_command.main(["--config-path", "1e-3", "output_dir=again"])
    assert results("again").equals(results("1e-3"))


def test_a_run_of_an_earlier_release_takes_new_keys_and_other_options():
    (config,) = by_command(
        "--config-path", str(ROOT / "tests/format4"), "frontend.adc_bits=8", "optimizer=min_rate"
    )
    assert (config.frontend.adc_bits, config.optimizer.name, config.modem.name) == (8, "min_rate", "nr")


def test_the_config_of_a_run_gives_no_warning_when_it_is_run_again(capsys):
    first = darisa.run({"receiver": "digital", "realizations": 1})
    darisa.run(first.config)
    assert not capsys.readouterr().err


def test_hydras_own_ways_to_write_a_sweep_and_a_group_work():
    Path("conf/study").mkdir(parents=True)
    Path("conf/study/mine.yaml").write_text(
        "# @package _global_\nsnr_db: 3\nhydra: {mode: MULTIRUN, sweeper: {params: {seed: 'range(2)'}}}"
    )
    configs = by_command("+study=mine", "modem=glob(*)", "output_dir=out${hydra:job.num}", "~impairments")
    assert [(config.seed, config.modem.name) for config in configs] == [
        (0, "nr"),
        (0, "shannon"),
        (1, "nr"),
        (1, "shannon"),
    ]
    assert (configs[3].snr_db, configs[3].output_dir) == (3, "out3/3")


def test_a_users_own_option_keeps_its_values_against_those_of_choose():
    Path("conf/channel").mkdir(parents=True)
    Path("conf/channel/mine.yaml").write_text("{name: cdl, model: B}")
    assert by_choose("--each=5", "channel=mine")[0].channel.model == "B"
