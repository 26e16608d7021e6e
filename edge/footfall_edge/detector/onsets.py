"""Tell of a freeze as it begins and as it ends, from what one leg has done so far.

A host finds freezes far better, with hindsight and both legs. This is for a cue, which cannot wait.
benchmarks/freezing.py fits the weights.
"""

from ..compat import const, ptr32, words
from ..link import layout, packets
from ..link.outbox import Outbox
from ..link.packets import shrink
from . import tremor
from .config import Config
from .tremor import SPIN, SWING, WINDOW_WORDS, YAW

# Of the logarithms of the five sums, from SWING on; and the score at which a freeze begins.
WEIGHTS = (8, -9, -27, 0, 19)
ONSET = const(-711)
_SURE = const(3)  # windows in a row with such a score
_RELEASE = const(250)  # it ends once the score has been this much lower for a second
_TRYING_WINDOWS = const(20)  # after a sound stride or a turn. Later, nobody is trying to walk
_TURNING = const(15)  # 30 deg/s, kept up for a second or so
_OVERDUE_WINDOWS = const(3)  # with no sound stride. Until then, one may be under way
_USUAL_STEP_MS = const(600)  # until the wearer's own is known
_FROZEN = layout.slot(layout.FREEZE, "frozen")


class Onsets:
    def __init__(self, config: Config, sums: tremor.Tremor, outbox: Outbox) -> None:
        self._sums, self._outbox, self._rate_hz = sums, outbox, config.rate_mhz // 1000
        self.weights, self.onset = WEIGHTS, ONSET
        self.recent = words(WINDOW_WORDS)  # each sum's mean over the last second or so
        self.is_frozen = False
        self.trying = self._seen = self._doubts = self._stride_at = self._sample = 0
        self._step_ms, self.since_stride = _USUAL_STEP_MS, _OVERDUE_WINDOWS

    def watch(self) -> None:
        while self._seen != self._sums.state[tremor.CLOSED]:
            self.take(self._sums.windows, self._seen * WINDOW_WORDS)
            self._seen = (self._seen + 1) % tremor.HELD

    def take(self, windows: ptr32, at: int) -> None:
        recent, count, score = self.recent, self._sums.per_window, 0
        self._sample = windows[at]
        for slot in range(SWING, YAW + 1):
            recent[slot] += (windows[at + slot] // count - recent[slot]) >> 1
        self.since_stride = min(self.since_stride + 1, _OVERDUE_WINDOWS)
        self.trying = _TRYING_WINDOWS if abs(recent[YAW]) > _TURNING else max(0, self.trying - 1)
        is_stirring = windows[at + SPIN] > tremor.STIRRING * count
        if not (self.is_frozen or self.may_freeze()):
            return
        for slot in range(SWING, YAW):
            score += self.weights[slot - SWING] * shrink(recent[slot])
        if not self.is_frozen:
            self._doubts = self._doubts + 1 if is_stirring and score >= self.onset else 0
            self._tell(self._doubts >= _SURE)
        elif is_stirring and score >= self.onset - _RELEASE:
            self._doubts, self.trying = 0, _TRYING_WINDOWS
        else:
            self._doubts += 1
            self._tell(self._doubts < 2)

    def may_freeze(self) -> bool:
        return self.trying > 0 and self.since_stride == _OVERDUE_WINDOWS

    def walk_on(self, sample: int) -> None:
        """A sound stride ended here."""
        frames = (sample - self._stride_at) & packets.SAMPLE_MASK
        if 3 * frames > 2 * self._rate_hz and frames < 2 * self._rate_hz:
            self._step_ms += (frames * 500 // self._rate_hz - self._step_ms) // 4
        self._stride_at, self.trying, self.since_stride = sample, _TRYING_WINDOWS, 0
        self._doubts = 0
        self.end(sample)

    def end(self, sample: int) -> None:
        self._sample = sample
        self._tell(False)

    def _tell(self, is_frozen: bool) -> None:
        if is_frozen != self.is_frozen:
            outbox, self.is_frozen, self._doubts = self._outbox, is_frozen, 0
            outbox.values[0], outbox.values[_FROZEN] = self._sample, is_frozen
            outbox.cue_ms = self._step_ms * is_frozen
            outbox.put(layout.FREEZE)
