"""A sparse fit to a user's data, in the data's own units."""

import itertools
import math
from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np
import pandas as pd

from recovery_lab.errors import InputError
from recovery_lab.problems.dataset import Dataset
from solvers import aols, fista
from solvers.checks import rescale, unit_columns
from solvers.convex.solve import lasso_knots, lasso_path
from solvers.recovery import Floats, Recovery, StopReason
from solvers.registry import SOLVERS, Family, Solver, SolverArguments
from theory.search import least_n

CONSTANT = 1e-13  # of a column's length: what centring leaves of a constant column is rounding
LEAST_PENALTY = 1e-6  # of ‖Aᵀy‖∞: where a convex solver stops looking for more columns
SLIGHT = 1e-3  # of the largest standardised coefficient: a smaller one does not count towards k
MOST_PROJECTOR_ROWS = 2048  # beyond this, OLS's n × n projector is replaced by AOLS, which picks the same
FOLDS = 5


@dataclass(frozen=True)
class FitSettings:
    solver: str = "aols"
    intercept: bool = False
    L: int = 2
    engine: str = "path"

    def runs_as(self, rows: int) -> Solver:
        return SOLVERS[self.solver].quickest if rows > MOST_PROJECTOR_ROWS else SOLVERS[self.solver]


@dataclass(frozen=True, eq=False)
class Fit:
    k: int
    support: tuple[int, ...]  # in order of selection; for convex solvers, by falling standardised size
    x: Floats
    intercept: complex
    remarks: tuple[str, ...]

    def predict(self, A: np.ndarray) -> np.ndarray:
        chosen = list(self.support)
        return A[:, chosen] @ self.x[chosen] + self.intercept

    def table(self, data: Dataset) -> pd.DataFrame:
        chosen = list(self.support)
        columns = {"order": range(1, len(chosen) + 1), "column": [data.names[j] for j in chosen]}
        truth = {} if data.truth is None else {"true": data.truth[chosen]}
        return pd.DataFrame(columns | {"coefficient": self.x[chosen]} | truth)


def centre_columns(U: Floats) -> tuple[Floats, Floats]:
    """Centre unit columns in place, and make them unit again. Returns their means and their lengths once centred; a
    constant column becomes zero, with an infinite length."""
    means = U.mean(axis=0)
    U -= means
    spread = np.linalg.norm(U, axis=0)
    spread[spread <= CONSTANT] = np.inf
    U /= spread
    return means, spread


class Standardised:
    """Unit columns, centred first if there is an intercept. Fitting the centred data is fitting with an intercept."""

    def __init__(self, A: Floats, y: Floats, method: FitSettings) -> None:
        self._method = method
        U, self._lengths, self._exponents = unit_columns(A)
        self._y_scale = float(np.abs(y).max()) or 1.0
        self._y = y / self._y_scale
        self._means, self._y_mean = np.zeros(A.shape[1]), 0.0
        if method.intercept:
            means, spread = centre_columns(U)
            self._means, self._y_mean = means / spread, self._y.mean().item()
            self._lengths = self._lengths * spread
            self._y = self._y - self._y_mean if np.abs(self._y - self._y[0]).max() > CONSTANT else 0 * self._y
        self._U = U
        self.most_k = min(len(y) - int(method.intercept), A.shape[1])

    def fit(self, k: int) -> Fit:
        method, (n, m) = self._method, self._U.shape
        if k == 0:
            return Fit(0, (), np.zeros(m), self._y_mean * self._y_scale, ())
        if not 1 <= k <= self.most_k:
            less = ", less one for the intercept" if method.intercept else ""
            raise InputError(
                f"k = {k} is out of range: with {m} columns and {n} rows{less}, the most is {self.most_k}."
            )
        chosen, solver, remarks = SOLVERS[method.solver], method.runs_as(n), []
        if solver is not chosen:
            remarks.append(
                f"With more than {MOST_PROJECTOR_ROWS} rows, {chosen.label} runs as {solver.label}, which makes the"
                " same picks."
            )
        given = SolverArguments(k=k, L=method.L, engine=method.engine)
        try:
            recovery = self._convex(given, remarks) if solver.penalised else self._told_k(solver, given, remarks)
        except ValueError as error:
            raise InputError(str(error)) from None
        z, support = recovery.x.copy(), recovery.support.tolist()
        if solver.penalised:
            ranked = sorted(support, key=lambda j: -abs(z[j]))
            support = [j for i, j in enumerate(ranked) if i < k or abs(z[j]) > SLIGHT * abs(z[ranked[0]])]
        elif len(support) > k:
            remarks.append(f"{solver.label} chose {len(support)} columns, of which the {k} largest are kept.")
            support = sorted(support, key=lambda j: -abs(z[j]))[:k]
        z[np.setdiff1d(range(m), support)] = 0
        if len(support) < k:
            why = "no penalty gives exactly k" if solver.penalised else recovery.stop_reason
            remarks.append(f"{solver.label} chose {len(support)} of the {k} columns allowed: {why}.")
        try:
            x = rescale(z / self._lengths * self._y_scale, -self._exponents)
        except ValueError as error:
            raise InputError(str(error)) from None
        return Fit(k, tuple(support), x, (self._y_mean - self._means @ z).item() * self._y_scale, tuple(remarks))

    def _told_k(self, solver: Solver, given: SolverArguments, remarks: list[str]) -> Recovery:
        """Data do not come with their ‖ν‖, so a solver that asks for it gets an estimate."""
        if "noise_norm" in solver.options:
            n, left = len(self._y), aols(self._U, self._y, given.k).residual_norm
            given = replace(given, noise_norm=left * math.sqrt(n / max(1, n - given.k)))
            remarks.append(
                f"{solver.label} is told ‖ν‖ = {given.noise_norm * self._y_scale:.4g}, judged from OLS's fit."
            )
        recovery = solver.solve(self._U, self._y, given)
        if recovery.stop_reason is StopReason.DIVERGED:
            remarks.append(f"{solver.label} did not converge on these columns: {recovery.stop_reason}.")
        return recovery

    def _convex(self, given: SolverArguments, remarks: list[str]) -> Recovery:
        """The convex solvers take no k. They get the weakest penalty on the LASSO path that leaves k columns."""
        solver, U, y = SOLVERS[self._method.solver], self._U, self._y
        top = float(np.abs(y.conj() @ U).max())
        least, is_real = top * LEAST_PENALTY, np.isrealobj(U) and np.isrealobj(y)
        lams, Z = (_answers_at_knots if is_real else _answers_by_bisection)(U, y, given.k, least, top)
        few = np.flatnonzero(_columns_used(Z) <= given.k)
        lam, z = (lams[few[-1]], Z[few[-1]]) if few.size else (top, np.zeros(U.shape[1]))
        noise_norm = float(np.linalg.norm(y - U @ z))
        if (
            solver.convex and is_real and given.engine == "path" and lam > least
        ):  # the path's own answer at a knot, which it has checked
            recovery = Recovery(z, np.flatnonzero(z), noise_norm, len(Z), StopReason.OPTIMAL, engine="path")
        else:
            if lam == least and noise_norm < 1e-4 * np.linalg.norm(y):
                S = np.flatnonzero(z)  # an exact fit, or nearly: let ℓ1 go all the way
                left = float(np.linalg.norm(y - U[:, S] @ np.linalg.lstsq(U[:, S], y)[0]))
                noise_norm = 0.0 if left < 1e-11 * np.linalg.norm(y) else noise_norm
            recovery = solver.solve(U, y, replace(given, lam=lam, noise_norm=noise_norm))
        value = (
            f"λ = {lam * self._y_scale:.4g}"
            if "lam" in solver.options
            else f"noise_norm = {noise_norm * self._y_scale:.4g}"
        )
        standardised = "centred, and of unit length" if self._method.intercept else "of unit length"
        remarks.append(
            f"{solver.label} works on standardised columns ({standardised}),"
            f" with {value}: the weakest penalty that leaves at most {given.k}. A penalty shrinks the coefficients."
            + (f" Engine: {recovery.engine}." if recovery.engine else "")
        )
        return recovery


def _columns_used(Z: np.ndarray) -> np.ndarray:
    sizes = np.abs(Z)
    return (sizes > SLIGHT * sizes.max(axis=-1, keepdims=True)).sum(axis=-1)


def _answers_at_knots(U: Floats, y: Floats, k: int, least: float, top: float) -> tuple[Floats, Floats]:
    """Falling values of λ, and LASSO's answer at each."""
    most_columns = 3 * k + 30
    knots = lasso_knots(U, y, least, most_columns)
    lams = np.append(knots[(knots < top) & (knots > least)], least)
    return lams, lasso_path(U, y, lams, most_columns)


def _answers_by_bisection(U: np.ndarray, y: np.ndarray, k: int, least: float, top: float) -> tuple[Floats, np.ndarray]:
    """The same for complex data, whose path has no knots to follow. FISTA finds where a column too many enters."""
    answers, low, high = {top: np.zeros(U.shape[1], complex)}, least, top
    while high > 1.01 * low:
        lam = max(high / 4, math.sqrt(low * high))  # a small λ is slow, so it is tried only if the larger ones pass
        answers[lam] = fista(U, y, lam).x
        low, high = (low, lam) if _columns_used(answers[lam]) <= k else (lam, high)
    lams = sorted(answers, reverse=True)
    return np.array(lams), np.array([answers[lam] for lam in lams])


def fit_k(data: Dataset, method: FitSettings, k: int) -> Fit:
    return Standardised(data.A, data.y, method).fit(k)


def unexplained(data: Dataset, fit: Fit, intercept: bool) -> float:
    """‖y − ŷ‖ / ‖y‖, with y centred if there is an intercept."""
    scale = np.abs(data.y).max() or 1.0
    whole = np.linalg.norm(data.y / scale - ((data.y / scale).mean() if intercept else 0))
    return float(np.linalg.norm((data.y - fit.predict(data.A)) / scale) / whole) if whole > CONSTANT else 0.0


def fit_to_tolerance(data: Dataset, method: FitSettings, tolerance: float, most_k: int) -> Fit:
    """The least k, up to `most_k`, whose fit leaves at most this share of y."""
    problem = Standardised(data.A, data.y, method)
    most_k = min(most_k, problem.most_k)

    def enough(k: int) -> bool:
        return k >= most_k or unexplained(data, problem.fit(k), method.intercept) <= tolerance

    # Only a solver that adds one column at a time is sure to leave less with a larger k. For the others, try each k.
    solver = SOLVERS[method.solver]
    if solver.family is Family.GREEDY and "L" not in solver.options:
        fit = problem.fit(least_n(enough, 1) or most_k)
    else:
        fit = problem.fit(next(k for k in itertools.count(1) if enough(k)))
    if unexplained(data, fit, method.intercept) > tolerance:
        return replace(
            fit, remarks=(*fit.remarks, f"The tolerance is not met with the most columns allowed, {most_k}.")
        )
    return fit


def candidate_ks(data: Dataset, method: FitSettings, most_k: int) -> tuple[int, ...]:
    rows = len(data.y)
    most_k = min(most_k, data.A.shape[1], rows - math.ceil(rows / FOLDS) - int(method.intercept))
    if rows < 2 * FOLDS:
        raise InputError(f"Cross-validation needs at least {2 * FOLDS} rows, and there are {rows}. Give k instead.")
    return tuple(sorted({*range(min(most_k, 30) + 1), *np.linspace(1, most_k, 30).round().astype(int).tolist()}))


def fold_errors(data: Dataset, method: FitSettings, ks: tuple[int, ...], fold: int) -> Floats:
    """For each k, the root mean squared error on the rows that this fold holds out."""
    held = np.random.default_rng(0).permutation(len(data.y)) % FOLDS == fold
    problem, A, y = Standardised(data.A[~held], data.y[~held], method), data.A[held], data.y[held]
    scale = np.abs(data.y).max() or 1.0
    return scale * np.array([np.sqrt(np.mean(np.abs((y - problem.fit(k).predict(A)) / scale) ** 2)) for k in ks])


def validation_curve(ks: Sequence[int], folds: Sequence[Floats]) -> tuple[pd.DataFrame, int]:
    """The errors by k, and the least k whose error is within one standard error of the lowest."""
    errors = np.array(folds)
    scale = errors.max() or 1.0
    mean, spread = errors.mean(axis=0), scale * (errors / scale).std(axis=0, ddof=1) / np.sqrt(len(folds))
    bar = mean.min() + spread[mean.argmin()] + 1e-9 * mean.max()
    return pd.DataFrame({"k": ks, "error": mean, "standard_error": spread}), ks[int(np.argmax(mean <= bar))]


def fit_by_validation(data: Dataset, method: FitSettings, most_k: int) -> tuple[Fit, pd.DataFrame]:
    ks = candidate_ks(data, method, most_k)
    curve, k = validation_curve(ks, [fold_errors(data, method, ks, fold) for fold in range(FOLDS)])
    return fit_k(data, method, k), curve
