"""The half of the codec that reads packets, by the same layout. A hub has no need to load it."""

from .packets import HEADER_BYTES, LAYOUTS, RECORD_BYTES, SEQUENCE_MASK, fields, packet_bytes


def expand(code: int) -> float:
    """The middle of the range that `shrink` maps to this code."""
    if code < 32:
        return code
    return ((code & 15) + 16.5) * (1 << ((code >> 4) - 1))


class Decoder:
    """Packets in, in sequence order; records out. A record with a packet missing is dropped."""

    def __init__(self) -> None:
        self._plans = {kind: self._plan(kind) for kind in LAYOUTS}
        self._payload = b""
        self._kind = self._next_type = self._next_sequence = -1
        self._missing_bytes = 0

    @staticmethod
    def _plan(kind: int) -> "list[tuple[int, int, int]]":
        plan, offset = [], 0
        for _, width in fields(kind):
            plan.append((offset, (1 << abs(width)) - 1, 1 << (-width - 1) if width < 0 else 0))
            offset += abs(width)
        return plan

    def feed(self, packet: bytes) -> "tuple[int, list[int]] | None":
        """The kind and values of the record that this packet completes, if it completes one."""
        if not packet or len(packet) != packet_bytes(packet[0]):
            return None
        packet_type, sequence = packet[0] & 31, packet[1] | packet[2] << 8
        if packet_type in LAYOUTS:
            self._kind, self._payload = packet_type, b""
            self._missing_bytes = RECORD_BYTES[packet_type]
        elif packet_type != self._next_type or sequence != self._next_sequence:
            self._next_type = -1
            return None
        self._payload += packet[HEADER_BYTES:]
        self._missing_bytes -= len(packet)
        if self._missing_bytes:
            self._next_type, self._next_sequence = packet_type + 1, (sequence + 1) & SEQUENCE_MASK
            return None
        self._next_type = -1
        bits = int.from_bytes(self._payload, "little")
        plan = self._plans[self._kind]
        return self._kind, [((bits >> at & mask) ^ sign) - sign for at, mask, sign in plan]
