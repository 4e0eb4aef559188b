"""A tab whose network drops is not a closed one."""

import pytest

from recovery_lab.ui import tabs
from tests.helpers import open_page


@pytest.mark.parametrize(("seconds", "works_meanwhile"), [(3, True), (60, False)])
@pytest.mark.slow
def test_a_run_outlasts_a_dropped_connection(page_pool, monkeypatch, seconds, works_meanwhile):
    monkeypatch.setattr(tabs, "_tabs", {})
    app = open_page("pages/phase_transition.py", solvers="aols")
    app.switch_page("pages/cost.py").run()
    app.session_state["tab"].last_seen -= seconds
    tabs.look_at_connections(lambda _: False, pytest.fail, kept_for=100)
    assert page_pool.work(pieces=1) == works_meanwhile
    tabs.look_at_connections(lambda _: True, pytest.fail, kept_for=100)
    assert page_pool.work(pieces=1)
