"""Account for a sleeping hub's time, and for what woke it. A real board can then tell its owner."""

import json

from . import ticks
from .compat import Port, const, words
from .link import layout

# In the order of the record's fields. It gives the times in seconds.
PASSED_MS = const(1)
SLEPT_MS = const(2)
LISTENED_MS = const(3)  # with the radio on, and no host or cable
ATTENDED_MS = const(4)  # with one
RESTED_MS = const(5)  # with the gyro off
BY_MOTION = const(6)
BY_BUTTON = const(7)
BY_CABLE = const(8)
BY_NOTHING = const(9)
_HOUR_MS = const(3_600_000)


class Ledger:
    def __init__(self, hub: Port) -> None:
        self._hub, self._counted_at = hub, ticks.now()
        self._hour, self._totals = words(BY_NOTHING + 1), words(BY_NOTHING + 1)

    def add(self, slot: int, amount: int) -> None:
        self._hour[slot] += amount

    def count(self, is_listening: bool, is_attended: bool) -> int:
        """Return the milliseconds since this was last called."""
        hour, sampler = self._hour, self._hub.sampler
        passed_ms, self._counted_at = ticks.since(self._counted_at), ticks.now()
        hour[PASSED_MS] += passed_ms
        hour[ATTENDED_MS if is_attended else LISTENED_MS] += passed_ms * is_listening
        if sampler.is_dozing and sampler.waker:
            hour[RESTED_MS] += passed_ms
        if hour[PASSED_MS] >= _HOUR_MS:
            self._write()
        return passed_ms

    def tell(self) -> None:
        """A host may come now. It finds the totals since the start in the hub's info."""
        self._write()
        self._totals[0] = self._hub.outbox.footfalls
        self._hub.describe(json.dumps(list(self._totals)).encode())

    def _write(self) -> None:
        hour, values = self._hour, self._hub.outbox.values
        values[0] = self._hub.sampler.sample_at(ticks.now())
        for slot in range(PASSED_MS, BY_NOTHING + 1):
            unit = 1000 if slot < BY_MOTION else 1
            values[slot], hour[slot] = hour[slot] // unit, hour[slot] % unit
            self._totals[slot] += values[slot]
        self._hub.outbox.put(layout.POWER)
