"""Custody: the one stored fact that says whose walking a hub's records are."""

import math
from dataclasses import dataclass
from enum import StrEnum
from typing import Any

TICKS_WRAP_MS = 2**30
SAME_VISIT_S = 2 * 3600  # a named participant who is recorded again within this is still there


class Purpose(StrEnum):
    VISIT = "visit"
    WEEK = "week"


@dataclass(frozen=True)
class Edge:
    """A moment. On the hub's own clock too, no step of the host's clock can move it."""

    unix_s: float
    boot: int | None = None
    ticks_ms: int = 0

    def moved_to(self, unix_s: float) -> "Edge":
        ticks_ms = self.ticks_ms + round(1000 * (unix_s - self.unix_s))
        return Edge(unix_s, self.boot, ticks_ms % TICKS_WRAP_MS)


@dataclass(frozen=True, kw_only=True)
class Custody:
    """One hub with one person. Its `hub` and `taken_s` identify it, whatever is corrected."""

    participant: str
    hub: str
    taken_s: float
    site: str
    purpose: Purpose
    session: int  # from 1; the custodies of one sitting share it
    since: Edge | None  # None if it takes in all that the hub held
    until: Edge | None = None  # None while it lasts
    is_void: bool = False  # the hub was never handed over, or was never worn
    is_cut_short: bool = False  # its recording broke off, so it ends with the last that was stored
    is_simulated: bool = False

    @property
    def since_s(self) -> float:
        return self.since.unix_s if self.since else -math.inf

    @property
    def until_s(self) -> float:
        return self.until.unix_s if self.until else math.inf

    @classmethod
    def from_stored(cls, stored: dict[str, Any]) -> "Custody":
        edges: dict[str, Any] = {
            name: stored[name] and Edge(**stored[name]) for name in ("since", "until")
        }
        return cls(**{**stored, **edges, "purpose": Purpose(stored["purpose"])})
