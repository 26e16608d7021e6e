"""The fields of each kind of record, in every version of the packets.

A record is a row of integer fields, packed least significant bit first and cut into packets. Each
packet starts with a header byte (version, type) and a 16-bit sequence number. The build works out
all that a hub needs from this module, so a deployed hub never loads it.
"""

from ..compat import const

VERSION = const(3)
HEADER_BYTES = const(3)
PAYLOAD_BYTES = const(17)
SIGNED = const(128)  # added to a width

# A record's kind is the type of its first packet; further packets take the types that follow.
STRIDE = const(0)
CONTACT = const(4)
TURN = const(5)
GAP = const(7)
LOSS = const(8)
CLOCK = const(9)
FIELD = const(10)
STEP = const(11)
TRIGGER = const(12)
TRANSITION = const(13)
STILLNESS = const(14)
BATTERY = const(15)
TREMOR = const(16)
FREEZE = const(17)
APP = const(18)
APP_FAULT = const(19)
POWER = const(21)
_TYPES = const(22)
# A trunk sends no strides, so a step's sums follow it under the type of a stride's second packet.
STEP_SUMS = const(1)

# Each field is name:bits. A minus sign marks two's complement; *n makes n fields.
_STRIDE = (
    "end:28 frames:11 toe_off:13 strike:13 flat_end:11 flat_start:11 impact:11 %s"
    " mismatch:6 toe_off_angle:-9 strike_angle:-9 pivot:-12"
    " yaw_peak:8 yaw_energy:9 yaw_jerk:9 shock:9 apex:11 rotation:-14*4 velocity:-13*3"
    " travel:-15*3 gravity_start:-13*3 gravity_end:-13*3 spin_start:-8*3 spin_end:-8*3"
)
_FIRST = {
    STRIDE: _STRIDE % "jolt:11 apex_at:11 flags:6",
    CONTACT: "sample:24",
    TURN: "start:28 frames:13 angle:-16 peak:12 energy:9 jerk:9 flags:5 pieces:6 piece:10*8",
    GAP: "start:28 frames:28 cause:4",
    LOSS: "records:24",
    CLOCK: "sample:28 ticks_ms:30",
    FIELD: "sample:28 field:-16*3",
}
_SECOND = dict(_FIRST)
_SECOND[STRIDE] = _STRIDE % "apex_at:11 flags:9"
_SECOND[STEP] = "sample:28 excursion:11 rebound:10 sway:-10 flags:5"
_SECOND[TRIGGER] = "sample:28 action:4"
_SECOND[TRANSITION] = (
    "start:28 frames:12 seat:12 moving:10 height:-11 speed:8 lean:7 lean_return:7 spare:20*2"
)
_SECOND[STILLNESS] = "start:28 frames:20"
_SECOND[BATTERY] = "sample:28 millivolts:13"
_SECOND[STEP_SUMS] = "bins:8 speed:9 surge:-14*3 rocking:9 stride:6 regularity:6 spare:28*2"
_THIRD = dict(_SECOND)
_THIRD[TREMOR] = "sample:28 swing:9 tremble:9 spin:9 sway:9 shake:9 yaw:-10 reversals:5"
_THIRD[FREEZE] = "sample:28 frozen:4"
_THIRD[APP] = "sample:28 code:8 value:-30*3"
_THIRD[APP_FAULT] = "sample:28 line:16 error:7*18"
_THIRD[POWER] = (
    "sample:28 passed:12 slept:12 listened:12 attended:12 rested:12"
    " by_motion:10 by_button:8 by_cable:4 by_nothing:10"
)
LAYOUTS = {1: _FIRST, 2: _SECOND, 3: _THIRD}


def fields(kind: int, version: int = VERSION) -> "list[tuple[str, int]]":
    """The name and width of each field of a record. A negative width marks a signed field."""
    found = []
    for entry in LAYOUTS[version].get(kind, "").split():
        name, width = entry.split(":")
        if "*" in width:
            width, count = width.split("*")
            found += [(name + "_" + str(i), int(width)) for i in range(int(count))]
        else:
            found.append((name, int(width)))
    return found


def slot(kind: int, name: str) -> int:
    return [field for field, _ in fields(kind)].index(name)


def packet_sizes(kind: int, version: int = VERSION) -> "list[int]":
    payload = (sum(abs(width) for _, width in fields(kind, version)) + 7) // 8
    starts = range(0, payload, PAYLOAD_BYTES)
    return [HEADER_BYTES + min(payload - start, PAYLOAD_BYTES) for start in starts]


def packet_bytes(version: int = VERSION) -> bytes:
    kinds = [kind for kind in sorted(LAYOUTS[version]) if kind != STEP_SUMS]
    return bytes(size for kind in kinds for size in packet_sizes(kind, version))


def record_bytes() -> bytes:
    return bytes(sum(packet_sizes(kind)) for kind in range(_TYPES))


def _widths(kind: int) -> bytes:
    return bytes([abs(width) + SIGNED * (width < 0) for _, width in fields(kind)] + [0])


def all_widths() -> bytes:
    return b"".join(_widths(kind) for kind in range(_TYPES))


def first_widths() -> bytes:
    return bytes(sum(len(_widths(before)) for before in range(kind)) for kind in range(_TYPES))
