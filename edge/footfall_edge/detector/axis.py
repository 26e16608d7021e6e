"""Find the leg's side-to-side axis in any mounting, and give the pitch rate about it.

A stride starts with the heel rising, which shows the axis and its sign before the first toe off.
The axis then follows the direction that the leg turns about most (projection approximation
subspace tracking), and starts afresh when heel rises keep contradicting it.
"""

from ..compat import const, micropython, ptr32, words
from .config import Config

_ONSET = const(8)
_SAMPLE_MASK = const(0xFFFFFFF)

# Speeds here are squared, in (2 deg/s)**2.
_BRISK = const(20 * 20)
_SURE_RISE = const(75 * 75)  # no shift of weight is as fast
_OVERRULE = const(6)  # a rotation 2.5 times as fast shows that the one before was such a shift

_RISE_TICKS = const(35)  # how long after the onset the heel may take to rise
_MEMORY_SHIFT = const(6)  # 64 updates, about eight strides
_LEAST_WEIGHT = const(1 << 15)
_MOST_TRUST = const(3)  # contrary heel rises that an established axis survives
_STANDING_MS = const(4000)  # after this long without a stride, it survives one

_RING_MASK = const(0)
_AXIS = const(1)  # x, y, z in Q14, never longer than 1
_RISE = const(4)  # x, y, z: the fastest rate of the supposed heel rise
_RISE_SPEED = const(7)
_RISING = const(8)  # ticks left in which to see the heel rise
_TRUST = const(9)
_WEIGHT = const(10)  # leaky sum of squared speeds: below 2**29
_WEIGHT_BITS = const(11)
_TICK_FRAMES = const(12)
_WAIT = const(13)
_STANDING_FRAMES = const(14)
_LAST_ONSET = const(15)
_SAGITTAL = const(16)


def axis_state(config: Config, ring_mask: int) -> ptr32:
    state = words(17)
    state[_RING_MASK] = ring_mask
    state[_TICK_FRAMES] = config.tick
    state[_STANDING_FRAMES] = config.frames(_STANDING_MS)
    state[_SAGITTAL] = int(config.sagittal)
    return state


@micropython.viper
def track_axis(
    state: ptr32,
    motion: ptr32,
    marks: ptr32,
    stamps: ptr32,
    pitches: ptr32,
    planar: ptr32,
    start: int,
    stop: int,
):
    """Write each frame's pitch rate, toe up positive, and if asked its motion in that plane."""
    for n in range(start, stop):
        frame = n & state[_RING_MASK]
        k = frame * 6
        x = motion[k]
        y = motion[k + 1]
        z = motion[k + 2]
        # A rate vector is shorter than 2**16 and the axis is at most 2**14.
        pitch = (x * state[_AXIS] + y * state[_AXIS + 1] + z * state[_AXIS + 2]) >> 14
        pitches[frame] = pitch
        if state[_SAGITTAL]:
            sideways = 0
            rate = pitch
            if (rate + 32768) >> 16:  # keep the frame within 16 bits
                rate = 32767 ^ (rate >> 31)
            for i in range(3):
                sideways += motion[k + 3 + i] * state[_AXIS + i]
            for i in range(3):
                u = state[_AXIS + i]
                planar[k + i] = (rate * u) >> 14
                planar[k + 3 + i] = motion[k + 3 + i] - (((sideways >> 14) * u) >> 14)

        if marks[frame] & _ONSET:
            state[_RISING] = _RISE_TICKS
            state[_RISE_SPEED] = 0
            state[_WAIT] = 0
            idle = (stamps[frame >> 1] - state[_LAST_ONSET]) & _SAMPLE_MASK
            state[_LAST_ONSET] = stamps[frame >> 1]
            if idle > state[_STANDING_FRAMES] and state[_TRUST] > 1:
                state[_TRUST] = 1
        if state[_WAIT]:
            state[_WAIT] = state[_WAIT] - 1
            continue
        state[_WAIT] = state[_TICK_FRAMES] - 1
        x >>= 5
        y >>= 5
        z >>= 5
        pitch >>= 5
        speed = x * x + y * y + z * z
        rounds = 0

        if state[_RISING]:
            state[_RISING] = state[_RISING] - 1
            needed = state[_RISE_SPEED]
            if x * state[_RISE] + y * state[_RISE + 1] + z * state[_RISE + 2] < needed:
                needed *= _OVERRULE
            if speed > needed and speed > _BRISK:
                state[_RISE] = x
                state[_RISE + 1] = y
                state[_RISE + 2] = z
                state[_RISE_SPEED] = speed
                vote = -1
                if pitch < 0 and 4 * pitch * pitch > speed:
                    vote = 1
                if vote + state[_TRUST] < 0:
                    state[_AXIS] = -4 * x
                    state[_AXIS + 1] = -4 * y
                    state[_AXIS + 2] = -4 * z
                    state[_WEIGHT] = _LEAST_WEIGHT
                    rounds = 18
                    pitch = 0
                    vote = 0
                if speed > _SURE_RISE:
                    state[_RISING] = 0
                    if vote + state[_TRUST] <= _MOST_TRUST:
                        state[_TRUST] = state[_TRUST] + vote

        if not state[_RISING]:  # following the axis needs only every other tick
            state[_WAIT] = state[_WAIT] + state[_TICK_FRAMES]

        if pitch * pitch > _BRISK:
            weight = state[_WEIGHT]
            weight += speed - (weight >> _MEMORY_SHIFT)
            state[_WEIGHT] = weight
            # Dividing by the next power of two keeps each correction below a half.
            bits = state[_WEIGHT_BITS]
            while weight >> bits:
                bits += 1
            while weight >> (bits - 1) == 0:
                bits -= 1
            state[_WEIGHT_BITS] = bits
            bits -= 14
            u = state[_AXIS]
            state[_AXIS] = u + (((x - ((pitch * u) >> 14)) * pitch) >> bits)
            u = state[_AXIS + 1]
            state[_AXIS + 1] = u + (((y - ((pitch * u) >> 14)) * pitch) >> bits)
            u = state[_AXIS + 2]
            state[_AXIS + 2] = u + (((z - ((pitch * u) >> 14)) * pitch) >> bits)
            rounds = 1

        while rounds:  # Newton's steps towards unit length, which they never overshoot
            rounds -= 1
            x = state[_AXIS]
            y = state[_AXIS + 1]
            z = state[_AXIS + 2]
            short = ((1 << 28) - x * x - y * y - z * z) >> 15
            state[_AXIS] = x + ((x * short) >> 14)
            state[_AXIS + 1] = y + ((y * short) >> 14)
            state[_AXIS + 2] = z + ((z * short) >> 14)
