"""The Cost page."""

from tests.helpers import (
    finished,
    open_page,
    said,
    trace_names,
)


def test_the_cost_page():
    assert "from k = 57 by Table I as printed, and from k = 67" in said(open_page("pages/cost.py", n=64))
    assert "OLS, counted" in trace_names(finished(open_page("pages/cost.py", cost="counted")))
    assert len(trace_names(finished(open_page("pages/cost.py", cost="times", most_m=128)))) == 7
