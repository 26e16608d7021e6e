"""A run: the records that one detector sent between being started and being stopped."""

from array import array
from dataclasses import dataclass, field

import numpy as np

from footfall_edge.detector.config import Config
from footfall_edge.link import layout, packets

from .arrays import Bools, Floats, Ints
from .decoder import Decoder, decode_all, split_packets

_COUNTER_RANGE = packets.SAMPLE_MASK + 1
_LONGEST_LAG = 1 << 20  # samples by which a record may trail the newest
GAP_CAUSES = {
    packets.MISSING_SAMPLES: "missing_samples",
    packets.FIFO_OVERRUN: "fifo_overrun",
    packets.BUS_ERROR: "sensor_error",
}


def unwrapped(counter: int, newest: int, size: int = _COUNTER_RANGE) -> int:
    """The sample number that a wrapped counter stands for, given the newest one heard of."""
    earliest = max(0, newest - _LONGEST_LAG)
    return earliest + (counter - earliest) % size


class Records:
    """The records of one kind, by field. The first field is a sample number that never wraps."""

    def __init__(self, names: list[str], rows: Ints) -> None:
        self._names, self.rows = names, rows

    def __len__(self) -> int:
        return len(self.rows)

    def __getitem__(self, name: str) -> Ints:
        if name in self._names:
            return self.rows[:, self._names.index(name)]
        return self.rows[:, [i for i, n in enumerate(self._names) if n.rpartition("_")[0] == name]]


@dataclass(frozen=True)
class Timeline:
    """When each sample was taken: interpolated between known samples, and at `rate_hz` beyond."""

    samples: Floats
    times_s: Floats
    rate_hz: float
    clock_sd_s: Floats | None = None  # at each knot, a standard deviation against the host's clock
    crystal_s: Floats | None = None  # and what the hub's own clock showed

    def __call__(self, samples: Floats | Ints) -> Floats:
        inside = np.clip(samples.astype(float), self.samples[0], self.samples[-1])
        return np.interp(inside, self.samples, self.times_s) + (samples - inside) / self.rate_hz

    def samples_at(self, times_s: Floats) -> Ints:
        inside = np.clip(times_s, self.times_s[0], self.times_s[-1])
        found = np.interp(inside, self.times_s, self.samples) + (times_s - inside) * self.rate_hz
        return np.rint(found).astype(np.int64)


@dataclass(frozen=True)
class Gap:
    start: float  # sample numbers
    end: float
    cause: str


@dataclass
class Run:
    config: Config
    version: int = layout.VERSION  # of its packets
    timeline: Timeline = field(init=False)
    gaps: list[Gap] = field(default_factory=list)
    newest: int = 0  # the latest sample heard of, against which the counter is unwrapped
    lost_records: int = 0

    def __post_init__(self) -> None:
        self.timeline = Timeline(np.zeros(1), np.zeros(1), self.config.rate_mhz / 1000)
        self._decoder = Decoder(self.version)
        # A kind that its version lacks has today's fields, and no rows.
        self._names = {
            kind: [name for name, _ in layout.fields(kind, self.version) or layout.fields(kind)]
            for kind in layout.LAYOUTS[layout.VERSION]
        }
        self._names[layout.STEP_SUMS].insert(0, "sample")  # that of its step
        self._values = {kind: array("q") for kind in self._names}
        self._lost_after: int | None = None
        self._loss_cause = ""
        self._last_sent = self._last_step = 0

    def add(self, packet: bytes) -> tuple[int, list[int]] | None:
        """Take the next packet, and return the record that it completes, if any."""
        record = self._decoder.feed(packet)
        if record is None:
            return None
        kind, values = record
        if kind == layout.LOSS:
            self.lost_records += values[0]
            self.mark_loss()
            return record
        if kind == layout.STEP_SUMS:
            self._values[kind].fromlist([self._last_step, *values])
            return record
        size = packets.CONTACT_MASK + 1 if kind == layout.CONTACT else _COUNTER_RANGE
        values[0] = sample = unwrapped(values[0], self.newest, size)
        if kind == layout.CONTACT:  # contacts serve only live events, and lack a full sample number
            return record
        if self._lost_after is not None:
            self.gaps.append(Gap(self._lost_after, max(sample, self._lost_after), self._loss_cause))
            self._lost_after = None
        if kind == layout.STEP:
            self._last_step = sample
        elif kind == layout.GAP:
            cause = GAP_CAUSES.get(values[2], "unknown")
            self.gaps.append(Gap(sample, sample + values[1], cause))
        self._last_sent = max(self._last_sent, sample)
        self.newest = max(self.newest, sample + (values[1] if kind == layout.STILLNESS else 0))
        self._values[kind].fromlist(values)
        return record

    def add_stream(self, stream: bytes) -> None:
        """Packets with none lost, and none later than `newest`. Strides are decoded all at once."""
        strides, others = decode_all(stream, layout.STRIDE)
        strides[:, 0] = self.newest - (self.newest - strides[:, 0]) % _COUNTER_RANGE
        self._values[layout.STRIDE].frombytes(strides.astype(np.int64).tobytes())
        for packet in split_packets(others):
            self.add(packet)

    def mark_loss(self, cause: str = "packets_lost") -> None:
        """Records are missing between the last one and the next."""
        if self._lost_after is None:
            self._lost_after, self._loss_cause = self._last_sent, cause

    def all_gaps(self) -> list[Gap]:
        if self._lost_after is None:
            return self.gaps
        return [*self.gaps, Gap(self._lost_after, self._lost_after, self._loss_cause)]

    def follows_gap(self, samples: Ints) -> Bools:
        """For each of these rising samples, whether a gap began since the one before."""
        before = np.searchsorted(sorted(gap.start for gap in self.all_gaps()), samples)
        return np.diff(before, prepend=before[:1]) > 0

    def records(self, kind: int) -> Records:
        names = self._names[kind]
        return Records(names, np.array(self._values[kind], np.int64).reshape(-1, len(names)))

    def keep(self, kind: int, which: Bools) -> None:
        self._values[kind] = array("q", self.records(kind).rows[which].tobytes())

    def forget(self, kind: int, keep: int) -> None:
        """Drop all but the last records of a kind, so that a live session stays small."""
        values = self._values[kind]
        del values[: max(0, len(values) - keep * len(self._names[kind]))]
