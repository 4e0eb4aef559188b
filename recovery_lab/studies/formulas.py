"""The theory that is drawn beside measurements: what each formula says for an experiment, and when it is silent."""

import functools
from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from recovery_lab.experiments.design import Cell
from recovery_lab.experiments.thresholds import crossing
from recovery_lab.problems import MATRICES
from recovery_lab.problems.synthetic import draw_values, noise_share
from recovery_lab.scheduling.jobs import Task
from solvers.recovery import Floats
from theory.bounds import averaged_bound, averaged_requirement
from theory.prediction import derailing_chances, predicted_success
from theory.remark import remark_measurements, remark_probability
from theory.search import least_n
from theory.sharper import sharper_bound, sharper_measurements

MOST_SIGNALS = 1000  # Theorem III.6 is averaged over the signals of at most this many trials
LEAST_RATIO = 1 + 1e-9  # a ratio of exactly 1, as ±1 signals can have, must not pass by rounding
MOST_PREDICTED_K = 200  # a run of the prediction costs k³
RUNG = 1.06  # the n that a prediction needs is interpolated on a ladder of these ratios, which every m shares
MOST_RUNGS = 200


@dataclass(frozen=True)
class Model:
    """What theory needs to know of an experiment, besides a cell."""

    matrix: str = "gaussian"
    signal: str = "gaussian"
    seed: int = 0
    trials: int = MOST_SIGNALS

    def values(self, k: int, count: int) -> Floats:
        """The non-zeros of the first trials' signals, one trial to a row."""
        return _values(self.seed, self.signal, count, max(32, 1 << (k - 1).bit_length()))[:, :k]

    def ratios(self, k: int, snr_db: float | None) -> Floats | None:
        """min|xⱼ| / ‖ν‖ of each trial; None without noise."""
        if snr_db is None:
            return None
        values = self.values(k, min(self.trials, MOST_SIGNALS))
        return np.abs(values).min(axis=1) / (np.linalg.norm(values, axis=1) * noise_share(snr_db))

    def premise_share(self, k: int, snr_db: float | None) -> float:
        """The share of the trials with min|xⱼ| > ‖ν‖. At no n can Theorem III.6 promise more than this."""
        ratios = self.ratios(k, snr_db)
        return 1.0 if ratios is None else float(np.mean(ratios > LEAST_RATIO))


@functools.lru_cache(maxsize=8)
def _values(seed: int, signal: str, count: int, k: int) -> Floats:
    return np.array([draw_values(seed, trial, signal, k) for trial in range(count)])


@dataclass(frozen=True)
class Formula:
    key: str
    titles: tuple[str, str | None]  # without noise and with it; None if it does not cover noise
    guarantee: bool  # else an approximation
    papers: bool
    matrices: tuple[str, ...]
    chance: Callable[[Model, Cell], float]  # of OLS's success
    needed: Callable[[Model, Cell, float], float | None]  # n for a probability; the cell's own n is ignored
    seconds: Callable[[Cell], float] = lambda cell: 1e-4 + 5e-6 * cell.k * (1 if cell.snr_db is None else 20)
    sampled: bool = False  # slow and slightly random, so it is computed only at the measured cells

    def title(self, noisy: bool) -> str:
        without_noise, with_noise = self.titles
        return with_noise if noisy and with_noise else without_noise

    def why_silent(self, matrix: str, noisy: bool) -> str:
        if matrix not in self.matrices:
            kinds = " or ".join(MATRICES[name] for name in self.matrices)
            return f"{self.title(noisy)} does not apply: it is about {kinds} matrices."
        if noisy and self.titles[1] is None:
            return f"{self.titles[0]} does not apply: it is for measurements without noise."
        return ""


def _runs(k: int) -> int:
    """Enough for a standard error under 0.007 up to k = 60, and under 0.02 beyond."""
    return min(4000, max(500, 10**9 // k**3))


@functools.lru_cache(maxsize=512)
def _chances(signal: str, seed: int, n: int, k: int, snr_db: float | None) -> Floats:
    return derailing_chances(n, Model(signal=signal, seed=seed).values(k, _runs(k)), noise_share(snr_db), seed)


def _predicted(model: Model, cell: Cell) -> float:
    if cell.k > MOST_PREDICTED_K:
        return np.nan
    return predicted_success(_chances(model.signal, model.seed, cell.n, cell.k, cell.snr_db), cell.m, cell.k)


def _predicted_need(model: Model, cell: Cell, level: float) -> float | None:
    def n_at(rung: int) -> int:
        return round(cell.k * RUNG**rung) + rung

    def chance(rung: int) -> float:
        return _predicted(model, cell._replace(n=n_at(rung)))

    rung = least_n(lambda rung: rung > MOST_RUNGS or chance(rung) >= level, 32)
    if rung is None or rung > MOST_RUNGS:
        return None
    n = crossing([n_at(rung - 1), n_at(rung)], [chance(rung - 1), chance(rung)], level, _runs(cell.k))
    return cell.k if np.isnan(n) else n


_PAPERS_MATRICES = ("gaussian", "bernoulli")

FORMULAS = {
    formula.key: formula
    for formula in (
        Formula(
            "theorem",
            ("Theorem III.5", "Theorem III.6"),
            guarantee=True,
            papers=True,
            matrices=_PAPERS_MATRICES,
            chance=lambda model, c: averaged_bound(c.n, c.m, c.k, model.ratios(c.k, c.snr_db)),
            needed=lambda model, c, level: averaged_requirement(c.m, c.k, level, model.ratios(c.k, c.snr_db)),
        ),
        Formula(
            "remark",
            ("Remark 1", "Remark 1"),
            guarantee=False,
            papers=True,
            matrices=_PAPERS_MATRICES,
            chance=lambda model, c: remark_probability(c.n, c.m, c.k),
            needed=lambda model, c, level: remark_measurements(c.m, c.k, level),
            seconds=lambda cell: 1e-5,
        ),
        Formula(
            "sharper",
            ("Sharper bound", None),
            guarantee=True,
            papers=False,
            matrices=("gaussian",),
            chance=lambda model, c: sharper_bound(c.n, c.m, c.k),
            needed=lambda model, c, level: sharper_measurements(c.m, c.k, level),
            seconds=lambda cell: 5e-4 + 2.5e-4 * cell.k,
        ),
        Formula(
            "predicted",
            ("Prediction", "Prediction"),
            guarantee=False,
            papers=False,
            matrices=("gaussian",),
            chance=_predicted,
            needed=_predicted_need,
            seconds=lambda c: 1e-5 if c.k > MOST_PREDICTED_K else _runs(c.k) * (1e-6 * c.k + 2e-10 * c.k**3),
            sampled=True,
        ),
    )
}


class Point(NamedTuple):
    formula: str
    cell: Cell
    level: float | None  # None: `value` is the chance at the cell. Else it is the n needed for this level, or NaN
    value: float


def evaluate(key: str, model: Model, cells: tuple[Cell, ...], level: float | None) -> list[Point]:
    formula = FORMULAS[key]
    values = (formula.chance(model, c) if level is None else formula.needed(model, c, level) for c in cells)
    return [Point(key, c, level, np.nan if v is None else v) for c, v in zip(cells, values, strict=True)]


def evaluations(key: str, model: Model, cells: Sequence[Cell], level: float | None = None) -> list[Task]:
    """`evaluate`, cut into short tasks."""
    cells = [cell for cell in cells if cell.k <= cell.m]
    each = max((FORMULAS[key].seconds(cell) for cell in cells), default=1) * (1 if level is None else 8)
    step = max(1, int(0.1 / each))
    chunks = (tuple(cells[i : i + step]) for i in range(0, len(cells), step))
    return [Task(evaluate, (key, model, chunk, level), each * len(chunk)) for chunk in chunks]


def points_of(results: Iterable[list[Point]], key: str, level: float | None = None) -> list[Point]:
    return [point for points in results for point in points if (point.formula, point.level) == (key, level)]
