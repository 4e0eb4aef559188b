"""The command that reproduces the paper's figures."""

import re

import pandas as pd
import pytest

from recovery_lab.cli import main


@pytest.mark.slow
def test_the_paper_command_writes_pages_that_stand_alone(tmp_path):
    assert main(["paper", "--out", str(tmp_path / "new"), "--trials", "5", "--figures", "1", "2", "7"]) == 0
    page = (tmp_path / "new" / "figure-7.html").read_text(encoding="utf-8")
    assert page.count('class="plotly-graph-div"') == 3
    assert not re.search(r"<script[^>]* src=", page)
    for number in (1, 2, 7):
        pdf = (tmp_path / "new" / f"figure-{number}.pdf").read_bytes()
        assert pdf.startswith(b"%PDF") and b"/Type3" not in pdf
    assert len(pd.read_csv(tmp_path / "new" / "figure-7.csv")) == 7 * 32
    assert set(pd.read_csv(tmp_path / "new" / "claims.csv")["figure"]) == {"figure-1", "figure-2", "figure-7"}


@pytest.mark.slow
def test_two_trials_decide_nothing_about_rates(tmp_path):
    assert main(["paper", "--out", str(tmp_path), "--trials", "2", "--figures", "2", "6", "7"]) == 0
    claims = pd.read_csv(tmp_path / "claims.csv")
    about_rates = claims[~claims["The paper's claim"].str.contains("quick|slow")]
    assert (len(about_rates), set(about_rates["In this run"])) == (7, {"… undecided"})
