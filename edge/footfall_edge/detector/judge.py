"""Decide whether a calm moment is a stance, and whether a movement between two was a stride.

No one sign of a stride will do. A strict template drops turning and impaired strides, travel needs
an accelerometer, and a pedalling shank swings much as a walking one does. So each sign has a weight
in the table below, and a movement is a stride if the weights of its signs add up to enough.
"""

from ..compat import const
from . import describe, features
from .config import ANKLE_SITES, Config
from .cycle import BEST_MATCH
from .frames import CLIPPED, CLIPPED_AXIS, FLAT, IMPACT_SHIFT, SETTLED
from .movement import Movement
from .rests import DELAY_MS

# The signs of a stride, and their weights. A weight is above zero for a stride, and below against.
_FLAT_AT_BOTH_ENDS = const(1)  # the leg hardly turned at either rest
_SWUNG = const(1)  # it pushed off and then swung toe up, by more than a spin would tilt it
_SWUNG_CLEARLY = const(1)  # that swing was over 20 degrees
_MATCHED = const(1)  # and its pitch rate matched the template of a gait cycle
# With an accelerometer:
_STEPPED = const(1)  # it travelled over 12 cm
_STEPPED_FULLY = const(1)  # over 35 cm
_JOLTED = const(1)  # it landed with a jolt, having gone further than a spin on the floor would
_SWUNG_IN_A_TURN = const(1)  # it turned, with some toe-up rotation
_LEFT_THE_PIVOT = const(1)  # it turned with no swing, and travelled over 22 cm
_WENT_NOWHERE = const(-2)  # it neither travelled nor turned: a tapping foot, or a swinging leg
_ONLY_SHIFTED = const(-2)  # no landing, clear swing, long travel or match: a shift of weight
_ENOUGH = const(3)
_PLAIN = const(5)  # a stride with this many points is allowed more left-over velocity
# With a gyro alone:
_TURNED = const(1)  # it turned by 20 degrees
_ONLY_PITCHED = const(1)  # it turned toe up with no push before, as in a first step
_ENOUGH_WITH_A_GYRO = const(2)

_SHORTEST_MS = const(250)  # of motion
_SHORTEST_SWING_MS = const(150)
_REVERSAL_MS = const(50)  # a calm moment this soon after a reversal is only that reversal
_SURELY_DOWN_MS = const(250)  # after a reversal or an impact
_SLOW_SWING_MS = const(1200)  # the longest that a foot stays in the air after its push-off
_HEEL_UP_DEG = const(7)
_CLEAR_SWING_DEG = const(20)
_PEDAL_DEG = const(55)  # a pedalling shank swings less than this, and a running leg more
PUSH_DEG = const(3)  # the heel lifts at least this far before a true toe off
_GOOD_MATCH = BEST_MATCH - 22
_SOME_MATCH = BEST_MATCH - 27  # a leg at rest scores 7 less
_TURN_DEG = const(20)  # a turn this large may be a step, though the foot hardly travels
_SHANK_TWIST_DEG = const(30)  # more than a shank twists over a planted foot
_SPIN_DEG_CM = const(8)  # a foot that spins on the floor carries its sensor round at 7 cm
_SHORT_STEP_CM = const(12)
_PIVOT_CM = const(22)  # the farthest a sensor gets while the foot spins on the ground
_FULL_STEP_CM = const(35)
_STOPPED_CM_S = const(30)
_GLIDING_CM_S = const(50)
_SLOW_CM_S = const(125)  # more than a stride's drift, less than a swinging foot
_JOLT = const(14)  # the size of an impact of about 70 g a second
_GYRO_CLIPPED = 7 * CLIPPED_AXIS  # with a clipped gyro, the velocity cannot show a rest
_HARDER = const(2)  # twice the jerk
_HARD_LANDING = const(15_000)  # shock a second: a runner has several times this, a cyclist a tenth


class Judge:
    def __init__(self, config: Config, movement: Movement) -> None:
        self.saw_contacts = False  # in the movement last judged
        self.travel_cm = 0  # likewise
        self._movement = movement
        self._delay = config.frames(DELAY_MS)
        self._is_shank = config.site in ANKLE_SITES
        self._degree = config.swept(1)
        self._shortest = config.frames(_SHORTEST_MS)
        self._shortest_swing = 4 * config.frames(_SHORTEST_SWING_MS)
        self._reversal = 4 * config.frames(_REVERSAL_MS)
        self._surely_down = 4 * config.frames(_SURELY_DOWN_MS)
        self._slow_swing = config.frames(_SLOW_SWING_MS)
        self._heel_up = config.swept(_HEEL_UP_DEG)
        self._hard_landing = _HARD_LANDING // config.frames(1000)

    def is_stance(self, mark: int, after: int, head: int) -> bool:
        """Whether a calm moment is a stance.

        A foot is also calm for a moment in the air, as its swing reverses or while it glides. So
        unless the calm is long and deep, there must be some sign that the foot has landed.
        """
        movement = self._movement
        swing, now = movement.swing, 4 * movement.sums[describe.FRAMES]
        if not movement.start_marks:
            return True
        if movement.has_acc and self._lands_later(after, head):
            return False
        if self._is_in_a_slow_swing(mark):
            return False
        if mark & FLAT and (mark & SETTLED or self.landed_on_its_toes()):
            return True
        if swing.airborne or (swing.size and now - swing.reversal < self._reversal):
            return False
        if not movement.has_acc:
            return swing.size > 0
        if mark & SETTLED:
            return swing.size > 0 or movement.is_slower(_SLOW_CM_S)
        if swing.size and now - swing.reversal > self._surely_down:
            return True
        if not swing.size and movement.turned_deg() < _TURN_DEG:
            return False
        stopped = movement.is_slower(_STOPPED_CM_S)
        level = movement.sums[describe.MARKS] & CLIPPED > 0 or not movement.is_tilted()
        return stopped or (self._landed_hard() and level)  # a clipped gyro cannot tell the tilt

    def landed_on_its_toes(self) -> bool:
        """Such a foot is jolted in mid-rotation, and goes on turning toe up until it is flat."""
        movement = self._movement
        sums, swing = movement.sums, movement.swing
        if self._is_shank or sums[describe.HARDEST] < _JOLT or not swing.lobe_start:
            return False
        turned_until = 4 * sums[describe.FRAMES] if swing.airborne else swing.reversal
        jolted = sums[describe.HARDEST_AT]
        return swing.lobe_start + 2 * self._reversal < jolted < turned_until - self._reversal

    def _lands_later(self, after: int, head: int) -> bool:
        """Is the leg still under way, with a harder impact to come than any so far?"""
        movement, ring = self._movement, self._movement.ring
        if not movement.sums[describe.LAST_MOVING] or movement.is_slower(_GLIDING_CM_S):
            return False
        harder = max(movement.sums[describe.HARDEST] + _HARDER, _JOLT) << IMPACT_SHIFT
        for n in range(after, min(after + self._delay, head)):
            if ring.marks[n & ring.mask] >= harder:
                return True
        return False

    def _is_in_a_slow_swing(self, mark: int) -> bool:
        """A shuffling foot turns no faster in the air than a brisk one does on the ground.

        But from its push until its landing it is tilted, and a foot that stands is not.
        """
        movement = self._movement
        sums, swing = movement.sums, movement.swing
        since_the_push = sums[describe.FRAMES] - sums[describe.LAST_MOVING]
        if self._is_shank or not movement.has_acc or not sums[describe.LAST_MOVING]:
            return False
        if sums[describe.HARDEST] >= _JOLT or since_the_push > self._slow_swing:
            return False
        if swing.size:  # a dropped foot may pause in mid-swing, toe down and still travelling
            is_toe_down = sums[describe.PITCH] < -2 * self._heel_up
            return is_toe_down and not mark & FLAT and not movement.is_slower(_GLIDING_CM_S)
        if swing.airborne:
            return swing.lobe_angle < -self._heel_up
        return sums[describe.PITCH] < -self._heel_up and 4 * since_the_push < self._shortest_swing

    def moved(self) -> bool:
        sums, swing = self._movement.sums, self._movement.swing
        moving = sums[describe.LAST_MOVING] - sums[describe.FIRST_FLAT_END]
        return moving >= self._shortest or (swing.reversal - swing.toe_off) >> 2 >= self._shortest

    def is_stride(self, end_marks: int) -> bool:
        """For a movement that has `moved`."""
        movement, degree = self._movement, self._degree
        swing, turned_deg = movement.swing, movement.turned_deg()
        self.saw_contacts = swung = (
            swing.toe_off_angle < -PUSH_DEG * degree
            and swing.reversal - swing.toe_off >= self._shortest_swing
            and swing.size // degree > turned_deg // 6
        )
        points = _FLAT_AT_BOTH_ENDS * (movement.start_marks & end_marks & FLAT > 0)
        points += _SWUNG * swung
        points += _SWUNG_CLEARLY * (swung and swing.size > _CLEAR_SWING_DEG * degree)
        points += _MATCHED * (swung and movement.sums[describe.MATCH] >= _GOOD_MATCH)
        if movement.has_acc:
            points += self._points_for_travel(turned_deg)
            return points >= _ENOUGH and self._bore_weight(points, end_marks)
        points += _TURNED * (turned_deg >= _TURN_DEG)
        points += _ONLY_PITCHED * (swing.size > 0 and not swung)
        start_marks = movement.start_marks
        stood = start_marks > 0 and end_marks > 0 and (start_marks | end_marks) & SETTLED > 0
        return points >= _ENOUGH_WITH_A_GYRO and (stood or swing.size > _PEDAL_DEG * degree)

    def _points_for_travel(self, turned_deg: int) -> int:
        movement, swung = self._movement, self.saw_contacts
        sums, swing_deg = movement.sums, movement.swing.size // self._degree
        self.travel_cm = travel_cm = movement.travel_cm()
        turned, jolt = turned_deg >= _TURN_DEG, sums[describe.HARDEST] >= _JOLT
        shank_went_round = self._is_shank and turned_deg >= _SHANK_TWIST_DEG
        outran_a_spin = turned and travel_cm * _SPIN_DEG_CM > turned_deg
        shank_stepped = self._is_shank and swing_deg > 0 and travel_cm > _SHORT_STEP_CM
        jolted = jolt and (
            outran_a_spin or shank_went_round or shank_stepped or travel_cm > _FULL_STEP_CM
        )
        shows_a_step = (
            jolt
            or (swung and (sums[describe.IMPACT_AT] > 0 or swing_deg >= _CLEAR_SWING_DEG))
            or travel_cm > 2 * _FULL_STEP_CM
            or sums[describe.MATCH] >= _SOME_MATCH
        )
        points = _STEPPED * (travel_cm > _SHORT_STEP_CM)
        points += _STEPPED_FULLY * (travel_cm > _FULL_STEP_CM)
        points += _JOLTED * jolted
        points += _SWUNG_IN_A_TURN * (turned and movement.swing.size > 0)
        points += _LEFT_THE_PIVOT * (turned and not swung and travel_cm > _PIVOT_CM)
        points += _WENT_NOWHERE * (travel_cm <= _SHORT_STEP_CM and not turned)
        return points + _ONLY_SHIFTED * (not shows_a_step)

    def _bore_weight(self, points: int, end_marks: int) -> bool:
        """Whether the leg took the body's weight: it landed hard, or else it came to rest."""
        movement = self._movement
        if self._landed_hard() or movement.sums[describe.MARKS] & _GYRO_CLIPPED:
            return True
        landed = self.saw_contacts and movement.sums[describe.IMPACT_AT]
        both = movement.start_marks & end_marks
        if both & SETTLED and both & FLAT and landed:
            return True
        if (movement.start_marks | end_marks) & SETTLED:
            return movement.is_slower(_SLOW_CM_S * (2 if points >= _PLAIN else 1))
        return both & FLAT > 0 and movement.is_slower(_STOPPED_CM_S)

    def _landed_hard(self) -> bool:
        movement = self._movement
        return (
            movement.features[features.SHOCK] > self._hard_landing * movement.sums[describe.FRAMES]
        )
