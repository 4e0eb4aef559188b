"""LASSO's answers to one problem, as λ falls."""

from dataclasses import dataclass

import numpy as np

from recovery_lab.studies.playground.outcomes import ProblemSettings
from recovery_lab.wording import counted
from solvers.convex.solve import lasso_path
from solvers.lasso import default_lam
from solvers.recovery import Floats, Indices


@dataclass(frozen=True, eq=False)
class Path:
    lams: Floats  # falling
    columns: Indices  # those that are true, or ever non-zero
    values: Floats  # a row for each λ, and a column for each of `columns`
    is_true: np.ndarray
    automatic: float  # the default λ

    def nearest(self, lam: float) -> int:
        return int(np.argmin(np.abs(np.log(self.lams / max(lam, 1e-300)))))

    def sentence(self, lam: float) -> str:
        i = self.nearest(lam)
        active = self.values[i] != 0
        edge = "" if self.lams[-1] / 1.2 <= lam <= self.lams[0] * 1.2 else ", the nearest that is drawn"
        return (
            f"At λ ≈ {self.lams[i]:.2g}{edge}, LASSO has {counted(int(active.sum()), 'non-zero')}:"
            f" {(active & self.is_true).sum()} of the {self.is_true.sum()} true ones,"
            f" and {(active & ~self.is_true).sum()} false."
        )


def path(case: ProblemSettings) -> Path:
    problem = case.problem()
    A, y = problem.A, problem.y
    lams = (np.abs(y @ A).max() or 1.0) * np.geomspace(1, 1e-5, 151)
    X = np.vstack([np.zeros(case.m), lasso_path(A, y, lams[1:], case.n)])
    columns = np.flatnonzero(X.any(axis=0) | (problem.x != 0))
    return Path(lams[: len(X)], columns, X[:, columns], problem.x[columns] != 0, default_lam(A, y, problem.noise_norm))
