"""Equations against PySINDy's default, and each application's drag against the Playground's."""

import statistics
import warnings
from collections.abc import Iterator

import numpy as np
import pysindy
from playwright.sync_api import Page

from benchmarks.gestures import drag, plot, watching
from benchmarks.harness import chromium, serving, settle
from benchmarks.report import Row, spelled
from recovery_lab.studies.applications.equations import Equations
from recovery_lab.studies.playground.outcomes import SolverSettings

DRAWS, DRAGS = 20, 3
TYPESET = "[...document.querySelectorAll('.katex-mathml')].map(one => one.textContent).join()"

# Each view's address, its slider, the stop to drag to, and what changes with each new picture.
VIEWS = {
    "Playground": ("?k=2", "k, non-zeros", 29, f"{plot('coefficients')}?.textContent"),
    "Equations": ("applications?duration=1", "Length", 19, TYPESET),
    "Echoes": ("applications?source=echoes&pulse_width=1", "Pulse width", 28, f"{plot('trace')}?.data[1].y.join()"),
    "Spectra": ("applications?source=spectra&peak_width=0.01", "Width", 28, f"{plot('mixture')}?.data[1].y.join()"),
}


def by_pysindy(case: Equations) -> np.ndarray:
    """Its default optimiser, on our states and derivatives."""
    states, slopes, step = case.samples
    with warnings.catch_warnings(action="ignore"):
        model = pysindy.SINDy(feature_library=pysindy.PolynomialLibrary(case.degree)).fit(states, step, x_dot=slopes)
    return np.asarray(model.coefficients())


def equation_rows() -> Iterator[Row]:
    for system in ("lorenz", "rossler", "prey"):
        for degree, numerical in ((2, False), (5, False), (2, True), (5, True)):
            cases = [Equations(system, degree, numerical=numerical, seed=seed) for seed in range(DRAWS)]
            shares = {
                name: np.mean([case.right(case.solve(name, SolverSettings())) / len(case.names) for case in cases])
                for name in ("swap", "gols", "ols", "omp")
            }
            peer = np.mean([case.right(by_pysindy(case)) / len(case.names) for case in cases])
            work = f"equations right: {system}, degree {degree}, {'numerical' if numerical else 'exact'}"
            yield Row(work, ", ".join(f"{name} {share:.2f}" for name, share in shares.items()), f"PySINDy {peer:.2f}")


def picture_seconds(page: Page, url: str, view: str, seed: int) -> float:
    address, slider, stop, picture = VIEWS[view]
    page.goto(f"{url}/{address}&seed={seed}")
    settle(page)
    with watching(page, picture) as pictures:
        drag(page.get_by_role("slider", name=slider), stop, seconds=2.5)
    return float(np.mean(np.diff([seen for seen, _ in pictures[1:]])))


def rows() -> Iterator[Row]:
    yield from equation_rows()
    with serving() as server, chromium() as browser:
        page = browser.new_page(viewport={"width": 1280, "height": 720})
        times = [[picture_seconds(page, server.url, view, seed) for view in VIEWS] for seed in range(DRAGS)]
    floor, *others = (statistics.median(column) for column in zip(*times, strict=True))
    for view, seconds in zip(list(VIEWS)[1:], others, strict=True):
        yield Row(
            f"each picture of a drag in {view}",
            spelled(seconds),
            f"Playground {spelled(floor)}",
            seconds / floor,
            at_most=2,
        )
