"""What each trial of a sweep solves."""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from recovery_lab.problems.synthetic import why_impossible
from solvers.registry import SOLVERS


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
    def title(self) -> str:
        return SOLVERS[self.solver].title(self.L)


def holds_gil(name: str, engine: str) -> bool:
    """Whether a batch of this solver runs mostly in Python, and so needs a process rather than a thread."""
    return engine == "cvxpy" if SOLVERS[name].convex else not SOLVERS[name].score


def series_for(solvers: tuple[str, ...], Ls: tuple[int, ...]) -> tuple[Series, ...]:
    return tuple(Series(name, L) for name in solvers for L in (Ls if "L" in SOLVERS[name].options else (None,)))


@dataclass(frozen=True)
class Design:
    """Every series on every cell. Two runs with equal designs have equal trials, however many each asks for."""

    cells: tuple[Cell, ...]
    series: tuple[Series, ...]
    seed: int = 0
    matrix: str = "gaussian"
    signal: str = "gaussian"
    engine: str = "path"
    lam: float | None = None

    def why_skipped(self, cell: Cell, series: Series) -> str:
        return why_impossible(cell.n, cell.m, cell.k, self.matrix, series.L)

    def possible(self) -> np.ndarray:
        """A mask of shape (cells, series)."""
        cells = np.array([not why_impossible(cell.n, cell.m, cell.k, self.matrix) for cell in self.cells])
        ns, Ls = np.array([cell.n for cell in self.cells]), np.array([series.L or 1 for series in self.series])
        return cells[:, None] & (ns[:, None] >= Ls)

    @property
    def holds_gil(self) -> bool:
        engine = "cvxpy" if self.matrix == "bernoulli" else self.engine  # its ties send many paths to cvxpy
        return any(holds_gil(series.solver, engine) for series in self.series)
