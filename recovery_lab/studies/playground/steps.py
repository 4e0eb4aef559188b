"""A solver's working, frame by frame: greedy iterations, a three-dimensional example, and the LASSO path."""

import math
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from recovery_lab.studies.playground.outcomes import Case, Options
from recovery_lab.wording import counted
from solvers import Recovery, ols, omp
from solvers.convex.solve import lasso_path
from solvers.lasso import default_lam
from solvers.recovery import Floats, Indices
from solvers.registry import SOLVERS


class Frame(NamedTuple):
    cosines: Floats  # each column's score over ‖r‖
    picks: tuple[int, ...]
    held: tuple[int, ...]  # chosen before, and still
    dropped: tuple[int, ...]
    residual: float  # ‖r‖/‖y‖ afterwards
    words: str


@dataclass(frozen=True, eq=False)
class Story:
    solver: str
    title: str
    true: Indices
    frames: tuple[Frame, ...]
    first_wrong: tuple[int, int] | None  # the step, counted from 1, and the column
    hits: int

    def sentence(self) -> str:
        end = f"ends with {self.hits} of the {len(self.true)} true columns"
        if self.first_wrong is None:
            return f"{self.title} never picks wrongly, and {end}."
        return f"{self.title} first picks wrongly at step {self.first_wrong[0]}, and {end}."


def story(case: Case, name: str, options: Options) -> Story:
    problem, solver = case.problem(), SOLVERS[name]
    recovery = solver.solve(problem.A, problem.y, options.hints(case.k, problem.noise_norm, trace=True))
    true, norms = set(problem.support.tolist()), recovery.residual_norms
    frames, first_wrong = [], None
    before: tuple[int, ...] = ()
    for i, step in enumerate(recovery.steps):
        wrong = [j for j in step.picks if j not in true]
        words = f"{len(step.picks) - len(wrong)} right, {len(wrong)} wrong"
        if len(step.picks) == 1:
            words = f"column {step.picks[0]}, {'wrong' if wrong else 'right'}"
        if wrong and first_wrong is None:
            first_wrong = i + 1, wrong[0]
        held, dropped = (tuple(j for j in before if (j in step.chosen) == kept) for kept in (True, False))
        frames.append(
            Frame(step.scores / norms[i], step.picks, held, dropped, norms[i + 1] / norms[0], f"step {i + 1}: {words}")
        )
        before = step.chosen
    kept = tuple(recovery.support.tolist())
    pruned = tuple(j for j in before if j not in kept)
    words = f"prunes {counted(len(pruned), 'column')}" if pruned else "done"
    frames.append(Frame(np.full(case.m, np.nan), (), kept, pruned, recovery.residual_norm / (norms[0] or 1), words))
    return Story(
        name, solver.title(options.L), problem.support, tuple(frames), first_wrong, len(true.intersection(kept))
    )


class Geometry(NamedTuple):
    A: Floats
    y: Floats
    ols: Recovery
    omp: Recovery

    def sentence(self) -> str:
        parts = []
        for name, result in (("OLS", self.ols), ("OMP", self.omp)):
            scores, left = result.steps[1].scores, result.residual_norm / np.linalg.norm(self.y)
            fit = "fits y exactly" if left < 1e-9 else f"leaves {100 * left:.0f}\u00a0% of y"
            pick = f"picks a{'₁₂₃'[result.support[1]]}"
            parts.append(f"{name} scores a₂ at {scores[1]:.2f} and a₃ at {scores[2]:.2f}, {pick} and {fit}.")
        return " ".join(["Both pick a₁ first.", *parts])


def geometry(degrees: float) -> Geometry:
    """y lies in the plane of a₁ and a₂, which are `degrees` apart. a₃ is a decoy at right angles to a₁."""
    tilt, turn = math.radians(degrees), math.radians(42)
    A = np.array([[0, 0, 1], [-math.sin(tilt), 0, math.cos(tilt)], [math.cos(turn), math.sin(turn), 0]]).T
    y = np.array([0.7, 0, 0.8])
    return Geometry(A, y, ols(A, y, 2, trace=True), omp(A, y, 2, trace=True))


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


def path(case: Case) -> Path:
    problem = case.problem()
    A, y = problem.A, problem.y
    lams = (np.abs(y @ A).max() or 1.0) * np.geomspace(1, 1e-5, 151)
    X = np.vstack([np.zeros(case.m), lasso_path(A, y, lams[1:], case.n)])
    columns = np.flatnonzero(X.any(axis=0) | (problem.x != 0))
    return Path(lams[: len(X)], columns, X[:, columns], problem.x[columns] != 0, default_lam(A, y, problem.noise_norm))
