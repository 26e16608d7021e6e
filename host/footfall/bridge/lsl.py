"""Publish a recording's events as Lab Streaming Layer streams, stamped with when each happened."""

import math
import time
from collections.abc import Callable
from typing import Any

from footfall.errors import FootfallError
from footfall_edge.detector.config import LEG_SITES

from .events import Event

# For each kind of event, its channels: a column of its table each, with the unit.
_CHANNELS = {
    "contact": {"contact": "count"},
    "stride": {
        "length_m": "meters",
        "stride_time_s": "seconds",
        "stance_time_s": "seconds",
        "swing_time_s": "seconds",
        "speed_m_s": "meters/second",
        "heading_change_deg": "degrees",
        "is_flagged": "boolean",
    },
    "freeze": {"frozen": "boolean"},
    "step": {"is_left": "boolean", "step_time_s": "seconds", "is_flagged": "boolean"},
    "turn": {
        "angle_deg": "degrees",
        "duration_s": "seconds",
        "peak_rate_deg_s": "degrees/second",
        "is_flagged": "boolean",
    },
}
_MARKS = {"state": "text", "trial": "text"}
_OF_A_LEG, _OF_A_TRUNK = ("contact", "stride", "freeze"), ("contact", "step", "turn")


class Outlets:
    """Call it with every event. A hub's streams appear as it connects, before its first event."""

    def __init__(self, source: str, clock: Callable[[], float] = time.time) -> None:
        """`source` tells recordings apart, and lets an inlet find one again that was restarted."""
        try:
            import pylsl
        except (ImportError, RuntimeError) as error:  # the second, if it has no library
            raise FootfallError(
                "--lsl needs pylsl: install Footfall with its extra, lsl"
            ) from error
        self._lsl, self._source, self._clock = pylsl, source, clock
        self._marks = self._outlet("trials", "Markers", _MARKS, "string")
        self._outlets: dict[tuple[str | None, str], Any] = {}

    def _outlet(self, name: str, kind: str, channels: dict[str, str], form: str) -> Any:
        name = f"Footfall {name}"
        info = self._lsl.StreamInfo(
            name, kind, len(channels), self._lsl.IRREGULAR_RATE, form, f"{name} {self._source}"
        )
        info.set_channel_labels(list(channels))
        info.set_channel_units(list(channels.values()))
        return self._lsl.StreamOutlet(info)

    def __call__(self, event: Event) -> None:
        if event.site:
            self._open(event.site)
        stamp_s = event.time_s - self._clock() + self._lsl.local_clock()
        if event.kind == "trial":
            self._marks.push_sample([event.values[name] for name in _MARKS], stamp_s)
        elif outlet := self._outlets.get((event.site, event.kind)):
            values = {**event.values, "contact": 1, "is_flagged": bool(event.values.get("flags"))}
            values["is_left"] = event.values.get("side") == "left"
            sample = [values[name] for name in _CHANNELS[event.kind]]
            outlet.push_sample([math.nan if v is None else float(v) for v in sample], stamp_s)

    def _open(self, site: str) -> None:
        for kind in _OF_A_LEG if site in LEG_SITES else _OF_A_TRUNK:
            if (site, kind) not in self._outlets:
                outlet = self._outlet(f"{site} {kind}s", "Gait", _CHANNELS[kind], "double64")
                self._outlets[site, kind] = outlet
