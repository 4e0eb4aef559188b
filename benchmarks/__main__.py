"""python -m benchmarks [GROUP ...] prints a Markdown table. A missed target is marked; unequal answers are an error."""

import argparse
import importlib

from threadpoolctl import threadpool_limits

GROUPS = ("solves", "sweeps", "pages", "classroom")

parser = argparse.ArgumentParser(prog="python -m benchmarks")
parser.add_argument("groups", nargs="*", help=f"any of {', '.join(GROUPS)} (default: all)")
chosen = parser.parse_args().groups or GROUPS
if unknown := set(chosen) - set(GROUPS):
    parser.error(f"there is no group {', '.join(unknown)}")

print("| work | ours | peer | ratio | target |\n| --- | --- | --- | --- | --- |")
for group in chosen:
    module = importlib.import_module(f"benchmarks.{group}")
    threadpool_limits(1)
    for row in module.rows():
        print(row.markdown(), flush=True)
