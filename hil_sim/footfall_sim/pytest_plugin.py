"""The `simulated_hub` fixture, which pytest offers to every project that has Footfall installed."""

from collections.abc import Iterator

import pytest


@pytest.fixture
def simulated_hub() -> Iterator[str]:
    """The serial port of a left-foot hub that walks the default `Walker`'s route, in real time."""
    from .simulation import Simulation
    from .walker.walker import Walker

    with Simulation({"left_foot": Walker()}).serve() as served:
        yield served.addresses["left_foot"]
