"""Gait analysis that runs on the wearable itself. The names in `__all__` are the whole public
API.
"""

from importlib import import_module
from typing import TYPE_CHECKING, Any

from .errors import FootfallError, InputError, LinkError, OutputError

if TYPE_CHECKING:
    from .analyzing import analyze
    from .bridge.events import Event
    from .bridge.recorder import record
    from .comparing import Comparison, compare
    from .results import Results
    from .study import batch

__all__ = [
    "Comparison",
    "Event",
    "FootfallError",
    "InputError",
    "LinkError",
    "OutputError",
    "Results",
    "analyze",
    "batch",
    "compare",
    "record",
]

# Imported on first use: numpy, pandas and scipy would take a second off every command.
_HOMES = {
    "Comparison": "comparing",
    "Event": "bridge.events",
    "Results": "results",
    "analyze": "analyzing",
    "batch": "study",
    "compare": "comparing",
    "record": "bridge.recorder",
}


def __getattr__(name: str) -> Any:
    if name not in _HOMES:
        raise AttributeError(f"module 'footfall' has no attribute {name!r}")
    return getattr(import_module(f".{_HOMES[name]}", __name__), name)
