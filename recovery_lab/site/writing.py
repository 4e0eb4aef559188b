"""The site's files: one page, plotly.js, and a script of data for each lesson."""

import base64
import html
import json
import shutil
from collections.abc import Callable
from pathlib import Path
from string import Template

from recovery_lab.site.states import PAGES, TITLES, as_html, computed
from recovery_lab.ui.components import BROWSER, PLOTLY
from recovery_lab.ui.lessons import PRIMER

HERE = Path(__file__).parent


def _import_map() -> str:
    """A page that is opened from a folder may not fetch modules, so it carries them, each under a bare name."""
    imports = {}
    for path in sorted(BROWSER.glob("*.js")):
        source = path.read_text("utf-8").replace(' from "./', ' from "lab/')
        imports[f"lab/{path.name}"] = f"data:text/javascript;base64,{base64.b64encode(source.encode()).decode()}"
    return json.dumps({"imports": imports})


def _page() -> str:
    return Template((HERE / "index.html").read_text("utf-8")).substitute(
        styles=(BROWSER / "components.css").read_text("utf-8") + (HERE / "site.css").read_text("utf-8"),
        imports=_import_map(),
        links="".join(
            f'<a href="?lesson={name}" data-lesson="{name}">{html.escape(TITLES[name])}</a>' for name in PAGES
        ),
        primer=as_html(PRIMER),
    )


def write_site(folder: Path, starting: Callable[[str], object] = str) -> int:
    """Returns the bytes written. Other files in the folder are left alone. `starting` is told each lesson's title."""
    (folder / "lessons").mkdir(parents=True, exist_ok=True)
    written = [folder / "index.html", folder / "plotly.min.js"]
    for name, lesson in PAGES.items():
        starting(TITLES[name])
        written.append(folder / "lessons" / f"{name}.js")
        written[-1].write_text(f"window.labLesson = {json.dumps(computed(lesson), separators=(',', ':'))};", "utf-8")
    shutil.copyfile(PLOTLY / "plotly.min.js", folder / "plotly.min.js")
    (folder / "index.html").write_text(_page(), "utf-8")
    return sum(path.stat().st_size for path in written)
