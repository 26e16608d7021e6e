"""Add up what a movement between two rests looked like, stopping at each marked event."""

from ..compat import const, micropython, ptr32, words
from .config import Config

_FLAT = const(4)
_REST = const(16)
_TOE_OFF = const(64)
_STRIKE = const(128)
_MOVING = const(1024)
_MATCH_SHIFT = const(11)

_AXES = const(6)
YAW_LAG_MS = const(40)  # two such lags smooth the yaw rate before its peak and jerk are taken
_MAX_RATE = const(16_383)  # squared in steps of 32, over a stride, this stays below 2**30

_RING_MASK = const(0)
_GAIN = const(1)
_UP = const(2)  # x, y, z: gravity at the rest, below 2**13 in length
_YAW_ONCE = const(5)
_YAW_TWICE = const(6)
FRAMES = const(7)
MARKS = const(8)  # every mark met so far
MATCH = const(9)
PITCH = const(10)  # sum of pitch rates
FIRST_FLAT_END = const(11)
LAST_FLAT = const(12)
LAST_MOVING = const(13)
YAW_PEAK = const(14)  # squared, in (2 deg/s)**2
YAW_ENERGY = const(15)  # these three are sums over the ticks of the gait-cycle match
YAW_JERK = const(16)
TURN_ENERGY = const(17)  # about the vertical less about the forward axis, in (8 deg/s)**2


def describe_state(config: Config, ring_mask: int) -> ptr32:
    state = words(18)
    state[_RING_MASK] = ring_mask
    tick = config.tick * 1_000_000
    state[_GAIN] = (tick << 12) // (tick + config.rate_mhz * YAW_LAG_MS)
    return state


@micropython.viper
def average_rest(rest: ptr32, motion: ptr32, frame: int, half: int, mask: int, share: int):
    """The mean motion within `half` frames of a rest. `share` is one frame's weight in Q15."""
    for i in range(_AXES):
        rest[i] = 0
    for n in range(frame - half, frame + half + 1):
        k = (n & mask) * 6
        for i in range(_AXES):
            rest[i] = rest[i] + motion[k + i]
    for axis in range(6):
        mean = ((rest[axis] >> 1) * share + 8192) >> 14
        if mean > 4095:
            mean = 4095
        elif mean < -4095:
            mean = -4095
        rest[axis] = mean


@micropython.viper
def restart_description(state: ptr32, rest: ptr32):
    for slot in range(_YAW_ONCE, TURN_ENERGY + 1):
        state[slot] = 0
    for i in range(3):
        state[_UP + i] = rest[3 + i]


@micropython.viper
def describe(
    state: ptr32, motion: ptr32, marks: ptr32, pitches: ptr32, start: int, stop: int
) -> int:
    """Return where it stopped: at `stop`, or just after a contact or a rest."""
    n = start
    while n < stop:
        frame = n & state[_RING_MASK]
        n += 1
        mark = marks[frame]
        pitch = pitches[frame]
        state[FRAMES] = state[FRAMES] + 1
        state[PITCH] = state[PITCH] + pitch
        if not mark:
            continue
        state[MARKS] = state[MARKS] | mark
        if mark & _MOVING:
            state[LAST_MOVING] = state[FRAMES]
        elif mark & _FLAT:
            state[LAST_FLAT] = state[FRAMES]
            if not state[LAST_MOVING]:
                state[FIRST_FLAT_END] = state[FRAMES]

        if mark >> _MATCH_SHIFT:
            if mark >> _MATCH_SHIFT > state[MATCH]:
                state[MATCH] = mark >> _MATCH_SHIFT
            k = frame * 6
            x = motion[k]
            y = motion[k + 1]
            z = motion[k + 2]
            yaw = (x * state[_UP] + y * state[_UP + 1] + z * state[_UP + 2]) >> 11
            if yaw > _MAX_RATE:
                yaw = _MAX_RATE
            elif yaw < -_MAX_RATE:
                yaw = -_MAX_RATE
            # Forward energy is what pitch and yaw leave of the whole.
            x >>= 7
            y >>= 7
            z >>= 7
            pitch >>= 7
            forward = x * x + y * y + z * z - pitch * pitch
            state[TURN_ENERGY] = state[TURN_ENERGY] + ((yaw * yaw) >> 13) - forward

            x = yaw - state[_YAW_ONCE]
            yaw = state[_YAW_ONCE] + ((x * state[_GAIN]) >> 12)
            state[_YAW_ONCE] = yaw
            y = yaw - state[_YAW_TWICE]
            yaw = state[_YAW_TWICE] + ((y * state[_GAIN]) >> 12)
            state[_YAW_TWICE] = yaw
            yaw = (yaw * yaw) >> 10
            if yaw > state[YAW_PEAK]:
                state[YAW_PEAK] = yaw
            state[YAW_ENERGY] = state[YAW_ENERGY] + yaw
            x = (x - y + 32) >> 6  # the two lags' errors differ by the second derivative
            state[YAW_JERK] = state[YAW_JERK] + x * x

        if mark & (_REST | _TOE_OFF | _STRIKE):
            break
    return n
