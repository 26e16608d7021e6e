"""A ring of packets, each kept until the host has acknowledged it."""

from ..compat import Compiler, Port, micropython, ptr8, unchanged, words
from . import layout, packets

# The kinds of record that need not be saved soon, a bit each.
_ROUTINE = sum(
    1 << kind
    for kind in (layout.CLOCK, layout.STILLNESS, layout.BATTERY, layout.TREMOR, layout.POWER)
)


@micropython.viper
def copy(to: ptr8, source: ptr8, at: int, start: int, count: int):
    """Copy bytes without slicing, which would allocate."""
    while count:
        count -= 1
        to[at + count] = source[start + count]


class Outbox:
    """Fill `values`, then call `put`. When full it refuses new records, and later says how many.

    Refusing the new ones keeps sequence numbers contiguous, so the host can tell what is still to
    come from what never will.
    """

    def __init__(self, ring: bytearray, compiler: Compiler = unchanged) -> None:
        self.values = words(packets.MAX_FIELDS)
        self.size = len(ring)
        self.contacts = 0  # counts every one, sent or not
        self.footfalls = 0  # counts the strides and the steps
        self.cue_ms = 0  # while the wearer is frozen, the time of their usual step
        # With this backlog, a contact would arrive too late to be a cue.
        self.late_bytes = self.size
        self.used = 0
        self.saved = 0  # the oldest bytes, which the log has a copy of
        self.has_news = False  # a record of the wearer's doings has come, which must be saved soon
        self.oldest = 0  # the number of the first packet held; its low bits are its sequence number
        self.lost = 0  # records refused and not yet reported
        self.listener: Port = None  # is shown each record, whether or not there is room for it
        self._ring = ring
        self._start = 0
        self._sequence = 0
        self._record = bytearray(packets.RECORD_BYTES[layout.STRIDE])
        self._loss = words(1)
        self._widths = bytearray(packets.WIDTHS)
        self._pack = compiler(packets.pack)
        self._copy = compiler(copy)

    def put(self, kind: int) -> None:
        if self.listener:
            self.listener.put(kind)
        if kind == layout.CONTACT:
            self.contacts = (self.contacts + 1) & 255
            if self.used > self.late_bytes:
                return
        elif not _ROUTINE >> kind & 1:
            self.has_news = True
            self.footfalls += kind == layout.STRIDE or kind == layout.STEP
        if self.lost or self.used + packets.RECORD_BYTES[kind] > self.size:
            self.lost = min(self.lost + 1, packets.CONTACT_MASK)
        else:
            self._append(kind, self.values)

    def length_at(self, offset: int) -> int:
        """The length of the packet `offset` bytes after the oldest."""
        return packets.PACKET_BYTES[self._ring[(self._start + offset) % self.size] & 31]

    def read(self, offset: int, count: int, to: bytearray, at: int) -> None:
        start = (self._start + offset) % self.size
        before_wrap = min(count, self.size - start)
        self._copy(to, self._ring, at, start, before_wrap)
        if count > before_wrap:
            self._copy(to, self._ring, at + before_wrap, 0, count - before_wrap)

    def release(self, wanted: int) -> int:
        """Drop the packets before number `wanted`, and return the bytes freed."""
        count = wanted - self.oldest
        if not 0 < count <= self._held():
            return 0  # stale, or about packets that were never sent
        freed = 0
        for _ in range(count):
            freed += self.length_at(freed)
        self._drop(freed, count)
        return freed

    def make_room(self, length: int) -> None:
        """Drop about this many bytes of the packets that the log has."""
        freed = count = 0
        while freed < min(length, self.saved):
            freed += self.length_at(freed)
            count += 1
        self._drop(freed, count)

    def drain(self) -> bytes:
        """Take every packet at once. It allocates: for replay, not for a hub."""
        taken = bytearray(self.used)
        if taken:
            self.read(0, self.used, taken, 0)
            self._drop(self.used, self._held())
        return bytes(taken)

    def _held(self) -> int:
        return (self._sequence - self.oldest) & packets.SEQUENCE_MASK

    def _drop(self, length: int, count: int) -> None:
        self._start = (self._start + length) % self.size
        self.used -= length
        self.saved = max(0, self.saved - length)
        self.oldest += count
        # Records are accepted again only once there is ample room. An overflow then makes one gap,
        # and not many small ones.
        if self.lost and self.used < self.size - self.size // 8:
            self._loss[0], self.lost = self.lost, 0
            self._append(layout.LOSS, self._loss)

    def _append(self, kind: int, values: "object") -> None:
        record, count = self._record, packets.RECORD_BYTES[kind]
        self._sequence = self._pack(
            record, self._widths, values, packets.FIRST_WIDTH[kind], kind, self._sequence
        )
        end = (self._start + self.used) % self.size
        before_wrap = min(count, self.size - end)
        self._copy(self._ring, record, end, 0, before_wrap)
        if count > before_wrap:
            self._copy(self._ring, record, 0, before_wrap, count - before_wrap)
        self.used += count
