"""Your own solver, beside the built-in ones.

    recovery-lab check examples/mine.py --like omp          where it parts from OMP, and why
    recovery-lab --plugin examples/mine.py                  the dashboard
    recovery-lab solve --plugin examples/mine.py --solver mine --matrix problem.npz -k 10

This one guesses all k columns at once, and so loses to every built-in solver. The exercise is to turn it into OMP.
"""

import numpy as np

from recovery_lab.plugins import solver


@solver(label="Mine")  # Specs and links call it by the function's name.
def mine(A: np.ndarray, y: np.ndarray, k: int) -> np.ndarray:
    """A has shape (n, m) and y has shape (n,). Name L or noise_norm as parameters, and you are given those too."""
    # Score each column by how well it matches y. The conjugate makes this right for complex data too.
    scores = np.abs(A.conj().T @ y) / np.linalg.norm(A, axis=0)

    # Take the k best. OMP takes only the best, and then scores the columns again, against what is left of y.
    chosen = np.argsort(scores)[-k:]

    # Fit y with the chosen columns. The answer has an entry for each of the m columns.
    x = np.zeros(A.shape[1], dtype=np.result_type(A, y))
    x[chosen] = np.linalg.lstsq(A[:, chosen], y)[0]
    return x
