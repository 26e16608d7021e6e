"""Time toe off and heel strike on the unfiltered pitch rate, as they happen.

A swing is a toe-up rotation. Toe off is where the toe-down push before it has lost half its rate;
heel strike is where the toe-up rotation reverses. Both are placed to a quarter of a frame.
"""

from ..compat import const, micropython, ptr32, words
from .config import Config

_TOE_OFF = const(64)
_STRIKE = const(128)
_EARLY_SHIFT = const(8)

_SWING_DEG = const(8)  # less than the flattest swing, more than a shoe's ringing
_STOPPED = const(8 * 16)  # deg/s: a foot that lands flat stops without ever reversing
_CONFIRM_MS = const(30)  # a reversal must last this long
_FORGET_MS = const(250)  # the slap of the last landing must fade before the next push
_STALE_MS = const(120)  # a push that no swing follows this soon was not a toe off

_RING_MASK = const(0)
_SWING_ANGLE = const(1)
_CONFIRM_FRAMES = const(2)
_FORGET = const(3)
_STALE_FRAMES = const(4)
_OLDEST = const(5)
_PREVIOUS = const(6)
_PUSH = const(7)  # the strongest recent toe-down rate, as a positive number in Q4
_RAISED = const(8)  # toe-up rotation since the lowest point
_SWINGING = const(9)
AGE = const(10)  # quarter frames since the candidate contact; -1 for none
STRUCK = const(11)  # 1 if the kernel stopped at a heel strike


def contacts_state(config: Config, ring_mask: int, delay: int) -> ptr32:
    state = words(12)
    state[_RING_MASK] = ring_mask
    state[_SWING_ANGLE] = config.swept(_SWING_DEG)
    state[_CONFIRM_FRAMES] = config.frames(_CONFIRM_MS)
    state[_FORGET] = config.gain(_FORGET_MS, 12)
    state[_STALE_FRAMES] = config.frames(_STALE_MS)
    state[_OLDEST] = delay
    return state


def restart_contacts(state: ptr32) -> None:
    for slot in range(_PREVIOUS, STRUCK + 1):
        state[slot] = 0


@micropython.viper
def find_contacts(state: ptr32, pitches: ptr32, marks: ptr32, start: int, stop: int) -> int:
    """Mark contacts. Return where it stopped: at `stop`, or just after confirming a strike."""
    mask = state[_RING_MASK]
    age = state[AGE]
    pitch = state[_PREVIOUS]
    mark = 0
    n = start
    while n < stop:
        previous = pitch
        pitch = pitches[n & mask]
        if not age >> 20:  # neither none, nor far too old to matter
            age += 4
        past = -1  # how far beyond a threshold the rate has just gone
        mark = 0
        if state[_SWINGING]:
            if age < 0:
                past = _STOPPED - pitch
                state[_RAISED] = pitch - _STOPPED
            else:
                state[_RAISED] = state[_RAISED] + pitch - _STOPPED
                if state[_RAISED] > 0:
                    age = -1
                elif age >> 2 >= state[_CONFIRM_FRAMES]:
                    mark = _STRIKE
        else:
            push = state[_PUSH]
            push -= ((push >> 4) * state[_FORGET]) >> 8
            raised = state[_RAISED] + pitch
            if raised >> 31:
                raised = 0
            if (0 - pitch) << 4 > push:
                push = (0 - pitch) << 4
                age = -1
            elif age < 0:
                past = pitch + (push >> 5)
            elif not raised and age >> 2 > state[_STALE_FRAMES]:
                age = state[_STALE_FRAMES] << 2
            state[_PUSH] = push
            state[_RAISED] = raised
            if raised > state[_SWING_ANGLE]:
                mark = _TOE_OFF

        if not past >> 31:  # interpolate the crossing, without dividing
            change = pitch - previous
            if change < 0:
                change = 0 - change
            age = 0
            past = (past << 2) - (change >> 1)
            while past > 0 and age < 4:
                past -= change
                age += 1
        if mark:
            if age >> 2 > state[_OLDEST]:
                age = state[_OLDEST] << 2
            frame = (n - (age >> 2)) & mask
            marks[frame] = marks[frame] | mark | ((age & 3) << _EARLY_SHIFT)
            state[_SWINGING] = mark & _TOE_OFF
            state[_RAISED] = 0
            state[_PUSH] = 0
            if mark == _STRIKE:
                n += 1
                break
            age = -1
        n += 1
    state[AGE] = age
    state[_PREVIOUS] = pitch
    state[STRUCK] = mark >> 7
    return n
