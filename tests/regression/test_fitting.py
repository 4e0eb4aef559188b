import json

import numpy as np
import pytest
from numpy.testing import assert_allclose
from sklearn.datasets import load_diabetes
from sklearn.linear_model import LinearRegression, lars_path

from recovery_lab.cli import main
from recovery_lab.problems import make_problem
from recovery_lab.problems.dataset import Dataset
from recovery_lab.regression import fitting, validation
from recovery_lab.regression.model import FitSettings
from recovery_lab.studies.your_data.coherence import coherence, coherence_sentence
from solvers.registry import SOLVERS

DIABETES = load_diabetes(as_frame=True, scaled=False)


def dataset(A, y):
    return Dataset(np.asarray(A, float), np.asarray(y, float), tuple(map(str, range(np.shape(A)[1]))), "y")


def solve(capsys, *arguments):
    assert main(["solve", *map(str, arguments), "--json"]) == 0
    return json.loads(capsys.readouterr().out)


@pytest.mark.parametrize("solver", ["ols", "aols"])
def test_diabetes_picks_what_brute_force_forward_selection_picks(tmp_path, capsys, solver):
    X, y, picked = DIABETES.data, DIABETES.target, []

    def fitted(columns):
        return LinearRegression().fit(X[columns], y)

    for _ in range(8):
        rest = [name for name in X if name not in picked]
        picked.append(max(rest, key=lambda name: fitted([*picked, name]).score(X[[*picked, name]], y)))
    DIABETES.frame.to_csv(tmp_path / "d.csv")
    result = solve(capsys, tmp_path / "d.csv", "--target", "target", "-k", 8, "--intercept", "--solver", solver)
    assert (list(result["coefficients"]), result["rows_used"]) == (picked, 442)
    assert_allclose(list(result["coefficients"].values()), fitted(picked).coef_)
    assert result["intercept"] == pytest.approx(fitted(picked).intercept_)


@pytest.mark.parametrize("solver", ["lasso", "bp"])
def test_convex_solvers_follow_the_standardised_lasso_path(solver):
    X, y = DIABETES.data.to_numpy(), DIABETES.target.to_numpy()
    spread = np.linalg.norm(X - X.mean(axis=0), axis=0)
    knots = lars_path((X - X.mean(axis=0)) / spread, y - y.mean(), method="lasso")[2]
    fit = fitting.fit_k(dataset(X, y), FitSettings(solver, intercept=True), 4)
    assert_allclose(fit.x * spread, knots[:, 4], rtol=1e-8)
    assert fit.predict(X).mean() == pytest.approx(y.mean())
    assert "standardised" in fit.remarks[0]


@pytest.mark.parametrize("solver", SOLVERS)
def test_every_solver_finds_x_in_the_datas_own_units(tmp_path, capsys, solver):
    p, units = make_problem(60, 100, 4, signal="pam4"), 10.0 ** np.random.default_rng(0).uniform(-8, 8, 100)
    np.savez(tmp_path / "p.npz", A=p.A * units, y=p.y + 5, x=p.x / units)
    result = solve(capsys, "--matrix", tmp_path / "p.npz", "-k", 4, "--solver", solver, "--intercept")
    assert result["coefficients"] == pytest.approx({str(j): p.x[j] / units[j] for j in p.support}, rel=1e-4)
    assert (result["intercept"], result["true_columns_missed"]) == (pytest.approx(5), [])


@pytest.mark.parametrize("solver", ["aols", "lasso", "sp"])
def test_constants_explain_nothing(solver):
    A = np.column_stack([np.full(20, 0.1), np.arange(20.0)])
    assert fitting.fit_k(dataset(A, np.arange(20) ** 2), FitSettings(solver, True), 2).support == (1,)
    flat = fitting.fit_k(dataset(A, np.full(20, 0.3)), FitSettings(solver, True), 1)
    assert (flat.support, flat.intercept) == ((), pytest.approx(0.3))


@pytest.mark.parametrize("snr_db", [None, 25])
def test_an_unknown_k_is_found(snr_db):
    p = make_problem(150, 200, 6, snr_db=snr_db, signal="pam2")
    data = dataset(p.A, p.y)
    fit, curve = validation.fit_by_validation(data, FitSettings(), 15)
    assert (fit.k, curve["k"].tolist()) == (6, list(range(16)))
    assert fitting.fit_to_tolerance(data, FitSettings(), 0.07, 50).k == 6
    assert "not met" in fitting.fit_to_tolerance(data, FitSettings(), 0.07, 3).remarks[0]


def test_coherence():
    X = DIABETES.data.to_numpy()
    assert coherence(dataset(X, X[:, 0]), True) == pytest.approx((np.corrcoef(X.T)[4, 5], 4, 5))
    spikes_and_signs = np.hstack([np.eye(4), [[1, 1], [1, -1], [1, 1], [1, -1]]])
    assert "μ = 0.500" in (sentence := coherence_sentence(dataset(spikes_and_signs, np.ones(4)), False))
    assert "up to k = 1." in sentence


@pytest.mark.slow
def test_a_2000_by_10000_matrix(tmp_path, capsys):
    p = make_problem(2000, 10_000, 20)
    np.save(tmp_path / "A.npy", p.A)
    np.savetxt(tmp_path / "y.txt", p.y)
    result = solve(capsys, "--matrix", tmp_path / "A.npy", "--measurements", tmp_path / "y.txt", "-k", 20)
    assert set(map(int, result["coefficients"])) == set(p.support)


@pytest.mark.parametrize(
    ("arguments", "cause"),
    [
        ("--target target -k 11", "the most is 10"),
        ("--target target -k 2 --solver amp", "not one of ols"),
        ("--target target -k 2 --solver gols -L 500", "L = 500"),
        ("--target target -k 2 --ignore nope", "no column “nope”"),
        ("--target target --tolerance 2", "share of y"),
        ("-k 2", "--target COLUMN"),
    ],
)
def test_bad_arguments_get_a_sentence(tmp_path, capsys, arguments, cause):
    DIABETES.frame.to_csv(tmp_path / "d.csv", index=False)
    assert main(["solve", str(tmp_path / "d.csv"), *arguments.split()]) == 2
    assert cause in capsys.readouterr().err


def test_cross_validation_seldom_finds_a_predictor_in_pure_noise():
    tables = np.random.default_rng(0).standard_normal((20, 40, 7))
    ks = [validation.fit_by_validation(dataset(t[:, 1:], t[:, 0]), FitSettings(intercept=True), 6)[0].k for t in tables]
    assert ks.count(0) >= 18
