"""Beat on a pin while the wearer is frozen, at the cadence at which they last walked."""

import machine

from .. import ticks
from ..compat import const
from ..link.outbox import Outbox

_PULSE_MS = const(60)


class Beat:
    def __init__(self, pin: int, outbox: Outbox) -> None:
        self._pin, self._outbox = machine.Pin(pin, machine.Pin.OUT, value=0), outbox
        self._is_beating = False
        self._polled_at = self._into_beat_ms = 0

    def poll(self) -> None:
        step_ms = self._outbox.cue_ms
        if self._is_beating and step_ms:
            # What a poll came late by is carried over, so that the beat does not slow.
            self._into_beat_ms = (self._into_beat_ms + ticks.since(self._polled_at)) % step_ms
        else:
            self._into_beat_ms = 0
        self._is_beating, self._polled_at = step_ms > 0, ticks.now()
        self._pin.value(self._is_beating and self._into_beat_ms < _PULSE_MS)
