"""The lessons. One that is added here, and named in `settings.lesson`, appears both live and in the static site."""

from collections.abc import Callable
from typing import NamedTuple

from recovery_lab.charts import scenes
from recovery_lab.ui import frame, settings
from recovery_lab.ui.controls import Choice, Number

PRIMER = (
    "We see only **n measurements** y = Ax of **m unknowns** x, of which just **k are not zero**. **OLS** here is"
    " *orthogonal* least squares, not ordinary: it picks columns of A one at a time, each the one that best explains"
    " what is left of y."
)


class Lesson(NamedTuple):
    question: str
    background: str
    controls: tuple[Number | Choice, ...]
    scene: Callable[..., scenes.Scene | scenes.Sweep]  # of the controls' values
    page: frame.Page  # where there is more of it


def _ball(tilt: float) -> scenes.Scene:
    return scenes.ball(settings.lesson_tilt.name, tuple(settings.lesson_tilt.stops), tilt)


def _sampling(spacing: str, kept: int) -> scenes.Scene:
    return scenes.sampling(settings.tones.default, spacing, kept)


LESSONS = {
    "sparsity": Lesson(
        "How can a few equations fix 100 unknowns?",
        "Each panel shows the true x as rings, and a method's answer as dots.",
        (settings.lesson_n, settings.lesson_k),
        scenes.sparsity,
        frame.PLAYGROUND,
    ),
    "coherence": Lesson(
        "When does OLS beat OMP?",
        "OMP picks the column that points most nearly along what is left of y. OLS first removes the part of each"
        " column that earlier picks cover. Each point is the share of random problems solved, with n = 64 and m = 128.",
        (settings.lesson_matrix,),
        scenes.coherence,
        frame.PHASE,
    ),
    "picks": Lesson(
        "What does picking several columns at once buy?",
        "For OLS, one wrong pick is fatal. GOLS takes L columns a step, more than it needs, and keeps the best k at the"
        " end. Each point is the share of random problems solved, with n = 64 and m = 128.",
        (settings.lesson_L,),
        scenes.picks,
        frame.PHASE,
    ),
    "flat": Lesson(
        "Why does ℓ1 win on ±1 signals?",
        "ℓ1 picks no columns: of all x that fit, it takes the one whose sizes add up to least. Each point is the share"
        " of random problems solved, with n = 64 and m = 128.",
        (settings.lesson_signal,),
        scenes.flat,
        frame.PHASE,
    ),
    "noise": Lesson(
        "What does noise do to the smallest non-zero?",
        "Noise makes every column look a little useful. The dashed line is about the most that it lends a wrong one.",
        (settings.lesson_snr_db,),
        scenes.noise,
        frame.PLAYGROUND,
    ),
    "guarantee": Lesson(
        "How far is a guarantee from reality?",
        "Hashemi and Vikalo prove that OLS succeeds at least as often as the thick purple line says, and the dashed"
        " one is a sharper proof of ours. The blue one is how often OLS did succeed, with m = 256.",
        (settings.lesson_k,),
        scenes.guarantee,
        frame.PHASE,
    ),
    "ball": Lesson(
        "Why does ℓ1 find sparse answers?",
        "One measurement of two unknowns leaves a whole line of solutions. Each method grows its ball until it touches"
        " that line: a diamond for ℓ1, and a circle for ordinary least squares (ℓ2). Drag the line.",
        (settings.lesson_tilt,),
        _ball,
        frame.PLAYGROUND,
    ),
    "sampling": Lesson(
        "Why do random samples beat even ones?",
        "A second of sound holds two tones, which are ringed, and we keep only a few of its samples. The chart shows"
        " how well a tone of each frequency matches those.",
        (settings.spacing, settings.kept),
        _sampling,
        frame.APPLICATIONS,
    ),
    "matrix": Lesson(
        "What makes a matrix good?",
        "Each pair of A's 128 columns has a cosine: 0 if they are perpendicular, and 1 if they cannot be told apart."
        " The largest is the coherence μ, which no matrix can bring below the Welch bound.",
        (settings.lesson_kind, settings.lesson_n),
        scenes.matrix,
        frame.PLAYGROUND,
    ),
    "equations": Lesson(
        "Can a motion give away its equations?",
        "Lorenz's equations have only seven terms. Each solver looks for them among all monomials in x, y and z, from a"
        " simulated trajectory in grey. A wrong term is red, and a missing one is boxed.",
        (settings.lesson_degree,),
        scenes.finding_equations,
        frame.APPLICATIONS,
    ),
}
