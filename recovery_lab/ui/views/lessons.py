"""The lessons: a question, a control or two, a picture and a takeaway."""

from collections.abc import Callable, Mapping
from typing import NamedTuple

import pandas as pd
import streamlit as st

from recovery_lab.charts import lessons as charts
from recovery_lab.charts.applications import motion
from recovery_lab.charts.phase_transition import curves
from recovery_lab.charts.playground.result import coefficients
from recovery_lab.charts.playground.why import cosines
from recovery_lab.charts.real_signals import Rebuilt, spectrum
from recovery_lab.charts.theme import THEORY
from recovery_lab.experiments.metrics import Success
from recovery_lab.scheduling.compiling import Stage
from recovery_lab.scheduling.jobs import Need, all_of
from recovery_lab.studies import lessons
from recovery_lab.studies.applications import equations, typesetting
from recovery_lab.studies.applications.case import answers_of
from recovery_lab.studies.applications.equations import Equations
from recovery_lab.studies.phase_transition import headlines
from recovery_lab.studies.phase_transition.view import Phase
from recovery_lab.studies.playground.outcomes import ProblemSettings, SolverSettings, marks_table
from recovery_lab.studies.real_signals.sound import Sampling, tones_in
from recovery_lab.ui import exhibits, frame, live, settings, startup, text
from recovery_lab.ui.cache import cached
from solvers.registry import SOLVERS

Link = tuple[frame.Page, Mapping[str, object]]
Takeaway = Callable[[Phase, pd.DataFrame, headlines.Theory], str]

PRIMER = (
    "We see only **n measurements** y = Ax of **m unknowns** x, of which just **k are not zero**. **OLS** here is"
    " *orthogonal* least squares, not ordinary: it picks columns of A one at a time, each the one that best explains"
    " what is left of y."
)


def _conclude(sentence: str) -> None:
    st.info(text.literal(sentence), icon=":material/lightbulb:")


def _sweep(phase: Phase, takeaway: Takeaway) -> Link:
    spec = phase.spec
    run = live.attach("lesson", Need(spec.design(), spec.trials), all_of(phase.theory()))

    def draw() -> None:
        table, theory = spec.tabulate(run.records()), run.results()
        sentence, gap = takeaway(phase, table, theory), headlines.gap(phase, table, theory)
        figure = curves.phase_curves(phase, table, theory, gap[1:] if gap else None, height=320)
        exhibits.chart("Lesson", figure, sentence, say=False)
        _conclude(sentence)

    live.show(run, draw, below=True)
    fixed = {"m": phase.at.m, "L": spec.L[0], "matrix": spec.matrix, "signal": spec.signal, "seed": spec.seed}
    along = {"n": phase.at.n, "k_values": ",".join(map(str, spec.k))} if phase.axis == "k" else {"k": phase.at.k}
    return frame.PHASE, {"axis": phase.axis, "solvers": ",".join(spec.solvers), "trials": spec.trials, **fixed, **along}


def _sparsity() -> Link:
    with st.grid(min_column_width=175):
        case = ProblemSettings(n=settings.lesson_n.control(), m=100, k=settings.lesson_k.control())
    outcomes = cached(lessons.shortest_solution, case), cached(lessons.by_ols, case)
    sentence = lessons.sparsity_takeaway(case, *outcomes)
    exhibits.chart("Lesson", coefficients(outcomes, Success()), sentence, say=False, data=lambda: marks_table(outcomes))
    _conclude(sentence)
    return frame.PLAYGROUND, vars(case)


def _coherence() -> Link:
    matrix = settings.lesson_matrix.control(buttons=True)
    return _sweep(lessons.against_k(("ols", "omp"), matrix=matrix), lessons.coherence_takeaway)


def _picks() -> Link:
    with st.container(width=320):
        L = settings.lesson_L.control()
    return _sweep(lessons.against_k(("ols", "gols"), L=L), lessons.picks_takeaway)


def _flat() -> Link:
    signal = settings.lesson_signal.control(buttons=True)
    return _sweep(lessons.against_k(("ols", "gols", "bp"), signal=signal), lessons.flat_takeaway)


def _noise() -> Link:
    with st.container(width=320):
        case = ProblemSettings(n=160, m=256, k=36, snr_db=settings.lesson_snr_db.control(), signal="decaying")
    (sizes, found), level = lessons.sizes_found(cached(lessons.by_ols, case)), lessons.noise_level(case)
    sentence = lessons.noise_takeaway(sizes, found, level)
    exhibits.chart("Lesson", charts.sizes_against_noise(sizes, found, level), sentence, say=False)
    _conclude(sentence)
    return frame.PLAYGROUND, vars(case)


def _guarantee() -> Link:
    with st.container(width=320):
        k = settings.lesson_k.control()
    return _sweep(cached(lessons.against_n, k), lessons.guarantee_takeaway)


def _ball() -> Link:
    with st.container(width=320):
        tilt = settings.lesson_tilt.control()
    a, *answers = lessons.smallest_on_line(tilt)
    sentence = lessons.ball_takeaway(tilt, *answers)
    tilts = sorted({*settings.lesson_tilt.stops, tilt})
    for order, place, answer in zip((1, 2), st.columns(2), answers, strict=True):
        with place:
            figure = charts.ball_and_line(a, answer, order, settings.lesson_tilt.name, tilts)
            exhibits.chart(f"The ℓ{order} ball", figure, sentence, say=False)
    _conclude(sentence)
    return frame.PLAYGROUND, {"solvers": "bp"}


def _sampling() -> Link:
    with st.grid(min_column_width=260):
        spacing = settings.spacing.control(buttons=True)
        sampling = Sampling(tones_in(settings.tones.default), settings.kept.control(), spacing)
    sentence = cached(lessons.sampling_takeaway, sampling)
    figure = spectrum(sampling, Rebuilt("match", THEORY, lessons.matched(sampling), 0), height=320)
    exhibits.chart("Lesson", figure, sentence, say=False)
    _conclude(sentence)
    return frame.APPLICATIONS, {"source": "sound", "spacing": spacing, "kept": sampling.n}


def _matrix() -> Link:
    with st.container(horizontal=True, gap="large"):
        kind = settings.lesson_kind.control(buttons=True)
        with st.container(width=260):
            case = ProblemSettings(n=settings.lesson_n.control(), m=128, k=6, matrix=kind)
    found, rate = cached(lessons.matrix_quality, case)
    sentence = lessons.matrix_takeaway(case, found, rate)
    exhibits.chart("Lesson", cosines(found, height=320), sentence, say=False)
    _conclude(sentence)
    return frame.PLAYGROUND, vars(case) | {"show": "why"}


def _equations() -> Link:
    with st.container(width=320):
        case = Equations("lorenz", settings.lesson_degree.control())
    found = cached(answers_of, case, ("omp", "swap"), SolverSettings())
    paths, sentence = cached(lessons.motions_of, case), lessons.equations_takeaway(case, found)
    for place, name in zip(st.columns(2), found, strict=True):
        with place:
            solver, note = SOLVERS[name], equations.motion_note(case, paths[name])
            st.markdown(f"**{solver.label}**: {equations.verdict(case, found[name])}")
            exhibits.chart(
                f"Motion by {solver.label}", motion(case, paths[name], solver.colour, 170, note), sentence, say=False
            )
            st.markdown(typesetting.as_markdown(found[name], case.truth, case.terms, case.names))
    _conclude(sentence)
    return frame.APPLICATIONS, {"source": "equations", "degree": case.degree}


class Lesson(NamedTuple):
    question: str
    background: str
    show: Callable[[], Link]


LESSONS = {
    "sparsity": Lesson(
        "How can a few equations fix 100 unknowns?",
        "Each panel shows the true x as rings, and a method's answer as dots.",
        _sparsity,
    ),
    "coherence": Lesson(
        "When does OLS beat OMP?",
        "OMP picks the column that points most nearly along what is left of y. OLS first removes the part of each"
        " column that earlier picks cover. Each point is the share of random problems solved, with n = 64 and m = 128.",
        _coherence,
    ),
    "picks": Lesson(
        "What does picking several columns at once buy?",
        "For OLS, one wrong pick is fatal. GOLS takes L columns a step, more than it needs, and keeps the best k at the"
        " end. Each point is the share of random problems solved, with n = 64 and m = 128.",
        _picks,
    ),
    "flat": Lesson(
        "Why does ℓ1 win on ±1 signals?",
        "ℓ1 picks no columns: of all x that fit, it takes the one whose sizes add up to least. Each point is the share"
        " of random problems solved, with n = 64 and m = 128.",
        _flat,
    ),
    "noise": Lesson(
        "What does noise do to the smallest non-zero?",
        "Noise makes every column look a little useful. The dashed line is about the most that it lends a wrong one.",
        _noise,
    ),
    "guarantee": Lesson(
        "How far is a guarantee from reality?",
        "Hashemi and Vikalo prove that OLS succeeds at least as often as the thick purple line says, and the dashed"
        " one is a sharper proof of ours. The blue one is how often OLS did succeed, with m = 256.",
        _guarantee,
    ),
    "ball": Lesson(
        "Why does ℓ1 find sparse answers?",
        "One measurement of two unknowns leaves a whole line of solutions. Each method grows its ball until it touches"
        " that line: a diamond for ℓ1, and a circle for ordinary least squares (ℓ2). Drag the line.",
        _ball,
    ),
    "sampling": Lesson(
        "Why do random samples beat even ones?",
        "A second of sound holds two tones, which are ringed, and we keep only a few of its samples. The chart shows"
        " how well a tone of each frequency matches those.",
        _sampling,
    ),
    "matrix": Lesson(
        "What makes a matrix good?",
        "Each pair of A's 128 columns has a cosine: 0 if they are perpendicular, and 1 if they cannot be told apart."
        " The largest is the coherence μ, which no matrix can bring below the Welch bound.",
        _matrix,
    ),
    "equations": Lesson(
        "Can a motion give away its equations?",
        "Lorenz's equations have only seven terms. Each solver looks for them among all monomials in x, y and z, from a"
        " simulated trajectory in grey. A wrong term is red, and a missing one is boxed.",
        _equations,
    ),
}


def teach(name: str) -> None:
    lesson, order = LESSONS[name], list(LESSONS)
    st.markdown(f"{PRIMER} {lesson.background}" if name == order[0] else lesson.background)
    if name != order[0]:
        startup.wait_for(Stage.EVERYTHING)
    page, given = lesson.show()
    with st.container(horizontal=True, vertical_alignment="center"):
        if name != order[-1]:
            following = order[order.index(name) + 1]
            st.button("Next lesson", icon=":material/arrow_forward:", on_click=settings.lesson.set, args=(following,))
        frame.link(page, f"Open this in {page.title}", given, afresh=True, icon=":material/open_in_full:")
    if name != order[0]:
        st.caption(PRIMER)
