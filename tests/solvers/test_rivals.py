"""gOMP, CoSaMP, Subspace Pursuit and HTP against their definitions."""

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from numpy.testing import assert_allclose

from recovery_lab.experiments import Spec, run_sweep
from recovery_lab.problems import make_problem
from solvers import cosamp, gomp, htp, omp, subspace_pursuit
from solvers.registry import DEFAULT_SOLVERS, SOLVERS
from tests.literal import fit

RIVALS = ("gomp", "cosamp", "sp", "htp")
cases = given(st.integers(0, 10**6), st.integers(1, 9), st.sampled_from([None, 20]))


def unit_problem(seed, k, snr_db):
    p = make_problem(32, 64, k, snr_db=snr_db, seed=seed)
    return p.A / np.linalg.norm(p.A, axis=0), p.y


def top(values, count):
    return sorted(range(len(values)), key=lambda j: -abs(values[j]))[:count]


def solved(A, y, x):
    return np.linalg.norm(y - A @ x) <= 1e-10 * np.linalg.norm(y)


@cases
def test_gomp(seed, k, snr_db):
    A, y = unit_problem(seed, k, snr_db)
    S, x = [], np.zeros(64)
    for _ in range(min(k, 32 // 3)):
        if not solved(A, y, x):
            S += top(A.T @ (y - A @ x), 3)
            x = fit(A, y, S)
    assert_allclose(gomp(A, y, k, 3).x, fit(A, y, top(x, k)), atol=1e-8)
    assert_allclose(gomp(A, y, k, 1).x, omp(A, y, k).x)


@cases
def test_cosamp(seed, k, snr_db):
    A, y = unit_problem(seed, k, snr_db)
    result, iterates = cosamp(A, y, k), [np.zeros(64)]
    for _ in range(result.iterations + 1):
        x = iterates[-1]
        b = fit(A, y, sorted({*np.flatnonzero(x), *top(A.T @ (y - A @ x), 2 * k)}))
        iterates.append(np.where(np.isin(range(64), top(b, k)), b, 0))
    assert_allclose(result.x, iterates[-2], atol=1e-8)
    assert result.iterations == 100 or any(np.allclose(iterates[-1], earlier) for earlier in iterates[:-1])


@cases
def test_subspace_pursuit(seed, k, snr_db):
    A, y = unit_problem(seed, k, snr_db)
    x = fit(A, y, top(A.T @ y, k))
    while not solved(A, y, x):
        better = fit(A, y, sorted(top(fit(A, y, sorted({*np.flatnonzero(x), *top(A.T @ (y - A @ x), k)})), k)))
        if np.linalg.norm(y - A @ better) >= np.linalg.norm(y - A @ x):
            break
        x = better
    assert_allclose(subspace_pursuit(A, y, k).x, x, atol=1e-8)


@cases
def test_htp(seed, k, snr_db):
    A, y = unit_problem(seed, k, snr_db)
    x, supports = np.zeros(64), []
    while not solved(A, y, x) and (S := sorted(top(x + A.T @ (y - A @ x), k))) not in supports:
        supports.append(S)
        x = fit(A, y, S)
    result = htp(A, y, k, trace=True)
    assert_allclose(result.x, x, atol=1e-8)
    assert [sorted(step.chosen) for step in result.steps] == supports


@pytest.mark.parametrize("solver", [gomp, cosamp, subspace_pursuit, htp])
def test_scale_and_degenerate_input(solver):
    A, y = unit_problem(0, 4, 30)
    scales = 10.0 ** np.random.default_rng(0).uniform(-100, 100, 64)
    assert_allclose(solver(A * scales, y * 1e-50, 4).x * scales * 1e50, solver(A, y, 4).x, atol=1e-9)
    assert not solver(A, 0 * y, 4).x.any()
    assert not solver(0 * A, y, 4).x.any()
    with pytest.raises(ValueError, match="NaN"):
        solver(A * np.nan, y, 4)


def test_they_are_off_by_default_and_work_in_a_spec():
    assert set(SOLVERS) - set(DEFAULT_SOLVERS) == {*RIVALS, "fista", "iht", "vamp", "swap"}
    assert len({solver.colour for solver in SOLVERS.values()}) == len(SOLVERS)
    table = run_sweep(Spec(n=64, m=128, k=(3, 50), solvers=RIVALS, trials=5), jobs=1)
    assert table["err"].tolist() == [1, 0] * 4
