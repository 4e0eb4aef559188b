"""How many trials each cell of an adaptive sweep needs, judged from those that it and its neighbours have had.

On a curve, a cell with both successes and failures is never stopped early. On a map many stop sooner, since the fit
pools each with its neighbours. The rule assumes nothing of a curve's shape: it follows disagreement from cell to cell,
which finds a plateau or a dip as well as a rise. Nothing is inferred from one solver, or one L, about another.
"""

import itertools
from collections import defaultdict
from collections.abc import Sequence

import numpy as np

from recovery_lab.experiments.design import Cell
from recovery_lab.experiments.records import Sums

FIRST_RUNG = 8  # trials; counts double from here
# Shares of the most trials, for a cell that does not get them all.
FAR = 1 / 25  # it and its neighbours are all or nothing, alike
BESIDE = 1 / 16  # on a map, it always fails, beside a cell that does not
EDGE = 1 / 8  # at either end of a rise
INSIDE = 1 / 4  # on a map, among cells that are all mixed
RARE = 0.08  # a rate of success below every contour
SMALL_NMSE = 1e-6  # differences below this are the solvers' rounding and bias, and need no more trials


def rungs(most: int) -> np.ndarray:
    """The numbers of trials at which a cell can stop. All but the last are the same for any `most`."""
    doublings = FIRST_RUNG * 2 ** np.arange(most.bit_length())
    return np.append(doublings[doublings < most], most)


def neighbours(cells: Sequence[Cell]) -> np.ndarray:
    """Pairs of indices, in both orders, of the cells that are next to each other along one parameter."""
    places = [(n, m, k, np.inf if snr_db is None else snr_db) for n, m, k, snr_db in cells]
    pairs: list[tuple[int, int]] = []
    for axis in range(len(Cell._fields)):
        lines = defaultdict(list)
        for i in sorted(range(len(places)), key=lambda i: places[i][axis]):
            lines[places[i][:axis] + places[i][axis + 1 :]].append(i)
        pairs += [pair for line in lines.values() for pair in itertools.pairwise(line)]
    return np.array(pairs + [pair[::-1] for pair in pairs], int).reshape(-1, 2)


def needed_trials(counts: np.ndarray, sums: Sums, ks: np.ndarray, pairs: np.ndarray, most: int) -> np.ndarray:
    """For each cell and series, a rung. Where `counts` is 0 the cell is impossible, and needs none."""

    def beside(marked: np.ndarray) -> np.ndarray:
        """How many of each cell's neighbours are marked."""
        found = np.zeros(marked.shape, int)
        np.add.at(found, pairs[:, 0], marked[pairs[:, 1]])
        return found

    possible = counts > 0
    has_success, has_failure = sums.successes > 0, sums.successes < counts
    mixed, on_map = has_success & has_failure, beside(np.ones_like(possible)) > 2
    first_success = has_success & ~mixed & (beside(has_failure) > 0)
    last_failure = has_failure & ~mixed & (beside(has_success) > 0)

    along_curve = np.full(counts.shape, FAR)
    along_curve[last_failure | (beside(first_success) > 0)] = EDGE
    along_curve[mixed | first_success] = 1  # rare failures decide the 95 % point

    across_map = np.full(counts.shape, FAR)
    across_map[last_failure] = BESIDE
    across_map[mixed] = np.where(beside(mixed) > 2, INSIDE, 1)[mixed]
    across_map[first_success | (mixed & (sums.successes < RARE * counts))] = EDGE

    shares = np.where(on_map, across_map, along_curve)
    for series in np.flatnonzero((shares * possible).max(axis=0) < 1):  # no rise is seen, so look harder at both ends
        cells = np.flatnonzero(possible[:, series])
        shares[[*cells[:1], *cells[-1:]], series] = 1
    shares = np.maximum(shares, _spread(counts, sums, ks))
    steps = rungs(most)
    return possible * steps[np.searchsorted(steps, np.minimum(shares, 1) * most)]


def _spread(counts: np.ndarray, sums: Sums, ks: np.ndarray) -> np.ndarray:
    """The share of the trials with which the partial recovery rate and the error are as steady, on their charts, as a
    recovery rate of 50 % is with all of them. That has a deviation of ½, and the error's axis is logarithmic."""
    size = np.maximum(counts, 1)
    found_variance = (sums.hit_squares / size - (sums.hits / size) ** 2) / ks**2
    nmse = sums.nmse / size
    relative_variance = (sums.nmse_squares / size - nmse**2) / (nmse + SMALL_NMSE) ** 2
    return np.maximum(found_variance / 0.5**2, relative_variance / 4**2)
