"""The trunk's vertical velocity over a few seconds of the posture history, free of drift.

Integrated acceleration is out by a constant, by a slope, and by a part that follows the lean, since
a cheap chip reads some per cent more in one posture than in another. Together they would add up to
more height than a chair has. A trunk that is not tilting keeps its height, or goes up and down by
turns. So the three errors are fitted by least squares, with the most weight on such moments.
"""

from ..compat import Compiler, const, micropython, ptr32, words
from .posture import ENTRY_WORDS, HISTORY_MASK, UP
from .vectors import set_direction

# The rows of the table, which has a column for each entry. Every value is within 2**15.
_COLUMNS = const(121)  # the middle entry, and `posture.REACH` on either side of it
_VELOCITY = const(0)
_LEAN = const(_COLUMNS)  # its integral: radians times entries, in Q8
_TIME = const(2 * _COLUMNS)
_CONSTANT = const(3 * _COLUMNS)
_WEIGHT = const(4 * _COLUMNS)
_MOST = const(32_767)

_FULL_WEIGHT = const(256)
_LEAST_WEIGHT = const(4)  # in quick stands the trunk is never steady, and all moments count alike
_TILTING_ENTRIES = const(3)  # on either side, over which the tilting is judged
_STEADY = const(5750)  # the two sides' squared chords in Q24, at 5 deg/s
# This is added to the lean's sum of squares. It holds that error near zero where the postures are
# too alike to show it.
_LEAN_PRIOR = const(6400)


class Climb:
    def __init__(self, history: ptr32, compiler: Compiler) -> None:
        self._history = history
        self.velocity = words(_WEIGHT + _COLUMNS)  # the first row
        self._bow = words(3)
        self._tabulate = compiler(tabulate)
        self._weighted_product = compiler(weighted_product)
        self._subtract = compiler(subtract)

    def measure(self, first: int, count: int, sign: int, one: int, other: int) -> None:
        """Leave the velocity of `count` entries, times `sign`, in `velocity`.

        `one` and `other` are the two entries whose postures differ most.
        """
        history, table = self._history, self.velocity
        one = (one & HISTORY_MASK) * ENTRY_WORDS + UP
        other = (other & HISTORY_MASK) * ENTRY_WORDS + UP
        set_direction(
            self._bow,
            0,
            history[other] - history[one],
            history[other + 1] - history[one + 1],
            history[other + 2] - history[one + 2],
        )
        self._tabulate(table, history, self._bow, first, count, sign)
        # This is Gram and Schmidt's method: each error is taken out of all the rows above it.
        for error in range(_CONSTANT, _VELOCITY, -_COLUMNS):
            size = self._weighted_product(table, error, error, count)
            size += _LEAN_PRIOR if error == _LEAN else 0
            for row in range(_VELOCITY, error, _COLUMNS):
                share = _ratio(self._weighted_product(table, error, row, count), size)
                self._subtract(table, error, row, count, share)


def _ratio(part: int, whole: int) -> int:
    """In Q12, and within 2**15."""
    while (abs(part) | abs(whole)) >> 17:
        part, whole = part >> 1, whole >> 1
    return max(-_MOST, min((part << 12) // max(whole, 1), _MOST))


@micropython.viper
def tabulate(table: ptr32, history: ptr32, bow: ptr32, first: int, count: int, sign: int):
    velocity = 0
    lean = 0
    middle = ((first + (count >> 1)) & int(HISTORY_MASK)) * int(ENTRY_WORDS)
    for i in range(count):
        now = ((first + i) & int(HISTORY_MASK)) * int(ENTRY_WORDS)
        before = i - _TILTING_ENTRIES if i > _TILTING_ENTRIES else 0
        after = i + _TILTING_ENTRIES if i + _TILTING_ENTRIES < count else count - 1
        before = ((first + before) & int(HISTORY_MASK)) * int(ENTRY_WORDS)
        after = ((first + after) & int(HISTORY_MASK)) * int(ENTRY_WORDS)
        tilting = 0
        for axis in range(3):
            up = int(UP) + axis
            lean += ((history[now + up] - history[middle + up]) * bow[axis]) >> 14
            coming = (history[now + up] - history[before + up]) >> 2
            going = (history[after + up] - history[now + up]) >> 2
            tilting += coming * coming + going * going
        weight = _FULL_WEIGHT
        while tilting > _STEADY and weight > _LEAST_WEIGHT:
            tilting >>= 1
            weight >>= 1
        velocity += history[now] * sign
        if (velocity + _MOST + 1) >> 16:
            velocity = _MOST ^ (velocity >> 31)
        table[_VELOCITY + i] = velocity
        table[_LEAN + i] = lean >> 6
        table[_TIME + i] = (i + i - count) << 7
        table[_CONSTANT + i] = 1 << 14
        table[_WEIGHT + i] = weight


@micropython.viper
def weighted_product(table: ptr32, error: int, row: int, count: int) -> int:
    """Each term is within 2**23, so the sum is within 2**30."""
    total = 0
    for i in range(count):
        total += (((table[error + i] * table[_WEIGHT + i] + 128) >> 8) * table[row + i]) >> 7
    return total


@micropython.viper
def subtract(table: ptr32, error: int, row: int, count: int, share: int):
    for i in range(count):
        left = table[row + i] - ((table[error + i] * share) >> 12)
        if (left + _MOST + 1) >> 16:
            left = _MOST ^ (left >> 31)
        table[row + i] = left
