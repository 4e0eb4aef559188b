"""How an estimate is scored against the truth."""

from dataclasses import dataclass

import numpy as np
from scipy.special import ndtri

from solvers.kernels.linear import kernel
from solvers.recovery import Floats, Indices

CRITERIA = {"support": "Exact support", "error": "Small error"}


@dataclass(frozen=True)
class Success:
    """Either the estimated support is the true one, or ‖x̂ − x‖/‖x‖ is below the threshold."""

    criterion: str = "support"
    threshold: float = 0.01

    def met(self, hits: np.ndarray, nmse: np.ndarray, k: np.ndarray | int) -> np.ndarray:
        return hits == k if self.criterion == "support" else nmse < np.float64(self.threshold) ** 2


@kernel
def estimated_support(x: Floats, k: int) -> Indices:
    """Where the k largest magnitudes are. Zeros and NaN never count, and of equals the lowest index does."""
    places, size = np.empty(x.size, np.int64), 0
    for j in range(x.size):
        places[size] = j
        size += abs(x[j]) > 0
    if size <= k:
        return places[:size]
    kept, count = np.empty(k, np.int64), 0
    for i in range(size):
        ahead, magnitude = 0, abs(x[places[i]])
        for other in range(size):
            ahead += abs(x[places[other]]) > magnitude or (abs(x[places[other]]) == magnitude and other < i)
        if ahead < k:
            kept[count] = places[i]
            count += 1
    return kept[:count]


def score(X: np.ndarray, ks: Indices, support: Indices, values: np.ndarray) -> tuple[Indices, Floats]:
    """Hits and ‖x̂ − x‖²/‖x‖² of each row of X, whose truth is the first ks[row] of `support` and `values`."""
    if not (np.iscomplexobj(X) or np.iscomplexobj(values)):
        return _score_real(X, ks, support, values)
    truth = np.zeros(X.shape, complex)
    truth[:, support] = np.where(np.arange(len(support)) < ks[:, None], values, 0)
    hits, _ = _score_real(np.abs(X), ks, support, np.abs(values))
    return hits, (np.linalg.norm(X - truth, axis=1) / np.linalg.norm(truth, axis=1)) ** 2


@kernel
def _score_real(X: Floats, ks: Indices, support: Indices, values: Floats) -> tuple[Indices, Floats]:
    hits, nmse, x = np.zeros(ks.size, np.int64), np.empty(ks.size), np.empty(X.shape[1])
    for row in range(ks.size):
        x[:] = 0.0
        for i in range(ks[row]):
            x[support[i]] = values[i]
        for j in estimated_support(X[row], ks[row]):
            hits[row] += x[j] != 0
        error = energy = 0.0
        for j in range(x.size):
            error += (X[row, j] - x[j]) ** 2
            energy += x[j] ** 2
        nmse[row] = error / energy
    return hits, nmse


def wilson(successes: np.ndarray, trials: np.ndarray, confidence: float = 0.95) -> tuple[Floats, Floats]:
    """Wilson's interval, elementwise. SciPy's takes one count at a time, which is too slow for a live map."""
    z = ndtri((1 + confidence) / 2)
    centre = (successes + z * z / 2) / (trials + z * z)
    half = z * np.sqrt(successes * (trials - successes) / trials + z * z / 4) / (trials + z * z)
    return np.where(successes == 0, 0.0, centre - half), np.where(successes == trials, 1.0, centre + half)
