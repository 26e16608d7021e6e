"""Weigh the evidence that a movement between two rests was a stride.

No one sign will do. A strict template drops turning and impaired strides, travel needs an
accelerometer, and a pedalling shank swings much as a walking one does.
"""

from ..compat import const, ptr32
from . import describe, frames, integrate
from .config import Config
from .cycle import BEST_MATCH
from .swing import Swing

_ENOUGH = const(3)  # points
_PLAIN = const(5)  # so plainly a stride that it is allowed more left-over velocity
_SHORTEST_MS = const(250)  # of motion
_SHORTEST_SWING_MS = const(150)
_LONGEST_GLIDE_MS = const(250)  # from the end of the toe-up rotation to a stiff leg's landing
_CLEAR_SWING_DEG = const(20)
_PEDAL_DEG = const(55)  # a pedalling shank swings less than this, and a running leg more
_PUSH_DEG = const(3)  # the heel lifts at least this far before a true toe off
_GOOD_MATCH = BEST_MATCH - 22
_TURN_DEG = const(20)  # stepping round, where the foot hardly travels
_TILTED = const(890)  # sin(25 degrees / 2) in Q12: more than two stances differ by
_SHORT_STEP_CM = const(12)
_PIVOT_CM = const(22)  # the farthest a sensor gets while the foot spins on the ground
_FULL_STEP_CM = const(35)
_STOPPED_CM_S = const(30)
_SLOW_CM_S = const(125)  # more than a stride's drift, less than a swinging foot
_HARD_LANDING = const(15_000)  # shock a second: a runner has several times this, a cyclist a tenth


def _twist_sine(spatial: ptr32) -> int:
    """The sine of half the rotation about the vertical, in Q12."""
    sine = (spatial[integrate.ROTATION + 1] >> 15) * spatial[integrate.GRAVITY]
    sine += (spatial[integrate.ROTATION + 2] >> 15) * spatial[integrate.GRAVITY + 1]
    sine = (sine + (spatial[integrate.ROTATION + 3] >> 15) * spatial[integrate.GRAVITY + 2]) >> 12
    return -sine if spatial[integrate.ROTATION] < 0 else sine


def twist(spatial: ptr32) -> int:
    """The rotation about the vertical, in 1/64 degree."""
    sine, cosine = _twist_sine(spatial), abs(spatial[integrate.ROTATION]) >> 16
    small, large = min(abs(sine), cosine), max(abs(sine), cosine, 1)
    ratio = (small << 12) // large
    angle = ratio * (5760 + (2002 * (4096 - ratio) >> 12)) >> 12  # twice its arctangent, to 0.5
    if small == cosine:
        angle = 11_520 - angle
    return -angle if sine < 0 else angle


def _is_tilted(spatial: ptr32) -> bool:
    level = _square(spatial[integrate.ROTATION] >> 16) + _square(_twist_sine(spatial))
    return 4096 * 4096 - level > _TILTED * _TILTED


def _square(value: int) -> int:
    return value * value if -10_000 < value < 10_000 else 100_000_000


class Judge:
    def __init__(self, config: Config) -> None:
        self.saw_contacts = False  # in the movement last judged
        self._has_acc = config.acc_ug > 0
        self._degree = config.swept(1)
        self._shortest = config.frames(_SHORTEST_MS)
        self._shortest_swing = 4 * config.frames(_SHORTEST_SWING_MS)
        self._longest_glide = 4 * config.frames(_LONGEST_GLIDE_MS)
        self._hard_landing = _HARD_LANDING // config.frames(1000)
        self._travel_shift = integrate.travel_shift(config.rate_mhz)
        # One frame unit of acceleration is 0.4788 cm/s**2.
        self._per_cm_s = config.rate_mhz * 10 // 4788
        self._per_cm = (config.rate_mhz**2 // 478_800) >> self._travel_shift

    def has_stopped(self, spatial: ptr32, count: int, swing: Swing, mark: int) -> bool:
        """Is the leg on the ground, at a lull that does not prove so by itself?"""
        if not self._has_acc:
            return swing.size > 0
        if mark & frames.SETTLED:
            return swing.size > 0 or self._is_slower(spatial, _SLOW_CM_S)
        if swing.size and 4 * count - swing.strike > self._longest_glide:
            return True
        if not swing.size and self._turned(spatial) < _TURN_DEG:
            return False
        stopped = self._is_slower(spatial, _STOPPED_CM_S)
        return stopped or (self._has_landed(spatial, count) and not _is_tilted(spatial))

    def _has_landed(self, spatial: ptr32, count: int) -> bool:
        return spatial[integrate.SHOCK] > self._hard_landing * count

    def _is_slower(self, spatial: ptr32, cm_s: int) -> bool:
        speed = 0
        for i in range(3):
            speed += _square(spatial[integrate.VELOCITY + i] // self._per_cm_s)
        return speed < cm_s * cm_s

    def _shows_contacts(self, swing: Swing, turned: int) -> bool:
        """Was there a push and a swing, and not just some pitch that came with a spin?"""
        pushed = swing.toe_off_angle < -_PUSH_DEG * self._degree
        lasted = swing.strike - swing.toe_off >= self._shortest_swing
        return pushed and lasted and swing.size // self._degree > turned // 6

    def moved(self, sums: ptr32) -> bool:
        return sums[describe.LAST_MOVING] - sums[describe.FIRST_FLAT_END] >= self._shortest

    def is_stride(self, sums: ptr32, spatial: ptr32, swing: Swing, start: int, end: int) -> bool:
        """`start` and `end` are the marks of the two rests."""
        count = sums[describe.FRAMES]
        if not self.moved(sums):
            return False
        turned = self._turned(spatial)
        swung = self.saw_contacts = self._shows_contacts(swing, turned)
        points = int(start & end & frames.FLAT > 0)
        if swung:
            points += 2 if swing.size > _CLEAR_SWING_DEG * self._degree else 1
            points += int(sums[describe.MATCH] >= _GOOD_MATCH)
        if not self._has_acc:
            points += int(turned >= _TURN_DEG) + int(swing.size > 0 and not swung)
            if abs(sums[describe.PITCH]) // self._degree > max(_TURN_DEG, turned * 2 // 3):
                points -= 2  # it pitched one way and stayed there
            stood = start > 0 and end > 0 and (start | end) & frames.SETTLED > 0
            return points >= _ENOUGH - 1 and (stood or swing.size > _PEDAL_DEG * self._degree)

        travel = self._travel_cm_squared(spatial, count)
        if travel > _FULL_STEP_CM * _FULL_STEP_CM:
            points += 2 + int(travel > 4 * _FULL_STEP_CM * _FULL_STEP_CM)
        elif travel > _SHORT_STEP_CM * _SHORT_STEP_CM:
            points += 1
        elif turned < _TURN_DEG:
            points -= 2  # a tapping foot, or a leg swinging from a chair
        if turned >= _TURN_DEG:  # which a foot can also do without leaving the ground
            points += int(swing.size > 0) + int(travel > _PIVOT_CM * _PIVOT_CM and not swung)
        if _is_tilted(spatial):
            points -= 1
        if points < _ENOUGH:
            return False
        if self._has_landed(spatial, count) or sums[describe.MARKS] & frames.CLIPPED:
            return True
        # With no impact to show that the leg bore weight, it must have come to rest.
        if (start | end) & frames.SETTLED:
            return self._is_slower(spatial, _SLOW_CM_S * (2 if points >= _PLAIN else 1))
        return start & end & frames.FLAT > 0 and self._is_slower(spatial, _STOPPED_CM_S)

    def _turned(self, spatial: ptr32) -> int:
        """Degrees about the vertical or, where that is unknown, about any axis."""
        if self._has_acc:
            return abs(twist(spatial)) >> 6
        cosine = abs(spatial[integrate.ROTATION]) >> 16
        degrees = 0
        while degrees < 180 and 4096 - degrees * degrees // 7 > cosine:
            degrees += 10
        return degrees - 5 if degrees else 0

    def _travel_cm_squared(self, spatial: ptr32, count: int) -> int:
        total = 0
        for i in range(3):
            drift = (spatial[integrate.VELOCITY + i] >> (self._travel_shift + 2)) * count
            half = (spatial[integrate.TRAVEL + i] >> 1) - drift
            total += _square(2 * (half // self._per_cm))
        return total
