"""What board and simulator tell each other: a kind, a 16-bit length, and that many bytes."""

import struct

TYPE_CHECKING = False
if TYPE_CHECKING:
    from typing import IO

# To the board.
WAKE = 1  # the board's ticks; ends the batch
SAMPLES = 2  # six int16 each, in counts of the chip's widest ranges
SERIAL_IN = 3
CONNECTED = 4  # the handle
DISCONNECTED = 5
MTU = 6
WRITTEN = 7  # the characteristic's index, then the data
NO_MEMORY = 8  # for this many notifications
BUS_FAULT = 9  # for this many transfers
OVERRUN = 10
LOCK_HEAP = 11
UNLOCK_HEAP = 12
MEASURE_HEAP = 13
CONNECT_FAILED = 14
RADIO_STALLED = 15  # nothing gets through, though the connection has not timed out yet
PIN_IN = 16  # the pin, then its level
BATTERY = 17  # millivolts
RAISE = 18  # an exception, in the next transfer on the bus
CUT_NEXT_WRITE = 19
CABLE = 20  # 1 or 0
MISBEHAVE = 41  # a part, a colon, and how

# From the board.
SLEEP = 21  # milliseconds; ends the batch
SERIAL_OUT = 22
SERVICE = 23  # JSON
ADVERTISE = 24  # the advertisement's length, it, then the scan response
NOTIFY = 25  # the characteristic's index, then the data
DISCONNECT = 26
RESET = 27  # with 1 if the watchdog did it
CRASH = 28
HEAP = 29
PIN_OUT = 30  # the level, then the pin as text
LEAKED = 31  # bytes of heap
CHARGER = 32  # its register's value
POWER_CUT = 33
FLUSHED = 34
AT_REPL = 35  # 1 or 0
LIGHT_SLEEP = 36  # the sleep that follows is one; 1 if the IMU's motion can end it
STATES = 37  # which parts are on, whenever they change
WORK = 38  # since the last sleep: the microseconds of traffic on the bus, and the samples read
SWITCHED_OFF = 39
RTC_MEMORY = 40
CLOCK = 42  # the processor's, in MHz

# The bits of STATES.
GYRO_ON, ACCELEROMETER_ON, RADIO_ON, LED_ON, POWER_CHIP_AWAKE = 1, 2, 4, 8, 16
SIDE_BUTTON_RESETS, SIDE_BUTTON_SWITCHES_OFF = 32, 64


def frame(kind: int, payload: bytes = b"") -> bytes:
    return struct.pack("<BH", kind, len(payload)) + payload


def number(kind: int, value: int) -> bytes:
    return frame(kind, struct.pack("<I", value))


def read(stream: "IO[bytes]") -> "tuple[int, bytes]":
    head = stream.read(3)
    if len(head) < 3:
        raise EOFError
    kind, length = struct.unpack("<BH", head)
    return kind, stream.read(length) if length else b""
