"""How large a user's file may be. Each is checked from a header or a count, before the data are expanded."""

import math

from recovery_lab.errors import InputError

MOST_BYTES = 1000 * 2**20
MOST_ENTRIES = 50_000_000  # 400 MB as float64
MOST_COLUMNS = 1_000_000
MOST_ROWS = 2_000_000  # of a text file or a sheet
MOST_TEXT_CELLS = 5_000_000
MOST_WORKBOOK_BYTES = 300 * 2**20  # unpacked
MOST_PIXELS = 64_000_000


def check_bytes(size: int) -> None:
    if size > MOST_BYTES:
        raise InputError(
            f"It holds at least {size / 2**20:,.0f} MB, and the limit is {MOST_BYTES // 2**20:,} MB. Take a part."
        )


def check_shape(shape: tuple[int, ...]) -> None:
    if math.prod(shape) > MOST_ENTRIES or max(shape, default=0) > MOST_ENTRIES:
        raise InputError(
            f"It holds {' × '.join(f'{side:,}' for side in shape)} entries, and the limit is {MOST_ENTRIES:,}. Take a"
            " part of it, or call the solvers from Python, where there is no limit."
        )
