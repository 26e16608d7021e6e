"""The board's clock, and all that reaches it from outside while it sleeps."""

import gc
import struct

from . import wire
from .chips import Chip

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Callable
    from typing import Any

TICKS_MASK = 0x3FFFFFFF
_LATE_MS = 3000


class Halt(BaseException):
    """The board stops running: it restarts, or has lost its power."""


class World:
    def __init__(self, chip: Chip, pipe_in: "Any", pipe_out: "Any", vm: "Any") -> None:
        self.chip = chip
        self.ticks = 0
        self.serial_in = b""
        self.cabled: object = None
        self.battery_mv = 4000
        self.has_cable = self.is_radio_on = self.is_watchdog_reset = False
        self.bus_us = self.fifo_bytes = 0  # since the last sleep
        self.states: list[Callable[[], int]] = [chip.states]  # each gives bits of wire.STATES
        self._told_states = -1
        self.on_pin: dict[int, Callable[[int], None]] = {}
        self.bus_faults = self.notify_faults = 0
        self.cuts_next_write = self.raises = False
        self.on_radio: Callable[[int, bytes], None] | None = None
        self.timers: list[Callable[[], None]] = []
        self._in, self._out, self._vm = pipe_in, pipe_out, vm
        self._pending: list[bytes] = []
        self._locked = False
        self.faults: dict[str, str] = {}  # of "button", "wire" and "cable"
        self._active_since: dict[str, int] = {}

    def fault(self, part: str, is_active: bool) -> bool:
        """What the part shows, though it should show this."""
        how = self.faults.get(part)
        if how == "late":
            since = self._active_since[part] = self._active_since.get(part, self.ticks)
            if not is_active:
                del self._active_since[part]
            return is_active and (self.ticks - since) & TICKS_MASK > _LATE_MS
        if how == "chattering":
            return is_active or self.ticks // 100 % 7 < 3
        return is_active if how is None else how == "stuck active"

    def enter(self) -> None:
        """Let a stand-in allocate, which real hardware has no need to.

        It calls `leave` when done.
        """
        if self._locked:
            self._vm.heap_unlock()

    def leave(self) -> None:
        if self._locked:
            self._vm.heap_lock()

    def tell(self, kind: int, payload: bytes = b"") -> None:
        self._pending.append(wire.frame(kind, payload))

    def sleep(self, milliseconds: int) -> None:
        self.enter()
        states = sum([part() for part in self.states]) | wire.RADIO_ON * self.is_radio_on
        if states != self._told_states:
            self._told_states = states
            self._pending.append(wire.number(wire.STATES, states))
        if self.bus_us:
            self.tell(wire.WORK, struct.pack("<II", self.bus_us, self.fifo_bytes // 12))
            self.bus_us = self.fifo_bytes = 0
        self._pending.append(wire.number(wire.SLEEP, milliseconds))
        self._out.write(b"".join(self._pending))
        if not self._vm:  # MicroPython's is unbuffered
            self._out.flush()
        self._pending = []
        try:
            while self._receive(*wire.read(self._in)):
                pass
        except EOFError:
            raise SystemExit from None
        for timer in self.timers:
            timer()
        self.leave()

    def _receive(self, kind: int, payload: bytes) -> bool:
        value = struct.unpack("<I", payload)[0] if len(payload) == 4 else 0
        if kind == wire.WAKE:
            self.ticks = value
        elif kind == wire.SAMPLES:
            self.chip.sense(payload)
        elif kind == wire.OVERRUN:
            self.chip.overrun = True
        elif kind == wire.SERIAL_IN:
            self.serial_in = (self.serial_in + payload)[-65_536:]
        elif kind == wire.NO_MEMORY:
            self.notify_faults = value
        elif kind == wire.BATTERY:
            self.battery_mv = value
        elif kind == wire.CABLE:
            self.has_cable = bool(value)
        elif kind == wire.PIN_IN:
            self.on_pin.get(payload[0], int)(payload[1])
        elif kind == wire.MISBEHAVE:
            part, how = payload.decode().split(":")
            self.faults[part] = how
            self.chip.is_blind = "watch" in self.faults
        elif kind == wire.RAISE:
            self.raises = True
        elif kind == wire.CUT_NEXT_WRITE:
            self.cuts_next_write = True
        elif kind == wire.BUS_FAULT:
            self.bus_faults = value
        elif kind in (wire.LOCK_HEAP, wire.UNLOCK_HEAP):
            self._locked = kind == wire.LOCK_HEAP
        elif kind == wire.MEASURE_HEAP:
            gc.collect()
            self._out.write(wire.number(wire.HEAP, getattr(gc, "mem_alloc", int)()))
        elif self.on_radio:
            self.on_radio(kind, payload)
        return kind != wire.WAKE
