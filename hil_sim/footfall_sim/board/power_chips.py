"""What measures a board's battery and switches it off, after the makers' documents."""

import errno

from . import wire
from .world import TICKS_MASK, Halt, World

TYPE_CHECKING = False
if TYPE_CHECKING:
    from typing import Any


_CHARGING_MV = 120  # what the charging current adds, across the cell's own resistance
_WAKING_MS, _WAKING_AT_A_START_MS, _TIMER_MS = 8, 500, 100


def switch_off(world: World) -> None:
    world.tell(wire.SWITCHED_OFF)
    raise Halt


class Axp192:
    """The M5StickC Plus's power chip, as far as a hub uses it."""

    address, burst_register, fastest_hz = 0x34, -1, 400_000

    def __init__(self, world: World) -> None:
        self._world, self._measuring = world, False

    def write(self, register: int, value: int) -> None:
        if register == 0x33:
            self._world.tell(wire.CHARGER, bytes([value]))
        elif register == 0x32 and value & 0x80:
            switch_off(self._world)
        elif register == 0x82:
            self._measuring = value >= 0x80

    def read(self, register: int, count: int) -> bytes:
        steps = self._world.battery_mv * 10 // 11 * (self._measuring and register == 0x78)
        return bytes([steps >> 4, steps & 15])


class Adc:
    """The class, and a pin behind a divider that halves the battery's voltage."""

    ATTN_11DB = 3

    def __init__(self, world: World, pin: object) -> None:
        self._world, self._pin, self._is_wired = world, pin, False

    def __call__(self, pin: "Any", atten: int = 0) -> "Adc":
        self._is_wired = pin.number == self._pin and atten == self.ATTN_11DB
        return self

    def read_uv(self) -> int:
        return (
            (self._world.battery_mv + _CHARGING_MV * self._world.has_cable) * 500 * self._is_wired
        )


class M5Pm1:
    """The M5StickS3's power chip. The IMU's interrupt is on its G4, and its own on its G1."""

    address, burst_register, fastest_hz = 0x6E, -1, 100_000

    def __init__(self, world: World, slept_before: bool) -> None:
        """It keeps its power, and so its settings, while the processor restarts."""
        self._world, self._registers = world, bytearray(256)
        self._registers[0x06], self._registers[0x13], self._registers[0x49] = 0x17, 0x1F, 0x2A
        self._heard_at, self._woken_at, self._waking_ms = (
            -1,
            0,
            _WAKING_AT_A_START_MS * slept_before,
        )
        self._level, self._had_cable = 1, world.has_cable
        self._changed_at: int | None = None  # G4, while it slept
        world.states.append(self._states)

    def _is_asleep(self) -> bool:
        idle_ms = (self._world.ticks - self._heard_at) & TICKS_MASK
        return 0 < 1000 * (self._registers[0x09] & 15) < idle_ms

    def _states(self) -> int:
        registers = self._registers
        # With a click disabled and a pin set to interrupt, it flashes the LED by itself.
        flashes = (registers[0x49] | registers[0x4A]) & 1 and registers[0x16] >> 2 & 3 == 1
        states = wire.LED_ON * bool(registers[0x06] & 0x10 or flashes)
        states |= wire.POWER_CHIP_AWAKE * (not self._is_asleep())
        states |= wire.SIDE_BUTTON_RESETS * (not registers[0x49] & 1)
        return states | wire.SIDE_BUTTON_SWITCHES_OFF * (not registers[0x4A] & 1)

    def hear_traffic(self) -> None:
        """Whoever it is for."""
        if self._heard_at < 0:
            self._woken_at = self._world.ticks
        elif self._is_asleep():
            self._woken_at, self._waking_ms = self._world.ticks, _WAKING_MS
        self._heard_at = self._world.ticks

    def is_about_to_interrupt(self) -> bool:
        return self._changed_at is not None

    def interrupts(self) -> bool:
        """Whether it pulls its G1 low."""
        registers, world = self._registers, self._world
        level, cable = world.chip.interrupt_level(), world.has_cable
        if level is None:  # with no pull, it floats
            level = 1 if registers[0x15] & 3 == 1 else world.ticks // 700 & 1
        if level != self._level and self._changed_at is None:
            self._changed_at = world.ticks
        # Asleep, it looks at its pins only by a timer.
        waited_ms = (world.ticks - (self._changed_at or 0)) & TICKS_MASK
        if self._changed_at is not None and (waited_ms >= _TIMER_MS or not self._is_asleep()):
            registers[0x40] |= 0x10 * (not registers[0x10] & 0x10)
            self._changed_at = None
        registers[0x41] |= (1 if cable else 2) * (cable != self._had_cable)
        self._level, self._had_cable = level, cable
        is_routed = registers[0x16] >> 2 & 3 == 1 and registers[0x10] & 2
        return bool(
            is_routed and (registers[0x40] & ~registers[0x43] or registers[0x41] & ~registers[0x44])
        )

    def _answer(self) -> None:
        if (self._world.ticks - self._woken_at) & TICKS_MASK < self._waking_ms:
            raise OSError(errno.EIO)
        self.interrupts()

    def write(self, register: int, value: int) -> None:
        self._answer()
        if register == 0x0C and value == 0xA1:
            switch_off(self._world)
        is_status = 0x40 <= register <= 0x42  # in which a zero clears its bit
        self._registers[register] = value & self._registers[register] if is_status else value

    def read(self, register: int, count: int) -> bytes:
        self._answer()
        self._registers[0x04] = 4 | self._world.fault("cable", self._world.has_cable)
        self._registers[0x22:0x24] = self._world.battery_mv.to_bytes(2, "little")
        return bytes(self._registers[register : register + count])
