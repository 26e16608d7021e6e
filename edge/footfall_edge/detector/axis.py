"""Find the leg's side-to-side axis in any mounting, and give the pitch rate about it.

The axis follows the level direction that the leg turns about most (projection approximation
subspace tracking). Which way it points, and where it starts from, is for `mounting` to say.
"""

from ..compat import const, micropython, ptr32, words
from .config import Config
from .frames import FRAME_WORDS, ONSET
from .vectors import set_direction

# Squared rates, in (2 deg/s)**2.
BRISK = const(20 * 20)
_LEAST_WEIGHT = const(1 << 15)
_MEMORY_SHIFT = const(6)  # 64 updates, about eight strides

_RING_MASK = const(0)
_TICK_FRAMES = const(1)
_WAIT = const(2)
AXIS = const(3)  # x, y, z in Q14, never longer than 1
UP = const(6)  # x, y, z in Q14: the vertical at the last stance, or zeros
_WEIGHT = const(9)  # a sum of squared rates that slowly decays: below 2**29
# For this many more ticks, stop so that `mounting` can watch the heel rise.
WATCHED_TICKS = const(10)
STOPPED_AT = const(11)  # the marks of the frame before which the kernel stopped, or -1


def axis_state(config: Config, ring_mask: int) -> ptr32:
    state = words(STOPPED_AT + 1)
    state[_RING_MASK] = ring_mask
    state[_TICK_FRAMES] = config.tick
    state[_WEIGHT] = _LEAST_WEIGHT
    state[STOPPED_AT] = -1
    return state


def point_axis(state: ptr32, x: int, y: int, z: int) -> None:
    """Point the axis in this direction, and forget what was learned before."""
    set_direction(state, AXIS, x, y, z)
    state[_WEIGHT] = _LEAST_WEIGHT


@micropython.viper
def track_axis(
    state: ptr32, motion: ptr32, marks: ptr32, pitches: ptr32, start: int, stop: int
) -> int:
    """Write each frame's pitch rate, toe up positive.

    Return where it stopped: at `stop`, or before a frame that `mounting` wants to see.
    """
    while start < stop:
        frame = start & state[_RING_MASK]
        if state[STOPPED_AT] >= 0:
            state[STOPPED_AT] = -1
        elif marks[frame] & int(ONSET) or (state[WATCHED_TICKS] and not state[_WAIT]):
            state[STOPPED_AT] = marks[frame]
            state[_WAIT] = 0
            break
        start += 1
        k = frame * int(FRAME_WORDS)
        gx = motion[k]
        gy = motion[k + 1]
        gz = motion[k + 2]
        # A rate vector is shorter than 2**16 and the axis is at most 2**14.
        pitch = (gx * state[AXIS] + gy * state[AXIS + 1] + gz * state[AXIS + 2]) >> 14
        pitches[frame] = pitch
        if state[_WAIT]:
            state[_WAIT] = state[_WAIT] - 1
            continue
        state[_WAIT] = state[_TICK_FRAMES] - 1
        if not state[WATCHED_TICKS]:  # following the axis needs only every other tick
            state[_WAIT] = state[_WAIT] + state[_TICK_FRAMES]
        pitch >>= 5
        if pitch * pitch <= BRISK:
            continue

        # Stepping round on the spot, a leg turns most about the vertical, so that is left out.
        yaw = (gx * state[UP] + gy * state[UP + 1] + gz * state[UP + 2]) >> 14
        weight = state[_WEIGHT] - (state[_WEIGHT] >> _MEMORY_SHIFT)
        weight += ((gx >> 5) * gx + (gy >> 5) * gy + (gz >> 5) * gz) >> 5
        state[_WEIGHT] = weight
        shift = 0  # dividing by the next power of two keeps each correction below a half
        while weight >> (shift + 14):
            shift += 1
        short = 1 << 28
        for i in range(3):
            level = (motion[k + i] - ((yaw * state[UP + i]) >> 14)) >> 5
            part = state[AXIS + i]
            part += ((level - ((pitch * part) >> 14)) * pitch) >> shift
            state[AXIS + i] = part
            short -= part * part
        for i in range(3):  # one Newton step brings the axis back to unit length
            state[AXIS + i] = state[AXIS + i] + ((state[AXIS + i] * (short >> 15)) >> 14)
    return start
