"""OLS's chance of success on a Gaussian matrix, at a cost that depends on neither n nor m. It is not in the paper;
docs/bounds.md derives it.

OLS is run on the k true columns alone. Each wrong column is independent of that run, and derails it with some chance
μ, so P(success) = E[(1 − μ)^(m−k)].
"""

import math

import numpy as np
from numpy.typing import ArrayLike

from theory.checks import sparsity, whole
from theory.compiling import compiled
from theory.sharper import win_chance

DRAWS = 8  # wrong columns drawn for each run, to see how often one wins several steps


def derailing_chances(n: int, values: ArrayLike, noise_share: float = 0.0, seed: int = 0) -> np.ndarray:
    """μ for one run on each row of `values`, the k non-zeros of a signal. noise_share is ‖ν‖/‖x‖."""
    n, signals = whole(n, "n"), np.array(values, float, ndmin=2)
    if signals.ndim != 2 or not signals.size or not np.isfinite(signals).all() or not signals.all():
        raise ValueError("values must hold one signal's non-zeros in each row, all finite and none of them 0.")
    if not 0 <= noise_share < math.inf:
        raise ValueError(f"noise_share must be a finite number that is 0 or more, not {noise_share!r}.")
    runs, k = signals.shape
    if n <= k:
        return np.ones(runs)  # at the last step every column explains all that is left
    # The normals have a stream of their own, so that every n sees the same ones and curves come out smooth.
    normals, others = np.random.default_rng([seed, 1]).spawn(2)
    Z = _true_runs(n, signals, float(noise_share), normals, others)
    left = np.cumsum(Z[:, ::-1] ** 2, axis=1)[:, :0:-1]  # ‖r‖² before each step
    theta = np.divide(Z[:, :k] ** 2, left, out=np.zeros((runs, k)), where=left > 0)
    return _any_step(n, Z, theta, win_chance(n, np.arange(k), theta), others)


def predicted_success(chances: np.ndarray, m: int, k: int) -> float:
    m, k = sparsity(m, k)
    with np.errstate(divide="ignore"):
        return 1.0 if m == k else float(np.exp((m - k) * np.log1p(-chances)).mean())


@compiled
def _true_runs(
    n: int, signals: np.ndarray, noise_share: float, normals: np.random.Generator, others: np.random.Generator
) -> np.ndarray:
    """For each run, y's coordinates along the k directions that OLS adds in turn, and then along what is left."""
    runs, k = signals.shape
    Z, B = np.zeros((runs, k + 1)), np.empty((k + 1, k + 1))
    for run in range(runs):
        # In the k + 1 dimensions that they span, the columns and ν are normals below a χ diagonal (Bartlett).
        y, energy = Z[run], 0.0
        B[:] = 0.0
        for j in range(k + 1):
            for i in range(j):
                B[j, i] = normals.standard_normal()
            B[j, j] = math.sqrt(others.chisquare(n - j))
            if j < k:
                weight = signals[run, j] / math.sqrt(n)
                energy += signals[run, j] ** 2
            else:
                weight = noise_share * math.sqrt(energy / _dot(B[k], B[k]))
            for i in range(j + 1):
                y[i] += weight * B[j, i]

        for i in range(k):
            best, top = i, -1.0
            for j in range(i, k):
                score = _dot(B[j, i:], y[i:]) ** 2 / _dot(B[j, i:], B[j, i:])
                if score > top:
                    best, top = j, score
            for place in range(i, k + 1):
                B[i, place], B[best, place] = B[best, place], B[i, place]
            # A Householder reflection turns the pick into axis i, so projecting it away is dropping that coordinate.
            mirror = B[i, i:]
            mirror[0] += math.copysign(math.sqrt(_dot(mirror, mirror)), mirror[0])
            scale = 2 / _dot(mirror, mirror)
            for j in range(i + 1, k + 1):
                vector = B[j, i:] if j < k else y[i:]
                share = scale * _dot(vector, mirror)
                for place in range(vector.size):
                    vector[place] -= share * mirror[place]
    return Z


@compiled
def _dot(u: np.ndarray, v: np.ndarray) -> float:
    total = 0.0
    for i in range(u.size):
        total += u[i] * v[i]
    return total


@compiled
def _winning_sine(dimensions: int, theta: float, f: float, rng: np.random.Generator) -> float:
    """sin² of a random direction's angle to the residual, given that cos² exceeds θ, which has chance f."""
    while True:
        if f > 0.2:
            sine = rng.beta((dimensions - 1) / 2, 0.5)
            if sine <= 1 - theta:
                return sine
        else:  # its density is a power of sin² over |cos|: propose from the power, and thin by the rest
            sine = (1 - theta) * rng.random() ** (2 / (dimensions - 1))
            if rng.random() ** 2 * (1 - sine) <= theta:
                return sine


@compiled
def _any_step(n: int, Z: np.ndarray, theta: np.ndarray, f: np.ndarray, rng: np.random.Generator) -> np.ndarray:
    """μ = Σfᵢ · E[1 / steps won], over columns drawn to win a step that is chosen in proportion to fᵢ."""
    runs, k = theta.shape
    chances, g = np.zeros(runs), np.empty(k + 1)
    for run in range(runs):
        z, total = Z[run], f[run].sum()
        for _ in range(DRAWS if total > 0 else 0):
            i, mark = 0, rng.random() * total
            while i < k - 1 and mark >= f[run, i]:
                mark -= f[run, i]
                i += 1
            if f[run, i] == 0:  # rounding carried the mark past the end
                continue

            # The column is k + 1 coordinates and a squared length `rest` in the other dimensions. From coordinate i on,
            # its length and its direction across the residual are free, and its angle to the residual must win.
            for place in range(k + 1):
                g[place] = rng.standard_normal()
            rest = rng.chisquare(n - k - 1) if n > k + 1 else 0.0
            left, along = _dot(z[i:], z[i:]), _dot(g[i:], z[i:])
            length = _dot(g[i:], g[i:]) + rest
            sine = _winning_sine(n - i, theta[run, i], f[run, i], rng)
            across = math.sqrt(sine * length / (length - along * along / left))
            for place in range(i, k + 1):
                g[place] = (
                    across * g[place] + (math.sqrt((1 - sine) * length / left) - across * along / left) * z[place]
                )

            wins, product, square, left = 1, g[k] * z[k], across * across * rest + g[k] ** 2, z[k] ** 2
            for step in range(k - 1, -1, -1):
                product, square, left = product + g[step] * z[step], square + g[step] ** 2, left + z[step] ** 2
                wins += step != i and product * product > theta[run, step] * square * left
            chances[run] += total / wins / DRAWS
        chances[run] = min(chances[run], 1.0)
    return chances
