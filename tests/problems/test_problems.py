import numpy as np
import pytest
import scipy.fft
from numpy.testing import assert_allclose, assert_array_equal

from recovery_lab.problems import MATRICES, SIGNALS, make_problem


@pytest.mark.parametrize("matrix", MATRICES)
def test_raising_n_appends_rows(matrix):
    small, large = (make_problem(n, 64, 5, matrix=matrix).A for n in (20, 30))
    assert_allclose(large[:20] / np.linalg.norm(large[:20], axis=0), small / np.linalg.norm(small, axis=0), atol=1e-14)


@pytest.mark.parametrize("signal", SIGNALS)
def test_raising_k_appends_non_zeros(signal):
    small, large = (make_problem(20, 64, k, signal=signal) for k in (5, 9))
    assert_array_equal(large.x[small.support], small.x[small.support])
    assert (np.count_nonzero(small.x), np.count_nonzero(large.x)) == (5, 9)


def test_the_matrices_are_what_they_are_called():
    A = {matrix: make_problem(100, 400, 1, matrix=matrix).A for matrix in MATRICES}
    assert A["gaussian"].var() == pytest.approx(0.01, rel=0.03)
    assert np.unique(A["bernoulli"]).tolist() == [-0.1, 0.1]
    assert_allclose(np.linalg.norm(A["coherent"], axis=0), 1)
    assert np.median(A["coherent"].T @ A["coherent"]) > 0.8
    shuffled = make_problem(32, 32, 1, matrix="dct").A
    assert_allclose(np.sort(shuffled @ scipy.fft.dct(np.eye(32), axis=0, norm="ortho").T)[:, -1], 1)


def test_the_signals_are_what_they_are_called():
    x = {signal: make_problem(60, 64, 60, signal=signal).x for signal in SIGNALS}
    assert np.unique(x["pam4"]).tolist() == [-3, -1, 0, 1, 3]
    assert np.unique(x["pam2"]).tolist() == [-1, 0, 1]
    assert_allclose(np.sort(np.abs(x["decaying"]))[:-61:-1], 0.9 ** np.arange(60))


@pytest.mark.parametrize(("snr_db", "share"), [(None, 0), (20, 0.1), (-20, 10)])
def test_noise_is_a_share_of_x(snr_db, share):
    p = make_problem(30, 64, 5, snr_db=snr_db)
    assert np.linalg.norm(p.y - p.A @ p.x) == pytest.approx(p.noise_norm, abs=1e-14)
    assert p.noise_norm == pytest.approx(share * np.linalg.norm(p.x))


def test_seeds_and_trials_differ():
    draws = {make_problem(4, 8, 1, seed=seed, trial=trial).A[0, 0] for seed in range(4) for trial in range(4)}
    assert len(draws) == 16
