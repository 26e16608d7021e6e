"""The detector as a whole. Nothing in it allocates after set-up."""

from ..compat import Compiler, Port, ptr32, unchanged
from ..link import packets
from ..link.outbox import Outbox
from . import condition
from .config import LEG_SITES, Config, rotation_step


def _site(config: Config, outbox: Outbox, compiler: Compiler) -> Port:
    """Only the kind that is needed is imported: on a hub, code lives in the heap."""
    if config.site in LEG_SITES:
        from .leg import Leg

        return Leg(config, outbox, compiler)
    from .trunk import Trunk

    return Trunk(config, outbox, compiler)


class Detector:
    """Turns blocks of samples into records in an outbox.

    `compiler` is applied to each kernel once. A host uses it to run the same source as machine
    code.
    """

    def __init__(self, config: Config, outbox: Outbox, compiler: Compiler = unchanged) -> None:
        self._outbox = outbox
        self._site = _site(config, outbox, compiler)
        self._condition = compiler(condition.condition)
        self._state = condition.condition_state(config, self._site.ring.mask)
        self._head = 0

    def samples_seen(self) -> int:
        """The counter of the next sample."""
        return self._state[condition.COUNTER]

    def set_rate(self, rate_mhz: int) -> None:
        """Integrate rotation at the rate that the sensor really runs at."""
        self._site.set_step(rotation_step(rate_mhz))

    def feed(self, samples: ptr32, count: int) -> None:
        """Take at most `config.block` samples, laid out as `frames.SAMPLE_WORDS` says."""
        ring, start = self._site.ring, self._head
        stop = self._condition(
            self._state, samples, count, ring.motion, ring.marks, ring.stamps, start
        )
        if stop > start:
            self._site.process(start, stop)
            self._head = stop & ring.mask

    def finish(self) -> None:
        """No sample follows on from the last: send whatever is complete."""
        self._site.finish(self._head)
        self._head = (self._head + (self._head & 1)) & self._site.ring.mask
        condition.wake(self._state)

    def skip(self, count: int, cause: int) -> None:
        """Report that `count` samples are missing here."""
        self.finish()
        values = self._outbox.values
        values[0], values[1], values[2] = self.samples_seen(), count, cause
        self._outbox.put(packets.GAP)
        self._state[condition.COUNTER] = (self.samples_seen() + count) & packets.SAMPLE_MASK
