"""Complex data and operators against PyLops, and VAMP against cvxpy, on one thread.

PyLops's OMP has its default inner iterations. Its FISTA gets the best step size, and just the iterations that reach our
objective. The large AOLS runs in a fresh process, with column norms given.
"""

import subprocess
import sys
from collections.abc import Iterator
from typing import Any

import numpy as np
import pylops
from numpy.testing import assert_allclose
from pylops.optimization import sparsity

from benchmarks.report import Row, race, spelled
from recovery_lab.problems import make_problem
from solvers import basis_pursuit, fista, omp, vamp

LARGE = """
import time
import numpy as np
from scipy.sparse.linalg import LinearOperator
from solvers import aols
m, rng = 2**20, np.random.default_rng(0)
rows, x = rng.choice(m, 4096, replace=False), np.zeros(m)
x[rng.choice(m, 50, replace=False)] = rng.standard_normal(50)
def adjoint(v):
    spectrum = np.zeros(m, complex)
    spectrum[rows] = v
    return np.fft.ifft(spectrum, norm="forward")
A = LinearOperator((4096, m), lambda v: np.fft.fft(v)[rows], adjoint, dtype=complex)
start = time.perf_counter()
assert np.allclose(aols(A, A @ x, 50, column_norms=64).x, x)
print(time.perf_counter() - start, next(line.split()[1] for line in open("/proc/self/status") if "VmHWM" in line))
"""


def fourier_problem(n: int, m: int, k: int) -> tuple[Any, np.ndarray]:
    """PyLops's own operator, with unit columns, and a y."""
    rng = np.random.default_rng(0)
    rows = pylops.Restriction(m, rng.choice(m, n, replace=False), dtype="complex128")
    operator = np.sqrt(m / n) * (rows @ pylops.signalprocessing.FFT(m, norm="ortho", dtype="complex128"))
    x = np.zeros(m, complex)
    x[rng.choice(m, k, replace=False)] = rng.standard_normal(k) + 1j * rng.standard_normal(k)
    return operator, operator @ x


def omp_row(work: str, A: Any, operator: Any, y: np.ndarray, k: int) -> Row:
    def ours() -> np.ndarray:
        return omp(A, y, k, column_norms=1).x

    def theirs() -> np.ndarray:
        return sparsity.omp(operator, y, niter_outer=k, sigma=0)[0]

    assert_allclose(ours(), theirs(), atol=1e-4)
    our_time, their_time = race(ours, theirs, rounds=9)
    return Row(
        f"{work}, speed-up", spelled(our_time), f"PyLops {spelled(their_time)}", their_time / our_time, at_least=2
    )


def fista_row() -> Row:
    """PyLops is given the best step size, and just the iterations that it needs to reach our objective."""
    (n, m), lam, (operator, y) = (1024, 8192), 0.05, fourier_problem(1024, 8192, 60)

    def objective(x: np.ndarray) -> float:
        return float(np.linalg.norm(y - operator @ x) ** 2 / 2 + lam * np.abs(x).sum())

    def theirs(iterations: int, **options: Any) -> None:
        sparsity.fista(operator, y, niter=iterations, eps=2 * lam, alpha=n / m, tol=0, **options)

    reached, history = objective(fista(operator, y, lam, gap=1e-5).x), []
    theirs(3000, callback=lambda x: history.append(objective(x)))
    needed = 1 + next(i for i, value in enumerate(history) if value <= reached)
    ours, peer = race(lambda: fista(operator, y, lam, gap=1e-5), lambda: theirs(needed), rounds=9)
    return Row(
        f"`fista` on an FFT operator ({n}, {m}, 60)", spelled(ours), f"PyLops {spelled(peer)}", ours / peer, at_most=1
    )


def vamp_row() -> Row:
    problems = [make_problem(128, 256, 60, trial=trial) for trial in range(10)]
    for p in problems:
        assert_allclose(vamp(p.A, p.y, 60).x, p.x, atol=1e-7)
    ours, theirs = race(
        lambda: [vamp(p.A, p.y, 60) for p in problems], lambda: [basis_pursuit(p.A, p.y) for p in problems], rounds=3
    )
    return Row(
        "`vamp` (128, 256, 60), speed-up",
        spelled(ours / 10),
        f"cvxpy's ℓ1 {spelled(theirs / 10)}",
        theirs / ours,
        at_least=5,
    )


def rows() -> Iterator[Row]:
    p = make_problem(128, 256, 30, matrix="complex_gaussian", signal="complex")
    A = p.A / np.linalg.norm(p.A, axis=0)
    yield omp_row("complex `omp` (128, 256, 30)", A, pylops.MatrixMult(A, dtype="complex128"), p.y, 30)
    operator, y = fourier_problem(1024, 8192, 30)
    yield omp_row("`omp` on an FFT operator (1024, 8192, 30)", operator, operator, y, 30)
    yield fista_row()
    yield vamp_row()
    seconds, kilobytes = map(float, subprocess.check_output([sys.executable, "-c", LARGE]).split())
    work = "`aols` on an FFT operator (4096, 2²⁰, 50), peak memory"
    yield Row(work, f"{kilobytes / 1024:.0f} MB, {spelled(seconds)}", "1 GB", kilobytes / 2**20, at_most=1)
