"""`recovery-lab site`: the lessons as static files."""

import time
from argparse import Namespace

from recovery_lab.site.writing import write_site


def main(arguments: Namespace) -> None:
    start = time.perf_counter()
    size = write_site(arguments.out, lambda title: print(title, flush=True))
    print(f"Wrote {size / 1e6:.1f} MB in {time.perf_counter() - start:.0f} s. Open {arguments.out / 'index.html'}.")
