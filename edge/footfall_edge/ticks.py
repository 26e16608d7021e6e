"""MicroPython's millisecond clock, which wraps at 2**30."""

import time

from .compat import Port, const

TICKS_MASK = const(0x3FFFFFFF)
_time: Port = time


def now() -> int:
    return _time.ticks_ms()


def since(then: int) -> int:
    return _time.ticks_diff(_time.ticks_ms(), then)


def sleep(milliseconds: int) -> None:
    _time.sleep_ms(milliseconds)
