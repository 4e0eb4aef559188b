"""OLS, GOLS and OMP in O(nmk).

With r the residual and P⊥ the projector away from the chosen columns, the kernel keeps cⱼ = aⱼᵀr and dⱼ = ‖P⊥aⱼ‖².
The squared score of equation 4 is cⱼ²/dⱼ, and OMP's is cⱼ²/‖aⱼ‖². A new basis vector q downdates both from one
product Aᵀq. The chosen columns are TQ, with Q's rows orthonormal and T lower triangular.
"""

import numpy as np

from solvers.kernels.linear import (
    ZERO,
    add,
    add_rows,
    aligned,
    assign,
    column,
    correlate,
    correlate_several,
    dot,
    dot_rows,
    kernel,
    largest,
    solve_lower_transposed,
    survey,
    triangle,
)
from solvers.recovery import Floats, Indices
from solvers.tolerances import DEPENDENT, NEARLY_ALL, ROUNDING, SMALL_RESIDUAL, SUSPECT, TIE

OUT_OF_RANGE, ITERATIONS, RESIDUAL, NO_COLUMN = -1, 0, 1, 2

SAFE_SQUARE = 1e100  # squared lengths beyond this or its inverse must be rescaled by the caller
STALE_D = 1e-4  # a downdated dⱼ is recomputed once it has shrunk by this factor
STALE_C = 1e-6  # c is recomputed once ‖r‖² has shrunk by this factor
CLOSED = -1.0  # the score, and the floor, of a column that cannot be picked


@kernel
def project_away(v: Floats, Q: Floats, size: int, parts: Floats) -> float:
    """v ← P⊥v, with its coordinates along Q left in `parts`. Returns ‖P⊥v‖²."""
    before = dot(v, v)
    dot_rows(parts, v, Q, ZERO, size)
    add_rows(v, -1.0, parts, Q, ZERO, size)
    after = dot(v, v)
    if after < 0.1 * before:  # cancellation has cost digits; a second pass restores orthogonality
        again = np.empty(size)
        dot_rows(again, v, Q, ZERO, size)
        add_rows(v, -1.0, again, Q, ZERO, size)
        add(parts[:size], 1.0, again)
        after = dot(v, v)
    return after


@kernel
def squared_terms(T: Floats, size: int) -> float:
    """Σ‖wᵢaᵢ‖², where Σwᵢaᵢ is the chosen columns' fit to the column whose coordinates are in row `size`."""
    w, total = np.empty(size), 0.0
    assign(w, 1.0, T[size])
    solve_lower_transposed(w, T, size)
    for i in range(size):
        total += w[i] * w[i] * dot(T[i, : i + 1], T[i])
    return total


@kernel
def extend(
    Q: Floats, T: Floats, z: Floats, r: Floats, size: int, j: int, M: Floats, by_column: bool, vetted: bool
) -> bool:
    """Make column j row `size` of the basis and take its share z out of r, unless it depends on the rows before.
    A `vetted` column is known not to."""
    q = Q[size]
    column(q, j, M, by_column)
    square = dot(q, q)
    left = project_away(q, Q, size, T[size])
    suspect = not vetted and left < SUSPECT**2 * square
    if suspect and (left <= DEPENDENT**2 * square or left <= ROUNDING**2 * squared_terms(T, size)):
        return False
    T[size, size] = np.sqrt(left)
    assign(q, 1.0 / T[size, size], q)
    z[size] = dot(q, r)
    add(r, -z[size], q)
    return True


@kernel
def first_best(scores: Floats) -> int:
    """The lowest index among those tied for the best score, or -1 if every column is closed."""
    bar = largest(scores) * (1 - TIE)
    for j in range(scores.size):
        if scores[j] >= bar:
            return j
    return -1


@kernel
def least_leftover(scores: Floats, r: Floats, Q: Floats, size: int, slack: float, M: Floats, by_column: bool) -> int:
    """Among columns that explain nearly all of r, the one that leaves least: equation 3, where 4 has no digits left."""
    v, parts = np.empty(r.size), np.empty(size)
    bar = NEARLY_ALL * dot(r, r)
    best, least = -1, np.inf
    for j in range(scores.size):
        if scores[j] >= bar and least > slack:
            column(v, j, M, by_column)
            square = project_away(v, Q, size, parts)
            assign(v, -dot(v, r) / square, v)
            add(v, 1.0, r)
            leftover = np.sqrt(dot(v, v))
            if leftover < least - slack:
                best, least = j, leftover
    return best


@kernel
def prune(chosen: Indices, shares: Floats, k: int, dust: float) -> Indices:
    """The k chosen columns with the largest shares |xⱼ|·‖aⱼ‖, in their order, without any whose share is dust."""
    kept = np.empty(k, np.int64)
    size = 0
    for i in range(chosen.size):
        ahead = 0
        for other in range(chosen.size):
            tied = abs(shares[other] - shares[i]) <= TIE * shares[i]
            ahead += (chosen[other] < chosen[i]) if tied else (shares[other] > shares[i])
        if ahead < k and size < k and shares[i] > dust:
            kept[size] = chosen[i]
            size += 1
    return kept[:size]


@kernel
def select(
    M: Floats, by_column: bool, target: Floats, k: int, L: int, project: bool, tol: float, balanced: bool, trace: bool
) -> tuple[int, Floats, Indices, float, Indices, Indices, Floats, Floats]:
    """Pick L columns an iteration, by the OLS score if `project` and by OMP's otherwise; fit; prune to k.

    Returns the stop code, x, its support and its residual norm; then all picks, and for each iteration the number of
    picks so far, the residual norm and (if `trace`) the squared scores.
    """
    n, m = target.size, M.size // target.size
    limit = min(k, n // L)
    room = min(limit * L, m)
    Q, T, z = aligned(room, n), triangle(room), np.empty(room)
    work, W = aligned(5, m), aligned(min(L, m), m)
    squares, c, d, floor, scores = work[0], work[1], work[2], work[3], work[4]
    r, v, parts, x = np.empty(n), np.empty(n), np.empty(room), np.zeros(m)
    chosen, sizes, norms = np.empty(room, np.int64), np.zeros(limit + 1, np.int64), np.empty(limit + 1)
    history = np.empty((limit if trace else 0, m))

    assign(r, 1.0, target)
    survey(squares, c, r, M, by_column)
    fresh = dot(r, r)
    in_range = 1 / SAFE_SQUARE < fresh < SAFE_SQUARE
    for j in range(m):
        in_range &= (squares[j] > 1 / SAFE_SQUARE) & (squares[j] < SAFE_SQUARE)
        d[j] = squares[j]
        floor[j] = STALE_D * squares[j] if squares[j] > 0 else CLOSED
    if not (in_range or balanced):
        return OUT_OF_RANGE, x, chosen, 0.0, chosen, sizes, norms, history
    norms[0] = np.sqrt(fresh)
    small, slack = max(tol, SMALL_RESIDUAL * norms[0]), ROUNDING * norms[0]

    size, i, stop = ZERO, 0, ITERATIONS
    while i < limit and norms[i] > small:
        if i > 0:
            start = sizes[i - 1]
            correlate_several(W, Q[start:size], M, by_column)
            for row in range(size - start):
                share = z[start + row]
                for j in range(m):
                    c[j] -= share * W[row, j]
                    d[j] -= W[row, j] * W[row, j]
            if norms[i] ** 2 < STALE_C * fresh:
                fresh = project_away(r, Q, size, parts)
                correlate(c, r, M, by_column)
            for j in range(m):
                if d[j] < floor[j] and floor[j] > 0:
                    column(v, j, M, by_column)
                    d[j] = project_away(v, Q, size, parts)
                    c[j] = dot(v, r)
                    floor[j] = STALE_D * d[j] if d[j] > DEPENDENT**2 * squares[j] else CLOSED
        lengths = d if project else squares
        for j in range(m):
            scores[j] = c[j] * c[j] / lengths[j] if floor[j] > 0 else CLOSED
        if trace:
            assign(history[i], 1.0, scores)

        while size < min(sizes[i] + L, room):
            j = first_best(scores)
            if j < 0:
                break
            if size == sizes[i]:
                if c[j] * c[j] <= slack * slack * d[j]:
                    break
                if scores[j] * (1 - 2 * TIE) > NEARLY_ALL * norms[i] ** 2:
                    j = least_leftover(scores, r, Q, size if project else ZERO, slack, M, by_column)
            scores[j] = floor[j] = CLOSED
            if extend(Q, T, z, r, size, j, M, by_column, False):
                chosen[size] = j
                size += 1
        if size == sizes[i]:
            stop = NO_COLUMN
            break
        i += 1
        sizes[i], norms[i] = size, np.sqrt(dot(r, r))
    if norms[i] <= small:
        stop = RESIDUAL

    support = chosen[:size]
    solve_lower_transposed(z, T, size)
    if L > 1:
        for row in range(size):
            parts[row] = abs(z[row]) * np.sqrt(squares[chosen[row]])
        support = prune(support, parts, k, SMALL_RESIDUAL * norms[0])
        if support.size < size:
            assign(r, 1.0, target)
            for row in range(support.size):
                extend(Q, T, z, r, row, support[row], M, by_column, True)
            solve_lower_transposed(z, T, support.size)
    for row in range(support.size):
        x[support[row]] = z[row]
    return stop, x, support, np.sqrt(dot(r, r)), chosen[:size], sizes[: i + 1], norms[: i + 1], history
