"""Sparse recovery: each solver takes A (n × m) and y (n) and returns a `Recovery`."""

from solvers.aols import aols
from solvers.basis_pursuit import basis_pursuit
from solvers.gols import gols
from solvers.lasso import lasso
from solvers.ols import ols
from solvers.omp import omp
from solvers.recovery import Recovery, SolverFailure, Step, StopReason

__all__ = [
    "Recovery",
    "SolverFailure",
    "Step",
    "StopReason",
    "aols",
    "basis_pursuit",
    "gols",
    "lasso",
    "ols",
    "omp",
]
