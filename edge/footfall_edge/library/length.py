"""A stride's length in integers, by the host's method: see analysis/legs/displacement.py there.

The velocity that is left over at the second rest is shared among its possible causes, and the
travel that it made is taken off. Lengths are in mm, and speeds in mm/s.
"""

from ..compat import const, ptr32, words
from ..detector.config import ANKLE_SITES, Config
from ..detector.integrate import travel_shift, velocity_shift
from ..detector.vectors import along, set_direction, square_root
from ..link import layout, packets
from .events import UNKNOWN

_FOOT_MM = const(50)  # the sensor's height above the point that the leg rolls on
_ANKLE_MM = const(70)
_TRUSTED_MM_S = const(2000)
_LONGEST_MM = const(6000)
_FASTEST_MM_S = const(12_500)
_LARGEST = const(16_000)  # of one axis, so that three squares fit

_FRAMES = layout.slot(layout.STRIDE, "frames")
_TOE_OFF = layout.slot(layout.STRIDE, "toe_off")
_IMPACT = layout.slot(layout.STRIDE, "impact")
_FLAGS = layout.slot(layout.STRIDE, "flags")
_SHOCK = layout.slot(layout.STRIDE, "shock")
_ROTATION = layout.slot(layout.STRIDE, "rotation_0")
_VELOCITY = layout.slot(layout.STRIDE, "velocity_0")
_TRAVEL = layout.slot(layout.STRIDE, "travel_0")
_GRAVITY_START = layout.slot(layout.STRIDE, "gravity_start_0")
_GRAVITY_END = layout.slot(layout.STRIDE, "gravity_end_0")
_SPIN_START = layout.slot(layout.STRIDE, "spin_start_0")
_SPIN_END = layout.slot(layout.STRIDE, "spin_end_0")

# Where the working vectors are kept.
_UP = const(0)
_ROLLING = const(3)
_LEFT_OVER = const(6)
_GONE = const(9)
_SPARE = const(12)


class Length:
    def __init__(self, config: Config) -> None:
        rate = config.rate_mhz
        self._height_mm = _ANKLE_MM if config.site in ANKLE_SITES else _FOOT_MM
        self._step_us = 1_000_000_000 // rate
        # One unit of acceleration is 4.788 mm/s**2. These two are in Q10 and Q12.
        self._mm_s = (4_903_325 << velocity_shift(rate)) // rate
        self._mm = (627_625_600_000 << travel_shift(rate)) // rate**2
        self._vectors = words(_SPARE + 3)

    def of(self, values: ptr32) -> int:
        """UNKNOWN where the host would withhold it."""
        if values[_FLAGS] & packets.NO_REST:
            return UNKNOWN
        own, took_ms = self._vectors, self._ms(values[_FRAMES])
        self._rolling(_LEFT_OVER, values, _SPIN_END, _GRAVITY_END)
        self._turn_back(values)
        self._rolling(_ROLLING, values, _SPIN_START, _GRAVITY_START)
        for i in range(3):
            gained = _within(values[_VELOCITY + i]) * self._mm_s >> 10
            own[_LEFT_OVER + i] = _within(gained + own[_ROLLING + i] - own[_LEFT_OVER + i])
            own[_GONE + i] = _within(_within(values[_TRAVEL + i]) * self._mm + 2048 >> 12)
        code = values[_SHOCK]
        shock = code if code < 32 else (2 * (code & 15) + 33) << (code >> 4) >> 2
        roughness = square_root(shock) * (self._step_us * 306 // 1000) // 1000
        if _size(own, _LEFT_OVER) >= _TRUSTED_MM_S + 2 * roughness:
            return UNKNOWN
        drift_ms = self._drift_ms(values, took_ms, roughness)
        for i in range(3):
            moved = own[_ROLLING + i] * took_ms - own[_LEFT_OVER + i] * drift_ms
            own[_GONE + i] = _within(own[_GONE + i] + (moved + 500) // 1000)
        rise = along(own, _UP, own[_GONE], own[_GONE + 1], own[_GONE + 2])
        length = square_root(max(0, _squared(own, _GONE) - rise * rise))
        return length if length <= min(_LONGEST_MM, _FASTEST_MM_S * took_ms // 1000) else UNKNOWN

    def _ms(self, frames: int) -> int:
        return frames * self._step_us // 1000

    def _rolling(self, to: int, values: ptr32, spin: int, gravity: int) -> None:
        """The velocity of a sensor on a leg that still turns at its rest."""
        own = self._vectors
        set_direction(own, _UP, values[gravity], values[gravity + 1], values[gravity + 2])
        _cross(own, to, values, spin, _UP, 10)  # in 1/16 deg/s
        for i in range(to, to + 3):
            own[i] = own[i] * self._height_mm // 917

    def _turn_back(self, values: ptr32) -> None:
        """Rotate the rolling at the second rest into the sensor's frame at the first."""
        own = self._vectors
        _cross(own, _SPARE, values, _ROTATION + 1, _LEFT_OVER, 12)
        _cross(own, _GONE, values, _ROTATION + 1, _SPARE, 13)
        for i in range(3):
            own[_LEFT_OVER + i] += (values[_ROTATION] * own[_SPARE + i] >> 13) + own[_GONE + i]

    def _drift_ms(self, values: ptr32, took_ms: int, roughness: int) -> int:
        """For how long the left-over velocity acted. Each cause weighs as its variance, in cm/s."""
        own, took_cs = self._vectors, took_ms // 10
        spin, late = min(_squared(values, _SPIN_START), 48_000), _squared(values, _SPIN_END) // 131
        off_g = min(abs(_size(values, _GRAVITY_START) - 2048), 1000)
        steady = (25 + 3 * spin + off_g * off_g * 23 // 100) * took_cs // 100 * took_cs // 100
        impact, early = min(roughness * 3 // 100, 2000) ** 2, spin // 131
        for i in range(3):
            mean = own[_GONE + i] * 1000 // max(took_ms, 100)
            own[_SPARE + i] = _within(mean - own[_LEFT_OVER + i] // 2)
        coarseness = (self._step_us // 100) ** 2  # of 280 ** 2
        push = (_size(own, _SPARE) * coarseness // 784_000) ** 2
        total = steady + impact + early + late + push + 1
        scale = (total >> 15) + 1
        since_impact = self._ms(max(0, values[_FRAMES] - max(0, values[_IMPACT])))
        blame = steady // scale * (took_ms >> 1) + early // scale * took_ms
        blame += impact // scale * since_impact
        blame += push // scale * max(0, took_ms - (self._ms(values[_TOE_OFF]) >> 2))
        return blame // (total // scale)


def _within(value: int) -> int:
    return max(-_LARGEST, min(value, _LARGEST))


def _squared(values: ptr32, at: int) -> int:
    return _within(values[at]) ** 2 + _within(values[at + 1]) ** 2 + _within(values[at + 2]) ** 2


def _size(values: ptr32, at: int) -> int:
    return square_root(_squared(values, at))


def _cross(own: ptr32, to: int, values: ptr32, first: int, second: int, shift: int) -> None:
    """A vector of the record's, crossed with a working one."""
    for i in range(3):
        j, k = (i + 1) % 3, (i + 2) % 3
        product = values[first + j] * own[second + k] - values[first + k] * own[second + j]
        own[to + i] = product >> shift
