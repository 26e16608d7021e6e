"""The M5StickS3's power chip: its battery, cable, LED and side button, and the wire that wakes it.

The registers are those of M5Stack's M5PM1 library.
"""

from .. import ticks
from ..compat import Port, const
from ..imu.bus import at_speed

_ADDRESS = const(0x6E)
_POWER_SOURCE = const(0x04)
_POWER_CONFIG = const(0x06)
_I2C_CONFIG = const(0x09)
_COMMAND = const(0x0C)
_GPIO_MODE = const(0x10)
_GPIO_DRIVE = const(0x13)
_G4_PULL = const(0x15)
_GPIO_FUNCTION = const(0x16)
_BATTERY = const(0x22)
_EVENTS = const(0x40)  # three registers: of the pins, of the supplies, and of the button
_EVENT_MASKS = const(0x43)
_SINGLE_CLICK = const(0x49)  # its bit 7 would lock the download mode, and is left alone
_DOUBLE_CLICK = const(0x4A)
_LED = const(0x10)
_G1 = const(0x02)  # to the processor
_G4 = const(0x10)  # from the IMU


class M5Pm1:
    def __init__(self, chip: Port, pins: "list[int]") -> None:
        self._chip, self._pins, self._byte, self._pair = chip, pins, bytearray(1), bytearray(2)
        self._is_lit = True  # as it starts
        self._waits_ms: tuple[int, ...] = (10, 800, 0)  # it may have slept through a restart
        self.value(0)
        self._waits_ms = (10, 10, 0)
        self._change(_DOUBLE_CLICK, 1, 0)
        self.watch(False)
        self._change(_GPIO_MODE, _G1 | _G4, _G1)
        self._change(_GPIO_DRIVE, _G1, 0)
        self._change(_G4_PULL, 3, 1)  # up
        self._transfer(_EVENT_MASKS, b"\x0f\x3e\x07", True)  # all but G4, and a cable coming in
        self._change(_I2C_CONFIG, 0x0F, 1)  # it sleeps once the bus has been quiet for a second

    def millivolts(self) -> int:
        self._transfer(_BATTERY, self._pair, False)
        return self._pair[1] << 8 | self._pair[0]

    def has_cable(self) -> bool:
        self._transfer(_POWER_SOURCE, self._byte, False)
        return self._byte[0] & 1 > 0

    def value(self, is_lit: int) -> None:
        """The green LED, as if it were on a pin."""
        if is_lit != self._is_lit:
            self._change(_POWER_CONFIG, _LED, _LED * is_lit)
            self._is_lit = is_lit > 0

    def watch(self, is_watching: bool) -> None:
        """Let G1 go low at any event that is not masked; or else guard the side button.

        It cannot do both, since the chip then flashes its LED. Unguarded, a tight strap may restart
        the hub, but that is only while the wearer keeps still.
        """
        if not is_watching:
            self._change(_GPIO_FUNCTION, 0x0C, 0)
        self._change(_SINGLE_CLICK, 1, not is_watching)
        if is_watching:
            self._change(_GPIO_FUNCTION, 0x0C, 0x04)

    def clear_events(self) -> None:
        self._transfer(_EVENTS, b"\0\0\0", True)

    def switch_off(self) -> None:
        self._transfer(_COMMAND, b"\xa1", True)

    def _change(self, register: int, mask: int, bits: int) -> None:
        self._transfer(register, self._byte, False)
        self._byte[0] = self._byte[0] & ~mask | bits
        self._transfer(register, self._byte, True)

    def _transfer(self, register: int, data: Port, is_write: bool) -> None:
        bus = at_speed(self._pins, 100_000)  # its vendor talks to it no faster than this
        try:
            for wait_ms in self._waits_ms:
                try:
                    if is_write:
                        bus.writeto_mem(_ADDRESS, register, data)
                    else:
                        bus.readfrom_mem_into(_ADDRESS, register, data)
                    return
                except OSError:  # the first transfer only wakes it
                    if not wait_ms:
                        raise
                    ticks.sleep(wait_ms)
        finally:
            self._chip.bus = at_speed(self._pins, self._chip.bus_hz)
