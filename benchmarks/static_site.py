"""The lessons as static files: their size, their build, and how soon a slider's picture follows."""

import statistics
import tempfile
import time
from collections.abc import Iterator
from pathlib import Path

from benchmarks.harness import chromium
from benchmarks.report import Row, spelled
from recovery_lab.site.writing import write_site

FRAME = 1 / 60

# Seconds from each step of the first slider until the frame that shows its picture.
STEPS = """async () => {
    const [input, times] = [document.querySelector('input'), []];
    const frame = () => new Promise(resolve => requestAnimationFrame(() => setTimeout(resolve)));
    for (let step = 0; step < 20; step += 1) {
        await new Promise(resolve => setTimeout(resolve, 100));
        const start = performance.now();
        input.valueAsNumber = step % (Number(input.max) + 1);
        input.dispatchEvent(new Event('input'));
        await Promise.resolve();
        await frame();
        times.push((performance.now() - start) / 1000);
    }
    return times;
}"""


def slider_rows(folder: Path) -> Iterator[Row]:
    with chromium() as browser:
        page = browser.new_page(viewport={"width": 1280, "height": 720})
        for name in ("sparsity", "picks", "noise", "guarantee", "ball", "matrix", "equations", "theorems"):
            page.goto(f"{(folder / 'index.html').as_uri()}?lesson={name}")
            page.wait_for_selector(".js-plotly-plot .main-svg")
            seconds = statistics.median(page.evaluate(STEPS))
            yield Row(f"a slider's step in {name}", spelled(seconds), "a frame", seconds / FRAME, at_most=2)


def rows() -> Iterator[Row]:
    with tempfile.TemporaryDirectory() as name:
        folder, start = Path(name), time.perf_counter()
        size = write_site(folder) / 1e6
        yield Row("the static site", f"{size:.1f} MB in {spelled(time.perf_counter() - start)}", "20 MB", size / 20, 1)
        first = (
            sum((folder / one).stat().st_size for one in ("index.html", "plotly.min.js", "lessons/sparsity.js")) / 1e6
        )
        yield Row("… before its first picture", f"{first:.1f} MB", "6 MB", first / 6, at_most=1)
        yield from slider_rows(folder)
