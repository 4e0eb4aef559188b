"""Dense linear algebra for the kernels.

A matrix A is passed as (M, by_column): M is C-contiguous, and is Aᵀ if `by_column` and A otherwise, so neither memory
order is copied. The products are loops because BLAS, given a few vectors, repacks A and is several times slower.
"""

from collections.abc import Callable
from typing import Any, TypeVar

import numba
import numpy as np

from solvers.recovery import Floats

Function = TypeVar("Function", bound=Callable[..., Any])

ZERO: Any = np.int64(0)  # numba would compile a function once more for a literal 0
BLOCK = 8  # rows of M that stay in cache while several vectors use them


def kernel(function: Function) -> Function:
    # Sums may be reordered, but NaN and infinity keep their meaning: validation relies on it.
    return numba.njit(cache=True, nogil=True, error_model="numpy", fastmath={"reassoc", "contract"})(function)


def read_only(array: Floats) -> Floats:
    """A contiguous read-only view. Passing nothing else gives each kernel one compiled signature."""
    view = array.view() if array.flags.c_contiguous and array.flags.aligned else array.copy()
    view.setflags(write=False)
    return view


def layout(A: Floats) -> tuple[Floats, bool]:
    """(M, by_column) for A."""
    by_column = A.flags.f_contiguous
    return read_only(A.T if by_column else A), by_column


@kernel
def aligned(rows: int, columns: int) -> Floats:
    """An uninitialised matrix that starts on a cache line, so that wide loads do not straddle two."""
    store = np.empty(rows * columns + 8)
    skip = -(np.int64(store.ctypes.data) // 8) % 8
    return store[skip : skip + rows * columns].reshape(rows, columns)


@kernel
def dot(u: Floats, v: Floats) -> float:
    total = 0.0
    for i in range(u.size):
        total += u[i] * v[i]
    return total


@kernel
def assign(out: Floats, factor: float, v: Floats) -> None:
    for i in range(out.size):
        out[i] = factor * v[i]


@kernel
def add(out: Floats, factor: float, v: Floats) -> None:
    for i in range(out.size):
        out[i] += factor * v[i]


@kernel
def add_rows(out: Floats, sign: float, v: Floats, M: Floats, start: int, stop: int) -> None:
    """out += sign · Σ v[i] M[i] over start ≤ i < stop."""
    whole = stop - (stop - start) % 8
    for i in range(start, whole, 8):
        a, b, c, d = sign * v[i], sign * v[i + 1], sign * v[i + 2], sign * v[i + 3]
        e, f, g, h = sign * v[i + 4], sign * v[i + 5], sign * v[i + 6], sign * v[i + 7]
        for j in range(out.size):
            first = a * M[i, j] + b * M[i + 1, j] + c * M[i + 2, j] + d * M[i + 3, j]
            out[j] += first + e * M[i + 4, j] + f * M[i + 5, j] + g * M[i + 6, j] + h * M[i + 7, j]
    for i in range(whole, stop):
        a = sign * v[i]
        for j in range(out.size):
            out[j] += a * M[i, j]


@kernel
def dot_rows(out: Floats, v: Floats, M: Floats, start: int, stop: int) -> None:
    """out[i] = M[i] · v for start ≤ i < stop."""
    whole = stop - (stop - start) % 4
    for i in range(start, whole, 4):
        a = b = c = d = 0.0
        for j in range(v.size):
            a += M[i, j] * v[j]
            b += M[i + 1, j] * v[j]
            c += M[i + 2, j] * v[j]
            d += M[i + 3, j] * v[j]
        out[i], out[i + 1], out[i + 2], out[i + 3] = a, b, c, d
    for i in range(whole, stop):
        a = 0.0
        for j in range(v.size):
            a += M[i, j] * v[j]
        out[i] = a


@kernel
def correlate_rows(out: Floats, v: Floats, M: Floats, by_column: bool, start: int, stop: int) -> None:
    """The part of out = Aᵀv that rows start to stop of M contribute."""
    if by_column:
        dot_rows(out, v, M, start, stop)
    else:
        if start == 0:
            out[:] = 0.0
        add_rows(out, 1.0, v, M, start, stop)


@kernel
def correlate(out: Floats, v: Floats, M: Floats, by_column: bool) -> None:
    """out = Aᵀv."""
    correlate_rows(out, v, M, by_column, ZERO, len(M))


@kernel
def correlate_several(out: Floats, V: Floats, M: Floats, by_column: bool) -> None:
    """out[l] = AᵀV[l] for every row of V, in one pass over A."""
    block = BLOCK if len(V) > 1 else len(M)
    for start in range(0, len(M), block):
        for row in range(len(V)):
            correlate_rows(out[row], V[row], M, by_column, start, min(start + block, len(M)))


@kernel
def survey(squares: Floats, c: Floats, y: Floats, M: Floats, by_column: bool) -> None:
    """squares[j] = ‖aⱼ‖² and c = Aᵀy, in one pass over A."""
    squares[:] = 0.0
    for start in range(0, len(M), BLOCK):
        stop = min(start + BLOCK, len(M))
        correlate_rows(c, y, M, by_column, start, stop)
        for i in range(start, stop):
            if by_column:
                squares[i] = dot(M[i], M[i])
            else:
                for j in range(squares.size):
                    squares[j] += M[i, j] * M[i, j]


@kernel
def column(out: Floats, j: int, M: Floats, by_column: bool) -> None:
    if by_column:
        for i in range(out.size):
            out[i] = M[j, i]
    else:
        for i in range(out.size):
            out[i] = M[i, j]


@kernel
def solve_lower(v: Floats, T: Floats, size: int) -> None:
    """v ← T⁻¹v, with T lower triangular."""
    for i in range(size):
        total = 0.0
        for j in range(i):
            total += T[i, j] * v[j]
        v[i] = (v[i] - total) / T[i, i]


@kernel
def solve_lower_transposed(v: Floats, T: Floats, size: int) -> None:
    """v ← T⁻ᵀv, with T lower triangular."""
    for i in range(size - 1, -1, -1):
        v[i] /= T[i, i]
        factor = v[i]
        for j in range(i):
            v[j] -= factor * T[i, j]


@kernel
def refine(x: Floats, r: Floats, columns: Floats, T: Floats, size: int) -> None:
    """Move into x what `columns`, whose Gram matrix is TTᵀ, can still explain of the residual r."""
    change = np.empty(size)
    dot_rows(change, r, columns, ZERO, size)
    solve_lower(change, T, size)
    solve_lower_transposed(change, T, size)
    add(x[:size], 1.0, change)
    add_rows(r, -1.0, change, columns, ZERO, size)


@kernel
def largest(values: Floats) -> float:
    """The largest value if it is positive, else 0. Such floats sort as their bits do, and integer maxima vectorise."""
    bits = values.view(np.int64)
    top = ZERO
    for j in range(bits.size):
        top = max(top, bits[j])
    return np.int64(top).view(np.float64)
