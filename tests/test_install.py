"""The installed product, away from the checkout. These need the package index, so they run in CI only."""

import os
import subprocess
import sys
import sysconfig
import venv

import psutil
import pytest
from playwright.sync_api import expect

from benchmarks.harness import chromium, serving
from tests.helpers import PINS, ROOT
from tools import pins

COMPILING = 600_000  # milliseconds

pytestmark = [pytest.mark.slow, pytest.mark.skipif(not os.environ.get("CI"), reason="set CI=true to test installation")]


@pytest.mark.parametrize(("platform", "python"), pins.SUPPORTED)
def test_every_supported_system_gets_a_pinned_wheel_of_all_that_it_needs(platform, python):
    pinned = {line.partition(";")[0] for line in PINS.read_text().splitlines()}
    assert {f"{name}=={version}" for name, version in pins.check(PINS, platform, python).items()} <= pinned


@pytest.mark.parametrize("source", ["wheel", "git"])
def test_the_command_serves_the_themed_dashboard_from_any_folder(tmp_path, monkeypatch, source):
    target = f"git+{ROOT.as_uri()}"
    if source == "wheel":
        subprocess.run([sys.executable, "-m", "build", "--outdir", tmp_path, ROOT], check=True, capture_output=True)
        target = next(tmp_path.glob("*.whl"))
    home = tmp_path / "environment"
    venv.create(home)
    pip = [sys.executable, "-m", "pip", "--python", home / "bin" / "python", "install", "--quiet", "--constraint", PINS]
    if source == "git":
        # The wheel's run shows that the declared dependencies suffice and that the kernels compile where they land.
        monkeypatch.setenv("NUMBA_DISABLE_JIT", "1")
        next(home.glob("lib/*/site-packages")).joinpath("borrowed.pth").write_text(sysconfig.get_path("purelib"))
        pip += ["--no-deps", "--ignore-installed"]
    subprocess.run([*pip, "--no-compile", target], check=True)

    with (
        serving([str(home / "bin" / "recovery-lab"), "--no-browser", "--port"], tmp_path) as server,
        chromium() as browser,
    ):
        page = browser.new_page()
        page.goto(server.url)
        expect(page.get_by_text("by cvxpy (CLARABEL)").first).to_be_visible(timeout=COMPILING)
        page.get_by_role("link", name="Cost").click()
        expect(page.get_by_text("from k = 37 by Table I").first).to_be_visible()
        expect(page.get_by_test_id("stSidebar")).to_have_css("background-color", "rgb(243, 244, 248)")
        listening = [c.laddr.ip for c in psutil.Process(server.pid).net_connections() if c.status == "LISTEN"]
        assert listening
        assert set(listening) <= {"127.0.0.1", "::1"}
