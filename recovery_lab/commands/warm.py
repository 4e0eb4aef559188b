"""`recovery-lab warm`."""

from argparse import Namespace

from recovery_lab.scheduling.warm import warm_everything


def main(arguments: Namespace) -> None:
    print("Compiling the kernels. This takes about a minute, once.", flush=True)
    warm_everything()
