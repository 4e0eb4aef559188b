"""The LASSO path, from λ = ‖Aᵀy‖∞ down towards 0.

While the active set S and its signs s stay the same, x(λ) = x_ls − λd, where x_ls is least squares on S and
d = (A_SᵀA_S)⁻¹s. The set changes where an inactive |aⱼᵀr| reaches λ or an active xⱼ reaches 0. LASSO's answer lies at
a given λ, and basis pursuit's where ‖r‖ has fallen to the noise norm. Nothing here is trusted: the caller checks it.
"""

import numpy as np

from solvers.kernels.greedy import first_best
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
    kernel,
    largest,
    refine,
    solve_lower,
    solve_lower_transposed,
    triangle,
)
from solvers.recovery import Floats, Indices

FAINT = 1e-9  # of ‖y‖²: below this the downdated ‖r‖² is mostly rounding
AHEAD = 4  # rows of AᵀA from one pass over A
KEPT = 10 * AHEAD  # the latest rows, in a ring
DRIFT = 1e-8  # of ‖y‖: the error that a long path can leave in a column's contribution
SPANNED = 1e-12  # of ‖y‖: y lies in the span of the active columns


@kernel
def remove(i: int, size: int, T: Floats, w: Floats) -> None:
    """Delete active column i, and make T triangular again with Givens rotations, which also keep w = T⁻¹s."""
    for row in range(i, size - 1):
        assign(T[row, : row + 2], 1.0, T[row + 1])
    for pivot in range(i, size - 1):
        left, right = T[pivot : size - 1, pivot], T[pivot : size - 1, pivot + 1]
        length = np.sqrt(left[0] ** 2 + right[0] ** 2)
        cos, sin = left[0] / length, right[0] / length
        for row in range(left.size):
            a, b = left[row], right[row]
            left[row], right[row] = cos * a + sin * b, cos * b - sin * a
        a, b = w[pivot], w[pivot + 1]
        w[pivot], w[pivot + 1] = cos * a + sin * b, cos * b - sin * a


@kernel
def gram_row(j: int, rates: Floats, held: Indices, columns: Floats, rows: Floats, M: Floats, by_column: bool) -> Floats:
    """Aᵀaⱼ. A pass over A serves four vectors almost as fast as one, so it also serves the columns that are likeliest
    to enter next. `held` names the column of each of `rows`, or is -1 where the next go. `rates` is overwritten."""
    start = KEPT
    for slot in range(KEPT):
        if held[slot] == j:
            return rows[slot]
        if held[slot] < 0:
            start = min(start, slot)
        else:
            rates[held[slot]] = 0.0
    for i in range(AHEAD):
        held[start + i], held[(start + AHEAD + i) % KEPT], rates[j] = j, -1, 0.0
        column(columns[i], j, M, by_column)
        j = max(first_best(rates), 0)
    correlate_several(rows[start : start + AHEAD], columns, M, by_column)
    return rows[start]


@kernel
def least_squares(
    x: Floats, r: Floats, columns: Floats, y: Floats, active: Indices, T: Floats, M: Floats, by_column: bool
) -> float:
    """x_ls, its residual and the active columns, from A itself. Returns the squared residual norm."""
    for i in range(active.size):
        column(columns[i], active[i], M, by_column)
    x[:] = 0.0
    assign(r, 1.0, y)
    for _ in range(3):
        refine(x, r, columns, T, active.size)
    return dot(r, r)


@kernel
def follow(
    M: Floats, by_column: bool, G: Floats, y: Floats, lams: Floats, noise_norms: Floats, most: int
) -> tuple[Floats, Floats, np.ndarray, np.ndarray]:
    """Stop t is at λ = lams[t] if that is not negative, and otherwise at ‖r‖ = noise_norms[t]; `lams` is filled in.

    G is AᵀA, or empty to compute its rows as needed. Returns for each stop x, the dual point r/λ, the active set, and
    the number of steps to it (-1 if the path broke down first, or needed more than `most` columns).
    """
    n, m = y.size, M.size // y.size
    room = min(n, m, most)
    columns, gram_rows, T, work = aligned(room, n), aligned(room, m), triangle(room), aligned(4, m)
    c, slope, rates, free = work[0], work[1], work[2], work[3]
    active, signs, x, d, w = np.empty(room, np.int64), np.empty(room), np.empty(room), np.empty(room), np.empty(room)
    # Active column i has its row of G in gram_rows[slots[i]], so that one row moves when a column leaves.
    slots, weights, squares = np.empty(room, np.int64), np.empty(room), np.empty(room)
    x_ls, r_ls, r = np.empty(room), np.empty(n), np.empty(n)
    X, duals = np.zeros((lams.size, m)), np.zeros((lams.size, n))
    sets, steps = np.zeros((lams.size, m), np.bool_), np.full(lams.size, -1)

    correlate(c, y, M, by_column)
    for j in range(m):
        free[j], rates[j] = 1.0, abs(c[j])
    ahead, ahead_columns, ahead_rows = np.full(KEPT, -1), aligned(AHEAD, n), aligned(KEPT, m)
    left = whole = dot(y, y)
    entering, lam = 0, 0.0
    for j in range(m):
        if abs(c[j]) > lam:
            entering, lam = j, abs(c[j])
    size, waiting = ZERO, lams.size

    for step in range(1, 20 * room + 100):
        if entering >= 0:
            if size == room:
                break
            if G.size:
                assign(gram_rows[size], 1.0, G[entering])
            else:
                assign(gram_rows[size], 1.0, gram_row(entering, rates, ahead, ahead_columns, ahead_rows, M, by_column))
            row = T[size]
            for i in range(size):
                row[i] = gram_rows[size, active[i]]
            solve_lower(row, T, size)
            pivot = gram_rows[size, entering] - dot(row[:size], row[:size])
            if not pivot > 1e-13 * gram_rows[size, entering]:
                break
            row[size], slots[size], squares[size] = np.sqrt(pivot), size, gram_rows[size, entering]
            active[size], signs[size], x[size], free[entering] = entering, np.sign(c[entering]), 0.0, 0.0
            w[size] = (signs[size] - dot(row[:size], w)) / row[size]  # w = T⁻¹s grows by one entry
            size += 1
        assign(d[:size], 1.0, w)
        solve_lower_transposed(d, T, size)
        curvature = dot(w[:size], w)  # ‖r(λ)‖² = ‖r_ls‖² + λ²·curvature

        spanned = size == n
        near_end = not spanned and left - lam * lam * curvature < FAINT * whole
        for i in range(size if spanned else 0):
            near_end |= (x[i] + lam * d[i]) ** 2 * squares[i] < DRIFT**2 * whole
        if near_end:
            # Near the end of the path the running values are mostly rounding: take them afresh.
            floor = least_squares(x_ls, r_ls, columns, y, active[:size], T, M, by_column)
            spanned |= floor <= SPANNED**2 * whole
            left = floor + lam * lam * curvature
            for i in range(size):
                x[i] = x_ls[i] - lam * d[i]
            if not spanned:
                assign(r, 1.0, r_ls)
                add_rows(r, lam, d, columns, ZERO, size)
                correlate(c, r, M, by_column)

        fall, entering, leaving = lam, -1, -1
        slope[:] = 0.0
        for i in range(size):
            weights[slots[i]] = d[i]
        add_rows(slope, 1.0, weights, gram_rows, ZERO, size)
        if not spanned and size < m:
            tiny = 1e-15 * lam
            for j in range(m):  # 1 / (how far λ must fall for column j to enter)
                up = (1 - slope[j] - 1e-12) / max(lam - c[j], tiny)
                down = (1 + slope[j] - 1e-12) / max(lam + c[j], tiny)
                rates[j] = free[j] * max(up, down)
            rate = largest(rates)
            if rate * lam > 1:
                fall = 1 / rate
                for j in range(m):
                    if rates[j] == rate:
                        entering = j
                        break
        for i in range(size):
            if signs[i] * (x[i] + fall * d[i]) < 0 and signs[i] * d[i] < 0:
                end = x[i] + lam * d[i]  # if this is rounding, xᵢ vanishes at λ = 0 exactly, and never leaves
                if end * end * squares[i] > SPANNED**2 * whole:
                    fall, entering, leaving = max(-x[i] / d[i], 0.0), -1, i
        lower = lam - fall
        left -= (lam * lam - lower * lower) * curvature

        for t in range(lams.size):
            if steps[t] >= 0:
                continue
            at = lams[t]
            if at < 0:
                near = lower == 0 or (noise_norms[t] > 0 and left <= noise_norms[t] ** 2 + FAINT * whole)
            else:
                near = at >= lower
            if not near:
                continue
            floor = least_squares(x_ls, r_ls, columns, y, active[:size], T, M, by_column)
            if at < 0:
                at = np.sqrt(max(noise_norms[t] ** 2 - (0.0 if spanned else floor), 0.0) / curvature)
            if at >= lower:
                add_rows(duals[t], 1.0, d, columns, ZERO, size)
                if at > 0 and not spanned:
                    add(duals[t], 1 / at, r_ls)
                for i in range(size):
                    X[t, active[i]], sets[t, active[i]] = x_ls[i] - at * d[i], True
                lams[t], steps[t] = at, step
                waiting -= 1
        if waiting == 0 or not lower > 0:
            break

        add(x[:size], fall, d)
        add(c, -fall, slope)
        lam = lower
        if leaving >= 0:
            free[active[leaving]] = 1.0
            remove(leaving, size, T, w)
            size, hole = size - 1, slots[leaving]
            assign(gram_rows[hole], 1.0, gram_rows[size])
            for i in range(leaving, size):
                active[i], signs[i], x[i] = active[i + 1], signs[i + 1], x[i + 1]
                slots[i], squares[i] = slots[i + 1], squares[i + 1]
            for i in range(size):
                slots[i] = hole if slots[i] == size else slots[i]
    return X, duals, sets, steps
