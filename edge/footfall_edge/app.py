"""Run somebody's own module on a hub, and keep its faults from the recording."""

import io
import sys

from . import ticks
from .compat import Port, const
from .detector.config import Config
from .library.events import Events
from .link import layout

MODULE = "footfall_app"
_LARGEST = const(500_000_000)
_MOST_A_SECOND = const(20)  # more would crowd the strides out of the link and the log
_PINS = const(4)
_CODE = layout.slot(layout.APP, "code")
_LINE = layout.slot(layout.APP_FAULT, "line")
_ERROR = layout.slot(layout.APP_FAULT, "error_0")
_LETTERS = const(18)


class App:
    """What an app's `on_event(event, hub)` and its `on_poll(hub)`, if any, are given as `hub`."""

    def __init__(self, hub: Port, config: Config) -> None:
        self._outbox, self._sampler = hub.outbox, hub.sampler
        self._events = Events(config, hub.outbox.values)
        self._pins: list[Port] = [None] * _PINS
        self._raised_at, self._for_ms = [0] * _PINS, [0] * _PINS
        self._sent, self._counted_at = 0, ticks.now()
        self._on_event: Port = None
        try:
            module = __import__(MODULE)
            self._on_poll = getattr(module, "on_poll", None)
            self._on_event, hub.outbox.listener = module.on_event, self._events
        except Exception as error:
            self._stop(error)

    def send(self, code: int, a: int = 0, b: int = 0, c: int = 0) -> None:
        """Send a code of 0 to 255, and integers within 500 million; up to 20 times a second."""
        if type(code) is not int or not 0 <= code <= 255:
            raise ValueError("a record's code is 0 to 255")
        if not (_fits(a) and _fits(b) and _fits(c)):
            raise ValueError("a record's values are integers within 500 million")
        if not 0 <= ticks.since(self._counted_at) < 1000:
            self._sent, self._counted_at = 0, ticks.now()
        self._sent += 1
        if self._sent > _MOST_A_SECOND:
            raise OverflowError("an app may send 20 records a second")
        values = self._outbox.values
        values[0], values[_CODE] = self._sampler.sample_at(ticks.now()), code
        values[_CODE + 1], values[_CODE + 2], values[_CODE + 3] = a, b, c
        self._outbox.put(layout.APP)

    def pulse(self, pin: Port, milliseconds: int) -> None:
        """Raise a `machine.Pin` now, and lower it after so long. It does not wait."""
        if pin not in self._pins and None not in self._pins:
            raise OverflowError("four pins can be pulsed at once")
        i = self._pins.index(pin if pin in self._pins else None)
        self._for_ms[i], self._raised_at[i] = int(milliseconds), ticks.now()
        pin.value(1)
        self._pins[i] = pin

    def poll(self) -> None:
        for i in range(_PINS):
            if self._pins[i] and ticks.since(self._raised_at[i]) >= self._for_ms[i]:
                self._pins[i].value(0)
                self._pins[i] = None
        if not self._on_event:
            return
        self._events.newest = self._sampler.sample_at(ticks.now())
        try:
            while event := self._events.take():
                self._on_event(event, self)
            if self._on_poll:
                self._on_poll(self)
        except Exception as error:
            self._stop(error)

    def _stop(self, error: Exception) -> None:
        self._on_event = self._outbox.listener = None
        text = io.StringIO()
        system: Port = sys  # CPython's lacks this function
        system.print_exception(error, text)
        after = text.getvalue().split(MODULE + '.py", line ')
        values, name = self._outbox.values, type(error).__name__.encode()
        values[0] = self._sampler.sample_at(ticks.now())
        values[_LINE] = int(after[-1].split()[0].rstrip(",")) if len(after) > 1 else 0
        for i in range(_LETTERS):
            values[_ERROR + i] = name[i] if i < len(name) else 0
        self._outbox.put(layout.APP_FAULT)


def _fits(value: int) -> bool:
    return isinstance(value, int) and -_LARGEST <= value <= _LARGEST
