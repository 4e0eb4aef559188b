"""The manual's and the docstrings' examples run."""

import re

import pytest

from tests.helpers import ROOT


@pytest.mark.parametrize(
    "page", sorted(path.name for path in (ROOT / "docs").glob("*.md") if "```python" in path.read_text("utf-8"))
)
def test_the_examples_in_the_docs_run(page):
    scope = {}
    for code in re.findall(r"```python\n(.*?)```", (ROOT / "docs" / page).read_text("utf-8"), re.DOTALL):
        exec(code, scope)
    assert len(scope) > 1
