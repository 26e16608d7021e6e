"""The packets' layout, and the half of the codec that writes them. See docs/protocol.md.

A record is a row of integer fields, packed least significant bit first and cut into packets. Each
packet starts with a header byte (version, type) and a 16-bit sequence number.
"""

from array import array

from ..compat import const, micropython, ptr8, ptr32

VERSION = const(1)
HEADER_BYTES = const(3)
SEQUENCE_MASK = const(0xFFFF)
SAMPLE_MASK = const(0xFFFFFFF)  # the sample counter has 28 bits
CONTACT_MASK = const(0xFFFFFF)  # a contact carries the low 24
_PAYLOAD_BYTES = const(17)

# A record's kind is the type of its first packet; further packets take the types that follow.
STRIDE = const(0)
CONTACT = const(4)
TURN = const(5)
GAP = const(7)
LOSS = const(8)
CLOCK = const(9)
FIELD = const(10)

# The stride record's `flags`.
CLIPPED = const(1)
FILLED = const(2)
NO_REST = const(4)
NO_SWING_PEAK = const(8)
TURN_ENERGY = const(16)
AFTER_MOVEMENT = const(32)

# The gap record's `cause`.
MISSING_SAMPLES = const(0)
FIFO_OVERRUN = const(1)
BUS_ERROR = const(2)

# Each field is name:bits. A minus sign marks two's complement; *n makes n fields.
LAYOUTS = {
    STRIDE: "end:28 frames:11 toe_off:13 strike:13 flat_end:11 flat_start:11 impact:11 jolt:11"
    " apex_at:11 flags:6 mismatch:6 toe_off_angle:-9 strike_angle:-9 pivot:-12"
    " yaw_peak:8 yaw_energy:9 yaw_jerk:9 shock:9 apex:11 rotation:-14*4 velocity:-13*3"
    " travel:-15*3 gravity_start:-13*3 gravity_end:-13*3 spin_start:-8*3 spin_end:-8*3",
    CONTACT: "sample:24",
    TURN: "start:28 frames:13 angle:-16 peak:12 energy:9 jerk:9 flags:5 pieces:6 piece:10*8",
    GAP: "start:28 frames:28 cause:4",
    LOSS: "records:24",
    CLOCK: "sample:28 ticks_ms:30",
    FIELD: "sample:28 field:-16*3",
}


def fields(kind: int) -> "list[tuple[str, int]]":
    """The name and width of each field of a record. A negative width marks a signed field."""
    found = []
    for entry in LAYOUTS[kind].split():
        name, width = entry.split(":")
        if "*" in width:
            width, count = width.split("*")
            found += [(name + "_" + str(i), int(width)) for i in range(int(count))]
        else:
            found.append((name, int(width)))
    return found


def _tables() -> "tuple[dict[int, ptr32], dict[int, int], bytearray]":
    widths, record_bytes, packet_bytes = {}, {}, bytearray(32)
    for kind in LAYOUTS:
        widths[kind] = array("i", [width for _, width in fields(kind)] + [0])
        payload = (sum(abs(width) for width in widths[kind]) + 7) // 8
        starts = range(0, payload, _PAYLOAD_BYTES)
        record_bytes[kind] = payload + HEADER_BYTES * len(starts)
        for part, start in enumerate(starts):
            packet_bytes[kind + part] = HEADER_BYTES + min(payload - start, _PAYLOAD_BYTES)
    return widths, record_bytes, packet_bytes


WIDTHS, RECORD_BYTES, _PACKET_BYTES = _tables()
MAX_FIELDS = len(WIDTHS[STRIDE])


def packet_bytes(header: int) -> int:
    """The length of the packet that starts with this byte; 0 if there is no such packet."""
    return _PACKET_BYTES[header & 31] if header >> 5 == VERSION else 0


def shrink(value: int) -> int:
    """A sum below 2**30 as a 9-bit float, good to 3 %."""
    exponent = 0
    while value >= 32:
        value >>= 1
        exponent += 1
    return (exponent << 4) + value


@micropython.viper
def pack(out: ptr8, widths: ptr32, values: ptr32, kind: int, sequence: int) -> int:
    """Write a record's packets to `out`, saturating each value. Return the next sequence number."""
    at = 0
    room = 0  # payload bytes left in the current packet
    held = 0  # bits that are not yet a whole byte, and how many
    count = 0
    field = 0
    bits = widths[0]
    while bits or count > 0:
        value = 0  # after the last field, zeros fill the last byte
        if bits < 0:
            bits = 0 - bits
            value = values[field]
            highest = (1 << (bits - 1)) - 1
            if value > highest:
                value = highest
            elif value + highest < 0:
                value = 0 - highest
            value &= highest + highest + 1
        elif bits:
            value = values[field]
            if value >> bits:
                value = (0x3FFFFFFF >> (30 - bits)) & (-1 - (value >> 31))  # 0 if negative
        else:
            bits = 8 - count
            field -= 1
        bits += count
        while bits >> 3:
            if not room:
                out[at] = (VERSION << 5) | kind
                out[at + 1] = sequence & 255
                out[at + 2] = sequence >> 8
                at += HEADER_BYTES
                kind += 1
                sequence = (sequence + 1) & SEQUENCE_MASK
                room = _PAYLOAD_BYTES
            out[at] = (((value & 255) << count) | held) & 255
            value >>= 8 - count
            at += 1
            room -= 1
            bits -= 8
            held = 0
            count = 0
        held |= value << count
        count = bits
        field += 1
        bits = widths[field]
    return sequence
