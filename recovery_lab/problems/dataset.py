"""A user's regression problem, and a made-up one to try."""

from dataclasses import dataclass

import numpy as np
import pandas as pd

from solvers.recovery import Floats


@dataclass(frozen=True, eq=False)
class Dataset:
    A: Floats
    y: Floats
    names: tuple[str, ...]
    target: str
    notes: tuple[str, ...] = ()  # all that was changed or left out in reading it
    truth: Floats | None = None


EXAMPLE_RULE = "yield = 20 + 0.05·rain + 1.5·sunshine − 4·slugs + 6 on loam, plus noise"


def example_table() -> pd.DataFrame:
    """Simulated harvests that follow EXAMPLE_RULE, with an identifier, dates, text and a few empty cells."""
    rng, rows = np.random.default_rng(7), 120
    sunshine = rng.normal(6, 1.5, rows)
    table = pd.DataFrame(
        {
            "plot_id": [f"P{i:03}" for i in range(1, rows + 1)],
            "sown": (np.datetime64("2024-03-01") + rng.integers(0, 60, rows)).astype(str),
            "soil": rng.choice(["clay", "loam", "sand"], rows),
            "rain": rng.normal(400, 80, rows).round(),
            "sunshine": sunshine,
            "temperature": 9 + 1.2 * sunshine + rng.normal(0, 1.5, rows),
            "slugs": rng.gamma(2, 0.5, rows),
            **{
                name: rng.normal(10, 2, rows)
                for name in ("wind", "slope", "stones", "weeds", "worms", "shade", "depth")
            },
        }
    ).round(2)
    effects = 0.05 * table["rain"] + 1.5 * table["sunshine"] - 4 * table["slugs"] + 6 * (table["soil"] == "loam")
    table["yield"] = (20 + effects + rng.normal(0, 1.5, rows)).round(1)
    table.loc[[17, 58], "wind"] = np.nan
    return table
