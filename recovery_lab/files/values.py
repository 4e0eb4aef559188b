"""A list of numbers as people type it."""

import math
import re

from recovery_lab.errors import InputError
from recovery_lab.wording import excerpt

MOST_VALUES = 200


def parse_values(text: str, name: str) -> list[float]:
    """Numbers and ranges, as in "1, 2, 4:64:4" (first:last:step, with the last included)."""
    values: list[float] = []
    for item in filter(None, re.split(r"[,;\s]+", re.sub(r"\s*:\s*", ":", text))):
        try:
            numbers = [float(part) for part in item.split(":")]
        except ValueError:
            numbers = []
        if not 1 <= len(numbers) <= 3 or not all(map(math.isfinite, numbers)):
            raise InputError(f"Values of {name}: {excerpt(item)} is neither a number nor a range such as 4:64:4.")
        first, last, step = numbers[0], numbers[min(1, len(numbers) - 1)], numbers[2] if len(numbers) == 3 else 1
        if step <= 0 or last < first:
            raise InputError(f"Values of {name}: {excerpt(item)} is empty. A range is first:last:step, rising.")
        count = min((last - first) / step + 1e-9, MOST_VALUES) + 1
        values += [first, *(round(first + i * step, 9) for i in range(1, int(count)))]
        if len(values) > MOST_VALUES:
            raise InputError(
                f"Values of {name}: the page takes up to {MOST_VALUES}. List fewer, or use recovery-lab run for more."
            )
    return sorted({int(value) if value.is_integer() else value for value in values})
