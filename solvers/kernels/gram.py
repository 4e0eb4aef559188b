"""The greedy solvers on many right-hand sides that share a Gram matrix G = AᵀA.

Aᵀq comes from a row of G and the earlier products, in O(mi) at iteration i instead of O(nm). That squares the
condition number, so this kernel answers only when no decision was close, and declines otherwise.
"""

import numpy as np

from solvers.kernels.greedy import CLOSED, prune
from solvers.kernels.linear import (
    BLOCK,
    ZERO,
    add_rows,
    aligned,
    assign,
    correlate_four,
    correlate_several,
    dot,
    kernel,
    largest,
    refine,
    solve_lower,
    solve_lower_transposed,
    triangle,
)
from solvers.recovery import Floats, Indices
from solvers.tolerances import SMALL_RESIDUAL

CLEAR = 1e-6  # the relative margin by which a decision must be made, and the least dⱼ/‖aⱼ‖² that is trusted
FAINT = 1e-9  # of ‖y‖²: below this the downdated ‖r‖² is mostly rounding


@kernel
def products(A: Floats, Y: Floats) -> tuple[Floats, Floats, Floats]:
    """Aᵀ, AᵀA and YA. While A fits in cache, this is quicker than BLAS."""
    n, m = A.shape
    columns, G, correlations = aligned(m, n), aligned(m, m), np.empty((len(Y), m))
    for start in range(0, n, BLOCK):
        for j in range(m):
            for i in range(start, min(start + BLOCK, n)):
                columns[j, i] = A[i, j]
    whole = m - m % 4
    for first in range(0, whole, 4):
        for other in range(0, first + 1, 4):
            correlate_four(G, columns, first, columns, True, other)
            for i in range(other, other + 4):
                for j in range(max(first, i + 1), first + 4):
                    G[i, j] = G[j, i]
    for j in range(whole, m):
        for i in range(j + 1):
            G[i, j] = G[j, i] = dot(columns[i], columns[j])
    correlate_several(correlations, Y, columns, True)
    return columns, G, correlations


@kernel
def clear_best(scores: Floats, y_norm: float) -> int:
    """The column with the best score, or -1 if another is close."""
    bar = np.sqrt(largest(scores)) * (1 - CLEAR) - SMALL_RESIDUAL * y_norm
    if bar <= 0:
        return -1
    bar *= bar
    contenders = where = 0
    for j in range(scores.size):
        close = scores[j] >= bar
        contenders += close
        where += j * close
    return where if contenders == 1 else -1


@kernel
def polish(z: Floats, r: Floats, y: Floats, chosen: Indices, T: Floats, columns: Floats, rows: Floats) -> float:
    """Refine the coefficients z against A itself, and return the true residual norm."""
    for i in range(chosen.size):
        assign(rows[i], 1.0, columns[chosen[i]])
    assign(r, 1.0, y)
    add_rows(r, -1.0, z, rows, ZERO, chosen.size)
    if dot(r, r) > (1e-14) ** 2 * dot(y, y):
        refine(z, r, rows, T, chosen.size)
    return np.sqrt(dot(r, r))


@kernel
def refit(z: Floats, kept: Indices, T: Floats, G: Floats, correlations: Floats) -> None:
    """Least squares on the kept columns, by Cholesky."""
    for i in range(kept.size):
        row = T[i, : i + 1]
        for other in range(i + 1):
            row[other] = G[kept[i], kept[other]]
        solve_lower(row, T, i)
        row[i] = np.sqrt(row[i] - dot(row[:i], row[:i]))
        z[i] = correlations[kept[i]]
    solve_lower(z, T, kept.size)
    solve_lower_transposed(z, T, kept.size)


@kernel
def pruning_is_clear(shares: Floats, k: int, y_norm: float) -> bool:
    """No share is near the dust threshold, and the k-th largest is not near the next."""
    dust = SMALL_RESIDUAL * y_norm
    margin = CLEAR * largest(shares)
    for share in shares:
        if dust / 100 < share < dust * 100:
            return False
        if share > dust and shares.size > k:
            above = near = 0
            for other in shares:
                above += other > share + margin
                near += other >= share - margin
            if above < k < near:
                return False
    return True


@kernel
def select_each(
    X: Floats,
    columns: Floats,
    G: Floats,
    Y: Floats,
    correlations: Floats,
    ks: Indices,
    L: int,
    project: bool,
    tols: Floats,
) -> np.ndarray:
    """For each row of Y, put in the zeroed row of X what `greedy.select` would. Returns which rows were answered.

    `columns` is Aᵀ, and `correlations` is YA.
    """
    m, n = columns.shape
    room = 0
    for k in ks:
        room = max(room, min(min(k, n // L) * L, m))
    W, rows, T, work = aligned(room, m), aligned(room, n), triangle(room), aligned(6, m)
    squares, c, d, floor, scores, w = work[0], work[1], work[2], work[3], work[4], work[5]
    z, shares, r, chosen = np.empty(room), np.empty(room), np.empty(n), np.empty(room, np.int64)
    parts = np.empty(room)
    answered = np.zeros(len(Y), np.bool_)
    for j in range(m):
        squares[j] = G[j, j]
    lengths = d if project else squares

    for case in range(len(Y)):
        y, k = Y[case], ks[case]
        left = whole = dot(y, y)
        y_norm = np.sqrt(whole)
        small = max(tols[case], SMALL_RESIDUAL * y_norm)
        for j in range(m):
            c[j], d[j], floor[j] = correlations[case, j], squares[j], CLEAR * squares[j]

        size, most, sure = ZERO, min(min(k, n // L) * L, m), True
        while sure and size < most and left > max(small * small, FAINT * whole):
            shrunk = 0
            for j in range(m):
                scores[j] = c[j] * c[j] / lengths[j] if floor[j] > 0 else CLOSED
                shrunk += (floor[j] >= 0) & (d[j] <= floor[j])
            sure = shrunk == 0
            for _ in range(min(L, most - size)):
                j = clear_best(scores, y_norm)
                if j < 0 or d[j] <= floor[j]:
                    sure = False
                    break
                length = np.sqrt(d[j])
                share = c[j] / length
                for i in range(size):
                    T[size, i] = parts[i] = W[i, j]
                if size + 1 < most:
                    for other in range(m):
                        w[other] = G[j, other]
                    add_rows(w, -1.0, parts, W, ZERO, size)
                    scale = 1.0 / length
                    for other in range(m):
                        W[size, other] = product = scale * w[other]
                        c[other] -= share * product
                        d[other] -= product * product
                T[size, size], z[size], chosen[size] = length, share, j
                scores[j] = floor[j] = CLOSED
                left -= share * share
                size += 1
            sure &= tols[case] == 0 or abs(left - small * small) > FAINT * whole
        if not sure:
            continue

        support = chosen[:size]
        solve_lower_transposed(z, T, size)
        if polish(z, r, y, support, T, columns, rows) > small * (1 - 1e-3) and size < most and left <= FAINT * whole:
            continue  # stopped for want of digits, not because the residual is small
        if L > 1:
            for i in range(size):
                shares[i] = abs(z[i]) * np.sqrt(squares[chosen[i]])
            if not pruning_is_clear(shares[:size], k, y_norm):
                continue
            support = prune(support, shares, k, SMALL_RESIDUAL * y_norm)
            if support.size < size:
                refit(z, support, T, G, correlations[case])
                polish(z, r, y, support, T, columns, rows)
        for i in range(support.size):
            X[case, support[i]] = z[i]
        answered[case] = True
    return answered
