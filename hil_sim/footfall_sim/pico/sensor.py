"""The IMU on the Pico's I2C bus: the simulator's own chip model, a byte at a time."""

import numpy as np

from footfall.model.arrays import Floats, interpolate
from footfall_sim.board.catalogue import CHIPS
from footfall_sim.hubs.feeds import Feed, per_count

_STANDING_S = 0.5  # of either end of the recording, repeated for as long as nobody walks


class Sensor:
    """It stands still until `walk` is called, and again afterwards, at the rate it was set to."""

    def __init__(self, feed: Feed) -> None:
        self._chip, self._per_count = CHIPS[feed.chip](), per_count(feed.chip)
        blocks = list(feed.blocks)
        numbers = np.concatenate([start + np.arange(len(rows)) for start, rows in blocks])
        every = np.arange(numbers[-1] + 1.0)
        self._motion = interpolate(
            every, numbers.astype(float), np.concatenate([rows for _, rows in blocks])
        )
        self._rate_hz = feed.rate_hz
        self._standing = round(_STANDING_S * feed.rate_hz)
        self._position = -np.inf  # in the recording's samples
        self._sampled_s = 0.0
        self._taken = 0
        self._register: int | None = None

    @property
    def has_walked(self) -> bool:
        return self._position > len(self._motion)

    def walk(self) -> None:
        self._position = max(self._position, 0)

    def select(self, address_byte: int, time_s: float) -> bool:
        if address_byte >> 1 != self._chip.address:
            return False
        self._catch_up(time_s)
        if not address_byte & 1:  # a write begins with the register
            self._register = None
        return True

    def write(self, byte: int) -> None:
        if self._register is None:
            self._register = byte
        else:
            self._chip.write(self._register, byte)
            self._register += self._register != self._chip.burst_register

    def read(self) -> bytes:
        register = self._register or 0
        self._register = register + (register != self._chip.fifo_register)
        return self._chip.read(register, 1)

    def _catch_up(self, time_s: float) -> None:
        rate_hz = self._chip.sampling_hz()
        if not rate_hz:
            self._sampled_s = time_s
        while rate_hz and self._sampled_s + 1 / rate_hz <= time_s:
            self._sampled_s += 1 / rate_hz
            counts = np.rint(self._next(self._rate_hz / rate_hz) / self._per_count)
            self._chip.sense(counts.clip(-32767, 32767).astype("<i2").tobytes())

    def _next(self, step: float) -> Floats:
        """The mean over a period that is `step` of the recording's, as behind a chip's filter."""
        start, self._position = self._position, self._position + step
        self._taken += 1
        if start < 0:
            return self._motion[: self._standing][self._taken % self._standing]
        if start + step > len(self._motion):
            return self._motion[-self._standing :][self._taken % self._standing]
        rows = np.arange(int(start), int(np.ceil(start + step)))
        return (
            (np.minimum(rows + 1, start + step) - np.maximum(rows, start))
            @ self._motion[rows]
            / step
        )
