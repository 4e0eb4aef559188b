"""The manual's site. `make site` builds all of it."""

from dataclasses import dataclass

import pytest

from tools.manual import render, typeset
from tools.reference import entry, reference


@pytest.mark.parametrize(("link", "status"), [("#part", 0), ("#gone", 1), ("gone.md", 1), ("index.md#gone", 1)])
def test_a_broken_link_fails_the_build(tmp_path, link, status):
    (source := tmp_path / "source").mkdir()
    (source / "index.md").write_text(typeset(f"# Title\n\n## Part\n\n[See]({link})\n\n```math\nx^2\n```\n"))
    assert render(source, tmp_path / "site") == status
    assert "<msup>" in (tmp_path / "site" / "index.html").read_text("utf-8")


def test_every_export_is_in_the_reference_and_needs_a_docstring():
    @dataclass
    class Bare:
        n: int

    assert "### run_sweep" in reference()
    for exported in (Bare, lambda: 0):
        with pytest.raises(ValueError, match="no docstring"):
            entry("Bare", exported)
