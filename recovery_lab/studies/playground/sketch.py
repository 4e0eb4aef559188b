"""As much of a problem as a picture of it can show."""

import math
from dataclasses import dataclass

import numpy as np
import pandas as pd

from recovery_lab.problems import Problem
from solvers.recovery import Floats, Indices

MOST_ROWS, MOST_COLUMNS = 128, 512  # of A; a screen has no room for more


@dataclass(frozen=True, eq=False)
class Sketch:
    A: np.ndarray  # the real parts of evenly spaced rows, and the `columns`
    columns: Indices  # one from each stretch of A's columns: a true one, if the stretch has any
    x: Floats
    y: Floats
    noise: Floats

    @classmethod
    def of(cls, problem: Problem) -> "Sketch":
        (n, m), true = problem.A.shape, problem.support
        count = min(m, MOST_COLUMNS)
        columns = np.ceil(np.arange(count) * m / count).astype(np.int64)
        columns[true * count // m] = true
        noise = problem.y - problem.A[:, true] @ problem.x[true] if problem.noise_norm else np.zeros(n)
        A = problem.A[:: math.ceil(n / MOST_ROWS), columns]
        return cls(A.real.astype(np.float32), columns, problem.x, problem.y, noise)

    def table(self) -> pd.DataFrame:
        vectors = {"x": self.x, "y": self.y, "noise": self.noise}
        rows = [(name, index, value) for name, vector in vectors.items() for index, value in enumerate(vector)]
        return pd.DataFrame(rows, columns=["vector", "index", "value"])
