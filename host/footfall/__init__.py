"""Gait analysis that runs on the wearable itself. `__all__` is the whole public API."""

from importlib import import_module
from typing import TYPE_CHECKING, Any

from .errors import FootfallError, InputError, LinkError, OutputError

if TYPE_CHECKING:
    from .bridge.events import Event
    from .bridge.recording import record
    from .pipeline.analyze import analyze
    from .pipeline.results.output import Results
    from .study.cohort import batch
    from .study.comparison import Comparison, compare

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
    "Comparison": "study.comparison",
    "Event": "bridge.events",
    "Results": "pipeline.results.output",
    "analyze": "pipeline.analyze",
    "batch": "study.cohort",
    "compare": "study.comparison",
    "record": "bridge.recording",
}


def __getattr__(name: str) -> Any:
    if name not in _HOMES:
        raise AttributeError(f"module 'footfall' has no attribute {name!r}")
    return getattr(import_module(f".{_HOMES[name]}", __name__), name)
