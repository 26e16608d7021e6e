"""Why the hub last restarted, and its last traceback, which is kept in a file."""

import io
import os
import sys

import machine

from .compat import Port, const

FAULT_FILE = "footfall.fault"  # a deploy removes it
_STOPPED_FILE = "footfall.stopped"
_LONGEST = const(700)  # characters, from the end
_RUNNING = b"footfall"
_PANIC = "The processor crashed outside Python, and restarted the hub."
_HUNG = "The main loop hung, or ran out of memory, and the watchdog restarted the hub."


def last_fault() -> str:
    try:
        with open(FAULT_FILE) as file:
            return file.read()
    except OSError:
        return ""


def reset_cause() -> str:
    """Call this once a start. An RP2040 restarts by its watchdog even when it is told to."""
    cause = machine.reset_cause()
    try:
        os.remove(_STOPPED_FILE)
        was_stopped = True
    except OSError:
        was_stopped = False
    was_running = False
    if sys.platform == "esp32":
        # It reads a brown-out as being switched on, but this memory outlasts only a brown-out.
        was_running = machine.RTC().memory() == _RUNNING
        machine.RTC().memory(_RUNNING)
    if cause == machine.PWRON_RESET:
        return "brownout" if was_running and not was_stopped else "power"
    if was_stopped:
        return "command"
    if not last_fault():
        if cause == machine.WDT_RESET:
            keep(_HUNG)
        elif was_running and cause == machine.HARD_RESET:
            keep(_PANIC)
    return "fault" if last_fault() else "reset"


def note_stop() -> None:
    """Someone has broken in, so the next restart is their doing."""
    keep("", _STOPPED_FILE)


def note_crash(error: Exception, is_looping: bool) -> None:
    """A hub that crashes again and again keeps its first traceback, to spare the flash."""
    text = io.StringIO()
    system: Port = sys  # CPython's lacks this function
    system.print_exception(error, text)
    traceback = text.getvalue()[-_LONGEST:]
    if not is_looping and traceback != last_fault():
        keep(traceback)


def note(fault: str) -> None:
    """Add a fault that the hub works around. Each is written once, to spare the flash."""
    if fault not in (before := last_fault()):
        keep((before + "\n" + fault).strip()[-_LONGEST:])


def keep(text: str, name: str = FAULT_FILE) -> None:
    try:
        with open(name, "w") as file:
            file.write(text)
    except OSError:
        pass  # with no room for it, the restart still shows as a gap
