from dataclasses import replace

import cvxpy
import numpy as np
import pytest
from helpers import gaussian_problem, powers_of, results, run
from hypothesis import given
from hypothesis import strategies as st
from scipy.linalg import block_diag

from darisa.model import metrics
from darisa.optimizers import kernel, relaxation_lowrank, relaxation_scs, sdr


def solve(problem, **options):
    return sdr.optimize(problem, sdr.Options(**options), np.random.default_rng(0))


@pytest.mark.parametrize("zeta", [1.0, 1.6, 1.95])
def test_back_ends_reach_the_same_optimum_below_the_dual_bound(zeta):
    problem = gaussian_problem(1)
    reference = relaxation_scs.Relaxation(problem, accuracy=1e-8).solve(zeta)
    relaxation = relaxation_lowrank.Relaxation(problem, np.random.default_rng(0))
    rough = relaxation.solve(zeta)
    refined = relaxation.refine(zeta, rough)
    assert reference.settled and refined.settled
    assert refined.value == pytest.approx(reference.value, rel=1e-4)
    assert reference.value <= relaxation.bound(zeta, rough.weights)[0]
    assert reference.value <= relaxation.bound(zeta, refined.weights)[0] <= reference.value * 1.01


def test_back_ends_bisect_to_the_same_ratio_when_the_ceiling_is_out_of_reach():
    problem = gaussian_problem(2, elements=2, streams=4)
    fast, reference = solve(problem), solve(problem, backend="scs")
    assert fast.status == reference.status == "ok"
    assert fast.details["relaxed_edof"] < 3.9
    assert fast.details["relaxed_edof"] == pytest.approx(reference.details["relaxed_edof"], abs=0.01)


@given(st.integers(0, 999), st.integers(1, 5), st.integers(1, 6), st.integers(1, 5))
def test_edof_stays_below_the_relaxation_and_the_ceiling(seed, rows, elements, streams):
    problem = gaussian_problem(seed, rows, elements, streams)
    solution = solve(problem)
    edof = metrics.edof(powers_of(problem, solution.phases))
    relaxed = (np.sqrt(solution.details["relaxed_edof"]) + sdr.PRECISION) ** 2
    assert 1 - 1e-9 <= edof <= min(relaxed, problem.ceiling) + 1e-6


def test_scaling_the_channel_leaves_edof_unchanged():
    problem = gaussian_problem(3)
    faint = replace(problem, blocks=problem.blocks * 1e-6)
    edofs = [metrics.edof(powers_of(each, solve(each).phases)) for each in (problem, faint)]
    assert edofs[0] == pytest.approx(edofs[1], rel=1e-3)


def test_the_printed_norm_is_not_the_edofs_denominator():
    problem = gaussian_problem(4)
    weights = problem.ascend(
        problem.random_weights(np.random.default_rng(0), 1), kernel.EDOF, (), 500, 0
    ).weights
    stacked = problem.unit_blocks.reshape(-1, 4)
    product = stacked @ stacked.conj().T @ block_diag(*(weights.conj() @ weights.mT))
    assert relaxation_scs.printed_norm(problem, weights) == pytest.approx(np.linalg.norm(product))
    assert metrics.edof(powers_of(problem, np.angle(weights))) == pytest.approx(4, abs=1e-3)
    assert (product.trace().real / np.linalg.norm(product)) ** 2 < 2

    printed = relaxation_scs.Relaxation(problem, printed=True)
    point = printed.solve(1.5)
    product = stacked @ stacked.conj().T @ block_diag(*(point.weights.conj() @ point.weights.mT))
    literal = product.trace().real - 1.5 * np.linalg.norm(product)
    assert point.value == pytest.approx(literal)
    assert printed.program.value / 16 == pytest.approx(
        literal, rel=1e-2
    )  # SCS works at K·N·M times the power


def test_scs_takes_single_element_darisas():
    problem = gaussian_problem(0, elements=1)
    fixed = metrics.edof(powers_of(problem, np.zeros((4, 1))))
    assert solve(problem, backend="scs").details["relaxed_edof"] == pytest.approx(fixed, abs=0.01)


def test_a_solver_that_stops_early_says_so_in_the_results(monkeypatch):
    monkeypatch.setattr(relaxation_lowrank, "STEPS", 1)
    assert all("did not converge" in status for status in results(run("optimizer=sdr"))["status"])


def test_a_failed_solver_says_so(monkeypatch):
    def fail(*arguments, **options):
        raise cvxpy.SolverError

    monkeypatch.setattr(cvxpy.Problem, "solve", fail)
    assert solve(gaussian_problem(0), backend="scs").status == "solver failed"


def test_algorithm_one_doubles_the_edof_of_random_phases_at_fig8():
    optimized = results(run("optimizer=sdr", "realizations=30"))["edof"].mean()
    assert optimized >= 5.3
    assert results(run("scheme=random", "realizations=30"))["edof"].mean() == pytest.approx(2.7, abs=0.25)
