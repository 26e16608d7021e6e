"""Save power: at home, where no host is near for days, and in a clinic between two visits.

The processor sleeps between reads of the FIFO. That stops Bluetooth and USB, so the links are open
only in a window. At home it opens after a start, at the button, and while a cable is in. In a
clinic it is open unless the hub lies still and nobody is recording it.
"""

import sys

import machine

from . import ledger, restarts, ticks
from .compat import Port, const
from .detector.config import LEG_SITES

_ESP32_HZ = const(160_000_000)  # it starts at 240 MHz, which only waits for the bus more dearly
_LONG_WINDOW_MS = const(60_000)  # after a start, a press or a host
# A hub with no button listens briefly now and then. Others do not: listening takes as much as a
# hundred times as long asleep, and radios have leaked memory at each start.
_SHORT_WINDOW_MS = const(8000)
_WINDOW_EVERY_MS = const(600_000)
_VISIT_MS = const(1_800_000)  # a recording that is cut off may come back for this long
_WATCHED_MS = const(10_000)  # a host that fetches nothing for this long is only watching
_CABLE_EVERY_MS = const(4000)
_FULL_MV = const(4050)  # above this, a battery settles though its cable is in
_SAGGED_MV = const(60)
_MOST_SAGGING = const(8)  # looks. By then the voltage has been read anew
_LONGEST_SLEEP_MS = const(4000)  # half of the watchdog's time
# The stillness after which the hub stops reading. A sitter's trunk is watched for longer, since
# the start of a slow rise may be too gentle for a chip's coarser watch to notice.
_LEG_STILL_MS = const(8000)
_TRUNK_STILL_MS = const(120_000)
_WAKER_STILL_MS = const(1000)  # its watch is fine enough, and the detector has waited five seconds


class Home:
    def __init__(self, hub: Port, settings: "dict[str, Port]") -> None:
        if sys.platform == "esp32":
            machine.freq(_ESP32_HZ)
        self._hub, self._awake_ms, self._is_live = hub, hub.sleep_ms, not settings["home"]
        self._ledger = ledger.Ledger(hub)
        self._button: Port = None
        self._waker: Port = None
        self._has_cable = self._is_in_a_visit = False
        self._highest_mv = self._sagging = self._cable_at = 0  # since a cable seemed to come
        if settings["button_pin"] is not None and not self._is_live:
            from .button import Button

            self._button = Button(settings["button_pin"], self._ledger)
        if settings["wake_pin"] is not None:
            from .waker import Waker

            self._waker = Waker(
                hub.sampler.chip, hub.power_chip, settings["wake_pin"], self._ledger
            )
            hub.sampler.waker = self._waker
        polled_ms = _LEG_STILL_MS if settings["site"] in LEG_SITES else _TRUNK_STILL_MS
        self._still_ms = _WAKER_STILL_MS if self._waker else polled_ms
        self._since = self._asked_at = self._alone_at = self._recorded_at = ticks.now()
        self._window_ms = _LONG_WINDOW_MS  # 0 while it is shut
        self._sleep = self._sleep_lightly  # bound once, since binding allocates

    def poll(self) -> None:
        hub, button, has_host = self._hub, self._button, False
        self._look_for_cable()
        for link in hub.links:
            has_host = has_host or link.is_in_use
        is_attended = has_host or self._has_cable
        passed_ms = self._ledger.count(self._window_ms > 0, is_attended)
        asked_ms = button.asks_for(passed_ms, self._window_ms > 0, is_attended) if button else 0
        if self._has_cable or (self._is_needed(has_host) if self._is_live else has_host):
            self._open(_LONG_WINDOW_MS)
        elif asked_ms:
            self._open(min(asked_ms, _LONG_WINDOW_MS))
        elif self._window_ms:
            if ticks.since(self._since) > self._window_ms:
                self._shut()
        elif not (button or self._is_live or 0 <= ticks.since(self._since) < _WINDOW_EVERY_MS):  # noqa: SIM102
            if hub.sampler.is_still():  # and not while walking, as a radio is slow to start
                self._open(_SHORT_WINDOW_MS)
        if not self._window_ms:
            # Half of the FIFO is left for the time that a write to flash takes.
            is_resting = hub.sampler.is_dozing and hub.sampler.waker
            sleep_ms = _LONGEST_SLEEP_MS if is_resting else hub.sampler.fifo_ms // 2
            hub.sleep_ms = min(sleep_ms, button.longest_sleep_ms if button else _LONGEST_SLEEP_MS)

    def _is_needed(self, has_host: bool) -> bool:
        """A visit lasts from a recording's start until the hub is only watched again."""
        hub, now = self._hub, ticks.now()
        if hub.streamer:
            self._is_in_a_visit, self._recorded_at = True, now
        if hub.streamer or not has_host:
            self._alone_at = now
        if ticks.since(self._alone_at) > _WATCHED_MS or ticks.since(self._recorded_at) > _VISIT_MS:
            self._is_in_a_visit = False
        return self._is_in_a_visit or not hub.sampler.is_still()

    def _sleep_lightly(self, milliseconds: int) -> None:
        began = ticks.now()
        machine.lightsleep(milliseconds)
        self._ledger.add(ledger.SLEPT_MS, ticks.since(began))
        # An ESP32 leaves a pin that could wake it in another domain, where it reads low.
        if self._button:
            self._button.take_back()
        if self._waker:
            self._waker.take_back()

    def _look_for_cable(self) -> None:
        """Any traffic on the bus wakes the power chip, so a resting hub waits to be told."""
        hub, waker = self._hub, self._waker
        is_resting = waker and hub.sampler.is_dozing and hub.sampler.waker
        if not is_resting and not 0 <= ticks.since(self._asked_at) < _CABLE_EVERY_MS:
            self._asked_at = ticks.now()
            try:
                self._believe(hub.power_chip.has_cable() if hub.power_chip else hub.is_charging)
            except OSError:
                pass  # the sampler deals with the bus
        elif waker and waker.saw_cable:
            waker.saw_cable = False
            self._believe(True)

    def _believe(self, has_cable: bool) -> None:
        """A battery that runs down has no cable, whatever the power chip says."""
        if has_cable:
            millivolts = self._hub.battery_mv
            is_same = 0 <= ticks.since(self._cable_at) < _WINDOW_EVERY_MS
            self._highest_mv = max(self._highest_mv * is_same, millivolts)
            has_sagged = millivolts < min(_FULL_MV, self._highest_mv - _SAGGED_MV)
            self._sagging, self._cable_at = (self._sagging + 1) * has_sagged, ticks.now()
            if self._sagging == _MOST_SAGGING:
                restarts.note("A cable seemed to be in while the battery ran down, and is ignored.")
        self._has_cable = has_cable and self._sagging < _MOST_SAGGING
        if self._has_cable and not self._window_ms:
            self._ledger.add(ledger.BY_CABLE, 1)

    def _open(self, window_ms: int) -> None:
        hub = self._hub
        if not self._window_ms:
            self._ledger.tell()
            hub.log.save_all()  # before MicroPython 1.28, a radio that fails to start crashes it
            for link in hub.links:
                link.start()
            hub.sleep, hub.sleep_ms = ticks.sleep, self._awake_ms
            hub.sampler.save_power(0)
        self._since, self._window_ms = ticks.now(), window_ms

    def _shut(self) -> None:
        hub = self._hub
        for link in hub.links:
            link.stop()
        hub.sleep = self._sleep
        hub.sampler.save_power(self._still_ms)
        self._since, self._window_ms = ticks.now(), 0
