"""What a running hub's parts share."""

import json
import os

from . import restarts, ticks
from .compat import Port, const
from .link import layout, messages
from .link.log import Log
from .link.outbox import Outbox

_SLEEP_MS = const(50)
_POWER, _WEAR = b', "power": ', b', "wear": '


class Hub:
    def __init__(
        self, outbox: Outbox, sampler: Port, led_pin: Port, about: "dict[str, Port]"
    ) -> None:
        self.outbox, self.sampler, self._led_pin = outbox, sampler, led_pin
        self.boot = 1 << 29 | int.from_bytes(os.urandom(4), "little") >> 4
        about["boot"], about["packets"] = self.boot, layout.VERSION
        self.is_home = about.get("home")
        self.power_chip: Port = None
        self.message = bytearray(messages.MAX_NOTIFIED_BYTES)
        self.log = Log(self)
        self.info: bytes = json.dumps(about).encode()
        self._power = b"null"
        self.describe()
        self.parts: list[Port] = [sampler, self.log]  # polled in this order
        self.links: list[Port] = []
        self.sleep, self.sleep_ms = ticks.sleep, _SLEEP_MS
        self.streamer: Port = None  # the session that gets the packets; two would each get half
        self.battery_mv = self._faults = 0
        self.is_charging = False  # as the voltage shows, where there is no power chip to ask
        self._led: Port = None

    def describe(self, power: bytes = b"") -> None:
        """Renew the end of the info: the ledger's totals, the fault and the log's note."""
        self._power = power or self._power
        head = self.info[: self.info.index(_POWER)] if _POWER in self.info else self.info[:-1]
        fault = b', "fault": ' + json.dumps(restarts.last_fault()).encode()
        self.info = head + _POWER + self._power + fault + _WEAR + self.log.wear_note() + b"}"

    def health(self) -> int:
        health = self._faults | (0 if self.sampler.is_sampling() else messages.NO_SAMPLES)
        health |= messages.OVERFLOWING if self.outbox.lost else 0
        health |= messages.SHAKEN if self.sampler.was_shaken() else 0
        health |= messages.LOG_FULL if self.log.is_full else 0
        return health | (messages.HAS_LOG if self.log.is_needed else 0)

    def keep_raw(self) -> Port:
        """The recent samples, kept from now on; None if the heap has no room for them."""
        if not self.sampler.raw and not self._faults & messages.NO_RAW:
            try:
                from .link.raw import RawSamples

                self.sampler.raw = RawSamples(self.message)
            except MemoryError:
                self._faults |= messages.NO_RAW
        return self.sampler.raw

    def blink(self) -> None:
        try:
            if not self._led:
                from .peripherals.led import Led

                self._led = Led(self.power_chip if self._led_pin == "m5pm1" else self._led_pin)
                self.parts.append(self._led)
            self._led.blink()
        except (MemoryError, OSError, TypeError, ValueError):
            self._faults |= messages.NO_LED

    def stop(self) -> None:
        for link in self.links:
            link.stop()
        self.log.save_all()
        self.log.close()
        restarts.note_stop()
