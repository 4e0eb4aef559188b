"""Recovery Lab from a script or a notebook."""

import os
import runpy
import subprocess
import sys

import jupytext
import matplotlib.pyplot as plt
import nbclient
import pandas as pd
import pytest

import recovery_lab
from recovery_lab import Spec, make_problem, run_sweep
from recovery_lab.experiments import headless
from solvers import aols, lasso
from tests.helpers import ROOT

EXAMPLES = sorted(path for path in (ROOT / "examples").glob("*.py") if path.name != "mine.py")


def test_every_short_name_is_there_and_none_is_loaded_before_its_use():
    assert all(callable(getattr(recovery_lab, name)) for name in recovery_lab.__all__)
    loaded = subprocess.check_output(
        [sys.executable, "-c", "import sys, recovery_lab.cli; print(*sys.modules)"], text=True
    )
    assert not {"numpy", "pandas", "matplotlib", "sklearn"} & set(loaded.split())


def test_a_recovery_and_a_spec_print_briefly():
    problem = make_problem(60, 2000, 3)
    assert f"3 of 2000 entries: {{{(result := aols(problem.A, problem.y, 3)).support[0]}: " in repr(result)
    assert len(repr(lasso(problem.A, problem.y + 0.1, 1e-3, engine="path"))) < 250
    spec = Spec(n=range(20, 200, 6), m=256, k=(3, 5, 9, 17), snr_db=(None, 20), solvers="aols", adaptive=True)
    assert (
        repr(spec)
        == "Spec(n=range(20, 195, 6), m=256, k=[3, 5, 9, 17], solvers='aols', snr_db=[None, 20.0], adaptive=True)"
    )
    assert eval(repr(spec)) == spec


@pytest.mark.parametrize("adaptive", [False, True])
@pytest.mark.slow
def test_an_interrupt_gives_the_trials_so_far_and_the_same_call_goes_on(monkeypatch, adaptive):
    spec, solve, calls = (
        Spec(n=(10, 20), m=40, k=3, solvers="aols", trials=3000, adaptive=adaptive),
        headless.solve_block,
        [],
    )
    whole = run_sweep(spec)

    def interrupted_once(block, trials):
        calls.append(trials.start)
        if len(calls) == 14:
            raise KeyboardInterrupt
        return solve(block, trials)

    monkeypatch.setattr(headless, "solve_block", interrupted_once)
    with pytest.warns(UserWarning, match=r"Interrupted: this table has only \d+ of 3,000 trials"):
        assert 0 < run_sweep(spec, jobs=1)["trials"].max() < 3000
    pd.testing.assert_frame_equal(run_sweep(spec, jobs=1), whole)
    assert calls.count(0) == 1


def test_progress_shows_only_where_somebody_watches(monkeypatch, capsys):
    bar = headless.tqdm
    monkeypatch.setattr(headless, "tqdm", lambda **options: bar(**options | {"delay": 0}))
    monkeypatch.delitem(sys.modules, "ipykernel", raising=False)
    spec = Spec(n=10, m=20, k=2, solvers="aols", trials=7)
    run_sweep(spec)
    assert capsys.readouterr().err == ""
    monkeypatch.setattr(sys.stderr, "isatty", lambda: True)
    run_sweep(spec)
    assert "7/7" in capsys.readouterr().err


@pytest.mark.parametrize(
    ("own", "name", "works"),
    [("solvers.py", "Spec", False), ("theory.py", "plot_curves", False), ("theory.py", "Spec", True)],
)
def test_a_users_file_that_hides_one_of_our_packages_is_named(tmp_path, own, name, works):
    (tmp_path / own).touch()
    (tmp_path / "script.py").write_text(f"from recovery_lab import {name}")
    ended = subprocess.run([sys.executable, "script.py"], cwd=tmp_path, capture_output=True, text=True)
    assert (ended.returncode == 0, f"Rename it, say to my_{own}" in ended.stderr) == (works, not works)


IMPORT_EVERY_MODULE = """
import importlib, pathlib, recovery_lab

package = pathlib.Path(recovery_lab.__file__).parent
for path in sorted(package.rglob("[a-z]*.py")):
    try:
        importlib.import_module(".".join(path.relative_to(package.parent).with_suffix("").parts))
    except ImportError as error:
        print(path.name, error)
"""


@pytest.mark.parametrize("own", ["solvers.py", "theory.py"])
@pytest.mark.slow
def test_no_module_fails_on_a_hidden_package_without_naming_the_file(tmp_path, own):
    (tmp_path / own).touch()
    errors = subprocess.check_output([sys.executable, "-c", IMPORT_EVERY_MODULE], cwd=tmp_path, text=True).splitlines()
    assert errors
    assert [error for error in errors if f"my_{own}" not in error] == []


@pytest.mark.slow
@pytest.mark.filterwarnings("ignore:FigureCanvasAgg is non-interactive")
@pytest.mark.parametrize("path", EXAMPLES, ids=lambda path: path.stem)
def test_an_example_opens_as_a_notebook_and_draws_a_picture(path):
    assert [cell.cell_type for cell in jupytext.read(path).cells] == ["markdown", "code", "code"]
    plt.close("all")
    runpy.run_path(str(path), run_name="__main__")
    (number,) = plt.get_fignums()
    assert all(ax.has_data() for ax in plt.figure(number).axes)
    plt.close("all")


@pytest.mark.slow
def test_in_a_real_kernel_a_solver_from_a_cell_runs_on_two_jobs(monkeypatch):
    monkeypatch.delenv("MPLBACKEND")
    monkeypatch.setenv("PATH", os.path.dirname(sys.executable), prepend=os.pathsep)
    notebook = jupytext.read(ROOT / "examples" / "solver_against_theorem.py")
    nbclient.execute(notebook, kernel_name="python3", timeout=600)
    outputs = [output for cell in notebook.cells[1:] for output in cell.outputs]
    text = "".join(output.get("text", "") for output in outputs)
    assert "my_omp agrees with OMP" in text and "Warning" not in text
    assert sum("image/png" in output.get("data", {}) for output in outputs) == 1
