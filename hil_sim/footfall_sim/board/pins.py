"""A stand-in for `machine.Pin`."""

from . import wire
from .power_chips import switch_off
from .world import World

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Callable
    from typing import Any


class Pins:
    """The class itself: its constants, and calling it for a pin."""

    IN, OUT, OPEN_DRAIN = 0, 1, 2
    PULL_UP, PULL_DOWN = 1, 2
    IRQ_FALLING, IRQ_RISING = 4, 8

    def __init__(self, world: World, hold_pin: "int | None") -> None:
        self.world, self.hold_pin = world, hold_pin
        self.driven_low: dict[int, Callable[[], bool]] = {}  # by another chip, while this holds
        self.parts: dict[int, str] = {}  # as `World.fault` names them
        self.are_deaf = self.has_interrupted = False

    def __call__(
        self, number: "Any", mode: int = -1, pull: int = 0, value: int = 0, hold: bool = False
    ) -> "Pin":
        pin = Pin(self, number, mode == self.OUT, int(pull == self.PULL_UP))
        if mode == self.IN:
            self.world.on_pin[number] = pin.drive
        elif number == self.hold_pin and not value:
            switch_off(self.world)
        elif hold or value:
            pin.value(value)
        return pin


class Pin:
    def __init__(self, pins: Pins, number: "Any", is_output: bool, level: int) -> None:
        self.number, self._level, self._pins = number, level, pins
        self._world, self._is_output = pins.world, is_output
        self._handler: Any = None
        self._trigger = 0
        self.is_in_rtc_domain = False  # as an ESP32 leaves it after it could have woken by it

    def init(self, mode: int, pull: int = 0) -> None:
        self.is_in_rtc_domain = False

    def true_level(self) -> int:
        """Of an input that is active when low."""
        driver = self._pins.driven_low.get(self.number)
        is_active = driver() if driver else not self._level
        return int(not self._world.fault(self._pins.parts.get(self.number, ""), is_active))

    def value(self, level: int = -1) -> int:
        if level < 0 and not self._is_output:
            return 0 if self.is_in_rtc_domain else self.true_level()
        if level >= 0 and level != self._level and self._is_output:
            self._world.enter()
            self._world.tell(wire.PIN_OUT, bytes([level]) + str(self.number).encode())
            self._world.leave()
        self._level = self._level if level < 0 else level
        return self._level

    def __call__(self, level: int = -1) -> int:
        return self.value(level)

    def on(self) -> None:
        self.value(1)

    def off(self) -> None:
        self.value(0)

    def toggle(self) -> None:
        self.value(1 - self._level)

    def irq(self, handler: "Any", trigger: int) -> None:
        self._handler, self._trigger = handler, trigger

    def drive(self, level: int) -> None:
        edge = (Pins.IRQ_RISING if level else Pins.IRQ_FALLING) * (level != self._level)
        self._level = level
        if edge & self._trigger and self._handler and not self._pins.are_deaf:
            self._pins.has_interrupted = True
            self._handler(self)
