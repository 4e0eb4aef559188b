"""The algorithms as their definitions read, with no thought for speed."""

import numpy as np


def fit(A, y, S):
    x = np.zeros(A.shape[1], np.result_type(A, y, float))
    x[S] = np.linalg.lstsq(A[:, S], y)[0]
    return x


def leftover(A, y, S):
    return np.linalg.norm(y - A @ fit(A, y, S))


def ols(A, y, k):
    """Equation 3."""
    S = []
    while len(S) < k and leftover(A, y, S) > 1e-10 * np.linalg.norm(y):
        S.append(min((j for j in range(A.shape[1]) if j not in S), key=lambda j: leftover(A, y, [*S, j])))
    return S


def gols(A, y, k, L, tol=0.0):
    S = []
    for _ in range(min(k, len(y) // L)):
        if leftover(A, y, S) <= max(tol, 1e-10 * np.linalg.norm(y)):
            break
        S += sorted((j for j in range(A.shape[1]) if j not in S), key=lambda j: leftover(A, y, [*S, j]))[:L]
    shares = np.abs(fit(A, y, S)) * np.linalg.norm(A, axis=0)
    return fit(A, y, sorted(S, key=lambda j: -shares[j])[:k])
