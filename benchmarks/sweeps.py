"""Whole sweeps against a plain loop and against cvxpy, and how they scale."""

import subprocess
import sys
from collections.abc import Iterator
from dataclasses import replace

import numpy as np
import spams

from benchmarks.report import Row, race, seconds, spelled
from recovery_lab.experiments import Spec, run_sweep
from recovery_lab.problems import make_problem

AOLS = Spec(n=(128,), m=(256,), k=tuple(range(2, 65, 2)), solvers=("aols",), trials=1000)
FIGURE_6 = replace(AOLS, solvers=("ols", "gols", "omp", "bp", "lasso"), L=(2, 4, 6))
LOOP_TRIALS = 40

CHILD = """
import sys, time
from recovery_lab.experiments import Spec
from recovery_lab.experiments import run_sweep
run_sweep(Spec(n=8, m=8, k=(3, 4), solvers="aols", trials=1))
spec, start = Spec.from_toml(sys.argv[1]), time.perf_counter()
run_sweep(spec)
seconds = time.perf_counter() - start
print(seconds, next(line.split()[1] for line in open("/proc/self/status") if line.startswith("VmHWM")))
"""


def plain_loop() -> None:
    """What one would write with SPAMS: the leanest draw that NumPy offers, and one call for each problem."""
    rng = np.random.Generator(np.random.SFC64(0))
    for _ in range(LOOP_TRIALS):
        for k in AOLS.k:
            A = rng.standard_normal((256, 128)).T
            A /= np.sqrt(np.einsum("ij,ij->j", A, A))
            support = rng.permutation(256)[:k]
            y = A[:, support] @ rng.standard_normal((k, 1))
            np.array_equal(np.sort(spams.omp(y, A, L=k, numThreads=1).indices), np.sort(support))


def spams_successes() -> list[int]:
    """On the sweep's own problems."""
    counts = dict.fromkeys(AOLS.k, 0)
    for trial in range(LOOP_TRIALS):
        for k in AOLS.k:
            p = make_problem(128, 256, k, trial=trial)
            A = np.asfortranarray(p.A / np.linalg.norm(p.A, axis=0))
            counts[k] += set(spams.omp(p.y[:, None].copy("F"), A, L=k, numThreads=1).indices) == set(p.support)
    return list(counts.values())


def in_fresh_process(spec: Spec) -> tuple[float, float]:
    """Seconds, and peak resident megabytes."""
    output = subprocess.run([sys.executable, "-c", CHILD, spec.to_toml()], capture_output=True, check=True).stdout
    time, kilobytes = map(float, output.split())
    return time, kilobytes / 1024


def tenfold(name: str, spec: Spec, most: float | None) -> Row:
    """The two sizes take turns, so that a drift in the machine's speed falls on both."""
    runs = [(*in_fresh_process(AOLS), *in_fresh_process(spec)) for _ in range(3)]
    time, memory, larger_time, larger_memory = np.median(runs, axis=0)
    ours, base = f"{spelled(larger_time)}, {larger_memory:.0f} MB", f"{spelled(time)}, {memory:.0f} MB"
    return Row(f"AOLS sweep, ten times {name}", ours, f"as above {base}", larger_time / time, at_most=most)


def rows() -> Iterator[Row]:
    assert run_sweep(replace(AOLS, trials=LOOP_TRIALS))["successes"].tolist() == spams_successes()
    one, two, loop = race(lambda: run_sweep(AOLS, jobs=1), lambda: run_sweep(AOLS, jobs=2), plain_loop, rounds=7)
    loop *= AOLS.trials / LOOP_TRIALS
    yield Row("AOLS sweep, one core, speed-up", spelled(one), f"SPAMS loop {spelled(loop)}", loop / one, at_least=10)
    yield Row("AOLS sweep, two cores, speed-up", spelled(two), f"one core {spelled(one)}", one / two, at_least=1.7)

    few, tables = replace(FIGURE_6, trials=5, engine="cvxpy"), []
    long = seconds(lambda: tables.append(run_sweep(few, jobs=2)))
    short = seconds(lambda: run_sweep(replace(few, trials=1), jobs=2))  # the difference leaves out starting up
    assert tables[0]["successes"].tolist() == run_sweep(replace(few, engine="path"))["successes"].tolist()
    reference, ours = (long - short) / 4 * FIGURE_6.trials, seconds(lambda: run_sweep(FIGURE_6, jobs=2))
    yield Row(
        "Figure 6, two cores, speed-up", spelled(ours), f"cvxpy {spelled(reference)}", reference / ours, at_least=100
    )

    yield tenfold("the trials", replace(AOLS, trials=10_000), None)
    yield tenfold("m", replace(AOLS, m=(2560,)), 15)
