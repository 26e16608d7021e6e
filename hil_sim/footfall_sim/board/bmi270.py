"""A BMI270, after Bosch's data sheet and the constants of its Sensor API."""

import binascii
import hashlib
import struct

from . import wire
from .chips import Chip, ranged

_CONFIGURATION_BYTES = 8192
_CONFIGURATION_DIGEST = b"2d75e68e343a13ff"  # the start of the SHA-256 of Bosch's own
_GYRO_START_MS = 45
_CROSS = -3  # in 512ths: this specimen's share of the rate about z that shows in x
_FEATURES = 0x30  # to 0x3F: a window on the page that 0x2F chooses
_DUMMY_GYRO = b"\x02\x7f\x00\x80\x00\x80"
_DEFAULTS = {0x00: 0x24, 0x40: 0xA8, 0x41: 0x02, 0x42: 0xA9, 0x48: 0x02, 0x49: 0x10, 0x7C: 0x03}


class Bmi270(Chip):
    address = 0x68
    fifo_register = 0x26
    burst_register = 0x5E
    capacity = 2048 // 12 * 12  # it drops whole frames
    fastest_hz = 1_000_000

    def reset(self) -> None:
        super().reset()
        for register, value in _DEFAULTS.items():
            self.registers[register] = value
        self._loaded, self._loading_at = bytearray(_CONFIGURATION_BYTES), 0
        self._pages = [bytearray(16) for _ in range(8)]
        self._tried = False
        self._cold = 1  # frames still to come with nothing from the gyro

    def states(self) -> int:
        sensors = self.registers[0x7D]
        return wire.GYRO_ON * (sensors >> 1 & 1) | wire.ACCELEROMETER_ON * (sensors >> 2 & 1)

    def interrupt_level(self) -> "int | None":
        if not self.registers[0x53] & 0x08:
            return None
        is_active = self.moved and self.registers[0x55] & 1 > 0
        return int(is_active == bool(self.registers[0x53] & 2))

    def _watch(self, counts: bytes) -> None:
        """Its reference is the last sample at which it saw motion, so a slow lean shows too."""
        least_mg = self._motion_detector()[0] * (not self.is_blind)
        self.registers[0x0C:0x12] = counts[-6:] or self.registers[0x0C:0x12]
        if counts == counts[:12] * (len(counts) // 12):
            counts = counts[:12]  # a day on a table would otherwise take minutes
        for at in range(0, len(counts) * bool(least_mg), 12):
            now = struct.unpack_from("<3h", counts, at + 6)
            before = self._reference or now
            apart = max(abs(now[0] - before[0]), abs(now[1] - before[1]), abs(now[2] - before[2]))
            self.moved = self.moved or apart > 2 * least_mg
            self._reference = now if apart > 2 * least_mg else before

    def rate_hz(self) -> int:
        registers = self.registers
        is_on = registers[0x21] == 1 and registers[0x7D] & 6 == 6 and not registers[0x7C] & 1
        # Without headers, both sensors must run at one rate. Frames with headers are not modelled.
        if not is_on or registers[0x49] != 0xC0 or (registers[0x40] ^ registers[0x42]) & 15:
            return 0
        return 25 << (registers[0x40] & 15) >> 6

    def _motion_detector(self) -> "tuple[int, int]":
        axes, settings = struct.unpack_from("<2H", self._pages[1], 12)
        is_on = settings & 0x8000 and axes >> 13 == 7 and self.registers[0x56] & 0x40
        return (settings & 0x7FF) // 2 * bool(is_on), 16

    def _entry(self, counts: bytes) -> bytes:
        values = struct.unpack("<6h", counts)
        gyro = ranged(values[:3], 1 << (self.registers[0x43] & 7))
        if abs(gyro[0]) < 32767:
            gyro[0] = ranged((gyro[0] + (_CROSS * gyro[2] >> 9),), 1)[0]
        frame = struct.pack("<6h", *(gyro + ranged(values[3:], 8 >> (self.registers[0x41] & 3))))
        self._cold = max(-1, self._cold - 1)
        if self._cold < 0:
            return frame
        return _DUMMY_GYRO + frame[6:] + frame * (not self._cold)

    def write(self, register: int, value: int) -> None:
        registers = self.registers
        if register == 0x7E and value == 0xB6:
            self.reset()
        elif register == 0x7E and value == 0xB0:
            self.fifo = b""
        elif register == self.burst_register:
            if not (registers[0x7C] & 1 or registers[0x59]) and self._loading_at < len(
                self._loaded
            ):
                self._loaded[self._loading_at] = value
            self._loading_at += 1
        elif _FEATURES <= register < _FEATURES + 16:
            self._pages[registers[0x2F] & 7][register - _FEATURES] = value
            self._reference = ()
        elif register == 0x7D:
            is_waking = value & 2 and registers[0x7D] == 4
            self._cold = (
                _GYRO_START_MS * (25 << (registers[0x42] & 15) >> 6) // 1000 + 1 if is_waking else 1
            )
            registers[register] = value
        else:
            registers[register] = value
        if register in (0x5B, 0x5C):
            self._loading_at = 2 * (registers[0x5C] << 4 | registers[0x5B] & 15)
        elif register == 0x59 and value:
            self._initialise()

    def _initialise(self) -> None:
        """It may be done only once after each reset."""
        digest = binascii.hexlify(hashlib.sha256(self._loaded).digest()[:8])
        is_right = digest == _CONFIGURATION_DIGEST and not self._tried
        self.registers[0x21], self._tried = 1 if is_right else 2, True
        self._pages[0][12] = _CROSS & 127

    def read(self, register: int, count: int) -> bytes:
        if register == self.fifo_register:
            return self._pop(count)
        if register == 0x1C:  # cleared by being read
            return bytes([0x40 * self._take_motion()])
        self.registers[0x24], self.registers[0x25] = len(self.fifo) & 255, len(self.fifo) >> 8
        self.registers[_FEATURES : _FEATURES + 16] = self._pages[self.registers[0x2F] & 7]
        return bytes(self.registers[register : register + count])
