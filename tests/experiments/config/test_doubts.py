"""Slips of units and of spelling."""

import errno
from pathlib import Path

import numpy as np
import pytest
from helpers import ROOT, config_of

import darisa
from darisa.cli import run
from darisa.studies.figures.planning.plan import plan
from darisa.support.errors import InputError
from darisa.support.files import atomic


@pytest.mark.parametrize(
    ("overrides", "message", "name"),
    [
        ("system.rx.size=[86,171]", "millimetres go in system.rx.size_mm", "spacing"),
        ("system.rx.size_mm=[0.086,0.171] band.carrier_ghz=28", "0.002 wavelengths apart", "spacing"),
        ("band.carrier_ghz=3500", "write 3.5", "carrier"),
        ("system.rx.slants_deg=[0.79,-0.79]", "degrees, not radians", "angles"),
        ("budget.tx_power_dbm=23 budget.path_loss_db=100 budget.p0_dbm=0", "−80 is usual", "p0"),
    ],
)
def test_a_likely_slip_is_refused_until_it_is_accepted(overrides, message, name):
    with pytest.raises(InputError, match=f"{message}.*set accept={name}$"):
        config_of("channel=cdl", *overrides.split())
    assert config_of("channel=cdl", *overrides.split(), f"accept={name}").accept == (name,)


SMALL = ("system.rx.count=1", "system.rx.elements=[4,2]", "system.tx.count=4", "system.tx.elements=[1,1]")
MATRICES = np.random.default_rng(0).normal(size=(3, 8, 4, 2)) @ [1, 1j]


@pytest.mark.parametrize("lost", [np.abs, lambda h: np.abs(h) + 0j, lambda h: 20 * np.log10(np.abs(h)) - 80])
def test_matrices_without_their_phases_are_refused(lost):
    np.save("h.npy", lost(MATRICES))
    with pytest.raises(InputError, match="the phases are missing"):
        config_of("channel=file", "channel.path=h.npy", *SMALL)


@pytest.mark.parametrize("kept", [MATRICES.real, np.eye(8, 4), np.ones((8, 4))])
def test_real_matrices_that_can_be_a_channel_run(kept):
    np.save("h.npy", kept)
    assert config_of("channel=file", "channel.path=h.npy", *SMALL).channel.path == "h.npy"


def test_a_normalized_matrix_takes_no_link_budget_without_its_loss():
    np.save("h.npy", MATRICES)
    words = "channel=file", "channel.path=h.npy", *SMALL, "budget.tx_power_dbm=23"
    with pytest.raises(InputError, match=r"^budget\.path_loss_db: the channel has a gain of 2 dB"):
        config_of(*words)
    assert config_of(*words, "budget.path_loss_db=100").budget.is_on
    np.save("h.npy", 1e-5 * MATRICES)
    assert config_of(*words).budget.is_on


@pytest.mark.parametrize(
    ("delays", "message"), [(["10", "soon"], "'soon', which is no number"), (["10", ""], "1 of its 2 rays")]
)
def test_delays_that_cannot_be_read_are_refused(delays, message):
    rows = [f"0,-90,40,10,90,{azimuth},90,{delay}" for azimuth, delay in zip((20, 70), delays, strict=True)]
    header = "realization,power_db,phase_deg,aod_deg,zod_deg,aoa_deg,zoa_deg,delay_ns"
    Path("rays.csv").write_text("\n".join([header, *rows]))
    with pytest.raises(InputError, match=message):
        config_of("channel=paths", "channel.path=rays.csv")


@pytest.mark.parametrize(
    ("settings", "message"),
    [
        ({"system.agilty": 2}, "did you mean system.agility"),
        ({"K": 2}, "did you mean system.agility"),
        ({"snr": 2}, r"did you mean snr_db\?"),
        ({"users": 2}, "did you mean system.tx.users"),
        ({"system.rx.elements": "8x8"}, r"system.rx.elements=\[8,8\]"),
        ({"band.carrier_ghz": 3.5e9}, "looks like Hz"),
    ],
)
def test_a_slip_that_cannot_run_is_told_how_to_be_written(settings, message):
    with pytest.raises(InputError, match=message):
        darisa.run(settings)
    with pytest.raises(InputError, match=message):
        run.main([f"{key}={value}" for key, value in settings.items()])


def test_a_path_loss_gives_the_snr_of_the_link_budget_and_the_run_says_so(capsys):
    sizes = {"system.rx.size": [2, 4], "system.tx.size": [2, 4], "band.subcarriers": 1}
    common = {"realizations": 2, "scheme": "random"} | sizes
    budget = darisa.run(common | {"budget": {"tx_power_dbm": 23, "path_loss_db": 115}})
    plain = darisa.run(common | {"snr_db": 23 - 115 + 174 - 70 - 7})
    for column in ("capacity", "element_snr_db"):
        np.testing.assert_allclose(budget.table[column], plain.table[column])
    run.main(["realizations=40", "scheme=random", "snr_db=5", "tracking.enabled=false"])
    line = capsys.readouterr().out.splitlines()[1]
    assert "0.25 wavelengths apart" in line and "narrowband" in line
    assert float(line.split("SNR per element ")[1].split()[0]) == pytest.approx(5, abs=0.3)


def test_a_full_disk_names_the_file():
    with pytest.raises(OSError) as raised, atomic(Path("table.csv")):
        raise OSError(errno.ENOSPC, "No space left on device")
    assert raised.value.filename == "table.csv"


@pytest.mark.slow
@pytest.mark.parametrize("folder", ["conf/figure", "docs/example"])
def test_no_shipped_figure_warns_of_its_settings(folder, monkeypatch, capsys):
    monkeypatch.chdir(ROOT / folder)
    for path in Path().glob("*.yaml"):
        if "metrics" in path.read_text():
            plan(path.stem, {})
    assert [line for line in capsys.readouterr().err.splitlines() if "warning" in line] == []
