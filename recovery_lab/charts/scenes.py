"""What each lesson shows for given values of its controls. The live page and the static site both draw these."""

from collections.abc import Callable, Mapping
from typing import NamedTuple

import pandas as pd

from recovery_lab.charts import lessons as charts
from recovery_lab.charts.applications import motion
from recovery_lab.charts.phase_transition import curves
from recovery_lab.charts.playground.result import coefficients
from recovery_lab.charts.playground.why import cosines
from recovery_lab.charts.plot import Plot
from recovery_lab.charts.real_signals import Rebuilt, spectrum
from recovery_lab.charts.theme import THEORY
from recovery_lab.experiments.metrics import Success
from recovery_lab.studies import lessons
from recovery_lab.studies.applications import equations, typesetting
from recovery_lab.studies.applications.case import answers_of
from recovery_lab.studies.applications.equations import Equations
from recovery_lab.studies.phase_transition import headlines
from recovery_lab.studies.phase_transition.view import Phase
from recovery_lab.studies.playground.outcomes import ProblemSettings, SolverSettings, marks_table
from recovery_lab.studies.real_signals.sound import Sampling, tones_in
from solvers.registry import SOLVERS


class Panel(NamedTuple):
    figure: Plot
    name: str = "Lesson"
    above: str = ""  # in Markdown
    below: str = ""  # in Markdown, with LaTeX between dollar signs
    data: pd.DataFrame | None = None  # for its CSV, if that is not the drawn points


class Scene(NamedTuple):
    panels: list[Panel]
    sentence: str
    settings: Mapping[str, object]  # that show the same on a full page


class Sweep(NamedTuple):
    """A scene that needs a sweep first."""

    phase: Phase
    takeaway: Callable[[Phase, pd.DataFrame, headlines.Theory], str]

    @property
    def settings(self) -> Mapping[str, object]:
        spec, at, axis = self.phase.spec, self.phase.at, self.phase.axis
        fixed = {"m": at.m, "L": spec.L[0], "matrix": spec.matrix, "signal": spec.signal, "seed": spec.seed}
        along = {"n": at.n, "k_values": ",".join(map(str, spec.k))} if axis == "k" else {"k": at.k}
        return {"axis": axis, "solvers": ",".join(spec.solvers), "trials": spec.trials, **fixed, **along}

    def scene(self, table: pd.DataFrame, theory: headlines.Theory) -> Scene:
        gap = headlines.gap(self.phase, table, theory)
        figure = curves.phase_curves(self.phase, table, theory, gap[1:] if gap else None, height=320)
        return Scene([Panel(figure)], self.takeaway(self.phase, table, theory), self.settings)


def sparsity(n: int, k: int) -> Scene:
    case = ProblemSettings(n=n, m=100, k=k)
    outcomes = lessons.shortest_solution(case), lessons.by_ols(case)
    panel = Panel(coefficients(outcomes, Success()), data=marks_table(outcomes))
    return Scene([panel], lessons.sparsity_takeaway(case, *outcomes), vars(case))


def coherence(matrix: str) -> Sweep:
    return Sweep(lessons.against_k(("ols", "omp"), matrix=matrix), lessons.coherence_takeaway)


def picks(L: int) -> Sweep:
    return Sweep(lessons.against_k(("ols", "gols"), L=L), lessons.picks_takeaway)


def flat(signal: str) -> Sweep:
    return Sweep(lessons.against_k(("ols", "gols", "bp"), signal=signal), lessons.flat_takeaway)


def noise(snr_db: float) -> Scene:
    case = ProblemSettings(n=160, m=256, k=36, snr_db=snr_db, signal="decaying")
    (sizes, found), level = lessons.sizes_found(lessons.by_ols(case)), lessons.noise_level(case)
    panel = Panel(charts.sizes_against_noise(sizes, found, level))
    return Scene([panel], lessons.noise_takeaway(sizes, found, level), vars(case))


def guarantee(k: int) -> Sweep:
    return Sweep(lessons.against_n(k), lessons.guarantee_takeaway)


def ball(slider: str, stops: tuple[float, ...], tilt: float) -> Scene:
    """Dragging the line moves the `slider`, which has these `stops`."""
    a, *answers = lessons.smallest_on_line(tilt)
    panels = [
        Panel(charts.ball_and_line(a, answer, order, slider, sorted({*stops, tilt})), f"The ℓ{order} ball")
        for order, answer in enumerate(answers, 1)
    ]
    return Scene(panels, lessons.ball_takeaway(tilt, *answers), {"solvers": "bp"})


def sampling(tones: str, spacing: str, kept: int) -> Scene:
    samples = Sampling(tones_in(tones), kept, spacing)
    panel = Panel(spectrum(samples, Rebuilt("match", THEORY, lessons.matched(samples), 0), height=320))
    return Scene(
        [panel], lessons.sampling_takeaway(samples), {"source": "sound", "spacing": spacing, "kept": samples.n}
    )


def matrix(kind: str, n: int) -> Scene:
    case = ProblemSettings(n=n, m=128, k=6, matrix=kind)
    found, rate = lessons.matrix_quality(case)
    return Scene(
        [Panel(cosines(found, height=320))], lessons.matrix_takeaway(case, found, rate), vars(case) | {"show": "why"}
    )


def finding_equations(degree: int) -> Scene:
    case = Equations("lorenz", degree)
    found = answers_of(case, ("omp", "swap"), SolverSettings())
    paths, panels = equations.motions(case, found), []
    for name, answer in found.items():
        solver = SOLVERS[name]
        figure = motion(case, paths[name], solver.colour, 170, equations.motion_note(case, paths[name]))
        above = f"**{solver.label}**: {equations.verdict(case, answer)}"
        below = typesetting.as_markdown(answer, case.truth, case.terms, case.names)
        panels.append(Panel(figure, f"Motion by {solver.label}", above, below))
    return Scene(panels, lessons.equations_takeaway(case, found), {"source": "equations", "degree": degree})


def theorems(k: int, snr_db: float | None) -> Sweep:
    return Sweep(lessons.against_n(k, snr_db, ("aols", "gols", "omp", "bp")), headlines.whole_sentence)
