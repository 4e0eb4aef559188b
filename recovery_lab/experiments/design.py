"""What each trial of a sweep solves."""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from recovery_lab.plugins.loading import absent_entry
from recovery_lab.problems.matrices import OwnMatrix
from recovery_lab.problems.synthetic import is_complex, why_impossible
from solvers.registry import SOLVERS, Solver


class Cell(NamedTuple):
    n: int
    m: int
    k: int
    snr_db: float | None = None


class Series(NamedTuple):
    """A solver, with its L if it takes one."""

    solver: str
    L: int | None = None

    @property
    def entry(self) -> Solver:
        """For its looks. An opened results table may name a plugin that is not loaded here."""
        return SOLVERS.get(self.solver) or absent_entry(self.solver, self.L is not None)

    @property
    def title(self) -> str:
        return self.entry.title(self.L)


def holds_gil(name: str, engine: str) -> bool:
    """Whether a batch of this solver runs mostly in Python, and so needs a process rather than a thread."""
    return engine == "cvxpy" if SOLVERS[name].convex else not SOLVERS[name].score


def entry_of(name: str, plugins: tuple[Solver, ...]) -> Solver:
    return next((plugin for plugin in plugins if plugin.name == name), None) or SOLVERS[name]


def series_for(solvers: tuple[str, ...], Ls: tuple[int, ...], plugins: tuple[Solver, ...] = ()) -> tuple[Series, ...]:
    return tuple(
        Series(name, L) for name in solvers for L in (Ls if "L" in entry_of(name, plugins).options else (None,))
    )


@dataclass(frozen=True)
class Design:
    """Every series on every cell. Two runs with equal designs have equal trials, however many each asks for."""

    cells: tuple[Cell, ...]
    series: tuple[Series, ...]
    seed: int = 0
    matrix: str | OwnMatrix = "gaussian"
    signal: str = "gaussian"
    engine: str = "path"
    lam: float | None = None
    plugins: tuple[Solver, ...] = ()  # they travel with the design, since no worker has them in its registry

    def solver(self, name: str) -> Solver:
        return entry_of(name, self.plugins)

    @property
    def is_complex(self) -> bool:
        return is_complex(self.matrix, self.signal)

    @property
    def private(self) -> bool:
        """It holds a user's matrix, so nothing that outlives its user may keep it."""
        return isinstance(self.matrix, OwnMatrix)

    def why_skipped(self, cell: Cell, series: Series) -> str:
        return why_impossible(cell.n, cell.m, cell.k, self.matrix, series.L)

    def possible(self) -> np.ndarray:
        """A mask of shape (cells, series)."""
        cells = np.array([not why_impossible(cell.n, cell.m, cell.k, self.matrix) for cell in self.cells])
        ns, Ls = np.array([cell.n for cell in self.cells]), np.array([series.L or 1 for series in self.series])
        return cells[:, None] & (ns[:, None] >= Ls)

    @property
    def holds_gil(self) -> bool:
        if self.plugins or self.is_complex:
            return True
        may_tie = self.matrix == "bernoulli" or self.private  # ties send many paths to cvxpy
        engine = "cvxpy" if may_tie else self.engine
        return any(holds_gil(series.solver, engine) for series in self.series)
