"""Lemmas III.2 and III.3 by experiment."""

import numpy as np

from solvers.recovery import Floats

SUBSPACES, VECTORS = 20, 200


def projected_energies(n: int, k: int, matrix: str, seed: int) -> Floats:
    """‖P_k u‖², for VECTORS random u against each of SUBSPACES random n × k matrices of the same kind."""
    rng = np.random.default_rng(seed)

    def draw(columns: int) -> Floats:
        entries = rng.standard_normal((n, columns))
        return (np.sign(entries) if matrix == "bernoulli" else entries) / np.sqrt(n)

    return np.concatenate([((np.linalg.qr(draw(k))[0].T @ draw(VECTORS)) ** 2).sum(axis=0) for _ in range(SUBSPACES)])


def share_outside(energies: Floats, mean: float, eps: float) -> float:
    return float(np.mean(np.abs(energies - mean) > eps * mean))
