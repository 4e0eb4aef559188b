"""The decorator for the formulas that are compiled."""

from pathlib import Path

from kernel_cache import compiler

SHARED_FILES = [Path(__file__).with_name("factors.py")]

compiled = compiler(SHARED_FILES, nogil=True, error_model="numpy")
