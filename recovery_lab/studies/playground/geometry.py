"""Why OLS and OMP pick differently: an example in three dimensions."""

import math
from typing import NamedTuple

import numpy as np

from solvers import Recovery, ols, omp
from solvers.recovery import Floats


class Geometry(NamedTuple):
    A: Floats
    y: Floats
    ols: Recovery
    omp: Recovery

    def sentence(self) -> str:
        parts = []
        for name, result in (("OLS", self.ols), ("OMP", self.omp)):
            scores, left = result.steps[1].scores, result.residual_norm / np.linalg.norm(self.y)
            fit = "fits y exactly" if left < 1e-9 else f"leaves {100 * left:.0f}\u00a0% of y"
            pick = f"picks a{'₁₂₃'[result.support[1]]}"
            parts.append(f"{name} scores a₂ at {scores[1]:.2f} and a₃ at {scores[2]:.2f}, {pick} and {fit}.")
        return " ".join(["Both pick a₁ first.", *parts])


def geometry(degrees: float) -> Geometry:
    """y lies in the plane of a₁ and a₂, which are `degrees` apart. a₃ is a decoy at right angles to a₁."""
    tilt, turn = math.radians(degrees), math.radians(42)
    A = np.array([[0, 0, 1], [-math.sin(tilt), 0, math.cos(tilt)], [math.cos(turn), math.sin(turn), 0]]).T
    y = np.array([0.7, 0, 0.8])
    return Geometry(A, y, ols(A, y, 2, trace=True), omp(A, y, 2, trace=True))
