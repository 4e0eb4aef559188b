"""Equations: find a system's differential equations from its trajectory, among all monomials up to a degree."""

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

import numpy as np

from recovery_lab.errors import InputError
from recovery_lab.files.trajectories import Trajectory
from recovery_lab.problems import dynamics
from recovery_lab.problems.dataset import Dataset
from recovery_lab.problems.dynamics import STEP, SYSTEMS, Term
from recovery_lab.regression.fitting import fit_k
from recovery_lab.regression.model import FitSettings
from recovery_lab.regression.validation import validate
from recovery_lab.studies.playground.outcomes import SolverSettings
from recovery_lab.wording import counted, listing
from solvers.recovery import Floats
from solvers.registry import SOLVERS

PLAIN = "Least squares"
MOST_TERMS, MOST_K, MOST_STEPS = 500, 8, 1500
WORTHWHILE = 0.02  # of a derivative's size: a term that lowers the held-out error by less is not needed
ESCAPE = 10  # times the largest measured state: a motion beyond this has blown up


class Samples(NamedTuple):
    states: Floats  # one moment to a row
    slopes: Floats
    step: float


@dataclass(frozen=True)
class Equations:
    source: str | Trajectory  # the name of a system, or a user's table
    degree: int
    length: float = 10  # this and the next three are for a system
    noise: float = 0.01  # a share of each derivative's spread or, if they are `numerical`, of each state's
    numerical: bool = False
    seed: int = 1
    ks: tuple[int | None, ...] = ()  # for a user's table: the terms in each equation, or None to have them chosen

    @property
    def is_private(self) -> bool:
        return isinstance(self.source, Trajectory)

    @property
    def names(self) -> tuple[str, ...]:
        return SYSTEMS[self.source].names if isinstance(self.source, str) else self.source.names

    @property
    def plane(self) -> tuple[int, int] | None:
        """The states to draw against each other; None if there is only one."""
        return SYSTEMS[self.source].plane if isinstance(self.source, str) else (0, 1) if len(self.names) > 1 else None

    @cached_property
    def terms(self) -> list[Term]:
        if (count := math.comb(len(self.names) + self.degree, self.degree)) > MOST_TERMS:
            raise InputError(f"That makes {count:,} terms, and the page takes up to {MOST_TERMS}. Lower the degree.")
        return dynamics.terms_up_to(self.degree, len(self.names))

    @cached_property
    def truth(self) -> Floats | None:
        return SYSTEMS[self.source].coefficients(self.terms) if isinstance(self.source, str) else None

    @cached_property
    def samples(self) -> Samples:
        if isinstance(self.source, Trajectory):
            return Samples(*dynamics.smoothed(self.source.states, self.source.step), self.source.step)
        system, states = SYSTEMS[self.source], dynamics.trajectory(self.source)[: round(self.length / STEP) + 1]
        noise, step = self.noise * np.random.default_rng(self.seed).standard_normal(states.shape), system.pace * STEP
        if self.numerical:
            return Samples(*dynamics.smoothed(states + noise * states.std(axis=0), step), step)
        terms = dynamics.terms_up_to(2, len(system.names))
        slopes = dynamics.monomials(states, terms) @ system.coefficients(terms).T
        return Samples(states, slopes + noise * slopes.std(axis=0), step)

    @cached_property
    def library(self) -> Floats:
        with np.errstate(over="ignore"):
            A = dynamics.monomials(self.samples.states, self.terms)
        if not np.isfinite(A).all():
            raise InputError("The states' powers are too large to compute. Lower the degree, or use larger units.")
        return A

    def _data(self, equation: int) -> Dataset:
        return Dataset(self.library, self.samples.slopes[:, equation], (), self.names[equation])

    @cached_property
    def counts(self) -> tuple[int, ...]:
        """The terms that each equation may have."""
        if self.truth is not None:
            return tuple(np.count_nonzero(self.truth, axis=1).tolist())
        given = self.ks or (None,) * len(self.names)
        return tuple(self._chosen_k(i) if k is None else min(k, *self.library.shape) for i, k in enumerate(given))

    def _chosen_k(self, equation: int) -> int:
        """By holding out stretches of the trajectory. Its errors are smooth, so a spare term always helps a little."""
        data = self._data(equation)
        rows, ks = np.arange(len(data.y)), range(min(MOST_K, len(self.terms)) + 1)
        folds = [(np.setdiff1d(rows, held), held) for held in np.array_split(rows, 5)]
        errors = validate(data, FitSettings("swap"), ks, folds).errors.mean(axis=0)
        return int(np.argmax(errors <= errors.min() + WORTHWHILE * errors[0]))

    def seconds(self, solver: str) -> float:
        (n, m), is_chosen = (len(self.samples.states), len(self.terms)), self.truth is None
        once = 1e-8 * n * m + SOLVERS[solver].quickest.estimate(n, m, 4, "path")
        return len(self.names) * (once + is_chosen * 5 * MOST_K * (1e-8 * n * m + SOLVERS["swap"].seconds(n, m, 4)))

    def solve(self, solver: str, options: SolverSettings) -> Floats:
        """The coefficients, one equation to a row."""
        method = FitSettings(SOLVERS[solver].quickest, L=options.L)
        return np.array([fit_k(self._data(i), method, k).x for i, k in enumerate(self.counts)])

    def plain(self) -> Floats:
        """Least squares on every term."""
        sizes = np.abs(self.library).max(axis=0)
        sizes[sizes == 0] = 1
        return np.linalg.lstsq(self.library / sizes, self.samples.slopes)[0].T / sizes

    def right(self, found: Floats) -> int:
        """How many of these equations have exactly the true terms."""
        assert self.truth is not None
        return int(((found != 0) == (self.truth != 0)).all(axis=1).sum())

    def measured_path(self) -> Floats:
        return self.samples.states[: MOST_STEPS + 1]


def motions(case: Equations, found: Mapping[str, Floats]) -> dict[str, Floats]:
    """What each solver's equations, and those of least squares, do from the first measured state."""
    path, found = case.measured_path(), {**found, PLAIN: case.plain()}
    bound = ESCAPE * np.abs(case.samples.states).max()
    paths = dynamics.simulate(
        np.array(list(found.values())), case.terms, path[0], case.samples.step, len(path) - 1, bound
    )
    return dict(zip(found, paths, strict=True))


def motion_note(case: Equations, path: Floats) -> str:
    steps = int(np.isfinite(path[:, 0]).sum())
    return "" if steps == len(path) else f"It blows up: stopped at t = {steps * case.samples.step:.3g}."


def verdict(case: Equations, found: Floats) -> str:
    if case.truth is not None:
        return f"{case.right(found)} of {len(found)} right"
    slopes = case.samples.slopes
    left = np.linalg.norm(slopes - case.library @ found.T) / (np.linalg.norm(slopes) or 1)
    return f"leaves {100 * left:.2g}\u00a0%"


def sentence(case: Equations, found: Mapping[str, Floats]) -> str:
    """`found` is by the solvers' titles."""
    among = f"Among {len(case.terms)} possible terms"
    if not found:
        return f"{among}, nothing is solved yet."
    if not isinstance(case.source, str):
        title = min(found, key=lambda title: np.linalg.norm(case.samples.slopes - case.library @ found[title].T))
        used = counted(int(np.count_nonzero(found[title])), "term")
        return f"{among}, {title} fits your derivatives best: with {used} it {verdict(case, found[title])} of them."
    right, count = {title: case.right(one) for title, one in found.items()}, len(case.names)
    parts = []
    for score in sorted({max(right.values()), min(right.values())}, reverse=True):
        titles = [title for title in right if right[title] == score]
        share = "all" if score == count else "none" if score == 0 else str(score)
        parts.append(f"{listing(titles)} {'gets' if len(titles) == 1 else 'get'} {share}")
    return (
        f"{among}, and from a simulated trajectory, {parts[0]} of the {count} equations right"
        + "".join(f"; {part}" for part in parts[1:])
        + "."
    )


def notes(case: Equations) -> Sequence[str]:
    simulated = [
        "The data are simulated. Each solver is told how many terms each equation has. A wrong term is red and"
        " underlined, and a missing one is grey and boxed.",
        "Exact derivatives are the true ones with noise added. Numerical ones are worked out from noisy states, as they"
        " must be from real measurements. That amplifies the noise, and puts it into the terms as well.",
    ]
    own = [
        "The derivatives are those of a quartic through nearby samples. Unless you give it, each equation's number of"
        " terms is chosen by holding out stretches of the trajectory. Trust equations only if their motion stays like"
        " yours."
    ]
    return [
        "Each column of A is one monomial along the trajectory, and y is one state's derivative. Powers of the same"
        " states are much alike, and such columns are where OMP and OLS part.",
        *(own if case.is_private else simulated),
        "Each picture runs the equations under it from the first measured state, over the measured motion in grey. A"
        " chaotic system soon takes another path even with the right equations, but keeps its shape.",
        "The plain alternative is least squares, which uses every term. It may move well and still explain nothing.",
    ]
