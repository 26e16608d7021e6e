"""Turn the detector's records into events in named units, and keep them until they are taken."""

from ..compat import Port, const, ptr32, words
from ..detector.config import LEG_SITES, Config
from ..link import layout, packets

CONTACT = "contact"
STRIDE = "stride"
STEP = "step"
TURN = "turn"
RISE = "rise"
SIT = "sit"
FREEZE = "freeze"
GAP = "gap"

UNKNOWN = const(-(1 << 29))
_KINDS = (CONTACT, STRIDE, STEP, TURN, RISE, SIT, FREEZE, GAP)
_FIELDS = (
    (),
    ("length_mm", "stride_ms", "swing_ms"),
    ("step_ms",),
    ("duration_ms", "angle_deg"),
    ("duration_ms", "height_mm"),
    ("duration_ms", "height_mm"),
    ("duration_ms",),
    ("duration_ms",),
)
_ROW = const(5)  # the kind, the time, and three fields
_ROWS = const(16)
_GAP_FRAMES = layout.slot(layout.GAP, "frames")


class Event:
    """`kind` is CONTACT, STRIDE, STEP, TURN, RISE, SIT, FREEZE or GAP.

    The rest are integers, or None where they were not measured. `time_ms` is from the first sample,
    and starts again after 10**9. A stride has `length_mm`, `stride_ms` and `swing_ms`; a step has
    `step_ms`; a turn has `angle_deg`, left positive; a rise or a sitting down has `height_mm`.
    Those three and a gap have `duration_ms`. A freeze is told twice: at its onset, with no
    `duration_ms`, and with one at its end.
    """

    def __init__(self) -> None:
        self.kind, self.time_ms = "", 0
        self.length_mm: int | None = None
        self.stride_ms: int | None = None
        self.swing_ms: int | None = None
        self.step_ms: int | None = None
        self.duration_ms: int | None = None
        self.angle_deg: int | None = None
        self.height_mm: int | None = None


class Events:
    """Takes records as an outbox does: the detector fills `values`, and calls `put`."""

    def __init__(self, config: Config, values: ptr32) -> None:
        self.values, self._rate_mhz = values, config.rate_mhz
        self.cue_ms = 0
        self.newest = 0  # a recent sample, from which a contact's short number is completed
        self._rows, self._first, self._count = words(_ROW * _ROWS), 0, 0
        self._event = Event()
        if config.site in LEG_SITES:
            from .leg_events import LegEvents

            self._site: Port = LegEvents(config, self)
        else:
            from .trunk_events import TrunkEvents

            self._site = TrunkEvents(config, self)

    def put(self, kind: int) -> None:
        sample = self.values[0]
        if kind == layout.CONTACT and self._site.tells_contacts:
            half = packets.CONTACT_MASK >> 1
            ahead = ((sample - self.newest + half) & packets.CONTACT_MASK) - half
            self.add(CONTACT, self.newest + ahead)
        elif kind == layout.GAP:
            self.add(GAP, sample, self.ms(self.values[_GAP_FRAMES]))
        self._site.read(kind, self.values)

    def ms(self, frames: int) -> int:
        """In stages, since a product beyond 30 bits would be allocated."""
        rate = self._rate_mhz
        part = frames % rate * 1000
        return frames // rate % 1000 * 1_000_000 + part // rate * 1000 + part % rate * 1000 // rate

    def add(
        self, kind: str, sample: int, a: int = UNKNOWN, b: int = UNKNOWN, c: int = UNKNOWN
    ) -> None:
        if self._count * _ROW == len(self._rows):  # nobody is polling, and none may be lost
            self._rows = self._rows[self._first :] + self._rows[: self._first] + self._rows
            self._first = 0
        rows = self._rows
        at = (self._first + self._count * _ROW) % len(rows)
        rows[at], rows[at + 1] = _KINDS.index(kind), self.ms(sample & packets.SAMPLE_MASK)
        rows[at + 2], rows[at + 3], rows[at + 4] = a, b, c
        self._count += 1

    def take(self) -> "Event | None":
        if not self._count:
            return None
        event, rows, at = self._event, self._rows, self._first
        self._first, self._count = (at + _ROW) % len(rows), self._count - 1
        event.length_mm = event.stride_ms = event.swing_ms = event.step_ms = None
        event.duration_ms = event.angle_deg = event.height_mm = None
        event.kind, event.time_ms, names = _KINDS[rows[at]], rows[at + 1], _FIELDS[rows[at]]
        for i in range(len(names)):
            if rows[at + 2 + i] != UNKNOWN:
                setattr(event, names[i], rows[at + 2 + i])
        return event
