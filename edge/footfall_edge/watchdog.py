"""The hardware watchdog: fed by the main loop while that runs, and by a timer at the REPL."""

import sys

import machine

from .compat import Port, const

_TIMEOUT_MS = const(8000)  # about the longest that an RP2040 allows
_timers: "list[Port]" = []


def feed_in_background() -> None:
    watchdog = take_over()
    timer = machine.Timer(-1 if sys.platform == "rp2" else 0)
    timer.init(period=1000, callback=lambda _: watchdog.feed())
    _timers.append(timer)


def take_over() -> Port:
    """From now on the caller must feed the watchdog that this returns."""
    while _timers:
        _timers.pop().deinit()
    return machine.WDT(timeout=_TIMEOUT_MS)
