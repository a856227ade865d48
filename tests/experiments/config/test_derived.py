"""A user who describes only their own situation gets the right values for the rest."""

import shutil
from pathlib import Path

import numpy as np
import pytest
from helpers import FILES, ROOT, config_of, needs_files

import darisa
from darisa.cli import run as run_command
from darisa.experiments.config.keys import flatten
from darisa.studies.figures.planning.plan import plan
from darisa.support.errors import InputError

MUNICH = str(ROOT / "docs/example/munich.csv")
CITY = f"channel=paths channel.path={MUNICH}"
BUDGET = "budget.tx_power_dbm=23 budget.path_loss_db=110"
CELL = "channel=cell band.carrier_ghz=3.5 budget.tx_power_dbm=23"
ONE_RAY = "realization,power_db,phase_deg,aod_deg,zod_deg,aoa_deg,zoa_deg\n0,-130,0,180,90,0,90\n"


@pytest.mark.parametrize(
    ("overrides", "expected"),
    [
        ("", {"optimizer": "direct", "detector": "joint", "band.subcarriers": 1, "system.rx.size": [1, 2]}),
        ("system.tx.users=6", {"optimizer": "sum_rate", "detector": "lmmse"}),
        ("system.tx.users=6 optimizer=capacity", {"detector": "joint"}),
        ("system.tx.users=6 detector=joint", {"optimizer": "capacity"}),
        ("system.tx.users=6 optimizer.certificate=true", {"optimizer": "capacity", "detector": "joint"}),
        ("optimizer=min_rate", {"detector": "lmmse"}),
        ("channel=cdl", {"optimizer": "capacity", "channel.reverse": False, "band.subcarriers": 1}),
        ("channel=cdl optimizer.edof_fraction=0.5", {"optimizer": "direct", "optimizer.edof_fraction": 0.5}),
        ("interference.count=1", {"optimizer": "capacity"}),
        ("receiver=dma", {"optimizer": "capacity"}),
        ("band.width_mhz=10", {"optimizer": "capacity", "band.subcarriers": 8}),
        ("channel.delay_spread_ns=30", {"band.subcarriers": 3}),
        ("modem=nr", {"band.subcarriers": 8}),
        ("modem=nr optimizer=sdr", {"band.subcarriers": 1}),
        ("modem=nr optimizer=sdr band.design=centre", {"band.subcarriers": 8}),
        ("modem=nr band.subcarriers=2", {"band.subcarriers": 2}),
        (BUDGET, {"system.rx.size": [2, 4], "system.tx.size": [2, 4], "band.subcarriers": 8}),
        ("channel=cdl system.rx.pattern=3gpp", {"system.rx.size": [2, 4], "channel.reverse": True}),
        ("channel=cdl estimation=pilots", {"estimation.prior": "isotropic", "coherence_symbols": 4000}),
        (f"channel=cdl estimation=pilots {BUDGET}", {"estimation.prior": "rays", "channel.reverse": True}),
        ("estimation=pilots coherence_symbols=null", {"coherence_symbols": None}),
        (
            "estimation=pilots motion.hold_ms=1 motion.speed_mps=1 band.carrier_ghz=3",
            {"coherence_symbols": None},
        ),
        (CITY, {"channel.reverse": True, "channel.links": "first", "realizations": 571}),
        (f"{CITY} realizations=5", {"channel.links": "sample", "channel.rx_orientation_deg": [0, 0, 0]}),
        (f"{CITY} realizations=200 system.tx.users=6", {"channel.links": "first"}),
        (f"{CITY} channel.reverse=false", {"channel.reverse": False}),
        (CELL, {"system.rx.pattern": "3gpp", "budget.p0_dbm": -80, "system.tx.elements": [1, 1]}),
        (f"{CELL} budget.target_snr_db=5", {"budget.p0_dbm": None}),
        ("direction=downlink", {"system.agility": 1, "optimizer": "sum_rate"}),
        ("direction=downlink frontend.rejection_db=45", {"system.agility": 3}),
        ("system.rx.count=1", {"power.chain_w": 0.354}),
        ("system.rx.count=1 receiver=digital", {"power.chain_w": 0.408}),
    ],
)
def test_each_derived_value(overrides, expected):
    stored = flatten(config_of(*overrides.split()).model_dump(mode="json"))
    assert {key: stored[key] for key in expected} == expected
    assert "auto" not in stored.values()


@pytest.mark.parametrize("more", [{}, {"budget.tx_power_dbm": 10, "budget.traced_dbm": 0}])
def test_a_surface_with_a_pattern_faces_the_users(more):
    Path("ray.csv").write_text(ONE_RAY.replace("90,0,90", "90,130,90"))
    found = darisa.run({"channel": "paths", "channel.path": "ray.csv", "system.rx.pattern": "cosine"} | more)
    assert found.config["channel"]["rx_orientation_deg"] == [130, 0, 0]


def test_a_matrix_file_brings_its_subcarriers_and_rays_without_delays_are_flat():
    np.save("h.npy", np.random.default_rng(0).normal(size=(5, 64, 192, 2)) @ [1, 1j])
    assert (
        config_of("channel=file", "channel.path=h.npy", "channel.axes=[subcarrier,rx,tx]").band.subcarriers
        == 5
    )
    Path("ray.csv").write_text(ONE_RAY)
    assert config_of("channel=paths", "channel.path=ray.csv", "band.width_mhz=100").band.subcarriers == 1


def test_the_summary_names_what_was_derived_and_gives_mbit_only_on_a_real_band(capsys):
    quick = ["realizations=1", "tracking.enabled=false"]
    for narrowband in ([], ["modem=nr", "optimizer=sdr"]):
        run_command.main([*quick, *narrowband])
        printed = capsys.readouterr().out
        assert "narrowband" in printed and "mbps" not in printed and "Mbit" not in printed
    run_command.main([*quick, "band.width_mhz=5"])
    printed = capsys.readouterr().out
    assert "derived: optimizer=capacity band.subcarriers=4" in printed and "Mbit/J" in printed


def test_a_figure_that_gives_mbit_has_a_band_and_sets_no_narrowband_curve_beside_it():
    Path("mine.yaml").write_text("x: {key: snr_db, values: [0]}\nmetrics: [efficiency]")
    assert [config.band.subcarriers for config in plan("mine", {}).configs.values()] == [8]
    with pytest.raises(InputError, match=r"band\.design=centre"):
        plan("mine", {"optimizer": "sdr"})


def surface_gain_dbi(size, **more):
    Path("ray.csv").write_text(ONE_RAY)
    system = {"agility": 1, "tx": {"count": 1, "elements": [1, 1]}, "rx": {"pattern": "3gpp", "size": size}}
    settings = {"channel": "paths", "channel.path": "ray.csv", "budget.tx_power_dbm": 23, "system": system}
    run = darisa.run(settings | more)
    return 10 * np.log10(2 ** run.table["capacity"][0] - 1) - (run.config["snr_db"] - 130)


def test_dense_elements_collect_no_more_than_those_of_their_aperture_at_half_a_wavelength():
    of_16_elements = 8 + 10 * np.log10(16)
    assert surface_gain_dbi([1, 2]) == pytest.approx(of_16_elements, abs=0.01)
    assert surface_gain_dbi([2, 2]) == pytest.approx(of_16_elements + 3.01, abs=0.01)
    assert surface_gain_dbi([3, 6]) == pytest.approx(of_16_elements + 6.02, abs=0.01)
    assert surface_gain_dbi([1, 2], budget={"aperture_limit": False}) == pytest.approx(26.06, abs=0.01)
    coupled = {"impairments.coupling_loss": 0.1, "receiver": "digital"}
    assert surface_gain_dbi([1, 2], **coupled) == pytest.approx(of_16_elements, abs=0.01)


def test_the_apertures_limit_weakens_a_cells_neighbours_like_its_users():
    cell = {"channel": "cell", "band.carrier_ghz": 3.5, "budget": {"tx_power_dbm": 23, "p0_dbm": None}}
    cell |= {"scheme": "random", "system.rx.size": [1, 2], "realizations": 2}
    shared, whole = (darisa.run(cell | {"budget.aperture_limit": limit}).table for limit in (True, False))
    np.testing.assert_allclose(whole["element_snr_db"] - shared["element_snr_db"], 10 * np.log10(4))
    np.testing.assert_allclose(10 ** (whole["iot_db"] / 10) - 1, 4 * (10 ** (shared["iot_db"] / 10) - 1))


def test_power_db_offsets_the_received_power_under_power_control():
    users = {"count": 2, "users": 2, "elements": [1, 1], "power_db": [0, -10]}
    budget = {"tx_power_dbm": 23, "path_loss_db": 60, "target_snr_db": 5}
    run = darisa.run({"system.tx": users, "budget": budget, "scheme": "random", "realizations": 1})
    received_db = 10 * np.log10((np.abs(run.channel(0)) ** 2).mean(axis=(0, 1)))
    np.testing.assert_allclose(received_db + 23 + 174 - 70 - 7, [5, -5])


def test_a_downlinks_budget_is_the_stations():
    down = "direction=downlink", "budget.path_loss_db=100"
    assert config_of(*down, "budget.station_dbm=30").snr_db == pytest.approx(30 + 174 - 70 - 9)
    with pytest.raises(InputError, match=r"^budget\.station_dbm: a value is required"):
        config_of(*down, "budget.tx_power_dbm=46")
    with pytest.raises(InputError, match=r"^budget\.tx_power_dbm: a value is required for the users' pilots"):
        config_of(*down, "budget.station_dbm=30", "estimation=pilots")


def situation(seed):
    """Only the channel, the users, the band and the link budget, and never the paper's own setting."""
    rng = np.random.default_rng(seed)

    def pick(*values):
        return values[rng.integers(len(values))]

    loss = {"budget.path_loss_db": pick(100, 120)}
    channel, budget = pick(
        ({}, loss),
        ({"channel": "cdl", "channel.model": pick(*"ABCDE")}, loss),
        ({"channel": "paths", "channel.path": MUNICH}, {}),
        ({"channel": "cell", "band.carrier_ghz": 3.5}, {}),
    )
    users = pick(1, 2, 4, 6)
    settings = channel | {"system.tx": {"count": users, "users": users, "elements": [1, 1]}}
    settings |= {"band.width_mhz": pick(2, 10, 20, 100), "realizations": 12, "seed": seed, "workers": 1}
    has_budget = channel.get("channel") == "cell" or rng.random() < 0.7
    return settings | (budget | {"budget.tx_power_dbm": pick(10, 23)} if has_budget else {})


def seeds(quick, slow):
    return [*range(quick), *(pytest.param(seed, marks=pytest.mark.slow) for seed in range(quick, slow))]


def net_rate(settings):
    return darisa.run(settings).table["net_rate"].mean()


@pytest.mark.parametrize("seed", seeds(2, 24))
def test_the_default_has_the_rate_of_the_best_optimizer_for_its_detector_on_64_subcarriers(seed):
    settings = situation(seed)
    default = darisa.run(settings)
    reference = settings | {"band.subcarriers": 64, "detector": default.config["detector"]}
    best = max(net_rate(reference | {"optimizer": name}) for name in ("capacity", "sum_rate"))
    assert default.table["net_rate"].mean() == pytest.approx(best, rel=0.04)


@pytest.mark.parametrize("seed", seeds(1, 24))
def test_the_default_prior_is_nearly_the_better_one(seed):
    settings = situation(seed) | {"estimation": "pilots"}
    best = max(net_rate(settings | {"estimation.prior": prior}) for prior in ("isotropic", "rays"))
    assert net_rate(settings) > 0.95 * best


@needs_files
def test_the_slips_that_follow_from_defaults():
    shutil.copytree(FILES / "slips", "slips")

    def ran(name, *overrides):
        folder = f"out{len(list(Path().glob('out*')))}"
        run_command.main([f"slips/{name}.yaml", f"output_dir={folder}", "tracking.enabled=false", *overrides])
        return darisa.load(folder)

    assert ran("2_cell").table["rate_mbps"].equals(ran("2_cell", "system.rx.pattern=3gpp").table["rate_mbps"])
    assert ran("1_adc", "channel.path=slips/1_adc.npy").table["sum_rate"].mean() == pytest.approx(
        3.29, rel=0.04
    )
    assert ran("13_close_users", "channel.path=slips/13_close_users.npy").table["sum_rate"].mean() > 10.635
    assert ran("3_cdl").table["sum_rate"].mean() == pytest.approx(32.1, rel=0.02)
    assert 126.85 <= ran("4_street", "channel.path=slips/4_street.csv").table["rate_mbps"].mean() <= 175.2
    dense = ran("5_aperture", "channel.path=slips/5_ray.csv", "system.rx.size=[1,2]")
    assert 18.1 <= 10 * np.log10(2 ** dense.table["capacity"][0] - 1) - dense.config["snr_db"] + 130 <= 20.1
    with pytest.raises(InputError, match="the phases are missing"):
        ran("6_amplitudes", "channel.path=slips/6_amplitudes.npy")
