"""Algorithms 1 and 2 step for step, with a tally of the arithmetic that they perform.

These are for counting and timing on well-behaved random problems: they have none of the public solvers' guards. The
inner loop over columns is one array operation, and the final least squares is not counted, as in the paper.
"""

import numpy as np

from solvers.recovery import Floats


class Tally:
    """Arithmetic that counts itself from the sizes of its operands. As in the paper, a dot product costs 2n."""

    def __init__(self) -> None:
        self.operations = 0

    def product(self, left: Floats, right: Floats) -> Floats:
        result = left @ right
        self.operations += 2 * left.shape[-1] * np.size(result)
        return result

    def column_dots(self, left: Floats, right: Floats) -> Floats:
        self.operations += 2 * left.size
        return np.einsum("ij,ij->j", left, right)

    def each(self, operation: np.ufunc, *operands: Floats) -> Floats:
        """One operation for each entry of the result."""
        result = operation(*operands)
        self.operations += np.size(result)
        return result


def printed_ols(A: Floats, y: Floats, k: int) -> tuple[list[int], int]:
    """Algorithm 1's picks, and its operations."""
    do, S, rest, P = Tally(), [], list(range(A.shape[1])), np.eye(len(y))
    for _ in range(k):
        PA = do.product(P, A[:, rest])  # step 1
        squares = do.column_dots(PA, PA)
        best = int(np.abs(do.each(np.divide, do.product(y, PA), do.each(np.sqrt, squares))).argmax())
        S.append(rest.pop(best))  # step 2
        p = do.product(P, A[:, S[-1]])  # step 3
        P = do.each(np.subtract, P, do.each(np.multiply, p[:, None], do.each(np.divide, p, do.product(p, p))))
    return S, do.operations


def printed_aols(A: Floats, y: Floats, k: int) -> tuple[list[int], int]:
    """Algorithm 2's picks, and its operations."""
    do, S, rest, r = Tally(), [], list(range(A.shape[1])), y
    U, squares = np.empty((k, len(y))), np.empty((k, 1))
    for i in range(k):
        a = A[:, rest]
        z = do.product(r, a)  # step 1
        t = a  # step 2
        if i:
            t = do.each(np.subtract, a, do.product(U[:i].T, do.each(np.divide, do.product(U[:i], a), squares[:i])))
        q = do.each(np.divide, t, do.column_dots(a, t))  # step 3
        best = int(np.abs(do.each(np.multiply, z, do.each(np.sqrt, do.column_dots(q, q)))).argmax())  # step 4
        S.append(rest.pop(best))  # step 5
        U[i] = q[:, best]  # step 6
        r = do.each(np.subtract, r, do.each(np.multiply, z[best], U[i]))
        squares[i] = do.product(U[i], U[i])
    return S, do.operations
