"""Let a still hub turn its gyro off and leave the bus alone, until a wire wakes it.

Nothing about the wire is taken on trust. If it fails, the hub polls the chip with the gyro on; and
if the chip's own watch fails, the hub stops dozing.
"""

import esp32
import machine

from . import ledger, restarts, ticks
from .compat import Port, const, words

# The chip is asked all the same, after each of these waits in turn. At one fixed period, every
# look could fall on the same moment of a steady stride, when the foot lies flat.
_CHECKS_MS = (19_000, 23_000, 27_000)
_TEST_MS = const(3_600_000)
_IN_TIME_MS = const(150)  # a sleeping power chip looks at its pins every 100 ms
_MOST_IDLE = const(8)  # wakings with nothing behind them, less those with something
_MOVED_MG = const(100)  # three times what the chip is told to watch for
_UNTESTED = "The wire from the IMU failed its test, so the hub polls instead, at a higher current."
_IDLE = "The hub was woken again and again by nothing, so it polls instead, at a higher current."
_MUTE = "The IMU moved and did not wake the hub. Some walking may be missing."


class Waker:
    def __init__(self, chip: Port, power_chip: Port, number: int, account: ledger.Ledger) -> None:
        self._chip, self._power_chip, self._ledger = chip, power_chip, account
        self._pin = machine.Pin(number, machine.Pin.IN, machine.Pin.PULL_UP)  # low at an event
        self._pins = (self._pin,)
        self.is_broken = self.is_blind = self.saw_cable = self._is_tested = False
        self._checked_at = self._tested_at = self._idle = self._check = 0
        self._resting_mg, self._now_mg = words(3), words(3)

    def take_back(self) -> None:
        self._pin.init(machine.Pin.IN, machine.Pin.PULL_UP)

    def rest(self) -> None:
        self._chip.read_acceleration(self._resting_mg)
        self._chip.rest()
        self._power_chip.watch(True)
        if not (self._is_tested and 0 <= ticks.since(self._tested_at) < _TEST_MS):
            self._is_tested, self._tested_at = True, ticks.now()
            if not self._passes_test():
                self._give_up(_UNTESTED)
        self._power_chip.clear_events()
        # An event that came before that would now be lost.
        self.saw_cable = self._power_chip.has_cable()
        if not self.is_broken:
            esp32.wake_on_ext1(self._pins, esp32.WAKEUP_ALL_LOW)
        self._checked_at = ticks.now()

    def _passes_test(self) -> bool:
        """Turning the IMU's pin over is an event, as a movement is."""
        self._power_chip.clear_events()
        was_quiet = self._pin.value()
        self._chip.invert_interrupt(True)
        has_fired = self._fires_in_time()
        self._chip.invert_interrupt(False)
        return was_quiet and has_fired

    def _fires_in_time(self) -> bool:
        began = ticks.now()
        while self._pin.value() and ticks.since(began) < _IN_TIME_MS:
            ticks.sleep(10)
        return not self._pin.value()

    def wake_if_stirred(self, is_wanted: bool) -> bool:
        """Say whether the chip has been woken."""
        if not (is_wanted or self.is_broken or self._is_stirred()):
            return False
        esp32.wake_on_ext1(None, esp32.WAKEUP_ALL_LOW)
        self._chip.wake()
        self._power_chip.watch(False)
        return True

    def _is_stirred(self) -> bool:
        if self._pin.value():
            return ticks.since(self._checked_at) > _CHECKS_MS[self._check] and self._was_missed()
        if self._chip.has_moved():
            self._ledger.add(ledger.BY_MOTION, 1)
            self._idle = max(0, self._idle - 1)
        elif self._power_chip.has_cable():
            self.saw_cable = True
        else:
            self._ledger.add(ledger.BY_NOTHING, 1)
            self._idle += 1
            if self._idle == _MOST_IDLE:
                self._give_up(_IDLE)
        return True

    def _was_missed(self) -> bool:
        self._checked_at, apart_mg = ticks.now(), 0
        self._check = (self._check + 1) % len(_CHECKS_MS)
        self._chip.read_acceleration(self._now_mg)
        for axis in range(3):
            apart_mg = max(apart_mg, abs(self._now_mg[axis] - self._resting_mg[axis]))
        has_moved = self._chip.has_moved()
        if not has_moved and apart_mg < _MOVED_MG:
            return False
        if self._fires_in_time():  # it moved only just now
            self._ledger.add(ledger.BY_MOTION, 1)
        else:
            self.is_blind = not has_moved
            self._give_up(_MUTE)
        return True

    def _give_up(self, fault: str) -> None:
        self.is_broken = True
        restarts.note(fault)
