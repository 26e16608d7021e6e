"""Stand-ins for the `machine`, `time` and `select` modules, and for the console."""

import errno

from . import wire
from .world import TICKS_MASK, World

TYPE_CHECKING = False
if TYPE_CHECKING:
    from typing import Any


class Reset(BaseException):
    """The board restarts."""


class Time:
    def __init__(self, world: World) -> None:
        self._world = world
        self.sleep_ms = world.sleep

    def ticks_ms(self) -> int:
        return self._world.ticks

    def ticks_diff(self, later: int, earlier: int) -> int:
        ahead = (later - earlier) & TICKS_MASK
        return ahead if ahead <= TICKS_MASK >> 1 else ahead - TICKS_MASK - 1


class Console:
    """USB serial or a UART. The one cable is on whichever was opened last."""

    def __init__(self, world: World) -> None:
        self._world = world
        self.buffer = world.cabled = self
        self._ready = ((self, 1),)

    def readinto(self, into: bytearray) -> int:
        world = self._world
        world.enter()
        taken, world.serial_in = world.serial_in[: len(into)], world.serial_in[len(into) :]
        into[: len(taken)] = taken
        world.leave()
        return len(taken)

    def write(self, data: "bytes | bytearray", length: int = -1) -> None:
        self._world.enter()
        self._world.tell(wire.SERIAL_OUT, bytes(data if length < 0 else data[:length]))
        self._world.leave()

    def print(self, *values: object, end: str = "\n") -> None:
        self.write((" ".join(map(str, values)) + end).replace("\n", "\r\n").encode())

    def ready(self) -> "tuple[Any, ...]":
        return self._ready if self._world.serial_in and self._world.cabled is self else ()


class Select:
    """The module, and each poller too."""

    POLLIN = 1

    def poll(self) -> "Select":
        return Select()

    def register(self, stream: Console, events: int) -> None:
        self._stream = stream

    def ipoll(self, timeout: int) -> "tuple[Any, ...]":
        return self._stream.ready()


class Pin:
    OPEN_DRAIN = 2

    def __init__(self, number: int, mode: int = 0, value: int = 0) -> None:
        self.number, self.level = number, value

    def value(self, level: int) -> None:
        self.level = level


class _Bus:
    def __init__(self, world: World, wired: bool) -> None:
        self._world, self._chip = world, world.chip if wired else None

    def scan(self) -> "list[int]":
        return [self._chip.address] if self._chip else []

    def _reach(self, address: int) -> "Any":
        self._world.enter()
        if self._world.bus_faults or not self._chip or address != self._chip.address:
            self._world.bus_faults = max(0, self._world.bus_faults - 1)
            raise OSError(errno.EIO)
        return self._chip

    def readfrom_mem(self, address: int, register: int, count: int) -> bytes:
        return self._reach(address).read(register, count)

    def readfrom_mem_into(self, address: int, register: int, into: bytearray) -> None:
        into[:] = self._reach(address).read(register, len(into))
        self._world.leave()

    def writeto_mem(self, address: int, register: int, data: bytes) -> None:
        self._reach(address).write(register, data[0])
        self._world.leave()


class _Timer:
    def __init__(self, world: World) -> None:
        self._world = world

    def init(self, period: int, callback: "Any") -> None:
        self._tick = lambda: callback(self)
        self._world.timers.insert(0, self._tick)

    def deinit(self) -> None:
        self._world.timers.remove(self._tick)


class Machine:
    Pin = Pin

    def __init__(self, world: World, pins: "list[int]") -> None:
        self._world, self._pins = world, pins
        self._fed_at = self._timeout = 0

    def I2C(self, number: int, scl: "Any", sda: "Any", freq: int) -> _Bus:
        return _Bus(self._world, [scl.number, sda.number] == self._pins)

    def UART(self, number: int, baudrate: int, txbuf: int, tx: "Any", rx: "Any") -> Console:
        return Console(self._world)

    def Timer(self, number: int) -> _Timer:
        return _Timer(self._world)

    def WDT(self, timeout: int) -> "Machine":
        if not self._timeout:
            self._world.timers.append(self._watch)
        self._timeout = timeout
        self.feed()
        return self

    def feed(self) -> None:
        self._fed_at = self._world.ticks

    def soft_reset(self) -> None:
        """Timers stop, but the watchdog goes on."""
        self._world.timers[:] = [self._watch] if self._timeout else []

    def reset(self) -> None:
        raise Reset

    def unique_id(self) -> bytes:
        return b"\xe6\x61\x38\x52\xd3\x47\x1a\x2b"

    def _watch(self) -> None:
        if (self._world.ticks - self._fed_at) & TICKS_MASK > self._timeout:
            raise Reset
