"""The estimators among scikit-learn's tools, and the fast routes against the plain ones."""

import subprocess
import sys
from fractions import Fraction

import numpy as np
import pandas as pd
import pytest
import scipy.sparse
from fastcan import FastCan
from numpy.testing import assert_allclose
from sklearn.datasets import load_diabetes
from sklearn.feature_selection import SelectFromModel
from sklearn.linear_model import LinearRegression
from sklearn.model_selection import GridSearchCV, GroupKFold, KFold, TimeSeriesSplit
from sklearn.pipeline import make_pipeline
from sklearn.preprocessing import StandardScaler
from sklearn.utils.estimator_checks import parametrize_with_checks

from recovery_lab.problems.dataset import Dataset
from recovery_lab.regression import SparseRegressor, SparseRegressorCV, design, gram
from recovery_lab.regression.model import FitSettings
from solvers import omp
from solvers.registry import SOLVERS

X, Y = load_diabetes(return_X_y=True, as_frame=True, scaled=False)


@parametrize_with_checks([SparseRegressor(), SparseRegressorCV(), SparseRegressor(solver="swap", fit_intercept=False)])
def test_scikit_learns_own_checks(estimator, check):
    check(estimator)


def test_in_a_pipeline_a_search_and_a_selector():
    names = SparseRegressor(k=3).fit(X, Y).get_feature_names_chosen().tolist()
    assert names == X.columns[FastCan(3, verbose=0).fit(X, Y).indices_].tolist()
    pipeline = make_pipeline(StandardScaler(), SparseRegressor(k=3)).fit(X, Y)
    assert_allclose(pipeline.predict(X), LinearRegression().fit(X[names], Y).predict(X[names]))
    assert GridSearchCV(SparseRegressor(), {"k": [1, 6], "solver": ["omp", "swap"]}).fit(X, Y).best_params_["k"] == 6
    assert set(SelectFromModel(SparseRegressor(k=3), threshold=1e-12).fit(X, Y).get_feature_names_out()) == set(names)


@pytest.mark.parametrize("solver", [*SOLVERS, omp])
def test_every_solver_runs_with_kept_columns_and_weights(solver):
    rng = np.random.default_rng(0)
    A = rng.standard_normal((60, 40))
    model = SparseRegressor(2, solver, keep=[7]).fit(A, 5 + A[:, [3, 9, 7]] @ [2, -1, 0.5], rng.uniform(0.5, 2, 60))
    assert (model.support_.tolist()[0], set(model.support_)) == (7, {3, 7, 9})
    assert_allclose([*model.coef_[[3, 9, 7]], model.intercept_], [2, -1, 0.5, 5], rtol=1e-4)


def test_kept_columns_and_weights_give_what_brute_force_gives():
    weights, picked = np.random.default_rng(1).uniform(0, 3, len(Y)), ["age", "s6"]

    def fitted(columns):
        return LinearRegression().fit(X[columns], Y, weights)

    for _ in range(3):
        rest = X.columns.difference(picked)
        picked.append(max(rest, key=lambda name: fitted([*picked, name]).score(X[[*picked, name]], Y, weights)))
    model = SparseRegressor(3, keep=["age", 9]).fit(X, Y, weights)
    assert (model.get_feature_names_chosen().tolist(), model.k_) == (picked, 3)
    assert_allclose(model.coef_[model.support_], fitted(picked).coef_)
    assert model.intercept_ == pytest.approx(fitted(picked).intercept_)


@pytest.mark.parametrize("solver", ["ols", "aols", "omp", "swap", "bp", "lasso"])
def test_no_coefficient_is_negative_not_even_a_kept_one(solver):
    model = SparseRegressor(3, solver, keep=["s3"], positive=True).fit(X, Y)
    assert (model.coef_ >= 0).all() and model.score(X, Y) > 0.4


@pytest.mark.parametrize("solver", ["aols", "omp", "swap"])
def test_a_large_sparse_matrix_is_not_expanded_and_gives_the_dense_fit(monkeypatch, solver):
    A = scipy.sparse.random_array((120, 200), density=0.1, rng=0, format="csr")
    y = 3 + A[:, [4, 50, 70]] @ [2.0, -3, 1] + 0.01 * np.random.default_rng(0).standard_normal(120)
    dense = SparseRegressorCV(5, solver, keep=[70]).fit(A.toarray(), y)
    monkeypatch.setattr(design, "MOST_DENSE_ENTRIES", 0)
    model = SparseRegressorCV(5, solver, keep=[70]).fit(A, y)
    assert_allclose(model.predict(A), dense.predict(A), rtol=1e-8)
    with pytest.raises(ValueError, match="would have to expand"):
        SparseRegressor(2, "lasso").fit(A, y)


@pytest.mark.parametrize("cv", [5, KFold(4), TimeSeriesSplit(3), GroupKFold(3)], ids=str)
@pytest.mark.parametrize(
    ("rows", "options"), [(900, {}), (900, {"solver": "omp", "keep": [2]}), (40, {}), (900, {"fit_intercept": False})]
)
def test_one_path_for_each_fold_gives_the_errors_of_a_fit_for_each_k(monkeypatch, cv, rows, options):
    rng = np.random.default_rng(0)
    A = np.cumsum(rng.standard_normal((rows, 12)), axis=1) + 1000 * options.get("fit_intercept", True)
    A[:, 5], weights = 0.1, rng.uniform(0.5, 2, rows)
    y, groups = A[:, 3] - A[:, 8] + rng.standard_normal(rows), np.arange(rows) % 7
    groups, paths, path = groups if isinstance(cv, GroupKFold) else None, [], gram.path
    monkeypatch.setattr(gram, "path", lambda *given: paths.append(path(*given)) or paths[-1])
    quick = SparseRegressorCV(6, cv=cv, **options).fit(A, y, groups, weights)
    assert all(paths) and bool(paths) == (rows > 500)
    monkeypatch.setattr(FitSettings, "is_nested", False)
    plain = SparseRegressorCV(6, cv=cv, **options).fit(A, y, groups, weights)
    pd.testing.assert_frame_equal(quick.curve_, plain.curve_, rtol=1e-7)
    assert_allclose(quick.coef_, plain.coef_, rtol=1e-9)


def test_a_gram_matrix_does_not_choose_between_columns_that_it_cannot_tell_apart():
    rng = np.random.default_rng(0)
    A = rng.standard_normal((2000, 6))
    y = A[:, 0] + rng.standard_normal(2000)
    A[:, 4] = A[:, 0] + 1e-9 * y  # beside column 0, it gives y exactly
    data, method = Dataset(A, y, (), "y"), FitSettings(intercept=True)
    assert gram.path(data, method, gram.moments(data, method, np.arange(2000)), [2]) is None
    assert set(SparseRegressor(2).fit(A, y).support_) == {0, 4}


def exact_least_squares(A, y):
    """The normal equations, with an intercept, in rational arithmetic."""
    M = np.array([[Fraction(1), *map(Fraction, row), Fraction(value)] for row, value in zip(A, y, strict=True)])
    G = M[:, :-1].T @ M
    for i in range(len(G)):
        G[i] /= G[i, i]
        G -= np.outer(np.where(np.arange(len(G)) == i, 0, G[:, i]), G[i])
    return G[:, -1].astype(float)


@pytest.mark.parametrize("copies", [1, 40])
@pytest.mark.parametrize(("noise", "digits"), [(0, 8), (100, 8)])
def test_an_ill_conditioned_fit_keeps_its_digits_however_tall_the_table(copies, noise, digits):
    """Without noise this is NIST's Wampler1, whose certified coefficients are all 1."""
    A = np.arange(21.0)[:, None] ** np.arange(1, 6)
    y = 1 + A.sum(axis=1) + noise * np.random.default_rng(0).standard_normal(21)
    model = SparseRegressor(5).fit(np.tile(A, (copies, 1)), np.tile(y, copies))
    assert_allclose([model.intercept_, *model.coef_], exact_least_squares(A, y), rtol=10.0**-digits)


@pytest.mark.parametrize(
    ("model", "y", "cause"),
    [
        (SparseRegressor(2), np.column_stack([Y, Y]), "several columns"),
        (SparseRegressor(11), Y, "the most is 10"),
        (SparseRegressor(1.5), Y, "k must be a whole number"),
        (SparseRegressor(2, "amp"), Y, "neither a function nor one of"),
        (SparseRegressor(2, "gols", positive=True), Y, "Those that can are ols"),
        (SparseRegressor(2, keep=["height"]), Y, "“height” is no column"),
        (SparseRegressorCV(cv=1), Y, "cv must be"),
    ],
)
def test_a_bad_argument_is_named(model, y, cause):
    with pytest.raises(ValueError, match=cause):
        model.fit(X, y)


def test_scikit_learn_is_imported_only_when_it_is_needed():
    code = "import sys, recovery_lab.regression, recovery_lab.commands.solve; print(*sys.modules)"
    modules = subprocess.check_output([sys.executable, "-c", code], text=True).split()
    assert not [name for name in modules if name.startswith(("sklearn", "recovery_lab.studies"))]
