"""Sum, for each half second, what shows a leg trembling or shuffling.

The sums are held until the leg's movement ends. If that was a sound stride they are dropped, so
ordinary walking sends none.
"""

from ..compat import Compiler, const, micropython, ptr32, words
from ..link import layout
from ..link.outbox import Outbox
from ..link.packets import shrink
from .config import PER_DEG_S, Config
from .frames import ACC_X, FRAME_WORDS, Frames

WINDOW_MS = const(500)
EVERY_MS = const(20)  # frames in between are passed over
_SLOW_MS = const(55)  # a lag that parts walking's frequencies from trembling's, at about 3 Hz
_GRAVITY_MS = const(500)
_REVERSING = 8 * PER_DEG_S  # the pitch rate must swing this far to either side
STIRRING = const(12)  # a mean squared spin of (7 deg/s)**2: a leg that stands has less
HELD = const(16)  # windows; the longest movement has ten
_TWO_MOVEMENTS = const(3)  # fewer windows than this may be only the stance between two strides

# A window's sums, in the order of its record. Rates are squared in steps of 2 deg/s, and
# accelerations in steps of g / 128.
SAMPLE = const(0)  # at its end
SWING = const(1)  # the pitch rate below 3 Hz
TREMBLE = const(2)  # and above
SPIN = const(3)  # the whole rate of turning
SWAY = const(4)  # the acceleration from 0.3 to 3 Hz
SHAKE = const(5)  # and above
YAW = const(6)  # the plain sum of the rate about the vertical, in steps of 2 deg/s
REVERSALS = const(7)  # of the pitch rate
WINDOW_WORDS = const(8)

_RING_MASK = const(0)
_EVERY = const(1)
_PER_WINDOW = const(2)
_SLOW_GAIN = const(3)
_GRAVITY_GAIN = const(4)
_WAIT = const(5)
_SUMMED = const(6)
CLOSED = const(7)  # how many windows there have been, modulo HELD
_TOE_UP = const(8)  # the way that it last pitched: 1 or -1
_SLOW_PITCH = const(9)
_SLOW_ACC = const(10)  # x, y, z; these and gravity are in 1/16 of a frame's unit
_GRAVITY = const(13)  # x, y, z


class Tremor:
    def __init__(
        self, config: Config, ring: Frames, pitches: ptr32, outbox: Outbox, compiler: Compiler
    ) -> None:
        self._ring, self._pitches, self._outbox = ring, pitches, outbox
        self._sum = compiler(sum_tremor)
        self._write = compiler(write_window)
        self.state = state = words(_GRAVITY + 3)
        self.windows = words(HELD * WINDOW_WORDS)
        state[_RING_MASK], state[_EVERY] = ring.mask, config.frames(EVERY_MS)
        self.per_window = state[_PER_WINDOW] = summed_in_a_window(config)
        every_us = state[_EVERY] * 1_000_000 // (config.rate_mhz // 1000)
        state[_SLOW_GAIN] = (every_us << 8) // (every_us // 2 + 1000 * _SLOW_MS)
        state[_GRAVITY_GAIN] = (every_us << 8) // (every_us // 2 + 1000 * _GRAVITY_MS)
        state[_TOE_UP] = 1
        self._dealt_with = 0

    def add(self, start: int, stop: int) -> None:
        ring = self._ring
        self._sum(self.state, self.windows, ring.motion, self._pitches, ring.stamps, start, stop)

    def drop(self) -> None:
        self._dealt_with = self.state[CLOSED]

    def send(self, is_over: bool) -> None:
        """Send the held windows in which the leg stirred. A few are held on, unless `is_over`."""
        closed = self.state[CLOSED]
        if not is_over and (closed - self._dealt_with) % HELD < _TWO_MOVEMENTS:
            return
        while self._dealt_with != closed:
            at = self._dealt_with * WINDOW_WORDS
            self._dealt_with = (self._dealt_with + 1) % HELD
            if self.windows[at + SPIN] > STIRRING * self.per_window:
                self._write(self._outbox.values, self.windows, at, self.per_window)
                self._outbox.put(layout.TREMOR)


def summed_in_a_window(config: Config) -> int:
    every = config.frames(EVERY_MS)
    return (config.frames(WINDOW_MS) + every // 2) // every


def write_window(values: ptr32, windows: ptr32, at: int, count: int) -> None:
    """As means, which are the same at any sample rate."""
    values[SAMPLE] = windows[at + SAMPLE]
    for slot in range(SWING, YAW):
        values[slot] = shrink(windows[at + slot] // count)
    values[YAW] = windows[at + YAW] // count
    values[REVERSALS] = windows[at + REVERSALS]


@micropython.viper
def sum_tremor(
    state: ptr32,
    windows: ptr32,
    motion: ptr32,
    pitches: ptr32,
    stamps: ptr32,
    start: int,
    stop: int,
):
    n = start + state[_WAIT]
    while n < stop:
        frame = n & state[_RING_MASK]
        n += state[_EVERY]
        k = frame * int(FRAME_WORDS)
        at = state[CLOSED] * WINDOW_WORDS
        pitch = pitches[frame]
        if pitch * state[_TOE_UP] + int(_REVERSING) < 0:
            state[_TOE_UP] = 0 - state[_TOE_UP]
            windows[at + REVERSALS] = windows[at + REVERSALS] + 1
        slow = state[_SLOW_PITCH] + (((pitch - state[_SLOW_PITCH]) * state[_SLOW_GAIN]) >> 8)
        state[_SLOW_PITCH] = slow
        fast = (pitch - slow + 16) >> 5
        slow = (slow + 16) >> 5
        windows[at + SWING] = windows[at + SWING] + slow * slow
        windows[at + TREMBLE] = windows[at + TREMBLE] + fast * fast
        spin = 0
        sway = 0
        shake = 0
        yaw = 0
        for axis in range(3):
            rate = (motion[k + axis] + 16) >> 5
            spin += rate * rate
            fast = motion[k + axis + int(ACC_X)] << 4
            slow = state[axis + _SLOW_ACC]
            slow += ((fast - slow) * state[_SLOW_GAIN]) >> 8
            state[axis + _SLOW_ACC] = slow
            gravity = state[axis + _GRAVITY]
            gravity += ((slow - gravity) * state[_GRAVITY_GAIN]) >> 8
            state[axis + _GRAVITY] = gravity
            yaw += rate * (gravity >> 4)
            fast = (fast - slow + 128) >> 8
            slow = (slow - gravity + 128) >> 8
            shake += fast * fast
            sway += slow * slow
        if (shake | sway) >> 22:  # beyond 16 g, a whole window's sums could overflow
            shake = 1 << 22
            sway = 1 << 22
        windows[at + SPIN] = windows[at + SPIN] + spin
        windows[at + SWAY] = windows[at + SWAY] + sway
        windows[at + SHAKE] = windows[at + SHAKE] + shake
        windows[at + YAW] = windows[at + YAW] + ((yaw + 1024) >> 11)
        state[_SUMMED] = state[_SUMMED] + 1
        if state[_SUMMED] == state[_PER_WINDOW]:
            windows[at] = stamps[frame]
            state[_SUMMED] = 0
            state[CLOSED] = (state[CLOSED] + 1) & (HELD - 1)
            at = state[CLOSED] * WINDOW_WORDS
            for axis in range(WINDOW_WORDS):
                windows[at + axis] = 0
    state[_WAIT] = n - stop
