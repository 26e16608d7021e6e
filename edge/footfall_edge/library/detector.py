"""The detector, for a program that has its own loop and its own driver."""

from array import array

from ..compat import Port, const, micropython, ptr16, ptr32, words
from ..detector import pipeline
from ..detector.config import Config
from ..detector.frames import SAMPLE_MARKS, SAMPLE_WORDS
from ..link import packets
from .events import Event, Events

_BLOCK = const(16)
_LONGEST_SKIP = const(1 << 27)


class Detector:
    """Finds the gait events of one sensor, worn at `site`.

    32768 counts are `gyro_range_deg_s`, and likewise `acc_range_g`. A leg may have a gyro alone,
    with `acc_range_g=None`: its samples then have three values, and its strides no lengths.
    Nothing allocates after this call, as long as no more than 16 events are left waiting.
    """

    def __init__(
        self, site: str, rate_hz: float, gyro_range_deg_s: float, acc_range_g: "float | None"
    ) -> None:
        if _first_word(array("i", [-1])) >= 0:
            raise RuntimeError("this MicroPython cannot run the source: use footfall build")
        gyro_udps = round(gyro_range_deg_s * 15_625 / 512)
        acc_ug = 0 if acc_range_g is None else max(1, round(acc_range_g * 15_625 / 512))
        config = Config(site, round(rate_hz * 1000), gyro_udps, acc_ug, block=_BLOCK)
        self._width = 6 if acc_ug else 3
        self._block = words(_BLOCK * SAMPLE_WORDS)
        self._events = Events(config, words(packets.MAX_FIELDS))
        outbox: Port = self._events  # which takes records as the firmware's outbox does
        self._pipeline = pipeline.Detector(config, outbox)

    def feed(self, samples: "array[int]", count: int) -> None:
        """Take the first `count` samples of an `array("h")`, which is left as it is.

        A sample is the gyro's x, y and z, and then the accelerometer's.
        """
        if not _has_halfwords(samples):
            raise TypeError('the samples must be an array("h"): gyro x, y, z, then acc x, y, z')
        most = len(samples) // self._width
        if type(count) is not int or not 0 <= count <= most:
            raise ValueError(
                f"count is in samples of {self._width} values, and this array holds 0 to {most}"
            )
        done = 0
        while done < count:
            part = min(count - done, _BLOCK)
            _widen(self._block, samples, done * self._width, part, self._width)
            self._events.newest = self._pipeline.samples_seen()
            self._pipeline.feed(self._block, part)
            done += part

    def skip(self, count: int) -> None:
        """Say that `count` samples are missing here. No stride is measured across them."""
        if type(count) is not int or not 0 < count < _LONGEST_SKIP:
            raise ValueError("count is how many samples are missing: 1 or more")
        self._pipeline.skip(count, packets.MISSING_SAMPLES)

    def finish(self) -> None:
        """Say that the samples have ended, so that the last events come at once."""
        self._pipeline.finish()

    def poll(self) -> "Event | None":
        """The oldest waiting event, or None. It is always the same object, filled in anew."""
        return self._events.take()


def _has_halfwords(samples: "array[int]") -> bool:
    if type(samples) is not array or not len(samples):
        return False
    if hasattr(samples, "typecode"):
        return samples.typecode == "h"
    # MicroPython's arrays do not tell their type. Only signed 16 bits wrap this value so.
    first, samples[0] = samples[0], 0x18000
    wrapped, samples[0] = samples[0], first
    return wrapped == -0x8000


@micropython.viper
def _first_word(values: ptr32) -> int:
    """On a 64-bit MicroPython a word loses its sign, unless the build has put it back."""
    return values[0]


@micropython.viper
def _widen(block: ptr32, samples: ptr16, at: int, count: int, width: int):
    for n in range(count):
        k = n * int(SAMPLE_WORDS)
        for axis in range(width):
            block[k + axis] = ((samples[at] & 0xFFFF) ^ 0x8000) - 0x8000
            at += 1
        block[k + int(SAMPLE_MARKS)] = 0
