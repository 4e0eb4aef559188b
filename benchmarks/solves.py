"""Single solves against SPAMS, scikit-learn and cvxpy, on one thread."""

from collections.abc import Callable, Iterator
from typing import Any

import numpy as np
import spams
from numpy.testing import assert_allclose
from sklearn.linear_model import orthogonal_mp

from benchmarks.report import Row, race, spelled
from recovery_lab.problems import make_problem
from solvers import aols, basis_pursuit, gols, omp

PROBLEMS = 5
RUN = 30


class Problems:
    """Unit columns in Fortran order, which SPAMS requires. Times are for one solve, averaged over the problems."""

    def __init__(self, n: int, m: int, k: int) -> None:
        drawn = [make_problem(n, m, k, trial=trial) for trial in range(PROBLEMS)]
        self.pairs = [(np.asfortranarray(p.A / np.linalg.norm(p.A, axis=0)), p.y[:, None].copy("F")) for p in drawn]

    def race(self, *solvers: Callable[[Any, Any], Any], rounds: int) -> list[float]:
        def on(A: Any, y: Any) -> list[float]:
            return race(*((lambda solve=solve: solve(A, y)) for solve in solvers), rounds=rounds)

        return np.mean([on(A, y) for A, y in self.pairs], axis=0).tolist()


def greedy(n: int, m: int, k: int) -> Iterator[Row]:
    def peer(A: Any, y: Any) -> Any:
        return spams.omp(y, A, L=k, numThreads=1)

    problems = Problems(n, m, k)
    for A, y in problems.pairs:
        assert_allclose(aols(A, y, k).x, peer(A, y).toarray().ravel(), atol=1e-9)
        assert_allclose(gols(A, y, k, 4).x, aols(A, y, k).x, atol=1e-9)
        assert_allclose(omp(A, y, k).x, orthogonal_mp(A, y, n_nonzero_coefs=k), atol=1e-9)
    rounds = 200 if n < 200 else 9
    ours, theirs = problems.race(lambda A, y: aols(A, y, k), peer, rounds=rounds)
    scikit, floor = problems.race(
        lambda A, y: orthogonal_mp(A, y, n_nonzero_coefs=k), lambda A, y: [y.T @ A for _ in range(k + 1)], rounds=9
    )
    others = f"(scikit-learn {spelled(scikit)}; k + 1 products {spelled(floor)})"
    yield Row(f"`aols` ({n}, {m}, {k})", spelled(ours), f"SPAMS {spelled(theirs)} {others}", ours / theirs, at_most=1)
    if n == 1024:
        ours, theirs = problems.race(lambda A, y: gols(A, y, k, 4), peer, rounds=rounds)
        yield Row(
            f"`gols`, L = 4 ({n}, {m}, {k})", spelled(ours), f"SPAMS {spelled(theirs)}", ours / theirs, at_most=0.7
        )


def convex(n: int, m: int, k: int) -> Iterator[Row]:
    def path(A: Any, y: Any) -> Any:
        return basis_pursuit(A, y, engine="path")

    def peer(A: Any, y: Any) -> Any:
        return spams.lasso(y, A, lambda1=1e-9, mode=2, numThreads=1)

    problems, work = Problems(n, m, k), f"`basis_pursuit`, path ({n}, {m}, {k})"
    for A, y in problems.pairs:
        assert not path(A, y).fell_back
        assert_allclose(path(A, y).x, basis_pursuit(A, y).x, atol=1e-7)
        assert_allclose(path(A, y).x, peer(A, y).toarray().ravel(), atol=1e-4)
    ours, theirs = problems.race(path, peer, rounds=40)
    # cvxpy empties the caches, so each of its turns is followed by many of ours.
    reference, many = problems.race(basis_pursuit, lambda A, y: [path(A, y) for _ in range(RUN)], rounds=5)
    yield Row(work, spelled(ours), f"SPAMS {spelled(theirs)}", ours / theirs, at_most=1.25)
    yield Row(
        f"{work}, speed-up", spelled(many / RUN), f"cvxpy {spelled(reference)}", reference * RUN / many, at_least=100
    )


def rows() -> Iterator[Row]:
    for size in ((128, 256, 30), (512, 1024, 64), (1024, 2048, 45)):
        yield from greedy(*size)
    for k in (30, 60):
        yield from convex(128, 256, k)
