"""Footfall's simulator: a walker with known truth, and hubs that run the real firmware."""

from importlib import import_module
from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    from .happenings import Happening, Hub
    from .program import run_program
    from .scenario import Scenario
    from .session.bench import PinChange
    from .simulation import Simulation
    from .walker.route import Festinate, Freeze, Glance, Pace, Rise, Sit, Stairs, Stop, Turn, Walk
    from .walker.sensor import Sensor
    from .walker.walker import Walker

__all__ = [
    "Festinate",
    "Freeze",
    "Glance",
    "Happening",
    "Hub",
    "Pace",
    "PinChange",
    "Rise",
    "Scenario",
    "Sensor",
    "Simulation",
    "Sit",
    "Stairs",
    "Stop",
    "Turn",
    "Walk",
    "Walker",
    "run_program",
]

# Imported on first use: pytest loads this package's plugin in every project that has Footfall.
_HOMES = {"Simulation": "simulation", "Sensor": "walker.sensor", "Walker": "walker.walker"}
_HOMES |= {"Happening": "happenings", "Hub": "happenings", "Scenario": "scenario"}
_HOMES |= {"PinChange": "session.bench", "run_program": "program"}


def __getattr__(name: str) -> Any:
    if name not in __all__:
        raise AttributeError(f"module 'footfall_sim' has no attribute {name!r}")
    return getattr(import_module(f".{_HOMES.get(name, 'walker.route')}", __name__), name)
