import signal

import pytest
from hypothesis import settings

# A shell's background job ignores Ctrl-C, and so would the programs that the tests interrupt.
signal.signal(signal.SIGINT, signal.default_int_handler)

# No deadline: the first example of a test may have to compile a kernel.
settings.register_profile("seeded", derandomize=True, deadline=None, database=None)
settings.load_profile("seeded")

# What a release wrote or took is data, though some of it is Python.
collect_ignore_glob = ["compatibility/release_*"]


def pytest_collection_modifyitems(items):
    """The workflow's tests are the longest: last, they would leave the other workers idle."""
    items.sort(key=lambda item: not item.nodeid.startswith("tests/workflow/"))


@pytest.fixture
def no_proof(monkeypatch):
    """Leave even the smallest trip to the search."""
    for prover in ("TourProver", "RouteProver"):
        for step in ("before_search", "after_search"):
            monkeypatch.setattr(f"motsp.solving.proving.{prover}.{step}", lambda *_: None)
