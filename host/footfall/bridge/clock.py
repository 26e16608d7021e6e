"""A recording's clock: Unix time that never steps, whoever sets the system's."""

import sys
import time
from collections.abc import Callable


def _elapsed_s() -> float:
    """Seconds that go on while the computer sleeps, as a hub's do."""
    if sys.platform == "linux":
        return time.clock_gettime(time.CLOCK_BOOTTIME)
    if sys.platform == "darwin":
        return time.clock_gettime(time.CLOCK_MONOTONIC)
    return time.perf_counter()


class Clock:
    def __init__(
        self, unix_s: Callable[[], float] = time.time, elapsed_s: Callable[[], float] = _elapsed_s
    ) -> None:
        self._unix_s, self._elapsed_s = unix_s, elapsed_s
        self._zero_s = unix_s() - elapsed_s()

    def __call__(self) -> float:
        return self._zero_s + self._elapsed_s()

    def afresh(self) -> "Clock":
        """Another, set by the system's clock as it is now."""
        return Clock(self._unix_s, self._elapsed_s)

    def shift(self, seconds: float) -> None:
        self._zero_s += seconds
