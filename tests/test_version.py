"""The version, and the pins, are the same wherever they are stated."""

import re
from importlib import metadata

import pytest
from packaging.requirements import Requirement

from recovery_lab import __version__, cli
from tests.helpers import PINS, ROOT


def requirements_in(path):
    return [Requirement(line) for line in path.read_text("utf-8").splitlines() if not line.startswith("#")]


def test_the_command_and_the_citation_give_the_version(capsys):
    with pytest.raises(SystemExit, match="0"):
        cli.main(["--version"])
    assert capsys.readouterr().out == f"recovery-lab {__version__}\n"
    assert re.search(r"^version: (.*)$", (ROOT / "CITATION.cff").read_text("utf-8"), re.MULTILINE)[1] == __version__


def test_the_tests_run_on_the_pinned_versions():
    pins = {pin.name: pin.specifier for pin in requirements_in(PINS) if not pin.marker or pin.marker.evaluate()}
    for needed in requirements_in(ROOT / "requirements.txt"):
        if not needed.marker or needed.marker.evaluate():
            installed = metadata.version(needed.name)
            assert installed in needed.specifier
            assert str(pins[needed.name.lower()]) == f"=={installed}", f"{needed.name} is not as pinned: use make test"
