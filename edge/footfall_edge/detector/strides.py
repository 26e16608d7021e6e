"""Cut the delayed frames into movements from rest to rest, and send those that are strides.

This is the interpreted part of a leg's detector. It runs once per block and per marked event.
"""

from ..compat import Compiler, const, ptr32, words
from ..link import packets
from ..link.outbox import Outbox
from . import describe, frames, integrate, judge
from .config import Config
from .cycle import BEST_MATCH
from .rests import HALF_WINDOW_MS
from .swing import Swing

NO_TIME = const(2047)  # in a time field: there was no such moment
_TURN_ENERGY = const(25)  # a mean of (40 deg/s)**2
_LANDING_MS = const(50)  # a lull this soon after heel strike is the reversal, not the stance


def _slot(name: str) -> int:
    return [field for field, _ in packets.fields(packets.STRIDE)].index(name)


_END, _FLAGS, _YAW = _slot("end"), _slot("flags"), _slot("yaw_peak")
_ROTATION, _VELOCITY, _TRAVEL = _slot("rotation_0"), _slot("velocity_0"), _slot("travel_0")
_GRAVITY, _SPIN = _slot("gravity_start_0"), _slot("spin_start_0")


def velocity_shift(travel_shift: int) -> int:
    """The shift that makes one unit of a packet's velocity about 3 mm/s."""
    return (travel_shift + 7) // 2


class Strides:
    def __init__(
        self,
        config: Config,
        ring: frames.Frames,
        pitches: ptr32,
        outbox: Outbox,
        compiler: Compiler,
    ) -> None:
        self._ring, self._pitches, self._outbox = ring, pitches, outbox
        self.planar = words(len(ring.motion)) if config.sagittal else None  # filled by `track_axis`
        self._describe = compiler(describe.describe)
        self._integrate = compiler(integrate.integrate)
        self._average_rest = compiler(describe.average_rest)
        self._restart_description = compiler(describe.restart_description)
        self._restart_integration = compiler(integrate.restart_integration)
        self._sums = describe.describe_state(config, ring.mask)
        self._spatial = integrate.integrate_state(config, ring.mask)
        self._travelled = self._spatial
        if config.sagittal:
            self._travelled = integrate.integrate_state(config, ring.mask)
        self._swing = Swing(config)
        self._judge = judge.Judge(config)
        self._start_rest, self._end_rest = words(6), words(6)
        self._half_window = config.frames(HALF_WINDOW_MS)
        self._longest = min(integrate.MAX_FRAMES, config.frames(integrate.MAX_MS))
        self._tick, self._group = config.tick, config.group
        self._landing = 4 * config.frames(_LANDING_MS)
        self._half_degree = config.swept(100) // 200
        self._velocity_shift = velocity_shift(integrate.travel_shift(config.rate_mhz))
        self._pivot = 0  # yaw since the last stride, in 1/64 degree
        self._start_marks = 0  # 0 when the movement did not start at a rest
        self._flags = self._since_stride = 0
        self.plausible = False  # the present movement follows a stance or a stride

    def set_step(self, step: int) -> None:
        self._spatial[integrate.STEP] = self._travelled[integrate.STEP] = step

    def advance(self, start: int, stop: int) -> None:
        ring, sums = self._ring, self._sums
        while start < stop:
            limit = min(stop, start + self._longest - sums[describe.FRAMES])
            end = self._describe(sums, ring.motion, ring.marks, self._pitches, start, limit)
            self._integrate(self._spatial, ring.motion, start, end)
            if self.planar is not None:
                self._integrate(self._travelled, self.planar, start, end)
            frame = (end - 1) & ring.mask
            mark = ring.marks[frame]
            if mark & (frames.TOE_OFF | frames.STRIKE):
                self._contact(frame, mark)
            if mark & frames.REST and self._is_stance(mark):
                self._close(frame, mark)
            elif sums[describe.FRAMES] == self._longest:
                self.interrupt(frame)
            start = end

    def interrupt(self, frame: int) -> None:
        """End the movement at a frame that is no rest."""
        self._flags |= packets.NO_REST
        self._close(frame, 0)

    def begin(self, frame: int, mark: int = 0) -> None:
        """Start a movement at this frame, which is a rest if `mark` says so."""
        self._start_rest, self._end_rest = self._end_rest, self._start_rest
        self._restart_description(self._sums, self._start_rest)
        self._restart_integration(self._spatial, self._ring.motion, frame, self._start_rest)
        if self.planar is not None:
            spare = self._end_rest  # not needed until this movement ends
            self._average(spare, self.planar, frame, self._half_window if mark else 0)
            self._restart_integration(self._travelled, self.planar, frame, spare)
        self._swing.clear()
        self._start_marks = mark
        self._flags = 0 if mark else packets.NO_REST

    def _average(self, rest: ptr32, motion: ptr32, frame: int, half: int) -> None:
        self._average_rest(rest, motion, frame, half, self._ring.mask, 32768 // (2 * half + 1))

    def _contact(self, frame: int, mark: int) -> None:
        sums, swing = self._sums, self._swing
        time = max(0, 4 * sums[describe.FRAMES] - (mark >> frames.EARLY_SHIFT & 3))
        angle = sums[describe.PITCH]
        if not mark & frames.STRIKE:
            swing.lift(time, angle, sums[describe.LAST_FLAT])
            return
        if swing.is_second(time, angle):
            self._flags |= packets.NO_REST
            self._report(frame, 0)
            swing.size = 0
        swing.land(time, angle)
        if swing.strike == time:
            self._spatial[integrate.JOLT] = 0  # what matters is the jolt that follows

    def _is_stance(self, mark: int) -> bool:
        """A reversal or a glide in the air is a lull too, so a doubtful one must follow a
        landing.
        """
        if not self._start_marks or (mark & frames.SETTLED and mark & frames.FLAT):
            return True
        swing, count = self._swing, self._sums[describe.FRAMES]
        if swing.airborne or (swing.size and 4 * count - swing.strike < self._landing):
            return False
        return self._judge.has_stopped(self._spatial, count, swing, mark)

    def _close(self, frame: int, mark: int) -> None:
        self._average(self._end_rest, self._ring.motion, frame, self._half_window if mark else 0)
        if self._report(frame, mark):
            self.plausible = True
        else:
            self.plausible = bool(mark & frames.SETTLED)
            if self._judge.moved(self._sums) and (self._swing.size or not self._start_marks):
                self._since_stride = packets.AFTER_MOVEMENT
            self._pivot = (self._pivot + judge.twist(self._spatial) + 11_520) % 23_040 - 11_520
        self.begin(frame, mark)

    def _report(self, frame: int, mark: int) -> bool:
        if not self._judge.is_stride(
            self._sums, self._spatial, self._swing, self._start_marks, mark
        ):
            return False
        values = self._outbox.values
        self._write_timing(values, frame)
        self._write_motion(values)
        self._outbox.put(packets.STRIDE)
        self._pivot = self._since_stride = 0
        return True

    def _write_timing(self, values: ptr32, frame: int) -> None:
        sums, swing, spatial = self._sums, self._swing, self._spatial
        count, last_moving = sums[describe.FRAMES], sums[describe.LAST_MOVING]
        flags = self._flags | self._since_stride
        flags |= sums[describe.MARKS] & (frames.CLIPPED | frames.FILLED)
        if sums[describe.TURN_ENERGY] > _TURN_ENERGY * count // self._tick:
            flags |= packets.TURN_ENERGY
        if not self._judge.saw_contacts:
            # A shuffle or a spin: the bounds of the movement stand in for the contacts.
            flags |= packets.NO_SWING_PEAK
            swing.flat_end = sums[describe.FIRST_FLAT_END]
            swing.toe_off, swing.strike = 4 * swing.flat_end, 4 * last_moving
        shock = spatial[integrate.SHOCK]
        values[_END] = self._ring.stamp(frame)
        values[_END + 1] = count
        values[_END + 2] = swing.toe_off
        values[_END + 3] = swing.strike
        values[_END + 4] = swing.flat_end or (0 if self._start_marks & frames.FLAT else NO_TIME)
        values[_END + 5] = (
            NO_TIME if last_moving + self._group > count else last_moving + self._group
        )
        values[_END + 6] = count + 1 - spatial[integrate.SHOCK_MOMENT] // max(1, shock >> 7)
        values[_END + 7] = spatial[integrate.JOLT_AT]
        values[_END + 8] = spatial[integrate.APEX_AT]
        values[_FLAGS] = flags
        values[_FLAGS + 1] = BEST_MATCH - sums[describe.MATCH]
        values[_FLAGS + 2] = swing.toe_off_angle // self._half_degree
        values[_FLAGS + 3] = swing.strike_angle // self._half_degree
        values[_FLAGS + 4] = (self._pivot + 4) >> 3
        values[_YAW] = packets.shrink(sums[describe.YAW_PEAK])
        values[_YAW + 1] = packets.shrink(sums[describe.YAW_ENERGY])
        values[_YAW + 2] = packets.shrink(sums[describe.YAW_JERK])
        values[_YAW + 3] = packets.shrink(shock)
        values[_YAW + 4] = spatial[integrate.APEX]

    def _write_motion(self, values: ptr32) -> None:
        travelled, start, end = self._travelled, self._start_rest, self._end_rest
        shift = self._velocity_shift
        truncated = self._sums[describe.FRAMES] >> 1  # each frame's travel was rounded down
        for i in range(4):
            values[_ROTATION + i] = (self._spatial[integrate.ROTATION + i] + 16384) >> 15
        for i in range(3):
            values[_VELOCITY + i] = (travelled[integrate.VELOCITY + i] + (1 << shift >> 1)) >> shift
            values[_TRAVEL + i] = (travelled[integrate.TRAVEL + i] + truncated + 16) >> 5
            values[_GRAVITY + i], values[_GRAVITY + 3 + i] = start[3 + i], end[3 + i]
            values[_SPIN + i], values[_SPIN + 3 + i] = (start[i] + 8) >> 4, (end[i] + 8) >> 4
