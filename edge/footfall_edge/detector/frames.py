"""The ring of recent samples through which the kernels talk to each other.

A frame is a sample that has been scaled and was not slept through. Kernels take a range of frames
and wrap it with the ring's mask. Each frame has a word of marks, whose bits are below. Viper can
only inline constants of its own module, so kernels repeat the ones they use; a test compares them.
"""

from ..compat import const, words
from ..link.packets import SAMPLE_MASK

SAMPLE_WORDS = const(7)  # an input sample: gyro x, y, z, accelerometer x, y, z, then 0 or FILLED

CLIPPED = const(1)
FILLED = const(2)  # interpolated by the host across lost rows
FLAT = const(4)  # the signal is level here
ONSET = const(8)  # a movement starts, after a settled rest
REST = const(16)  # the calmest frame of a lull
SETTLED = const(32)  # with REST: the lull was long enough to be a stance beyond doubt
TOE_OFF = const(64)
STRIKE = const(128)
EARLY_SHIFT = const(8)  # two bits: the contact came this many quarter frames before this frame
MOVING = const(1024)  # looked at, and not flat
MATCH_SHIFT = const(11)  # once a tick, 1 to 63: how well the frames up to here match a gait cycle


class Frames:
    def __init__(self, least: int) -> None:
        size = 1
        while size < least:
            size *= 2
        self.mask = size - 1
        self.motion = words(6 * size)  # gyro, then accelerometer
        self.marks = words(size)
        self.stamps = words(size // 2)  # of even frames: neither sleep nor a gap splits a pair

    def stamp(self, frame: int) -> int:
        """The sample counter at a frame."""
        return (self.stamps[(frame & self.mask) >> 1] + (frame & 1)) & SAMPLE_MASK
