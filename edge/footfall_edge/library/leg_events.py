"""A leg's strides and freezes, as events."""

from ..compat import Port, const, ptr32
from ..detector.config import Config
from ..link import layout, packets
from .events import FREEZE, STRIDE, UNKNOWN
from .length import Length

_LONGEST_STANCE_MS = const(3000)  # a longer one is a pause, and no stride time is taken across it
_FRAMES = layout.slot(layout.STRIDE, "frames")
_TOE_OFF = layout.slot(layout.STRIDE, "toe_off")
_STRIKE = layout.slot(layout.STRIDE, "strike")
_FLAGS = layout.slot(layout.STRIDE, "flags")
_FROZEN = layout.slot(layout.FREEZE, "frozen")


class LegEvents:
    tells_contacts = True

    def __init__(self, config: Config, events: Port) -> None:
        self._events = events
        self._length: Port = config.acc_ug and Length(config)
        self._longest_stance = config.frames(_LONGEST_STANCE_MS)
        self._struck = -1  # the sample of the last clear heel strike, if there is one
        self._struck_quarters = self._frozen_since = 0

    def read(self, kind: int, values: ptr32) -> None:
        if kind == layout.STRIDE:
            self._read_stride(values)
        elif kind == layout.GAP:
            self._struck = -1
        elif kind == layout.FREEZE and values[_FROZEN]:
            self._frozen_since = values[0]
            self._events.add(FREEZE, values[0])
        elif kind == layout.FREEZE:
            frames = (values[0] - self._frozen_since) & packets.SAMPLE_MASK
            self._events.add(FREEZE, values[0], self._events.ms(frames))

    def _read_stride(self, values: ptr32) -> None:
        events, is_clear = self._events, not values[_FLAGS] & packets.NO_SWING_PEAK
        struck = (values[0] - values[_FRAMES] + (values[_STRIKE] >> 2)) & packets.SAMPLE_MASK
        swing = values[_STRIKE] - values[_TOE_OFF]  # in quarters of a frame
        since = (struck - self._struck) & packets.SAMPLE_MASK
        stride_ms = UNKNOWN
        if is_clear and self._struck >= 0 and since - (swing >> 2) <= self._longest_stance:
            stride_ms = events.ms(4 * since + (values[_STRIKE] & 3) - self._struck_quarters) >> 2
        self._struck, self._struck_quarters = struck if is_clear else -1, values[_STRIKE] & 3
        length_mm = self._length.of(values) if self._length else UNKNOWN
        swing_ms = events.ms(swing) >> 2 if is_clear else UNKNOWN
        events.add(STRIDE, struck, length_mm, stride_ms, swing_ms)
