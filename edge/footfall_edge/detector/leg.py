"""The detector for a foot or an ankle.

Each block goes through the live kernels, which leave marks on its frames. `Strides` follows
`delay` frames behind, where every mark is final.
"""

from ..compat import Compiler, Port, const, words
from ..link import layout, packets
from ..link.outbox import Outbox
from . import axis, bandpass, contacts, cue, cycle, impacts, rests
from .config import Config
from .frames import ONSET, Frames
from .mounting import Mounting
from .strides import Strides

_STALE_MS = const(200)  # a contact that is recognised later than this is too late to cue
_NARROW_DEG_S = const(1500)  # a gyro with more range than this is not clipped by a foot
_CONTACT_SAMPLE = layout.slot(layout.CONTACT, "sample")


class Leg:
    def __init__(self, config: Config, outbox: Outbox, compiler: Compiler) -> None:
        self._outbox = outbox
        self._delay = config.frames(rests.DELAY_MS)
        history = self._delay + config.frames(rests.HALF_WINDOW_MS) + config.group + 1
        self.ring = ring = Frames(history + config.block)
        # `Strides` is called as seldom as the ring's size allows, since each call is costly on a
        # hub.
        self._most_behind = self._delay + min(
            ring.mask + 1 - history - config.block, config.tick * 2
        )
        self._pitches = words(ring.mask + 1)
        self._filtered = words(config.block)
        self._find_rests = compiler(rests.find_rests)
        self._find_impacts = compiler(impacts.find_impacts)
        self._track_axis = compiler(axis.track_axis)
        self._bandpass = compiler(bandpass.bandpass)
        self._match_cycle = compiler(cycle.match_cycle)
        self._find_contacts = compiler(contacts.find_contacts)
        self._await_contact = config.live and compiler(cue.await_contact)
        self._rests = rests.rests_state(config, ring.mask, self._delay)
        self._impacts = impacts.impacts_state(config, ring.mask)
        self._filter = bandpass.bandpass_state(config, ring.mask)
        self._cycle = cycle.cycle_state(config, ring.mask)
        self._contacts = contacts.contacts_state(config, ring.mask, self._delay)
        self._cue = cue.cue_state(config, ring.mask)
        self._stale = config.frames(_STALE_MS)
        self._mounting = Mounting(config, ring, compiler)
        self._sagittal: Port = None
        if config.sagittal:
            from .sagittal import Sagittal

            self._sagittal = Sagittal(config, ring, compiler)
        self._declipper = None
        if config.gyro_limit * (config.gyro_udps // 1000) < 1000 * _NARROW_DEG_S:
            from .declip import Declipper

            self._declipper = Declipper(config, ring)
        self._strides = Strides(config, ring, self._pitches, outbox, compiler, self._sagittal)
        self._behind = 0  # frames that `Strides` has yet to see
        self._restart(0)

    def set_step(self, step: int) -> None:
        self._strides.set_step(step)

    def is_contact_near(self) -> bool:
        return self._cue[cue.RAISED] >= self._cue[cue.SWING_ANGLE]

    def process(self, start: int, stop: int) -> None:
        ring, mounting = self.ring, self._mounting
        self._find_rests(self._rests, ring.motion, ring.marks, start, stop)
        self._find_impacts(self._impacts, ring.motion, ring.marks, start, stop)
        # The axis is corrected from the strides, so `Strides` catches up whenever the axis's kernel
        # stops.
        while start < stop:
            limit = start + 1 if self._sagittal else stop
            head = self._track_axis(
                mounting.axis, ring.motion, ring.marks, self._pitches, start, limit
            )
            if head > start:
                self._follow_pitch(start, head)
            if head < limit:
                self._catch_up(head, self._delay)
                if mounting.axis[axis.STOPPED_AT] & ONSET:
                    self._strides.note_landed_travel()
                    mounting.begin_stride(
                        head & ring.mask, self._strides.movement.start_rest, self._strides.sideways
                    )
                if mounting.axis[axis.WATCHED_TICKS]:
                    mounting.watch(head & ring.mask)
            start = head

    def finish(self, head: int) -> None:
        rests.mark_last_rest(self._rests, self.ring.marks)
        self._catch_up(head, 0)
        self._strides.finish((head - 1) & self.ring.mask)
        self._restart(head)

    def _follow_pitch(self, start: int, stop: int) -> None:
        ring, pitches = self.ring, self._pitches
        if self._sagittal:
            self._sagittal.add(start & ring.mask, pitches, self._mounting.axis)
        if self._declipper:
            self._declipper.process(start, stop)
        self._bandpass(self._filter, pitches, self._filtered, start, stop)
        self._match_cycle(self._cycle, self._filtered, ring.marks, start, stop)
        self._find_contacts(self._contacts, pitches, ring.marks, start, stop)
        # Catching up at each contact keeps the packets in one order, whatever the block size.
        while start < stop:
            head = stop
            if self._await_contact:
                head = self._await_contact(self._cue, pitches, ring.marks, start, stop)
            self._behind += head - start
            landed = self._await_contact and 0 <= self._cue[cue.AGO] < self._stale
            if landed or self._behind > self._most_behind:
                self._catch_up(head, self._delay)
            if landed and self._strides.plausible:
                sample = ring.stamps[(head - 1) & ring.mask] - self._cue[cue.AGO]
                self._outbox.values[_CONTACT_SAMPLE] = sample & packets.CONTACT_MASK
                self._outbox.put(layout.CONTACT)
            start = head

    def _catch_up(self, head: int, delay: int) -> None:
        if self._behind > delay:
            self._strides.advance(head - self._behind, head - delay, head)
            self._behind = delay

    def _restart(self, head: int) -> None:
        rests.restart_rests(self._rests)
        contacts.restart_contacts(self._contacts)
        self._strides.begin((head - 1) & self.ring.mask, 0)
