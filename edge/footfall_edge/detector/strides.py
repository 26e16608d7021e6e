"""Cut the delayed frames into movements from rest to rest, and send those that are strides.

This is the interpreted part of a leg's detector. It runs once per block and per marked event.
"""

from ..compat import Compiler, Port, const, ptr32, words
from ..link import layout, packets
from ..link.outbox import Outbox
from . import describe, frames, integrate
from .config import Config
from .judge import PUSH_DEG, Judge
from .movement import Movement
from .stride_record import StrideRecord
from .tremor import Tremor

_STRAIGHT_DEG = const(30)  # in a turn, a foot does not point the way that it goes
_LANDED_CM_S = const(70)
_SOUND_CM = const(45)  # no shuffle in a freeze goes so far
_HEEL_DROP_MS = const(140)  # the least that a heel takes to follow the toes down
_LONGEST_TRAVEL_MS = const(2500)  # in a longer movement, drift could pass for travel


class Strides:
    def __init__(
        self,
        config: Config,
        ring: frames.Frames,
        pitches: ptr32,
        outbox: Outbox,
        compiler: Compiler,
        sagittal: Port,
    ) -> None:
        self._ring, self._outbox = ring, outbox
        self.movement = Movement(config, ring, pitches, compiler, sagittal)
        self._judge = Judge(config, self.movement)
        self._record = StrideRecord(config, self.movement, outbox.values, compiler)
        self._tremor: Port = config.acc_ug and Tremor(config, ring, pitches, outbox, compiler)
        self._onsets: Port = None
        if self._tremor and config.live:
            from .onsets import Onsets

            self._onsets = Onsets(config, self._tremor, outbox)
        self._longest = min(integrate.MAX_FRAMES, config.frames(integrate.MAX_MS))
        self._longest_travel = config.frames(_LONGEST_TRAVEL_MS)
        self._heel_drop = 4 * config.frames(_HEEL_DROP_MS)
        self._least_push = config.swept(PUSH_DEG)
        self._pivot = 0  # yaw since the last stride, in 1/64 degree
        self._flags = self._since_stride = 0
        self._has_noted = False
        self.sideways = words(3)  # the last travel, crossed with up
        self._across = words(3)  # the mean of `sideways` over the last few strides
        self._half_degree = config.swept(100) // 200
        self.plausible = False  # the present movement follows a stance or a stride

    def set_step(self, step: int) -> None:
        self.movement.spatial[integrate.STEP] = self.movement.travelled[integrate.STEP] = step

    def advance(self, start: int, stop: int, head: int) -> None:
        """Take in these frames. Those up to `head` already have their impacts marked."""
        ring, movement = self._ring, self.movement
        sums = movement.sums
        while start < stop:
            full = start + self._longest - sums[describe.FRAMES]
            first, start = start, movement.add(start, stop if stop < full else full)
            if self._tremor:
                self._tremor.add(first, start)
            if self._onsets:
                self._onsets.watch()
            frame = (start - 1) & ring.mask
            mark = ring.marks[frame]
            if mark & (frames.TOE_OFF | frames.REVERSAL):
                self._follow_swing(frame, mark)
            if mark & frames.REST and self._judge.is_stance(mark, start, head):
                self._close(frame, mark)
            elif sums[describe.FRAMES] == self._longest:
                self.interrupt(frame)

    def finish(self, frame: int) -> None:
        """No frame follows on from this one."""
        self.interrupt(frame)
        if self._onsets:
            self._onsets.end(self._ring.stamps[frame])

    def interrupt(self, frame: int) -> None:
        """End the movement at a frame that is no rest."""
        self._flags |= packets.NO_REST
        self._close(frame, 0)

    def begin(self, frame: int, mark: int) -> None:
        """Start a movement at this frame, which is a rest if `mark` says so."""
        self.movement.begin(frame, mark)
        self._record.earliest = 0
        self._flags = 0 if mark else packets.NO_REST
        self._has_noted = not (mark and self.movement.has_acc)

    def note_landed_travel(self) -> None:
        """Note the travel of a movement that has landed, though its rest is not yet marked."""
        sums = self.movement.sums
        flat = sums[describe.LAST_FLAT] > sums[describe.LAST_MOVING]
        if sums[describe.LAST_MOVING] and (flat or self.movement.is_slower(_LANDED_CM_S)):
            self._note_travel()

    def _note_travel(self) -> None:
        """Set `sideways`, once a movement, if the leg has gone far enough along the floor."""
        movement = self.movement
        if self._has_noted or movement.sums[describe.FRAMES] > self._longest_travel:
            return
        if movement.turned_deg() > _STRAIGHT_DEG or movement.is_tilted():
            return
        movement.travel_cm()
        self._has_noted = movement.geometry.find_sideways(
            self.sideways, self._across, movement.spatial, movement.start_rest
        )

    def _pitch(self, summed: int) -> int:
        """The leg's pitch against its last rest, in 1/64 degree.

        The pitch rate is taken about the axis that the leg turns about most. That slants if the
        foot also rolls, as it may after a stroke, and the rate's sum is then many degrees out. So
        once the leg has travelled, its rotation is read in the plane of that travel.
        """
        across = self._across
        if across[0] or across[1] or across[2]:
            return self.movement.geometry.pitch_about(self.movement.spatial, across)
        return summed // self._half_degree << 5

    def _follow_swing(self, frame: int, mark: int) -> None:
        sums, swing = self.movement.sums, self.movement.swing
        time = max(0, 4 * sums[describe.FRAMES] - (mark >> frames.EARLY_SHIFT & 3))
        angle = sums[describe.PITCH]
        pitch = self._pitch(angle)
        if not mark & frames.REVERSAL:
            swing.begin_lobe(time, angle, pitch, sums[describe.LAST_FLAT])
            return
        if swing.is_second(time, angle) and swing.toe_off_angle < -self._least_push:
            self._flags |= packets.NO_REST
            if self._judge.moved():
                self._report(frame, 0, swing.lobe_start)
            swing.begin_another()
        before = swing.size
        if swing.reverse(time, angle, pitch):
            describe.expect_landing(sums, mark, swing.size > 2 * before)

    def _close(self, frame: int, mark: int) -> None:
        movement = self.movement
        movement.end(frame, mark)
        if mark and self._judge.landed_on_its_toes():
            if movement.swing.airborne:
                self._follow_swing(frame, frames.REVERSAL)
            # A jolt only just before the reversal is an ordinary heel's, or a scuff.
            jolted = movement.sums[describe.HARDEST_AT]
            if movement.swing.reversal - jolted > self._heel_drop:
                movement.sums[describe.IMPACT_AT] = jolted
        moved = self._judge.moved()
        if moved:
            self._note_travel()
        self.plausible = moved and self._report(frame, mark, 4 * movement.sums[describe.FRAMES])
        if self._tremor:
            self._deal_with_tremor(frame, mark)
        if not self.plausible:
            self.plausible = mark & frames.SETTLED > 0
            if moved and (movement.swing.size or not movement.start_marks):
                self._since_stride = packets.AFTER_MOVEMENT
            twist = movement.geometry.twist(movement.spatial)
            self._pivot = (self._pivot + twist + 11_520) % 23_040 - 11_520
        self.begin(frame, mark)

    def _deal_with_tremor(self, frame: int, mark: int) -> None:
        if self.plausible and self._judge.travel_cm > _SOUND_CM:
            self._tremor.drop()
            if self._onsets:
                self._onsets.walk_on(self._ring.stamps[frame])
        else:
            self._tremor.send(not mark)

    def _report(self, frame: int, mark: int, latest: int) -> bool:
        """Send the movement if it is a stride that landed by `latest`, in quarter frames."""
        if not self._judge.is_stride(mark):
            return False
        flags = self._flags | self._since_stride
        if not self._judge.saw_contacts:
            if not mark:
                return False  # cut off in the air
            flags |= packets.NO_SWING_PEAK
        if not self._record.write(self._ring.stamps[frame], flags, self._pivot, latest):
            return False
        self._outbox.put(layout.STRIDE)
        self._pivot = self._since_stride = 0
        return True
