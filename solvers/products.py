"""All that a method's steps ask of A: the products Av and Aᴴv, and a few of its columns.

Aᴴ is the conjugate transpose, which for a real matrix is Aᵀ. The product Av is written `A @ v`.
"""

from typing import Any, TypeAlias

import numpy as np
import scipy.linalg
from numpy.typing import ArrayLike

from solvers.operators import Operator

Matrix: TypeAlias = np.ndarray | Operator
MatrixLike: TypeAlias = Any  # from a caller: an array, a list of rows, a sparse matrix or a LinearOperator
Vector: TypeAlias = np.ndarray  # real or complex


def correlate(A: Matrix, v: Vector) -> Vector:
    """Aᴴv: the inner product of v with every column."""
    return (v.conj() @ A).conj() if isinstance(A, np.ndarray) else A.correlate(v)


def columns(A: Matrix, S: ArrayLike) -> np.ndarray:
    """A_S: the columns with these indices, side by side."""
    indices = np.asarray(S, dtype=np.int64)
    if isinstance(A, np.ndarray):
        return A[:, indices]
    found = np.empty((A.shape[0], indices.size), A.dtype)
    for place, j in enumerate(indices):
        found[:, place] = A.column(j)
    return found


def least_squares(A: Matrix, y: Vector, S: ArrayLike, dependent: float | None = None) -> Vector:
    """x = A_S†y on the columns S, and 0 elsewhere. Directions weaker than `dependent` times the strongest are left
    out, which gives the shortest x."""
    indices, x = np.asarray(S, dtype=np.int64), np.zeros(A.shape[1], np.result_type(A.dtype, y))
    if indices.size:
        A_S = columns(A, indices)
        x[indices] = scipy.linalg.lstsq(A_S, y, cond=dependent, lapack_driver="gelsy", check_finite=False)[0]
    return x
