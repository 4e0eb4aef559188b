import numpy as np
import pytest
from hypothesis import example, given
from hypothesis import strategies as st
from numpy.testing import assert_allclose
from sklearn.linear_model import orthogonal_mp

from recovery_lab.problems import make_problem
from solvers import StopReason, aols, gols, ols, omp
from tests import literal
from tests.helpers import REAL_MATRICES

GREEDY = [ols, aols, gols, omp]
seeds = st.integers(0, 10**6)


def dense(seed, n, m):
    rng = np.random.default_rng(seed)
    return rng.standard_normal((n, m)) * rng.uniform(0.2, 5, m), rng.standard_normal(n)


@given(seeds, st.integers(6, 20), st.integers(5, 30), st.integers(1, 5))
def test_ols_and_aols_follow_equation_3(seed, n, m, k):
    A, y = dense(seed, n, m)
    S = literal.ols(A, y, k)
    for solver in (ols, aols):
        result = solver(A, y, k)
        assert result.support.tolist() == S
        assert_allclose(result.x, literal.fit(A, y, S), atol=1e-10)
        assert result.residual_norm == pytest.approx(literal.leftover(A, y, S))


@given(seeds, st.integers(8, 24), st.integers(6, 30), st.integers(1, 6), st.integers(1, 7), st.sampled_from([0, 2.0]))
def test_gols_follows_its_definition(seed, n, m, k, L, tol):
    A, y = dense(seed, n, m)
    result = gols(A, y, k, L, tol=tol)
    assert_allclose(result.x, literal.gols(A, y, k, L, tol), atol=1e-8)
    assert result.residual_norm == pytest.approx(np.linalg.norm(y - A @ result.x))
    assert result.iterations <= min(k, n // L)


@pytest.mark.parametrize("matrix", REAL_MATRICES)
@pytest.mark.parametrize("seed", range(4))
def test_picks_agree_with_scikit_learn_and_spams(matrix, seed):
    p = make_problem(64, 128, 20, snr_db=30, matrix=matrix, seed=seed)
    A = np.asfortranarray(p.A / np.linalg.norm(p.A, axis=0))
    assert_allclose(omp(A, p.y, 20).x, orthogonal_mp(A, p.y, n_nonzero_coefs=20), atol=1e-9)
    peer = pytest.importorskip("spams").omp(np.asfortranarray(p.y[:, None]), A, L=20, numThreads=1).toarray().ravel()
    for result in (ols(A, p.y, 20), aols(A, p.y, 20), gols(A, p.y, 20, 1)):
        assert_allclose(result.x, peer, atol=1e-8)


@pytest.mark.parametrize("solver", GREEDY)
@given(seeds, st.sampled_from([3, 30, 140]), st.sampled_from([-150, -9, 0, 150]))
def test_scale_changes_nothing(solver, seed, spread, power):
    A, y = dense(seed, 12, 20)
    scales = 10 ** np.random.default_rng(seed).uniform(-spread, spread, 20)
    plain, scaled = solver(A, y, 4), solver(A * scales, y * 10.0**power, 4)
    assert scaled.support.tolist() == plain.support.tolist()
    assert_allclose(scaled.x * scales / 10.0**power, plain.x, rtol=1e-9)
    assert scaled.residual_norm / 10.0**power == pytest.approx(plain.residual_norm)


@pytest.mark.parametrize("solver", GREEDY)
@pytest.mark.parametrize("scale", [1e-300, 1e300])
def test_scales_whose_squares_leave_float64(solver, scale):
    A, y = dense(0, 12, 20)
    assert_allclose(solver(A * scale, y * scale, 4).x, solver(A, y, 4).x, rtol=1e-10)


@pytest.mark.parametrize("solver", GREEDY)
@pytest.mark.parametrize("gap", [1e-3, 1e-6, 1e-8, 1e-9])
def test_a_near_twin_is_told_from_the_true_column(solver, gap):
    A, nudge = dense(1, 10, 6)
    A[:, 4] = A[:, 1] + gap * nudge
    assert solver(A, 3 * A[:, 4], 1).support.tolist() == [4]


@pytest.mark.parametrize("solver", [ols, aols])
@given(seeds, st.sampled_from([1e-3, 1e-5, 1e-7]))
def test_nearly_parallel_columns_follow_equation_3(solver, seed, gap):
    noise, common = dense(seed, 15, 25)
    A = common[:, None] + gap * noise
    y = np.random.default_rng(seed + 1).standard_normal(15)
    result = solver(A, y, 6)
    assert result.support.tolist() == literal.ols(A, y, 6)
    assert np.linalg.norm(y - A @ result.x) == pytest.approx(result.residual_norm, rel=1e-6)


@pytest.mark.parametrize("solver", GREEDY)
@given(seeds)
@example(6635)
@example(10104)
def test_no_more_picks_than_the_rank(solver, seed):
    left, y = dense(seed, 12, 4)
    A = left @ dense(seed + 1, 4, 30)[0]
    result = solver(A, y, 8)
    assert len(result.support) == 4
    assert result.stop_reason == StopReason.NO_COLUMN
    assert result.residual_norm == pytest.approx(literal.leftover(left, y, [0, 1, 2, 3]))


@pytest.mark.parametrize("solver", GREEDY)
@pytest.mark.parametrize("gap", [1e-6, 1e-8, 1e-10])
def test_near_twins_do_not_make_rounding_look_like_a_new_direction(solver, gap):
    for seed in range(10):
        plane, noise = dense(seed, 12, 2)
        a, b = plane.T
        A, y = np.column_stack([a, a + gap * b, a + b, a - b, b]), 100 * a + noise
        result = solver(A, y, 5)
        assert len(result.support) == 2
        assert result.residual_norm == pytest.approx(literal.leftover(plane, y, [0, 1]), rel=1e-4)


@pytest.mark.parametrize("solver", GREEDY)
@given(seeds)
def test_ties_go_to_the_lowest_index(solver, seed):
    A, y = dense(seed, 12, 9)
    assert solver(np.hstack([A, -3 * A, A / 7]), y, 4).support.tolist() == solver(A, y, 4).support.tolist()


@given(seeds, st.integers(3, 12))
def test_ols_and_aols_break_exact_ties_alike(seed, n):
    p = make_problem(n, 40, 3, matrix="bernoulli", signal="pam2", seed=seed)
    assert ols(p.A, p.y, 3).support.tolist() == aols(p.A, p.y, 3).support.tolist()


@pytest.mark.parametrize("solver", GREEDY)
def test_coefficients_eight_orders_apart(solver):
    A, x = dense(2, 60, 100)[0], np.zeros(100)
    x[:9] = 10.0 ** -np.arange(9)
    assert_allclose(solver(A, A @ x, 9).x, x, rtol=1e-6, atol=1e-15)


@pytest.mark.parametrize("solver", GREEDY)
def test_steps_hold_picks_scores_and_residuals(solver):
    A, y = dense(3, 20, 30)
    result, S = solver(A, 1000 * y, 5, trace=True), []
    assert len(result.steps) == result.iterations == 5
    assert solver(A, y, 5).steps == ()
    for step, norm in zip(result.steps, result.residual_norms[1:], strict=True):
        P = np.eye(20) - A[:, S] @ np.linalg.pinv(A[:, S])
        expected = np.abs(1000 * y @ P @ A) / np.linalg.norm(A if solver is omp else P @ A, axis=0)
        expected[S] = 0
        assert_allclose(step.scores, expected, atol=1e-8)
        S += step.picks
        assert step.residual_norm == norm == pytest.approx(1000 * literal.leftover(A, y, S))


@pytest.mark.parametrize("solver", GREEDY)
def test_tol_stops_at_the_first_small_residual(solver):
    A, y = dense(4, 20, 30)
    result = solver(A, y, 10, tol=1.5)
    assert result.stop_reason == (StopReason.RESIDUAL if result.residual_norm <= 1.5 else StopReason.PRUNED)
    assert result.residual_norms[-1] <= 1.5 < result.residual_norms[-2]
