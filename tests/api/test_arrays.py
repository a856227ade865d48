import re
import sys

import numpy as np
import pytest
from helpers import ROOT, command, literal_composite, literal_edof

import darisa
from darisa.model.signals.noise import complex_normal

CHANNEL = complex_normal(np.random.default_rng(0), (16, 12))
SYSTEM = {"rx_count": 2, "tx_count": 3, "agility": 2}


def test_the_documented_example_prints_what_it_says_without_the_experiment_stack():
    example = re.search(r"```python\n(.*?)```", (ROOT / "docs/api.md").read_text(), re.DOTALL)[1]
    check = "import sys; assert not {'hydra', 'mlflow', 'snakemake', 'matplotlib'} & set(sys.modules)"
    assert command([sys.executable, "-c", example + check]).stdout == example.rsplit("# ")[-1]


def test_options_reach_the_optimizer_and_metrics_describe_the_phases():
    result = darisa.optimize(
        CHANNEL, **SYSTEM, bits=np.int64(1), edof_fraction=np.float64(0.8), certificate=True
    )
    assert set(result.rx_phases.ravel()) == {0, np.pi}
    assert result.metrics["edof"] == pytest.approx(
        literal_edof(literal_composite(CHANNEL, result.rx_phases, result.tx_phases))
    )
    assert 2.4 <= result.metrics["edof"] < 2.97
    assert result.metrics["gain_db"] <= result.metrics["gain_bound_db"]


@pytest.mark.parametrize(
    ("change", "message"),
    [
        ({"channel": CHANNEL[0]}, "channel: should be a matrix"),
        ({"channel": CHANNEL * np.nan}, "channel: contains NaN"),
        ({"channel": CHANNEL * 0}, "channel: is all zeros"),
        ({"rx_count": 3}, "does not split"),
        ({"agility": 0}, "agility: "),
        ({"bits": 0}, "bits: "),
        ({"optimizer": "kernel"}, "no optimizer named 'kernel'"),
        ({"edof_fractoin": 1}, "edof_fractoin: unknown key"),
    ],
)
def test_bad_arguments_are_named(change, message):
    with pytest.raises(ValueError, match=message):
        darisa.optimize(**{"channel": CHANNEL, **SYSTEM, **change})


def test_evaluate_refuses_phases_of_the_wrong_shape():
    with pytest.raises(ValueError, match="tx_phases: "):
        darisa.evaluate(CHANNEL, np.zeros((2, 2, 8)), np.zeros((1, 3, 4)))


def test_a_stack_gives_what_separate_calls_give_under_the_users_transmit_phases():
    rng = np.random.default_rng(1)
    stack, tx = complex_normal(rng, (3, 16, 12)), rng.uniform(0, 6, (3, 4))
    together = darisa.optimize(stack, **SYSTEM, tx_phases=tx)
    alone = darisa.optimize(stack[2], **SYSTEM, tx_phases=np.array([tx, tx]))
    np.testing.assert_array_equal(together.rx_phases[2], alone.rx_phases)
    assert (together.tx_phases == tx).all() and together.status.tolist() == ["ok"] * 3
    scores = darisa.evaluate(stack, together.rx_phases, alone.tx_phases, snr_db=[0, 10])
    assert scores["capacity"].shape == (3, 2)
    np.testing.assert_array_equal(scores["capacity"][:, 1], together.metrics["capacity"])
    composite = literal_composite(stack[2], alone.rx_phases, alone.tx_phases)
    expected = np.log2(np.linalg.det(np.eye(3) + composite.conj().T @ composite / 6).real)
    assert scores["capacity"][2, 0] == pytest.approx(expected)


@pytest.mark.parametrize(
    "name", ["tx_phases", "snr_db", "seed", "optimizer", "bits", "edof_fraction", "channel"]
)
def test_an_error_never_dumps_an_array(name):
    with pytest.raises(ValueError, match=name) as refusal:
        darisa.optimize(**{"channel": CHANNEL, **SYSTEM, name: np.full((7, 7, 7, 7), 0.125)})
    assert len(str(refusal.value)) < 200 and "0.125" not in str(refusal.value)


@pytest.mark.parametrize(
    ("optimizer", "column", "loss"),
    [("direct", "gain_db", 0.1), ("capacity", "capacity", 0.1), ("min_rate", "min_rate", 0.1)],
)
def test_a_design_follows_a_moving_channel(optimizer, column, loss):
    rng, system = (
        np.random.default_rng(0),
        {"rx_count": 2, "tx_count": 6, "agility": 3, "optimizer": optimizer, "users": 3},
    )
    channel, losses = complex_normal(rng, (64, 12)), []
    last = darisa.optimize(channel, **system, seed=5)
    for _ in range(20):
        channel = 0.99 * channel + (1 - 0.99**2) ** 0.5 * complex_normal(rng, channel.shape)
        warm, cold = (
            darisa.optimize(channel, **system, start=last),
            darisa.optimize(channel, **system, seed=5),
        )
        assert warm.status == "ok" and np.cos(warm.rx_phases - last.rx_phases).mean() > 0.6
        assert (warm.tx_phases == last.tx_phases).all() and (
            optimizer != "direct" or warm.metrics["edof"] >= 5.94
        )
        last = warm
        losses.append(cold.metrics[column] - warm.metrics[column])
    assert np.mean(losses) < loss


def test_a_start_from_an_unrelated_channel_still_meets_the_target_and_a_bad_one_is_refused():
    stack = complex_normal(np.random.default_rng(2), (4, 16, 12))
    first = darisa.optimize(stack, **SYSTEM, edof_fraction=0.99)
    again = darisa.optimize(stack[::-1], **SYSTEM, edof_fraction=0.99, start=first)
    assert (again.metrics["edof"] >= 2.97).all()
    for change in ({"start": first}, {"start": first.rx_phases}, {"start": first, "optimizer": "sdr"}):
        with pytest.raises(ValueError, match=r"^start"):
            darisa.optimize(CHANNEL, **SYSTEM, **change)


@pytest.mark.parametrize(
    ("arguments", "keys"),
    [
        ({"optimizer": "direct"}, {}),
        ({"optimizer": "sdr", "tx_phases": "optimized"}, {"system.tx.phases": "optimized"}),
        ({"optimizer": "sum_rate", "users": 2}, {"system.tx.users": 2}),
        (
            {"optimizer": "capacity", "bits": 2, "element": "practical"},
            {"scheme": {"name": "quantized", "method": "search"}, "element.response": "practical"},
        ),
    ],
)
def test_optimize_gives_the_first_realization_of_a_run_on_the_same_matrix(arguments, keys):
    channel = np.random.default_rng(1).normal(size=(8, 16, 2)) @ [1, 1j]
    np.save("h.npy", channel)
    shared = {"snr_db": 3, "seed": 5}
    result = darisa.optimize(channel, rx_count=2, tx_count=4, agility=3, **shared, **arguments)
    system = {"system.rx.elements": [2, 2], "system.tx.elements": [2, 2], "system.tx.count": 4}
    file = {"channel": "file", "channel.path": "h.npy", "channel.normalize": False}
    run = darisa.run(system | file | shared | keys | {"optimizer": arguments["optimizer"]})
    np.testing.assert_array_equal(result.rx_phases, run.rx_phases[0])
    assert result.metrics == pytest.approx(run.table.iloc[0][list(result.metrics)].to_dict(), rel=1e-12)
