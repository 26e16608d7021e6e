"""Bosch's BMI270. It works only once Bosch's configuration is loaded, after every power-up."""

from .. import ticks
from ..compat import Compiler, Port, const, micropython, ptr8, ptr32, unchanged
from ..detector.frames import SAMPLE_WORDS
from .chip import BLOCK, OVERRUN, Chip

CONFIGURATION_FILE = "bmi270.bin"  # which `footfall deploy` copies to the board

_FEATURE_STATUS = const(0x1C)
_INTERNAL_STATUS = const(0x21)
_FIFO_LENGTH = const(0x24)
_FIFO_DATA = const(0x26)
_FEATURE_PAGE = const(0x2F)
_CROSS_SENSITIVITY = const(0x3C)  # on page 0
_ANY_MOTION = const(0x3C)  # on page 1
_ACC_CONFIG = const(0x40)
_ACC_RANGE = const(0x41)
_GYRO_CONFIG = const(0x42)
_GYRO_RANGE = const(0x43)
_FIFO_CONFIG = const(0x48)
_FIFO_SENSORS = const(0x49)
_ACCELERATION = const(0x0C)
_INT1_PIN = const(0x53)
_INTERRUPT_LATCH = const(0x55)
_INT1_FEATURES = const(0x56)
_INIT_CONTROL = const(0x59)
_INIT_ADDRESS = const(0x5B)
_INIT_DATA = const(0x5E)
_POWER_CONFIG = const(0x7C)
_POWER_CONTROL = const(0x7D)
_COMMAND = const(0x7E)

_FRAME_BYTES = const(12)
_DEPTH = const(168)  # frames: a FIFO of 2 KB that holds more than this may have dropped some
_MOTION = const(0x40)
_PIECE_BYTES = const(128)


@micropython.viper
def unpack_frames(raw: ptr8, frames: int, cross: int, samples: ptr32) -> int:
    """Return how many were samples. A sensor that has none yet fills in 0x7F0n and 0x8000."""
    at = 0
    k = 0
    count = 0
    for _ in range(frames):
        x = raw[k] + (((raw[k + 1] ^ 128) - 128) << 8)
        samples[at + 1] = raw[k + 2] + (((raw[k + 3] ^ 128) - 128) << 8)
        samples[at + 2] = raw[k + 4] + (((raw[k + 5] ^ 128) - 128) << 8)
        samples[at + 3] = raw[k + 6] + (((raw[k + 7] ^ 128) - 128) << 8)
        samples[at + 4] = raw[k + 8] + (((raw[k + 9] ^ 128) - 128) << 8)
        samples[at + 5] = raw[k + 10] + (((raw[k + 11] ^ 128) - 128) << 8)
        k += _FRAME_BYTES
        if x == 0x7F02 and samples[at + 1] == -32768:
            continue
        if samples[at + 3] == 0x7F01 and samples[at + 4] == -32768:
            continue
        if x < 32767 and x > -32767:  # a clipped reading must still look clipped
            x -= (cross * samples[at + 2]) >> 9
        if x > 32767:
            x = 32767
        elif x < -32768:
            x = -32768
        samples[at] = x
        at += int(SAMPLE_WORDS)
        count += 1
    return count


class Bmi270(Chip):
    name = "BMI270"
    gyro_udps = 61_035
    fastest_hz = 1_000_000
    depth = _DEPTH

    def __init__(
        self, bus: Port, address: int, rate_hz: int, identity: int, compiler: Compiler = unchanged
    ) -> None:
        super().__init__(bus, address, _FRAME_BYTES, BLOCK)
        self._unpack = compiler(unpack_frames)
        self._rate_code = min(range(7, 11), key=lambda code: abs((50 << (code - 7)) - rate_hz))
        self.rate_mhz = 50_000 << (self._rate_code - 7)
        self._cross = 0  # how much of the rate about z shows in x, in 512ths

    def start(self) -> None:
        self.write_register(_COMMAND, 0xB6)  # reset
        ticks.sleep(3)
        self.write_register(_POWER_CONFIG, 0)  # in its power-saving state it takes no bursts
        ticks.sleep(2)
        self._configure()
        self.write_register(_FEATURE_PAGE, 0)
        self.read_register(_CROSS_SENSITIVITY, self.pair)
        self._cross = ((self.pair[0] & 127) ^ 64) - 64
        self.write_register(_ACC_CONFIG, 0xA0 | self._rate_code)  # the normal filter
        self.write_register(_ACC_RANGE, 3)
        self.write_register(_GYRO_CONFIG, 0xA0 | self._rate_code)
        self.write_register(_GYRO_RANGE, 0x08)  # 2000 deg/s, before its filter too
        self.write_register(_FIFO_CONFIG, 0)
        self.write_register(_FIFO_SENSORS, 0xC0)  # both, with no headers
        self.write_register(_POWER_CONTROL, 0x0E)
        ticks.sleep(60)  # the gyro starts
        self.clear()

    def _configure(self) -> None:
        try:
            file = open(CONFIGURATION_FILE, "rb")  # noqa: SIM115
        except OSError:
            raise ValueError(CONFIGURATION_FILE + " is missing: run footfall deploy") from None
        self.write_register(_INIT_CONTROL, 0)
        piece, word = bytearray(_PIECE_BYTES), 0
        with file:
            while file.readinto(piece):
                self.pair[0], self.pair[1] = word & 15, word >> 4
                self.write_bytes(_INIT_ADDRESS, self.pair)
                self.write_bytes(_INIT_DATA, piece)
                word += _PIECE_BYTES // 2
        self.write_register(_INIT_CONTROL, 1)
        ticks.sleep(150)
        self.read_register(_INTERNAL_STATUS, self.byte)
        if self.byte[0] & 15 != 1:
            raise OSError("the BMI270 did not accept its configuration")

    def clear(self) -> None:
        self.write_register(_COMMAND, 0xB0)

    def available(self) -> int:
        self.read_register(_FIFO_LENGTH, self.pair)
        frames = ((self.pair[1] & 63) << 8 | self.pair[0]) // _FRAME_BYTES
        return OVERRUN if frames > _DEPTH else frames

    def read(self, available: int) -> int:
        frames = self.read_entries(_FIFO_DATA, available)
        return self._unpack(self.raw, frames, self._cross, self.samples)

    def watch_for_motion(self) -> None:
        self.write_register(_FEATURE_PAGE, 1)
        self.write_bytes(_ANY_MOTION, b"\x02\xe0\x66\xb8")  # 50 mg for 40 ms, on any axis
        self.write_register(_INTERRUPT_LATCH, 1)
        self.write_register(_INT1_FEATURES, _MOTION)

    def has_moved(self) -> bool:
        return self.has_bits(_FEATURE_STATUS, _MOTION)

    def rest(self) -> None:
        self.write_register(_ACC_CONFIG, 0x17)  # low power: 50 Hz, each the mean of two
        self.write_register(_POWER_CONTROL, 0x04)
        self.invert_interrupt(False)
        self.watch_for_motion()
        # The FIFO holds nothing from before it wakes, so it wakes early: at a lean of 2 degrees.
        self.write_bytes(_ANY_MOTION, b"\x01\xe0\x40\xb8")  # 31 mg for 20 ms
        self.has_moved()
        self.write_register(_POWER_CONFIG, 1)

    def invert_interrupt(self, is_inverted: bool) -> None:
        """The pin is an output that is low at an event. It stays one, so as never to float."""
        self.write_register(_INT1_PIN, 0x0A if is_inverted else 0x08)

    def read_acceleration(self, into_mg: ptr32) -> None:
        for axis in range(3):
            self.read_register(_ACCELERATION + 2 * axis, self.pair)
            into_mg[axis] = (((self.pair[1] << 8 | self.pair[0]) ^ 0x8000) - 0x8000) >> 1

    def wake(self) -> None:
        self.write_register(_POWER_CONFIG, 0)
        ticks.sleep(2)
        self.write_register(_ACC_CONFIG, 0xA0 | self._rate_code)
        self.write_register(_POWER_CONTROL, 0x0E)
        ticks.sleep(50)  # the gyro starts
        self.clear()
