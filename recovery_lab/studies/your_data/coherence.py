"""How alike a matrix's columns are, and what that guarantees."""

import math

import numpy as np

from recovery_lab.problems.dataset import Dataset
from recovery_lab.studies.your_data.fitting import centre_columns
from recovery_lab.wording import excerpt
from solvers.checks import unit_columns

MOST_PRODUCTS = 2.5e11  # n·m², beyond which only some columns are compared
STRIP = 4_000_000  # entries of the Gram matrix held at once


def compared_columns(data: Dataset) -> int:
    return min(data.A.shape[1], 20_000, math.isqrt(int(MOST_PRODUCTS / len(data.y))))


def coherence(data: Dataset, centre: bool) -> tuple[float, int, int]:
    """The largest |cosine| between two different columns, and which they are."""
    U = unit_columns(data.A[:, : compared_columns(data)])[0]
    if centre:
        centre_columns(U)
    best, step = (0.0, 0, 0), max(1, STRIP // U.shape[1])
    for start in range(0, U.shape[1], step):
        cosines = np.abs(np.triu(U[:, start : start + step].conj().T @ U[:, start:], 1))
        i, j = np.unravel_index(cosines.argmax(), cosines.shape)
        best = max(best, (min(float(cosines[i, j]), 1.0), start + int(i), start + int(j)))
    return best


def coherence_sentence(data: Dataset, centre: bool) -> str:
    mu, i, j = coherence(data, centre)
    partial = compared_columns(data) < data.A.shape[1]
    among = f"Among the first {compared_columns(data):,} columns, the" if partial else "The"
    if mu < 1e-12:
        return f"{among} coherence is 0: the columns are orthogonal, so each can be judged on its own."
    safe = math.ceil((1 + 1 / mu) / 2 - 1e-9) - 1
    text = f"{among} coherence is μ = {mu:.3f}, between {excerpt(data.names[i])} and {excerpt(data.names[j])}."
    if safe < 1:
        return f"{text} They are the same up to scale, so no solver can tell them apart."
    return (
        f"{text} Without noise, OMP, OLS and ℓ1 are sure to find any x with k < (1 + 1/μ)/2, so"
        f" {'at most ' if partial else ''}up to k = {safe}. That is a worst case: they usually manage far more."
        + (
            " Columns this alike can stand in for each other, so trust the fit more than the choice."
            if mu > 0.9
            else ""
        )
    )
