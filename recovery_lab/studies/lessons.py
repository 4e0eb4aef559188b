"""The experiments behind the lessons, and each one's takeaway, computed from its result."""

import math
from collections.abc import Sequence
from typing import Any

import numpy as np
import pandas as pd

from recovery_lab.experiments.batches import run_batch
from recovery_lab.experiments.design import Cell, Design, Series
from recovery_lab.experiments.spec import Spec
from recovery_lab.problems.sound import BLOCK
from recovery_lab.studies.applications.case import Answers
from recovery_lab.studies.applications.equations import Equations
from recovery_lab.studies.correlations import Correlations, correlations
from recovery_lab.studies.formulas import Model, points_of
from recovery_lab.studies.phase_transition import grids, headlines
from recovery_lab.studies.phase_transition.view import Phase
from recovery_lab.studies.playground.outcomes import Outcome, ProblemSettings, SolverSettings, judged, solve_case
from recovery_lab.studies.real_signals.sound import Sampling, in_hertz, recover
from recovery_lab.wording import counted, percent
from solvers import Recovery, StopReason, basis_pursuit
from solvers.lasso import default_lam
from theory import noiseless_bound
from theory.search import least_n

TRIALS, MATRIX_TRIALS = 200, 50
N, M, KS = 64, 128, tuple(range(1, 42, 2))


def against_k(solvers: tuple[str, ...], **settings: Any) -> Phase:
    return Phase(Spec(n=(N,), m=(M,), k=KS, solvers=solvers, trials=TRIALS, **settings), "k", Cell(N, M, 10))


def against_n(k: int, snr_db: float | None = None, solvers: tuple[str, ...] = ("ols",)) -> Phase:
    at = Cell(40, 256, k, snr_db)
    ns = tuple(grids.automatic("n", at, Model()))
    spec = Spec(n=ns, m=(at.m,), k=(k,), snr_db=(snr_db,), solvers=solvers, trials=TRIALS)
    return Phase(spec, "n", at, overlays=("theorem", "sharper"))


def by_ols(case: ProblemSettings) -> Outcome:
    outcome = solve_case(case, "ols", SolverSettings())
    assert isinstance(outcome, Outcome)  # only cvxpy can fail
    return outcome


def shortest_solution(case: ProblemSettings) -> Outcome:
    """Ordinary least squares, which knows nothing of sparsity."""
    problem = case.problem()
    x = np.asarray(np.linalg.lstsq(problem.A, problem.y)[0], float)
    recovery = Recovery(x, np.flatnonzero(x), float(np.linalg.norm(problem.y - problem.A @ x)), 1, StopReason.OPTIMAL)
    return judged(problem, "", "Ordinary least squares", recovery)


def sparsity_takeaway(case: ProblemSettings, ordinary: Outcome, sparse: Outcome) -> str:
    if case.n >= case.m:
        return f"With {case.n} equations in {case.m} unknowns only one x fits, and sparsity is not needed. Lower n."
    text = (
        f"Endlessly many x fit these {case.n} equations. Ordinary least squares takes the shortest, which misses the"
        f" truth by {100 * math.sqrt(ordinary.nmse):.0f}\u00a0%."
    )
    if sparse.hits == case.k:
        return (
            f"{text} OLS looks for only {counted(case.k, 'non-zero')}, and finds x exactly: sparsity stands in for the"
            f" other {case.m - case.n} equations."
        )
    return (
        f"{text} OLS finds only {sparse.hits} of the {case.k} non-zeros: sparsity helps, but it needs a few equations"
        " for each. Raise n."
    )


def _halfway(phase: Phase, table: pd.DataFrame, *series: Series) -> list[float] | None:
    """The k up to which each succeeds half the time; None until all are known."""
    places = headlines.crossings(phase, table, 0.5)
    return [places[one] for one in series] if all(one in places for one in series) else None


def _clearly_ahead(phase: Phase, table: pd.DataFrame, leader: Series, rival: Series) -> bool:
    """Whether the low end of the leader's band reaches further at 50 % than the high end of the rival's."""
    lows, highs = (headlines.crossings(phase, table.assign(err=table[end]), 0.5) for end in ("err_low", "err_high"))
    return leader in lows and rival in highs and lows[leader] > highs[rival]


def coherence_takeaway(phase: Phase, table: pd.DataFrame, theory: headlines.Theory) -> str:
    if not (found := _halfway(phase, table, Series("ols"), Series("omp"))):
        return headlines.NOTHING_YET
    ols, omp = found
    text = f"OLS succeeds half the time up to k ≈ {ols:.0f}, and OMP up to k ≈ {omp:.0f}."
    if ols > 1.25 * omp:
        return f"{text} When columns are alike, most of each is already explained, and only OLS allows for that."
    return f"{text} When columns are nearly perpendicular, almost all of each is new, so the two rules nearly agree."


def picks_takeaway(phase: Phase, table: pd.DataFrame, theory: headlines.Theory) -> str:
    L = phase.spec.L[0]
    if not (found := _halfway(phase, table, Series("ols"), Series("gols", L))):
        return headlines.NOTHING_YET
    one, several = found
    text = f"One pick at a time succeeds half the time up to k ≈ {one:.0f}, and {L} at a time up to k ≈ {several:.0f}."
    if L == 1:
        return f"{text} With L = 1, GOLS is OLS."
    if _clearly_ahead(phase, table, Series("gols", L), Series("ols")):
        return f"{text} The spare picks forgive early mistakes, and it never takes more than {N // L} steps."
    if _clearly_ahead(phase, table, Series("ols"), Series("gols", L)):
        return f"{text} With at most {N // L} steps, it has too few chances to learn from the residual."
    return f"{text} That is too close to call."


def flat_takeaway(phase: Phase, table: pd.DataFrame, theory: headlines.Theory) -> str:
    if not (found := _halfway(phase, table, Series("bp"), Series("gols", 2), Series("ols"))):
        return headlines.NOTHING_YET
    l1, gols, ols = found
    text = f"ℓ1 succeeds half the time up to k ≈ {l1:.0f}, GOLS up to {gols:.0f} and OLS up to {ols:.0f}."
    if _clearly_ahead(phase, table, Series("bp"), Series("gols", 2)):
        return (
            f"{text} With sizes this alike, no column stands out for a greedy solver to start from. ℓ1 does not mind."
        )
    if _clearly_ahead(phase, table, Series("gols", 2), Series("bp")):
        return f"{text} Unequal sizes let a greedy solver peel off the large ones first. ℓ1 gains nothing from them."
    return f"{text} ℓ1 and GOLS are too close to call: unequal sizes help only GOLS, and here they just bring it level."


def guarantee_takeaway(phase: Phase, table: pd.DataFrame, theory: headlines.Theory) -> str:
    if not (gap := headlines.gap(phase, table, theory)):
        return headlines.NOTHING_YET
    _, m, k, _ = phase.at
    p2_starts = least_n(lambda n: noiseless_bound(n, m, k, 0.5, 1 - 1e-9).p2 > 0, 64 * k)
    text = (
        f"{headlines.gap_sentence(phase, *gap)} Its proof gives most ground where it asks the true columns to be well"
        f" conditioned in every direction at once: that step alone says nothing below n = {p2_starts:,}."
    )
    if ours := points_of(theory, "sharper", gap[1]):
        text += f" Ours asks only about the residual's direction, and needs n = {ours[0].value:,.0f}."
    return text


def noise_level(case: ProblemSettings) -> float:
    """σ√(2 ln m): about the largest coefficient that noise alone gives one of m columns. It is LASSO's default λ."""
    problem = case.problem()
    return default_lam(problem.A, problem.y, problem.noise_norm)


def sizes_found(outcome: Outcome) -> tuple[np.ndarray, np.ndarray]:
    """The true magnitudes, largest first, and which of them were found."""
    order = np.argsort(-np.abs(outcome.truth))[: outcome.k]
    return np.abs(outcome.truth[order]), np.isin(order, outcome.found)


def noise_takeaway(sizes: Sequence[float] | np.ndarray, found: np.ndarray, level: float) -> str:
    above = np.asarray(sizes) > level
    text = f"OLS finds {(found & above).sum()} of the {above.sum()} non-zeros above the noise level"
    if above.all():
        return f"{text}. Even the smallest is {min(sizes) / level:.1f} times that level. Add noise."
    return (
        f"{text}, and {(found & ~above).sum()} of the {(~above).sum()} below it. Exact recovery needs every one, so it"
        " is the smallest non-zero that decides, however large the rest are."
    )


def smallest_on_line(degrees: float) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
    """One measurement aᵀx of x = (1, 0). Returns a, and the solutions with the least ℓ1 norm and the least ℓ2 norm."""
    a = np.array([math.cos(math.radians(degrees)), math.sin(math.radians(degrees))])
    return a, basis_pursuit(a[None], a[:1], engine="path").x, a * a[0]


def ball_takeaway(degrees: float, by_l1: np.ndarray, by_l2: np.ndarray) -> str:
    miss = float(np.linalg.norm(by_l2 - [1, 0]))
    circle = f"The circle touches off the axes, so its answer is not sparse, and misses by {miss:.2f}."
    circle = circle if miss > 1e-9 else "Only at this one tilt does the circle find x too."
    if abs(degrees) == 45:
        return f"The line lies along a side of the diamond, so all points of that side tie. {circle}"
    if np.allclose(by_l1, [1, 0]):
        return f"The diamond first touches the line at a corner, and that is x itself. Corners are sparse. {circle}"
    return f"The diamond touches at the other corner, which is wrong: this measurement sees more of x₂. {circle}"


def matched(sampling: Sampling) -> np.ndarray:
    """The kept samples with silence between them. Its spectrum is how well each tone matches those samples."""
    sound = np.zeros(BLOCK)
    sound[sampling.times] = sampling.kept()[0][0] * BLOCK / sampling.n
    return sound


def sampling_takeaway(sampling: Sampling) -> str:
    recovered = recover(sampling, "aols", SolverSettings(), 0).blocks[0]
    heard, tones = sampling.heard(recovered), sampling.sound.tones
    result = f"OLS finds {in_hertz(heard)}{'' if heard == tones else f', not {in_hertz(tones)}'}."
    if sampling.spacing == "even":
        strengths = sampling.spectrum(matched(sampling))[1]
        twins = int((strengths > 0.99 * strengths.max()).sum())
        return f"{twins} different tones match best, all equally, and no solver can tell which is real. {result}"
    if heard == tones:
        return f"Random samples smear the false matches into a low floor, and the true tones stand out. {result}"
    return f"With so few samples, the floor of false matches is as high as the true tones. {result} Keep more."


def matrix_quality(case: ProblemSettings) -> tuple[Correlations, float]:
    """The correlations of the case's matrix, and how often OMP succeeds on matrices of its kind."""
    design = Design((Cell(*case.size),), (Series("omp"),), matrix=case.matrix)
    return correlations(case.problem().A), float(np.mean(run_batch(design, range(MATRIX_TRIALS))["hits"] == case.k))


def matrix_takeaway(case: ProblemSettings, found: Correlations, rate: float) -> str:
    typical = (np.searchsorted(np.cumsum(found.counts), found.counts.sum() / 2) + 0.5) / len(found.counts)
    text = (
        f"Two columns typically have a cosine of {typical:.2f}, and at worst {found.coherence:.2f}. OMP finds"
        f" {case.k} non-zeros in {percent(rate)} of {MATRIX_TRIALS} trials."
    )
    if typical > 0.5:
        return f"{text} Columns this alike stand in for one another, however many rows there are."
    return f"{text} A good matrix keeps all columns nearly perpendicular. Random ones do, and more so with each row."


def equations_takeaway(case: Equations, found: Answers) -> str:
    omp, swaps = (case.right(found[name]) for name in ("omp", "swap"))
    text = f"Among {len(case.terms)} terms, OMP gets {omp} of the 3 equations right, and OLS with swaps gets {swaps}."
    if swaps > omp:
        return (
            f"{text} Powers of the same states are much alike, so a first pick is often wrong, and must be taken back."
        )
    return f"{text} Here taking picks back gains nothing. Change the degree."
