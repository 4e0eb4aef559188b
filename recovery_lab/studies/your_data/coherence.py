"""How alike a user's columns are, and what that guarantees."""

import numpy as np

from recovery_lab.problems.dataset import Dataset
from recovery_lab.regression.design import centre_columns
from recovery_lab.studies.correlations import cosine_strips, most_compared, safe_sparsity
from recovery_lab.wording import excerpt
from solvers.checks import unit_columns


def compared_columns(data: Dataset) -> int:
    return most_compared(*data.A.shape)


def coherence(data: Dataset, centre: bool) -> tuple[float, int, int]:
    """The largest |cosine| between two different columns, and which they are."""
    U = unit_columns(data.A[:, : compared_columns(data)])[0]
    if centre:
        centre_columns(U)
    best = 0.0, 0, 0
    for start, strip in cosine_strips(U):
        cosines = np.triu(strip, 1)
        i, j = np.unravel_index(cosines.argmax(), cosines.shape)
        best = max(best, (float(cosines[i, j]), start + int(i), start + int(j)))
    return best


def coherence_sentence(data: Dataset, centre: bool) -> str:
    mu, i, j = coherence(data, centre)
    partial = compared_columns(data) < data.A.shape[1]
    among = f"Among the first {compared_columns(data):,} columns, the" if partial else "The"
    if (safe := safe_sparsity(mu)) is None:
        return f"{among} coherence is 0: the columns are orthogonal, so each can be judged on its own."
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
