"""Move samples from the chip to the detector, keep time, and get over faults on the bus."""

from . import ticks
from .compat import Port, const
from .detector.config import MAX_RATE_MHZ, MIN_RATE_MHZ
from .detector.pipeline import Detector
from .imu.bus import open_bus
from .imu.chip import OVERRUN, SAFE_HZ, Chip
from .link import layout, packets
from .link.outbox import Outbox

_SILENT_MS = const(1000)  # a chip that gives nothing for this long is started afresh
_FIRST_CLOCKS = const(5)
_FIRST_CLOCKS_MS = const(2000)
_CLOCK_MS = const(10_000)
# With this backlog no host is listening, so clock records are sent less often.
_BACKLOG_BYTES = const(4096)
_BACKLOG_CLOCK_MS = const(300_000)
_RATE_WINDOW_MS = const(60_000)
_SKIPPED_POLLS = const(2)  # polls skipped in stance; no swing can begin and land in so short a time
# A FIFO that fills sooner than this would overflow in the skipped polls.
_SKIPPING_FIFO_MS = const(330)
_CLOCK_SAMPLE = layout.slot(layout.CLOCK, "sample")
_CLOCK_TICKS = layout.slot(layout.CLOCK, "ticks_ms")
_NO_GAP = const(-1)
_SHAKE_COUNTS = const(1000)  # about 65 deg/s, which nobody who keeps still reaches
_SHAKEN_MS = const(1200)  # longer than a host waits between two pings


class Sampler:
    def __init__(
        self, chip: Chip, pins: "list[int]", rate_mhz: int, detector: Detector, outbox: Outbox
    ) -> None:
        self.chip, self._pins, self._detector, self._outbox = chip, pins, detector, outbox
        self._rate_mhz = rate_mhz
        self._gap = _NO_GAP  # the cause, while samples are being lost
        self._clocks = 0  # sent since the samples began or resumed
        self._begun = False
        self._stale = False  # the FIFO still has to be emptied
        self._window_start = self._polls_to_skip = 0
        self.fifo_ms = chip.depth * 1_000_000 // rate_mhz  # the time that it takes to fill
        self._still_ms = 0  # the stillness after which reading stops; 0 for never
        self.is_dozing = False  # reading has stopped, and the chip watches for motion
        self.waker: Port = None  # if the board has a wire by which the chip can wake it
        self._may_doze = True  # unless the chip's watch for motion has failed
        self._uncounted = 0  # thousandths of a sample that passed while dozing, not yet counted
        self.raw: Port = None  # takes a copy of each sample, once a host has asked for them

    def start(self) -> None:
        self.chip.start()
        self._shaken_at = -1
        self._sampled_at = self._tried_at = self._clock_at = self._window_at = ticks.now()

    def save_power(self, still_ms: int) -> None:
        """Stop reading after this much stillness. With 0, read on, and promptly."""
        self._still_ms, self._moved_at, self._polls_to_skip = still_ms, ticks.now(), 0

    def is_still(self) -> bool:
        return self._detector.is_still()

    def was_shaken(self) -> bool:
        return self._shaken_at >= 0 and 0 <= ticks.since(self._shaken_at) < _SHAKEN_MS

    def finish(self) -> None:
        """No more samples will be read."""
        self._lose(packets.MISSING_SAMPLES)

    def sample_at(self, moment: int) -> int:
        """The number of the sample at a recent tick."""
        later_ms = min(ticks.since(self._sampled_at) - ticks.since(moment), _SILENT_MS)
        ahead = max(later_ms, -_SILENT_MS) * self._rate_mhz // 1_000_000
        return (self._detector.samples_seen() + ahead) & packets.SAMPLE_MASK

    def is_sampling(self) -> bool:
        return self._gap == _NO_GAP

    def poll(self) -> None:
        if self._polls_to_skip:
            self._polls_to_skip -= 1
            return
        chip, now = self.chip, ticks.now()
        if self.is_dozing and self._doze_on(now):
            return
        try:
            available = chip.available()
        except OSError:
            available = 0  # nothing is lost yet: the FIFO keeps what it has
        try:
            if available == OVERRUN:
                self._lose(packets.FIFO_OVERRUN)
                chip.clear()
            elif available:
                self._read(available, now)
            elif ticks.since(self._tried_at) > _SILENT_MS:
                self._lose(packets.BUS_ERROR)
                chip.bus, chip.bus_hz = open_bus(self._pins), SAFE_HZ
                chip.start()
        except OSError:
            # A broken read leaves the FIFO at an unknown place, so nothing in it can be used.
            self._lose(packets.BUS_ERROR)
            self._clear_or_stop()
        if self._still_ms:
            if self._may_doze:
                self._doze_if_still(now)
        elif self.fifo_ms > _SKIPPING_FIFO_MS and not self._detector.is_contact_near():
            self._polls_to_skip = _SKIPPED_POLLS

    def _doze_if_still(self, now: int) -> None:
        if not self._detector.is_still() or self._sampled_at != now:
            self._moved_at = now
        elif ticks.since(self._moved_at) > self._still_ms:
            try:
                if self.waker:
                    self.waker.rest()
                else:
                    self.chip.watch_for_motion()
                self.is_dozing = True
            except OSError:
                pass  # the next read finds out what is wrong

    def _doze_on(self, now: int) -> bool:
        """If nothing has moved, count the samples by the clock, and leave them unread.

        With no `waker` the chip goes on sampling, so on waking the FIFO still holds the start of
        the movement. With one, its samples begin anew, once the gyro has started.
        """
        waker, is_wanted = self.waker, not self._still_ms
        try:
            if waker:
                self.is_dozing = not waker.wake_if_stirred(is_wanted)
                now = ticks.now()
            else:
                self.is_dozing = not (is_wanted or self.chip.has_moved())
                if self.is_dozing:
                    self.chip.clear()
        except OSError:
            self.is_dozing = False
        if self.is_dozing or waker:
            passed_ms = ticks.since(self._sampled_at) - ticks.since(now)
            whole_hz, part_mhz = self._rate_mhz // 1000, self._rate_mhz % 1000
            self._uncounted += passed_ms * whole_hz + passed_ms * part_mhz // 1000
            self._detector.count_stillness(self._uncounted // 1000)
            self._uncounted %= 1000
            self._sampled_at = self._tried_at = now
            if not self.is_dozing:
                self._detector.wake_late()
        # The true rate cannot be measured over samples that were only counted.
        self._window_start, self._window_at = self._detector.samples_seen(), self._sampled_at
        self._moved_at = now
        if waker and waker.is_broken:
            self.waker, self._may_doze = None, not waker.is_blind
        if self.is_dozing:
            self._keep_time(now)
        return self.is_dozing

    def stamp_soon(self) -> None:
        self._clocks = min(self._clocks, 1)

    def _clear_or_stop(self) -> None:
        try:
            self.chip.clear()
            self._stale = False
        except OSError:
            self._stale = True

    def _lose(self, cause: int) -> None:
        self._tried_at = ticks.now()
        if self._gap == _NO_GAP:
            self._gap = cause
            self._detector.finish()
            if self._begun:
                self._detector.mark_end()

    def _read(self, available: int, now: int) -> None:
        chip, detector = self.chip, self._detector
        if self._stale:
            self._clear_or_stop()
            return
        while available:
            count = chip.read(available)
            available = chip.waiting
            if not count:
                continue
            if self._gap != _NO_GAP:
                away_ms = min(ticks.since(self._sampled_at), 500_000_000)
                rate_hz = self._rate_mhz // 1000
                missing = away_ms // 1000 * rate_hz + away_ms % 1000 * rate_hz // 1000 - count
                if self._begun:  # else nothing was lost: the recording only starts later
                    detector.skip(max(1, missing), self._gap)
                self._gap, self._clocks = _NO_GAP, 0
            if abs(chip.samples[0]) + abs(chip.samples[1]) + abs(chip.samples[2]) > _SHAKE_COUNTS:
                self._shaken_at = now
            if self.raw:
                self.raw.add(chip.samples, detector.samples_seen(), count)
            detector.feed(chip.samples, count)
            self._sampled_at = self._tried_at = now
            self._begun = True
        if self._sampled_at == now:
            self._keep_time(now)

    def _keep_time(self, now: int) -> None:
        """Tell the host how many samples there were at this tick, and measure the true rate."""
        period = _FIRST_CLOCKS_MS if self._clocks < _FIRST_CLOCKS else _CLOCK_MS
        if self._clocks >= _FIRST_CLOCKS and self._outbox.used > _BACKLOG_BYTES:
            period = _BACKLOG_CLOCK_MS
        if self._clocks and ticks.since(self._clock_at) < period:
            return
        seen, values = self._detector.samples_seen(), self._outbox.values
        values[_CLOCK_SAMPLE], values[_CLOCK_TICKS] = seen, now
        self._outbox.put(layout.CLOCK)
        window_ms = ticks.since(self._window_at)
        if self._clocks and _FIRST_CLOCKS_MS <= window_ms < 10 * _RATE_WINDOW_MS:
            self._measure((seen - self._window_start) & packets.SAMPLE_MASK, window_ms)
        if not self._clocks or window_ms > _RATE_WINDOW_MS:
            self._window_start, self._window_at = seen, now
        self._clock_at, self._clocks = now, min(self._clocks + 1, _FIRST_CLOCKS)

    def _measure(self, count: int, window_ms: int) -> None:
        whole_hz = count * 1000 // window_ms
        rate_mhz = whole_hz * 1000 + (count * 1000 - whole_hz * window_ms) * 1000 // window_ms
        # Two samples, plus the crystal's error.
        error_mhz = 2_000_000 // window_ms + self._rate_mhz // 2000
        usable = MIN_RATE_MHZ <= rate_mhz <= MAX_RATE_MHZ
        if usable and error_mhz < abs(rate_mhz - self._rate_mhz) < self._rate_mhz // 8:
            self._rate_mhz = rate_mhz
            self._detector.set_rate(rate_mhz)
