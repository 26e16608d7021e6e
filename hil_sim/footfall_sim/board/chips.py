"""IMU chips as their registers show them. Each gives samples only if set up as a real one is."""

import struct

from . import wire


class Chip:
    address = 0
    fifo_register = 0
    burst_register = -1  # a write to it goes on at the same address, and not at the next
    is_blind = False  # its watch for motion does not work
    capacity = 0  # bytes in the FIFO
    fastest_hz = 400_000  # of I2C
    nominal_hz = 100  # the rate nearest to 100 Hz
    count_sizes = (2000 / 32768, 16 / 32768)  # at the widest ranges, in deg/s and g

    def __init__(self) -> None:
        self.reset()

    def reset(self) -> None:
        self.registers = bytearray(128)
        self.fifo = b""
        self.overrun = self.moved = False
        self._reference: tuple[int, ...] = ()

    def sense(self, counts: bytes) -> None:
        """Any number of samples: six int16 each, gyro first, in counts of the widest ranges."""
        if self.rate_hz() or self.states():
            self._watch(counts)
        if self.rate_hz():
            self._push(
                b"".join([self._entry(counts[at : at + 12]) for at in range(0, len(counts), 12)])
            )

    def sampling_hz(self) -> int:
        """Into its FIFO or not."""
        return self.rate_hz()

    def states(self) -> int:
        return (wire.GYRO_ON | wire.ACCELEROMETER_ON) * bool(self.rate_hz())

    def interrupt_level(self) -> "int | None":
        """None while the pin is not driven."""
        return None

    def _watch(self, counts: bytes) -> None:
        """Hold `moved` once the acceleration is far enough from what it was a while before."""
        least_mg, lag = self._motion_detector()
        if not least_mg or self.moved:
            self._reference = ()
            return
        for at in range(0, len(counts), 12 * lag):
            now = struct.unpack_from("<3h", counts, at + 6)
            for axis in range(len(self._reference)):
                self.moved = self.moved or abs(now[axis] - self._reference[axis]) > 2 * least_mg
            self._reference = now

    def _take_motion(self) -> bool:
        moved, self.moved = self.moved, False
        return moved

    def _push(self, entries: bytes) -> None:
        self.fifo += entries
        if len(self.fifo) > self.capacity:
            self.fifo, self.overrun = self.fifo[-self.capacity :], True

    def _pop(self, count: int) -> bytes:
        taken, self.fifo = self.fifo[:count], self.fifo[count:]
        return taken + bytes(count - len(taken))

    def rate_hz(self) -> int:
        """0 unless it is sampling into its FIFO."""
        raise NotImplementedError

    def _motion_detector(self) -> "tuple[int, int]":
        """Its threshold in mg, or 0 if it is off; and over how many samples it compares."""
        raise NotImplementedError

    def _entry(self, counts: bytes) -> bytes:
        raise NotImplementedError

    def write(self, register: int, value: int) -> None:
        raise NotImplementedError

    def read(self, register: int, count: int) -> bytes:
        raise NotImplementedError


def ranged(values: "tuple[int, ...]", gain: int) -> "list[int]":
    return [max(-32768, min(32767, value * gain)) for value in values]


class Lsm6dsox(Chip):
    address = 0x6A
    fifo_register = 0x78
    capacity = 7 * 438
    fastest_hz = 1_000_000
    nominal_hz = 104
    count_sizes = (0.07, 0.000488)

    def reset(self) -> None:
        super().reset()
        self.registers[0x0F], self.registers[0x12] = 0x6C, 0x04
        self._warm = False

    def sense(self, counts: bytes) -> None:
        """The output registers hold the newest sample, with or without the FIFO."""
        super().sense(counts)
        if counts and self.sampling_hz():
            self.registers[0x22:0x2E] = self._at_its_ranges(counts[-12:])
            self.registers[0x1E] = 3

    def sampling_hz(self) -> int:
        accelerometer, gyro = self.registers[0x10] >> 4, self.registers[0x11] >> 4
        return 13 << (gyro - 1) if gyro and accelerometer == gyro else 0

    def rate_hz(self) -> int:
        is_batched = self.registers[0x09] == (self.registers[0x11] >> 4) * 0x11
        return self.sampling_hz() if is_batched and self.registers[0x0A] & 7 == 6 else 0

    def _motion_detector(self) -> "tuple[int, int]":
        registers = self.registers
        is_held = registers[0x58] & 0x80 and registers[0x56] & 1 and registers[0x5E] & 0x20
        unit_mg = 62 if registers[0x5C] & 0x10 else 250
        return (registers[0x5B] & 63) * unit_mg * bool(is_held), 16 if registers[0x56] & 0x10 else 1

    def _entry(self, counts: bytes) -> bytes:
        before = b""
        if not self._warm:
            # While its filters settle it gives nonsense, which only DRDY_MASK marks as such.
            start_up = b"\xfd\x7f" * 3 if self.registers[0x13] & 8 else b"\x00\x30" * 3
            before = b"\x08" + start_up + b"\x10" + start_up
            self._warm = True
        counts = self._at_its_ranges(counts)
        return before + b"\x0a" + counts[:6] + b"\x12" + counts[6:]

    def _at_its_ranges(self, counts: bytes) -> bytes:
        gyro_gain = 8 >> (self.registers[0x11] >> 2 & 3)
        acc_gain = (8, 1, 4, 2)[self.registers[0x10] >> 2 & 3]
        if gyro_gain * acc_gain > 1:
            values = struct.unpack("<6h", counts)
            counts = struct.pack(
                "<6h", *(ranged(values[:3], gyro_gain) + ranged(values[3:], acc_gain))
            )
        return counts

    def write(self, register: int, value: int) -> None:
        self.registers[register] = value
        if register == 0x12 and value & 1:
            self.reset()
        elif register == 0x0A and not value & 7:
            self.fifo, self.overrun = b"", False

    def read(self, register: int, count: int) -> bytes:
        if register == self.fifo_register:
            return self._pop(count)
        if 0x22 <= register < 0x2E:
            self.registers[0x1E] = 0
        if register == 0x1B:
            return bytes([0x08 * self._take_motion()])
        entries = len(self.fifo) // 7
        self.registers[0x3A], self.registers[0x3B] = (
            entries & 255,
            entries >> 8 | 0x48 * self.overrun,
        )
        if not self.registers[0x12] & 4:
            return bytes([self.registers[register]] * count)
        return bytes(self.registers[register : register + count])


class Mpu6050(Chip):
    address = 0x68
    fifo_register = 0x74
    capacity = 1024
    identity = 0x68
    sensors = 0x78
    temperature = b""

    def reset(self) -> None:
        super().reset()
        self.registers[0x75], self.registers[0x6B] = self.identity, 0x40

    def rate_hz(self) -> int:
        registers = self.registers
        running = not registers[0x6B] & 0x40 and registers[0x6A] & 0x40
        if not running or registers[0x23] & self.sensors != self.sensors:
            return 0
        return (1000 if 0 < registers[0x1A] & 7 < 7 else 8000) // (1 + registers[0x19])

    def _motion_detector(self) -> "tuple[int, int]":
        is_on = self.registers[0x38] & 0x40 and self.registers[0x1C] & 7  # it needs its high-pass
        return 32 * self.registers[0x1F] * bool(is_on), 16

    def _entry(self, counts: bytes) -> bytes:
        values = struct.unpack("<6h", counts)
        gyro = struct.pack(">3h", *ranged(values[:3], 8 >> (self.registers[0x1B] >> 3 & 3)))
        acc = struct.pack(">3h", *ranged(values[3:], 8 >> (self.registers[0x1C] >> 3 & 3)))
        return acc + self.temperature + gyro

    def write(self, register: int, value: int) -> None:
        self.registers[register] = value
        if register == 0x6B and value & 0x80:
            self.reset()
        elif register == 0x6A and value & 0x44 == 0x04:
            self.fifo = b""

    def read(self, register: int, count: int) -> bytes:
        if register == self.fifo_register:
            return self._pop(count)
        self.registers[0x72], self.registers[0x73] = len(self.fifo) >> 8, len(self.fifo) & 255
        if register == 0x3A:  # cleared by being read
            events, self.overrun = 0x10 * self.overrun | 0xE0 * self._take_motion(), False
            self.registers[0x3A] = events & self.registers[0x38]
        return bytes(self.registers[register : register + count])


class Mpu6500(Mpu6050):
    """From InvenSense's register map, RM-MPU-6500A-00."""

    identity = 0x70
    capacity = 512

    def reset(self) -> None:
        super().reset()
        self.registers[0x6B] = 0x01  # unlike an MPU6050, it starts awake

    def rate_hz(self) -> int:
        if self.registers[0x1B] & 3 or self.registers[0x6C] & 63:  # a filter or an axis is off
            return 0
        return super().rate_hz()

    def _motion_detector(self) -> "tuple[int, int]":
        is_on = self.registers[0x38] & 0x40 and self.registers[0x69] & 0xC0 == 0xC0
        return 4 * self.registers[0x1F] * bool(is_on), 1


class Mpu6886(Mpu6050):
    identity = 0x19
    sensors = 0x18
    temperature = b"\x01\x00"

    def _motion_detector(self) -> "tuple[int, int]":
        is_on = self.registers[0x38] & 0xE0 == 0xE0 and self.registers[0x69] & 0xC0 == 0xC0
        return 4 * min(self.registers[0x20:0x23]) * bool(is_on), 1

    def _entry(self, counts: bytes) -> bytes:
        if not self.registers[0x69] & 2:  # without OUTPUT_LIMIT it saturates early
            values = [max(-32639, min(value, 32639)) for value in struct.unpack("<6h", counts)]
            counts = struct.pack("<6h", *values)
        return super()._entry(counts)
