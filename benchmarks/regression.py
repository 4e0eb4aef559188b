"""The estimators against scikit-learn's and fastcan's, and OLS with swaps against AOLS."""

import tracemalloc
from collections.abc import Callable, Iterator
from functools import partial
from typing import Any

import numpy as np
from fastcan import FastCan
from sklearn.linear_model import OrthogonalMatchingPursuitCV

from benchmarks.report import Row, race, spelled
from recovery_lab.problems import make_problem
from recovery_lab.problems.spectra import mixture
from recovery_lab.regression import SparseRegressor, SparseRegressorCV
from solvers import aols, swap_ols

TRUE, DRAWS = 10, 400


def extra_bytes(call: Callable[[], Any]) -> int:
    tracemalloc.start()
    call()
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    return peak


def table_rows(n: int, m: int, target: float) -> Iterator[Row]:
    rng, size = np.random.default_rng(0), f"{n:,} × {m:,}"
    X = rng.standard_normal((n, m))
    y = X[:, :TRUE] @ rng.uniform(1, 2, TRUE) + rng.standard_normal(n)
    choose = partial(SparseRegressorCV(max_k=30).fit, X, y)
    ours, theirs = race(choose, partial(OrthogonalMatchingPursuitCV(max_iter=30).fit, X, y), rounds=3)
    yield Row(
        f"choosing k ≤ 30, {size}", spelled(ours), f"scikit-learn {spelled(theirs)}", ours / theirs, at_most=target
    )
    if n > 1000 * m:
        extra = extra_bytes(choose)
        yield Row(
            "… its extra memory",
            f"{extra / 1e6:.0f} MB",
            f"the data {X.nbytes / 1e6:.0f} MB",
            extra / X.nbytes,
            at_most=1,
        )
    one, peer = SparseRegressor(k=TRUE), FastCan(TRUE, verbose=0)
    ours, theirs = race(partial(one.fit, X, y), partial(peer.fit, X, y), rounds=3)
    assert one.support_.tolist() == peer.indices_.tolist()
    yield Row(f"one fit, {size}", spelled(ours), f"fastcan {spelled(theirs)}", ours / theirs, at_most=0.4)


def share_found(correlation: float, k: int, solve: Callable[..., Any]) -> float:
    """At 64 × 128, with this correlation between neighbouring columns."""
    found = 0
    for trial in range(DRAWS):
        problem = make_problem(64, 128, k, trial=trial)
        A = problem.A.copy()
        for j in range(1, 128):
            A[:, j] = correlation * A[:, j - 1] + np.sqrt(1 - correlation**2) * A[:, j]
        found += set(solve(A, A @ problem.x, k).support) == set(problem.support)
    return found / DRAWS


def rows() -> Iterator[Row]:
    for n, m, target in ((200_000, 100, 0.4), (5000, 500, 1), (200, 10_000, 1)):
        yield from table_rows(n, m, target)
    problems = [make_problem(128, 256, 50, trial=trial) for trial in range(20)]
    ours, theirs = race(
        *(lambda solve=solve: [solve(p.A, p.y, 50) for p in problems] for solve in (swap_ols, aols)), rounds=5
    )
    yield Row(
        "`swap_ols` (128, 256, 50)", spelled(ours / 20), f"`aols` {spelled(theirs / 20)}", ours / theirs, at_most=40
    )
    for name, correlation, k in (("Gaussian, k = 32", 0.0, 32), ("correlated by 0.9, k = 20", 0.9, 20)):
        ours, theirs = (share_found(correlation, k, solve) for solve in (swap_ols, aols))
        yield Row(f"`swap_ols` finds the support, {name}", f"{ours:.2f}", f"`aols` {theirs:.2f}")
    mixtures = [mixture(seed=seed) for seed in range(DRAWS)]
    ours, theirs = (
        sum(set(swap_ols(p.A, p.y, 4, sign).support) == set(p.support) for p in mixtures) / DRAWS
        for sign in (True, False)
    )
    yield Row(
        "`swap_ols(positive=True)`, four of 60 spectra", f"{ours:.2f}", f"any sign {theirs:.2f}", ours, at_least=0.85
    )
