"""The detector for a foot or an ankle.

Each block goes through the live kernels, which leave marks on its frames. `Strides` follows
`delay` frames behind, where every mark is final.
"""

from ..compat import Compiler, const, words
from ..link import packets
from ..link.outbox import Outbox
from . import axis, bandpass, contacts, cycle, rests
from .config import Config
from .frames import Frames
from .strides import Strides

_DELAY_MS = const(300)  # how long a lull may take to prove which of its frames is the calmest


class Leg:
    def __init__(self, config: Config, outbox: Outbox, compiler: Compiler) -> None:
        self._outbox = outbox
        self._delay = config.frames(_DELAY_MS)
        history = self._delay + config.frames(rests.HALF_WINDOW_MS) + config.group + 1
        self.ring = Frames(history + config.block)
        mask = self.ring.mask
        self._pitches = words(mask + 1)
        self._filtered = words(config.block)
        self._find_rests = compiler(rests.find_rests)
        self._track_axis = compiler(axis.track_axis)
        self._bandpass = compiler(bandpass.bandpass)
        self._match_cycle = compiler(cycle.match_cycle)
        self._find_contacts = compiler(contacts.find_contacts)
        self._rests = rests.rests_state(config, mask, self._delay)
        self._axis = axis.axis_state(config, mask)
        self._filter = bandpass.bandpass_state(config, mask)
        self._cycle = cycle.cycle_state(config, mask)
        self._contacts = contacts.contacts_state(config, mask, self._delay)
        self._strides = Strides(config, self.ring, self._pitches, outbox, compiler)
        self._behind = 0  # frames that `Strides` has yet to see
        self._restart(0)

    def set_step(self, step: int) -> None:
        self._strides.set_step(step)

    def process(self, start: int, stop: int) -> None:
        ring, pitches = self.ring, self._pitches
        self._find_rests(self._rests, ring.motion, ring.marks, start, stop)
        planar = self._strides.planar or pitches  # a kernel cannot be given None
        self._track_axis(
            self._axis, ring.motion, ring.marks, ring.stamps, pitches, planar, start, stop
        )
        self._bandpass(self._filter, pitches, self._filtered, start, stop)
        self._match_cycle(self._cycle, self._filtered, ring.marks, start, stop)
        # Catching up at each strike keeps the packets in one order, whatever the block size.
        while start < stop:
            head = self._find_contacts(self._contacts, pitches, ring.marks, start, stop)
            self._behind += head - start
            self._catch_up(head, self._delay)
            if self._contacts[contacts.STRUCK] and self._strides.plausible:
                frame = head - 1 - (self._contacts[contacts.AGE] >> 2)
                self._outbox.values[0] = ring.stamp(frame) & packets.CONTACT_MASK
                self._outbox.put(packets.CONTACT)
            start = head

    def finish(self, head: int) -> None:
        rests.mark_last_rest(self._rests, self.ring.marks)
        self._catch_up(head, 0)
        self._strides.interrupt((head - 1) & self.ring.mask)
        self._restart(head + (head & 1))

    def _catch_up(self, head: int, delay: int) -> None:
        if self._behind > delay:
            self._strides.advance(head - self._behind, head - delay)
            self._behind = delay

    def _restart(self, head: int) -> None:
        rests.restart_rests(self._rests)
        contacts.restart_contacts(self._contacts)
        self._strides.begin((head - 1) & self.ring.mask)
