"""Every answer to "how many measurements do I need?", measured and derived."""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from recovery_lab.experiments.design import Cell, Design, series_for
from recovery_lab.experiments.metrics import Success
from recovery_lab.experiments.records import Records
from recovery_lab.experiments.thresholds import Estimate, threshold, trials_for_interval
from recovery_lab.scheduling.jobs import Tasks
from recovery_lab.studies.formulas import FORMULAS, MOST_PREDICTED_K, Model, Point, evaluations, points_of
from recovery_lab.studies.phase_transition.grids import FAR_ENTRIES, FAR_ROWS, geometric, rise_ends
from recovery_lab.wording import percent
from theory.corollaries import corollary_measurements
from theory.donoho_tanner import donoho_tanner_measurements

MOST_SIMULATED_M = 16_384
PREMISE = "Too few signals meet its premise, min|xⱼ| > (1 + δ)‖ν‖."


class Answer(NamedTuple):
    name: str
    kind: str  # "measurement", "guarantee" or "approximation"
    papers: bool
    n: Estimate
    note: str = ""
    solver: str | None = None  # for a measurement, its name in the registry
    formula: str | None = None  # for a formula, its key in `FORMULAS`


def _exactly(n: float = math.nan) -> Estimate:
    return Estimate(n, math.nan, math.nan)


@dataclass(frozen=True)
class Question:
    cell: Cell  # its n is ignored
    probability: float
    model: Model

    @property
    def noisy(self) -> bool:
        return self.cell.snr_db is not None

    @property
    def formulas(self) -> list[str]:
        return [key for key, formula in FORMULAS.items() if not formula.why_silent(self.model.matrix, self.noisy)]

    def design(self, solvers: tuple[str, ...], L: int, engine: str) -> Design | None:
        """None if the problems would be too large to simulate."""
        _, m, k, _ = self.cell
        most = min(m if self.model.matrix == "dct" else FAR_ROWS, 4 * FAR_ENTRIES // m)
        near = rise_ends(m, k) * (4 if self.model.matrix == "coherent" else 1)
        if m > MOST_SIMULATED_M or most <= k or not solvers:
            return None
        ns = {
            *geometric(k, min(most, near), 22),
            *geometric(min(most, near), min(most, near * (6 if self.noisy else 2)), 4),
        }
        cells = tuple(self.cell._replace(n=n) for n in sorted(ns))
        return Design(cells, series_for(solvers, (L,)), self.model.seed, self.model.matrix, self.model.signal, engine)

    def theory(self) -> Tasks:
        return Tasks(
            tuple(t for key in self.formulas for t in evaluations(key, self.model, [self.cell], self.probability))
        )

    def law(self) -> Tasks:
        """The same question at every power of ten for m."""
        cells = [self.cell._replace(m=10**power) for power in range(2, 13)]
        return Tasks(tuple(t for key in self.formulas for t in evaluations(key, self.model, cells, self.probability)))


def measured(question: Question, records: Records, trials: int) -> list[Answer]:
    successes, ns = records.successes(trials, Success()), [cell.n for cell in records.design.cells]
    enough = math.ceil(round(1 / (1 - question.probability), 6))
    answers = []
    for s, series in enumerate(records.design.series):
        if len(successes) < enough:
            n, note = _exactly(), f"It takes at least {enough:,} trials to see {percent(question.probability)}."
        else:
            n = threshold(ns, successes[:, :, s], question.probability)
            always = successes[:, 0, s].mean() >= question.probability
            note = f"Not reached by n = {ns[-1]:,}." if math.isnan(n.value) and not always else ""
            n = _exactly(ns[0]) if math.isnan(n.value) and always else n
            if not note and len(successes) < (wanted := trials_for_interval(question.probability)):
                note = f"Rough: an interval takes {wanted:,} trials."
        answers.append(Answer(series.title, "measurement", False, n, note, series.solver))
    return answers


def derived(question: Question, theory: Sequence[list[Point]]) -> list[Answer]:
    (_, m, k, _), noisy, matrix = question.cell, question.noisy, question.model.matrix
    answers = []
    for key, formula in FORMULAS.items():
        points, note = points_of(theory, key, question.probability), formula.why_silent(matrix, noisy)
        n = points[0].value if points else math.nan
        if not note and not points:
            note = "Not computed yet."
        elif not note and math.isnan(n):
            too_large = f"It is computed for k up to {MOST_PREDICTED_K}." if k > MOST_PREDICTED_K else "Out of reach."
            note = PREMISE if key == "theorem" else too_large
        elif not note and key == "remark":
            note = "For large k. It ignores noise." if noisy else "For large k."
        kind = "guarantee" if formula.guarantee else "approximation"
        answers.append(Answer(formula.title(noisy), kind, formula.papers, _exactly(n), note, formula=key))
    answers.append(_corollary(question))
    silent = noisy or matrix != "gaussian"
    note = (
        "It is for Gaussian matrices without noise."
        if silent
        else "ℓ1's 50\u00a0% point at large sizes, whatever the target."
    )
    n = math.nan if silent else donoho_tanner_measurements(m, k)
    return [*answers, Answer("Donoho–Tanner (ℓ1)", "approximation", False, _exactly(n), note)]


def _corollary(question: Question) -> Answer:
    (_, m, k, snr_db), probability = question.cell, question.probability
    name, ratios = f"Corollary III.{6 if question.noisy else 5}.1", question.model.ratios(k, snr_db)
    if FORMULAS["theorem"].why_silent(question.model.matrix, question.noisy):
        return Answer(name, "guarantee", True, _exactly(), "It is about Gaussian or Bernoulli matrices.")
    ratio = None
    if ratios is not None:  # half of the allowed failures go to signals with a smaller ratio than the one assumed
        ratio = float(np.quantile(ratios, (1 - probability) / 2, method="lower"))
        probability /= float(np.mean(ratios >= ratio * (1 - 1e-12)))
        if ratio <= 1:
            return Answer(name, "guarantee", True, _exactly(), PREMISE)
    return Answer(name, "guarantee", True, _exactly(corollary_measurements(m, k, probability, ratio)))


def ranked(answers: Sequence[Answer]) -> list[Answer]:
    return sorted(answers, key=lambda answer: (math.isnan(answer.n.value), np.nan_to_num(answer.n.value)))


def ranking_sentence(question: Question, answers: Sequence[Answer]) -> str:
    known = [answer for answer in ranked(answers) if not math.isnan(answer.n.value)]
    real = next((a for a in known if a.solver in ("ols", "aols")), None) or next(
        (a for a in known if a.formula == "predicted" or a.solver), None
    )
    promise = next((a for a in known if a.formula == "theorem"), None)
    goal = f"{percent(question.probability)} success"
    if real is None:
        return f"Nothing measured or predicted reaches {goal} here; the table says why."
    text = f"For {goal}, {real.name if real.solver else 'OLS'} {'needs' if real.solver else 'is predicted to need'}"
    text += f" about {real.n.value:,.0f} measurements."
    if promise:
        text += f" {promise.name} asks for {promise.n.value:,.0f}, {promise.n.value / real.n.value:,.0f} times as many."
    return text


def law_sentence(question: Question, law: Sequence[list[Point]]) -> str:
    points = [point for point in points_of(law, "predicted", question.probability) if not math.isnan(point.value)]
    if len(points) < 3:
        return "There is no prediction here to fit the law to."
    x, y = np.log10([float(point.cell.m) for point in points]), np.array([point.value for point in points])
    if np.ptp(y) < 1:
        return f"The predicted n stays at {y[0]:,.0f} for every m."
    slope, k = np.polyfit(x, y, 1)[0], question.cell.k
    return (
        f"Each tenfold rise in m costs OLS about {slope:,.1f} more measurements by the prediction, or"
        f" {slope / (k * math.log(10)):.2f}·k ln 10. A straight line in log m fits with"
        f" R² = {np.corrcoef(x, y)[0, 1] ** 2:.3f}."
    )
