"""Start a hub, or say why it cannot start, and run its main loop."""

import gc

import machine
import micropython

from . import heap, restarts, ticks
from .compat import Port, const

_TIDY_BYTES = const(1024)
_LOOPING_MS = const(600_000)  # a crash this soon after another is part of a loop


def start(reset_cause: str = "command") -> Port:
    """The hub, or None after printing what is wrong."""
    try:
        gc.collect()
        collect_every: Port = getattr(gc, "threshold", int)
        collect_every(_TIDY_BYTES)  # garbage from loading would otherwise fragment the heap
        from .assembly import assemble

        hub = assemble(reset_cause)
        del assemble
        heap.unload("assembly")
        collect_every(-1)
        gc.collect()
        return hub
    except MemoryError:
        reason = "too little memory. A hub needs 118 KiB of heap, and more for extras"
    except (ImportError, OSError, ValueError) as error:
        reason = str(error)
    print("Footfall cannot start:", reason)
    return None


def run(watchdog: Port, stop_feeding: Port, feed_in_background: Port) -> None:
    """Run until someone breaks in on the console."""
    cause, began = restarts.reset_cause(), ticks.now()
    hub = start(cause)
    if not hub:
        restarts.note_stop()
        return
    stop_feeding()
    # This comes last, because the frame of a call that returned later would leave a new hole.
    heap.fill_holes()
    micropython.kbd_intr(-1)  # the serial link decides what counts as breaking in
    try:
        while True:
            for part in hub.parts:
                part.poll()
            watchdog.feed()
            hub.sleep(hub.sleep_ms)
    except KeyboardInterrupt:
        feed_in_background()
        hub.stop()
    except Exception as error:
        # If any of this fails too, the watchdog goes unfed, and restarts the hub.
        is_looping = cause == "fault" and 0 <= ticks.since(began) < _LOOPING_MS
        restarts.note_crash(error, is_looping)
        hub.log.save_all()
        machine.reset()
    finally:
        micropython.kbd_intr(3)
