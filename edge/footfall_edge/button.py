"""The button that makes a home hub listen. One that sticks or chatters must not run it flat."""

import sys

import machine

from . import ledger, restarts
from .compat import Port, const

# Listening for a host that never comes is paid for from a credit, which comes back slowly: at this
# rate it adds a third to the mean current.
_MOST_CREDIT_MS = const(360_000)
_LEAST_CREDIT_MS = const(8000)  # a host needs as long to connect
_EARNED_IN = const(250)  # ms, for each one of credit
_POLLED_SLEEP_MS = const(500)  # where a press cannot end the sleep, it must outlast this
_SPENT = "The button is stuck, or was pressed again and again. It is heeded less for a while."


class Button:
    def __init__(self, number: int, account: ledger.Ledger) -> None:
        self._ledger = account
        self._pin = machine.Pin(number, machine.Pin.IN, machine.Pin.PULL_UP)
        self._handler = self._on_press
        self._was_pressed = self._is_armed = False
        self._credit = _MOST_CREDIT_MS * _EARNED_IN
        self.longest_sleep_ms = _MOST_CREDIT_MS
        self._arm(True)

    def take_back(self) -> None:
        self._pin.init(machine.Pin.IN, machine.Pin.PULL_UP)

    def asks_for(self, passed_ms: int, is_open: bool, is_attended: bool) -> int:
        """For how many ms the hub may listen from now, if the button is pressed; or else 0."""
        self._credit += passed_ms * (1 - _EARNED_IN * is_open)
        if is_attended or self._credit > _MOST_CREDIT_MS * _EARNED_IN:
            self._credit = _MOST_CREDIT_MS * _EARNED_IN
        credit_ms = self._credit // _EARNED_IN
        is_pressed, self._was_pressed = self._was_pressed or not self._pin.value(), False
        if self._is_armed != (credit_ms >= _LEAST_CREDIT_MS):
            self._arm(not self._is_armed)
            if not self._is_armed:
                restarts.note(_SPENT)
        if not (is_pressed and self._is_armed):
            return 0
        if not is_open:
            self._ledger.add(ledger.BY_BUTTON, 1)
        return credit_ms

    def _arm(self, is_armed: bool) -> None:
        self._is_armed = is_armed
        self._pin.irq(self._handler if is_armed else None, machine.Pin.IRQ_FALLING)  # wakes an RP2
        if sys.platform == "esp32":
            import esp32

            try:
                esp32.wake_on_ext0(self._pin if is_armed else None, esp32.WAKEUP_ALL_LOW)
            except ValueError:  # only some of its pins can
                self.longest_sleep_ms = _POLLED_SLEEP_MS

    def _on_press(self, _: Port) -> None:
        self._was_pressed = True
