"""What a figure of the paper is made of."""

from collections import Counter
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field
from typing import NamedTuple

import pandas as pd

from recovery_lab.charts.plot import Plot
from recovery_lab.plots.style import Painter
from recovery_lab.scheduling.jobs import Bundle, Need
from recovery_lab.wording import listing

QUICK, FULL = 100, 1000  # trials
YES, PARTLY, NO, OPEN = "✓ holds", "≈ partly", "✕ does not hold", "… undecided"


@dataclass(frozen=True)
class Choices:
    trials: int = QUICK
    seed: int = 0
    snr_reading: str = "norms"  # Figure 3
    signal: str = "gaussian"  # Figure 3


class Claim(NamedTuple):
    says: str
    verdict: str
    found: str


class Panel(NamedTuple):
    name: str
    figure: Plot
    sentence: str


@dataclass(frozen=True)
class Report:
    panels: Sequence[Panel]
    claims: Sequence[Claim]
    table: pd.DataFrame
    notes: Sequence[str] = field(default_factory=list)
    painters: Sequence[Painter] = ()  # the panels for a PDF

    def summary(self) -> str:
        words = {YES: "borne out", PARTLY: "partly borne out", NO: "not borne out", OPEN: "undecided"}
        counts = Counter(claim.verdict for claim in self.claims)
        parts = [f"{counts[verdict]} {word}" for verdict, word in words.items() if counts[verdict]]
        return (
            f"The paper's claims in this run: {listing(parts)}."
            if parts
            else "The claims are judged when the run ends."
        )

    def claim_table(self) -> pd.DataFrame:
        return pd.DataFrame(self.claims, columns=["The paper's claim", "In this run", "Found"])


@dataclass(frozen=True)
class Figure:
    number: int
    title: str
    setting: str  # the paper's
    needs: Callable[[Choices], Sequence[Need]]
    report: Callable[[Choices, Bundle], Report]  # from whatever is finished
    page: str  # where its settings can be changed
    link: Callable[[Choices], Mapping[str, object]]


def verdict(holds: bool, partly: bool = False) -> str:
    return YES if holds else PARTLY if partly else NO
