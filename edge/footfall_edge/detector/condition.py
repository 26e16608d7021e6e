"""Scale samples into frames, learn the gyro's bias at rest, and sleep through long rests."""

from ..compat import const, micropython, ptr32, words
from .config import PER_DEG_S, PER_G, Config

_SAMPLE_WORDS = const(7)
_SAMPLE_MASK = const(0xFFFFFFF)
_CLIPPED = const(1)

_HALF = const(1 << 12)

_STILL_DEG_S = const(3)  # well above sensor noise, well below the start of a heel rise
_STILL_MILLI_G = const(50)
_STILL_MS = const(500)  # a still window is the next power of two of samples
_SLEEP_WINDOWS = const(3)  # by then the last stride or turn has been sent
_MAX_BIAS_DEG_S = const(25)  # an MPU6050 may be 20 off; a steady rate above this is real

COUNTER = const(0)
_RING_MASK = const(1)
_GYRO_SCALE = const(2)  # Q13, at most 18,350: times a count, below 2**30
_ACC_SCALE = const(3)
_GYRO_BAND = const(4)  # these three are squared lengths, in steps of four counts
_ACC_BAND = const(5)
_MAX_BIAS = const(6)
_GYRO_LIMIT = const(7)
_ACC_LIMIT = const(8)
_WINDOW_SHIFT = const(9)
_RUN = const(10)  # still samples in this window
_WINDOWS = const(11)  # still windows in a row
_LEARNED = const(12)
_BIAS = const(13)  # x, y, z: frame units in Q13, less the half that rounds them
_SUM = const(16)  # x, y, z
_ANCHOR = const(19)  # the sample at which this stillness began
_LOW_LIMITS = const(25)


def condition_state(config: Config, ring_mask: int) -> ptr32:
    state = words(26)
    acc_ug = config.acc_ug or 488
    state[_RING_MASK] = ring_mask
    state[_GYRO_SCALE] = ((config.gyro_udps * PER_DEG_S << 13) + 500_000) // 1_000_000
    state[_ACC_SCALE] = ((acc_ug * PER_G << 13) + 500_000) // 1_000_000
    state[_GYRO_BAND] = (_STILL_DEG_S * 250_000 // config.gyro_udps) ** 2
    state[_ACC_BAND] = (_STILL_MILLI_G * 250 // acc_ug) ** 2
    state[_MAX_BIAS] = (_MAX_BIAS_DEG_S * 250_000 // config.gyro_udps) ** 2
    # A wide-range sensor is also clipped where its frames, bias included, would leave 16 bits.
    state[_GYRO_LIMIT] = min(config.gyro_limit, (32_300 << 13) // state[_GYRO_SCALE])
    state[_ACC_LIMIT] = min(config.acc_limit, (32_700 << 13) // state[_ACC_SCALE])
    state[_LOW_LIMITS] = int(min(state[_GYRO_LIMIT], state[_ACC_LIMIT]) <= 16384)
    state[_BIAS] = state[_BIAS + 1] = state[_BIAS + 2] = -_HALF
    while 1 << state[_WINDOW_SHIFT] < config.frames(_STILL_MS):
        state[_WINDOW_SHIFT] += 1
    return state


def wake(state: ptr32) -> None:
    state[_RUN] = state[_WINDOWS] = 0


@micropython.viper
def condition(
    state: ptr32, samples: ptr32, count: int, motion: ptr32, marks: ptr32, stamps: ptr32, head: int
) -> int:
    """Append a frame at `head` for each sample that is not slept through. Return the new head."""
    state[COUNTER] = (state[COUNTER] + count) & _SAMPLE_MASK
    at = -_SAMPLE_WORDS
    while count:
        count -= 1
        at += _SAMPLE_WORDS
        gx = samples[at]
        gy = samples[at + 1]
        gz = samples[at + 2]
        ax = samples[at + 3]
        ay = samples[at + 4]
        az = samples[at + 5]

        # A quarter of a difference of counts is within 2**14, so three squares are below 2**30.
        run = 0
        x = (gx - state[_ANCHOR]) >> 2
        y = (gy - state[_ANCHOR + 1]) >> 2
        z = (gz - state[_ANCHOR + 2]) >> 2
        if x * x + y * y + z * z < state[_GYRO_BAND]:
            x = (ax - state[_ANCHOR + 3]) >> 2
            y = (ay - state[_ANCHOR + 4]) >> 2
            z = (az - state[_ANCHOR + 5]) >> 2
            if x * x + y * y + z * z < state[_ACC_BAND]:
                run = state[_RUN] + 1
        state[_RUN] = run
        if not run:
            state[_WINDOWS] = 0
            state[_ANCHOR] = gx
            state[_ANCHOR + 1] = gy
            state[_ANCHOR + 2] = gz
            state[_ANCHOR + 3] = ax
            state[_ANCHOR + 4] = ay
            state[_ANCHOR + 5] = az
        else:
            if run == 1:
                state[_SUM] = 0
                state[_SUM + 1] = 0
                state[_SUM + 2] = 0
            state[_SUM] = state[_SUM] + gx
            state[_SUM + 1] = state[_SUM + 1] + gy
            state[_SUM + 2] = state[_SUM + 2] + gz
            if run >> state[_WINDOW_SHIFT]:
                state[_RUN] = 0
                x = gx >> 2
                y = gy >> 2
                z = gz >> 2
                if x * x + y * y + z * z < state[_MAX_BIAS]:
                    for axis in range(3):
                        mean = (state[_SUM + axis] * state[_GYRO_SCALE]) >> state[_WINDOW_SHIFT]
                        bias = state[_BIAS + axis]
                        state[_BIAS + axis] = bias + ((mean - _HALF - bias) >> state[_LEARNED])
                    if state[_LEARNED] < 2:
                        state[_LEARNED] = state[_LEARNED] + 1
                    if state[_WINDOWS] < _SLEEP_WINDOWS:
                        state[_WINDOWS] = state[_WINDOWS] + 1
            if state[_WINDOWS] == _SLEEP_WINDOWS and not head & 1:
                continue

        mark = samples[at + 6]
        frame = head & state[_RING_MASK]
        k = frame * 6
        # Nearly every sample has all six counts within +-2**14, and so needs no closer look.
        x = (gx + 16384) | (gy + 16384) | (gz + 16384) | (ax + 16384) | (ay + 16384) | (az + 16384)
        if not (x >> 15) | state[_LOW_LIMITS]:
            motion[k] = (gx * state[_GYRO_SCALE] - state[_BIAS]) >> 13
            motion[k + 1] = (gy * state[_GYRO_SCALE] - state[_BIAS + 1]) >> 13
            motion[k + 2] = (gz * state[_GYRO_SCALE] - state[_BIAS + 2]) >> 13
            motion[k + 3] = (ax * state[_ACC_SCALE]) >> 13
            motion[k + 4] = (ay * state[_ACC_SCALE]) >> 13
            motion[k + 5] = (az * state[_ACC_SCALE]) >> 13
        else:
            for axis in range(6):
                x = samples[at + axis]
                limit = state[_ACC_LIMIT]
                if axis < 3:
                    limit = state[_GYRO_LIMIT]
                if x >= limit:
                    x = limit
                    mark |= _CLIPPED
                elif x + limit <= 0:
                    x = 0 - limit
                    mark |= _CLIPPED
                if axis < 3:
                    motion[k + axis] = (x * state[_GYRO_SCALE] - state[_BIAS + axis]) >> 13
                else:
                    motion[k + axis] = (x * state[_ACC_SCALE]) >> 13
        marks[frame] = mark
        if not frame & 1:
            stamps[frame >> 1] = (state[COUNTER] - count - 1) & _SAMPLE_MASK
        head += 1
    return head
