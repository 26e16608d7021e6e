"""Track the vertical of a trunk or head sensor, and cut the rate about it into pieces.

A piece runs from one zero crossing of the smoothed rate to the next. Rates within the dead band
make pieces of their own, with direction 0.
"""

from ..compat import const, micropython, ptr32, words
from .config import PER_DEG_S, Config, rotation_step

LAG_MS = const(80)  # two such lags take out the jolts of walking, and delay by twice this
_GRAVITY_MS = const(2000)  # long enough to average out the accelerations of a step
_DEAD_BAND_DEG_S = const(5)  # postural sway, which would otherwise stretch a turn's ends
_MAX_RATE = const(16_383)

_RING_MASK = const(0)
STEP = const(1)
_PULL = const(2)
_GAIN = const(3)
_DEAD_BAND = const(4)
_UP = const(5)  # x, y, z in Q26
_ONCE = const(8)  # the two lags, in Q3
_TWICE = const(9)
DIRECTION = const(10)
NEXT_DIRECTION = const(11)  # of the frame at which the kernel stopped
FRAMES = const(12)
MARKS = const(13)
ANGLE = const(14)
PEAK = const(15)
ENERGY = const(16)  # in (2 deg/s)**2: below 2**18 a frame
JERK = const(17)


def yaw_state(config: Config, ring_mask: int) -> ptr32:
    state = words(18)
    state[_RING_MASK] = ring_mask
    state[STEP] = rotation_step(config.rate_mhz)
    state[_PULL] = config.gain(_GRAVITY_MS, 15)
    state[_GAIN] = config.gain(LAG_MS, 12)
    state[_DEAD_BAND] = 0 if config.published_turns else _DEAD_BAND_DEG_S * PER_DEG_S
    return state


def restart_yaw(state: ptr32) -> None:
    """With no vertical, the first frames' readings grow into one."""
    for slot in range(_UP, JERK + 1):
        state[slot] = 0


@micropython.viper
def track_yaw(state: ptr32, motion: ptr32, marks: ptr32, start: int, stop: int) -> int:
    """Add frames to the piece. Return where it stopped: at `stop`, or just after a crossing."""
    n = start
    while n < stop:
        frame = n & state[_RING_MASK]
        n += 1
        k = frame * 6
        x = state[_UP] >> 12
        y = state[_UP + 1] >> 12
        z = state[_UP + 2] >> 12
        rate = (motion[k] * x + motion[k + 1] * y + motion[k + 2] * z) >> 14

        # Turn the vertical against the sensor's rotation (radians in Q15), and pull it to gravity.
        tx = (motion[k] * state[STEP] + 8192) >> 14
        ty = (motion[k + 1] * state[STEP] + 8192) >> 14
        tz = (motion[k + 2] * state[STEP] + 8192) >> 14
        ux = state[_UP] + ((y * tz - z * ty) >> 3) + motion[k + 3] * state[_PULL]
        uy = state[_UP + 1] + ((z * tx - x * tz) >> 3) + motion[k + 4] * state[_PULL]
        uz = state[_UP + 2] + ((x * ty - y * tx) >> 3) + motion[k + 5] * state[_PULL]
        # It is now shorter than 2, and a Newton step brings that back to at most 1.
        x = ux >> 13
        y = uy >> 13
        z = uz >> 13
        short = ((1 << 26) - x * x - y * y - z * z) >> 14
        state[_UP] = ux + x * short
        state[_UP + 1] = uy + y * short
        state[_UP + 2] = uz + z * short

        if rate > _MAX_RATE:
            rate = _MAX_RATE
        elif rate < -_MAX_RATE:
            rate = -_MAX_RATE
        x = (rate << 3) - state[_ONCE]
        state[_ONCE] = state[_ONCE] + ((x * state[_GAIN] + 2048) >> 12)
        y = state[_ONCE] - state[_TWICE]
        state[_TWICE] = state[_TWICE] + ((y * state[_GAIN] + 2048) >> 12)
        rate = (state[_TWICE] + 4) >> 3
        x = (x - y + 128) >> 8  # the two lags' errors differ by the second derivative

        state[FRAMES] = state[FRAMES] + 1
        state[MARKS] = state[MARKS] | marks[frame]
        state[ANGLE] = state[ANGLE] + rate
        state[JERK] = state[JERK] + x * x
        direction = 1
        if rate < 0:
            direction = -1
            rate = 0 - rate
        if rate < state[_DEAD_BAND]:
            direction = 0
        if rate > state[PEAK]:
            state[PEAK] = rate
        rate = (rate + 16) >> 5
        state[ENERGY] = state[ENERGY] + rate * rate
        state[NEXT_DIRECTION] = direction
        if direction != state[DIRECTION]:
            break
    return n
