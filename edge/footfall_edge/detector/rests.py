"""Propose rests: the calmest frame of each lull in a leg's motion.

A lull is judged against the movement before it, because a runner's stance is livelier than a
patient's swing. A rest is known only afterwards, so it is marked up to `delay` frames back.
"""

from ..compat import const, micropython, ptr32, words
from .config import Config

_FLAT = const(4)
_ONSET = const(8)
_REST = const(16)
_SETTLED = const(32)

HALF_WINDOW_MS = const(40)  # a running stance holds one window; a reversal in the air does not
_FLAT_DEG_S = const(30)
_MOVING_DEG_S = const(45)
_ONSET_MS = const(130)  # a lull this long is usually a stance
_SETTLED_MS = const(220)  # longer than a stiff leg glides before it lands
_MAX_ENERGY = const(1 << 22)  # (1024 deg/s)**2; a window of 37 frames stays below 2**28
_ONE_G_SQUARED = const(1 << 18)

_RING_MASK = const(0)
_HALF_WINDOW = const(1)
_OLDEST = const(2)  # the greatest age at which a candidate can still be marked
_ACC_WEIGHT = const(3)
_FLAT_LEVEL = const(4)  # levels are sums of energy over the window
_MOVING_LEVEL = const(5)
_SETTLED_FRAMES = const(6)
_LEVEL = const(7)
_PEAK = const(8)  # of the movement; 0 in a lull
_LOWEST = const(9)  # the candidate's level
_MARKED = const(10)  # the level of the rest last marked in this lull, or -1
AGE = const(11)  # frames since the candidate
_LULL = const(12)  # frames of this lull that were below its ceiling
_CEILING = const(13)  # the level below which the lull began
_ONSET_FRAMES = const(14)


def rests_state(config: Config, ring_mask: int, delay: int) -> ptr32:
    state = words(15)
    half = config.frames(HALF_WINDOW_MS)
    state[_RING_MASK] = ring_mask
    state[_HALF_WINDOW] = half
    state[_OLDEST] = delay - half
    state[_ACC_WEIGHT] = 3 if config.acc_ug else 0
    state[_FLAT_LEVEL] = (2 * _FLAT_DEG_S) ** 2 * (2 * half + 1)
    state[_MOVING_LEVEL] = (2 * _MOVING_DEG_S) ** 2 * (2 * half + 1)
    state[_SETTLED_FRAMES] = config.frames(_SETTLED_MS)
    state[_ONSET_FRAMES] = config.frames(_ONSET_MS)
    return state


def restart_rests(state: ptr32, energies: ptr32, head: int) -> None:
    """Forget the frames before `head`, so that no window that includes them looks calm."""
    width = 2 * state[_HALF_WINDOW] + 1
    for back in range(1, width + 1):
        energies[(head - back) & state[_RING_MASK]] = _MAX_ENERGY >> 3
    state[_LEVEL] = state[_PEAK] = width * (_MAX_ENERGY >> 3)


def mark_last_rest(state: ptr32, marks: ptr32, head: int) -> None:
    """The samples end here: take the candidate as it is."""
    if state[_PEAK] == 0 and state[_MARKED] < 0:
        frame = (head - 1 - state[_HALF_WINDOW] - state[AGE]) & state[_RING_MASK]
        marks[frame] |= _REST


@micropython.viper
def find_rests(state: ptr32, motion: ptr32, marks: ptr32, energies: ptr32, start: int, stop: int):
    mask = state[_RING_MASK]
    half = state[_HALF_WINDOW]
    level = state[_LEVEL]
    for n in range(start, stop):
        k = (n & mask) * 6
        x = motion[k + 3] >> 2
        y = motion[k + 4] >> 2
        z = motion[k + 5] >> 2
        # Energy is in (deg/s / 2)**2. A push of 1 g weighs as much as about 100 deg/s.
        push = ((x * x + y * y + z * z - _ONE_G_SQUARED) >> 13) * state[_ACC_WEIGHT]
        if push > 1024:
            push = 1024
        x = motion[k] >> 3
        y = motion[k + 1] >> 3
        z = motion[k + 2] >> 3
        energy = x * x + y * y + z * z + push * push
        if energy > _MAX_ENERGY:
            energy = _MAX_ENERGY
        centre = n - half
        level += energy - energies[(centre - half - 1) & mask]
        energies[n & mask] = energy
        if level < state[_FLAT_LEVEL]:
            marks[centre & mask] = marks[centre & mask] | _FLAT

        if state[_PEAK]:
            if level > state[_PEAK]:
                state[_PEAK] = level
            elif level < state[_PEAK] >> 3 or level < state[_FLAT_LEVEL]:
                state[_CEILING] = state[_FLAT_LEVEL]
                if state[_PEAK] >> 3 > state[_FLAT_LEVEL]:
                    state[_CEILING] = state[_PEAK] >> 3
                state[_PEAK] = 0
                state[_LOWEST] = level
                state[_MARKED] = -1
                state[AGE] = 0
                state[_LULL] = 0
            continue

        lowest = state[_LOWEST]
        age = state[AGE] + 1
        if level < state[_CEILING] and state[_LULL] < state[_SETTLED_FRAMES]:
            state[_LULL] = state[_LULL] + 1
        if level < lowest - (lowest >> 4):  # a clear gain, so that noise cannot put it off forever
            state[_LOWEST] = level
            age = 0
        elif level > state[_MOVING_LEVEL] and (level >> 2 > lowest or level >> 1 > state[_CEILING]):
            state[_PEAK] = level
        if state[_PEAK] or age == state[_OLDEST]:
            mark = _REST
            if state[_LULL] == state[_SETTLED_FRAMES]:
                mark = _REST | _SETTLED
            if state[_PEAK] and state[_LULL] >= state[_ONSET_FRAMES]:
                marks[n & mask] = marks[n & mask] | _ONSET
            # A long stance gets further rests, but none on the flank of the next movement.
            marked = state[_MARKED]
            if marked < 0 or age == state[_OLDEST] or lowest >> 1 <= marked:
                frame = (centre - age) & mask
                marks[frame] = marks[frame] | mark
            state[_MARKED] = lowest
            state[_LOWEST] = level
            age = 0
        state[AGE] = age
    state[_LEVEL] = level
