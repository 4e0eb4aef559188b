import pytest
from hypothesis import HealthCheck, settings
from threadpoolctl import threadpool_limits

settings.register_profile(
    "seeded", derandomize=True, deadline=None, max_examples=60, database=None, suppress_health_check=list(HealthCheck)
)
settings.load_profile("seeded")


@pytest.fixture(autouse=True)
def tabs(monkeypatch):
    """An AppTest has no tab to close, so its background work ends with the test, or on `tabs.clear()`."""
    opened = set()

    def while_open():
        opened.add(tab := object())
        return lambda: tab in opened

    monkeypatch.setattr("recovery_lab.ui.live._while_tab_is_open", while_open)
    yield opened
    opened.clear()


def pytest_collection_finish():
    threadpool_limits(1)
