"""A trunk's steps, turns, rises and sittings down, as events.

The detector only proposes these. A host chooses among them with hindsight, and here the plainest of
its rules choose at once.
"""

from ..compat import Port, const, ptr32, words
from ..detector.config import Config
from ..detector.rhythm import TICK_MS
from ..detector.steps import LONGEST_STEP_MS
from ..link import layout, packets
from .events import RISE, SIT, STEP, TURN, UNKNOWN

_FEWEST_STEPS = const(4)  # firm ones in a row, to be walking. The first three are told late
_HELD = const(8)
_FIRM = const(30)  # a rebound of 0.06 m/s; fidgeting is gentler
_SURE = const(75)
_REGULAR = const(13)  # of 63
_BODY_TURN_DEG = const(80)
_LEAST_HEIGHT_MM = const(150)
_LEAST_LEAN_DEG = const(15)
_LEAST_RETURN_DEG = const(5)
_STAIR_HEIGHT_MM = const(250)  # a chair takes more height than a stair, or else more lean
_STAIR_LEAN_DEG = const(23)

_REBOUND = layout.slot(layout.STEP, "rebound")
_FLAGS = layout.slot(layout.STEP, "flags")
_STRIDE = layout.slot(layout.STEP_SUMS, "stride")
_REGULARITY = layout.slot(layout.STEP_SUMS, "regularity")
_TURN_FRAMES = layout.slot(layout.TURN, "frames")
_ANGLE = layout.slot(layout.TURN, "angle")
_FRAMES = layout.slot(layout.TRANSITION, "frames")
_HEIGHT = layout.slot(layout.TRANSITION, "height")
_LEAN = layout.slot(layout.TRANSITION, "lean")
_LEAN_RETURN = layout.slot(layout.TRANSITION, "lean_return")


class TrunkEvents:
    tells_contacts = False  # a trunk's are only proposals too

    def __init__(self, config: Config, events: Port) -> None:
        self._events, self._is_back = events, config.site == "lower_back"
        self._longest, self._tick = config.frames(LONGEST_STEP_MS * 6 // 5), config.frames(TICK_MS)
        self._held, self._count = words(_HELD), 0  # steps that are not yet known to be walking
        self._firm = self._last = self._last_rebound = self._shortest = 0
        self._told = -1  # the last step told of in this walk

    def read(self, kind: int, values: ptr32) -> None:
        events = self._events
        if kind == layout.STEP:
            self._read_step(values[0], values[_REBOUND], values[_FLAGS])
        elif kind == layout.STEP_SUMS and values[_REGULARITY] >= _REGULAR:
            self._shortest = values[_STRIDE] * self._tick // 3
        elif kind == layout.TURN:
            angle_deg = (values[_ANGLE] + 5) // 10
            if abs(angle_deg) >= _BODY_TURN_DEG or not self._is_back:
                events.add(TURN, values[0], events.ms(values[_TURN_FRAMES]), angle_deg)
        elif kind == layout.TRANSITION and self._is_back and _is_at_a_seat(values):
            kind_of_move = RISE if values[_HEIGHT] > 0 else SIT
            events.add(kind_of_move, values[0], events.ms(values[_FRAMES]), abs(values[_HEIGHT]))

    def _read_step(self, sample: int, rebound: int, flags: int) -> None:
        took = (sample - self._last) & packets.SAMPLE_MASK
        breaks = packets.NO_REST | packets.TRUNK_BENT | packets.TRUNK_CARRIED
        if flags & breaks or took > self._longest:
            self._count = self._firm = self._shortest = 0
            self._told = -1
        elif took < self._shortest and rebound < max(_SURE, self._last_rebound * 3 // 5):
            return  # a second bump of the same landing
        self._last, self._last_rebound = sample, rebound
        if self._count == _HELD:
            self._count = self._firm = 0
        self._held[self._count] = sample
        self._count += 1
        self._firm = min(self._firm + (rebound > _FIRM), _FEWEST_STEPS)
        if self._firm == _FEWEST_STEPS:
            for i in range(self._count):
                frames = (self._held[i] - self._told) & packets.SAMPLE_MASK
                step_ms = UNKNOWN if self._told < 0 else self._events.ms(frames)
                self._events.add(STEP, self._held[i], step_ms)
                self._told = self._held[i]
            self._count = 0


def _is_at_a_seat(values: ptr32) -> bool:
    height_mm, lean_deg = abs(values[_HEIGHT]), values[_LEAN]
    is_shaped = lean_deg >= _LEAST_LEAN_DEG and values[_LEAN_RETURN] >= _LEAST_RETURN_DEG
    exceeds_a_stair = height_mm >= _STAIR_HEIGHT_MM or lean_deg >= _STAIR_LEAN_DEG
    return is_shaped and height_mm >= _LEAST_HEIGHT_MM and exceeds_a_stair
