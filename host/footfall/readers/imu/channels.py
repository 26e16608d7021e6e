"""Mend single samples that no movement makes, and find axes that are stuck or copied."""

import itertools
from collections import Counter
from dataclasses import dataclass, field

import numpy as np

from footfall.model.arrays import Bools, Floats, runs
from footfall.model.doubts import Code
from footfall.model.notes import Notes
from footfall.output.text import counted

_AXES = [f"the {sensor}'s {axis} axis" for sensor in ("gyro", "accelerometer") for axis in "xyz"]
# A spike is this large, in deg/s or m/s^2, while every other axis hardly changes.
# A real impact shakes them all.
_SPIKE = np.repeat([400, 80], 3)
_QUIET_SHARE, _ISOLATED = 0.15, 6
_HUGE_DEG_S, _HUGE_ISOLATED = 1500, 15  # and this is no impact's, whatever the others do
_RANGES_DEG_S = (250, 500, 1000, 2000)
_LONGEST_WRAP_S, _SMOOTH_SHARE = 0.5, 0.3
_CHECKED_HZ, _STUCK_S = 10, 3  # a stuck axis shows as well in a few rows a second
_MOVING_DEG_S = 20


@dataclass
class Channels:
    """Rows have the gyro's axes and then the accelerometer's, in deg/s and m/s^2."""

    rate_hz: float
    axes: int  # that are there
    mended: Counter[Code] = field(default_factory=Counter)
    faults: dict[str, tuple[float, float]] = field(default_factory=dict)  # with their spans

    def mend(self, motion: Floats) -> list[int]:
        """In place. Return the rows that were changed."""
        changed = []
        for axis, values in enumerate(motion.T[: self.axes]):
            if max(values.max(), -values.min()) < _SPIKE[axis] / 2:
                continue
            leaps = np.flatnonzero(np.abs(np.diff(values)) > _SPIKE[axis])
            for i in leaps[:-1][np.diff(leaps) == 1] + 1:
                if self._is_spike(motion, axis, i):
                    values[i] = (values[i - 1] + values[i + 1]) / 2
                    self.mended[Code.SPIKES_MENDED] += 1
                    changed.append(i)
            for up, down in itertools.pairwise((leaps + 1).tolist()) if axis < 3 else ():
                if whole := self._wrapped_by(values, up, down):
                    values[up:down] += whole
                    self.mended[Code.WRAPS_MENDED] += 1
                    changed += range(up, down)
        return changed

    def _is_spike(self, motion: Floats, axis: int, i: int) -> bool:
        if not 2 <= i < len(motion) - 2:
            return False
        near = motion[i - 2 : i + 3]
        bumps = np.abs(near[2] - (near[1] + near[3]) / 2)
        isolation = bumps[axis] / max(np.abs(np.diff(near[[0, 1, 3, 4], axis])).max(), 1e-9)
        is_alone = (np.delete(bumps / _SPIKE, axis) < _QUIET_SHARE).all()
        is_huge = axis < 3 and bumps[axis] > _HUGE_DEG_S and isolation > _HUGE_ISOLATED
        return bool(is_huge or (is_alone and isolation > _ISOLATED))

    def _wrapped_by(self, values: Floats, up: int, down: int) -> float:
        """What a reading lost as it ran over its range's end, and came in at the other."""
        fell, rose = values[up] - values[up - 1], values[down] - values[down - 1]
        if down - up > _LONGEST_WRAP_S * self.rate_hz or fell * rose >= 0:
            return 0
        if abs(values[up - 1]) == abs(values[up - 2]) or abs(values[down]) == abs(values[down - 1]):
            return 0  # it was clipped, and the swing reversed
        top = np.abs(values).max()
        for full in (size * share for size in _RANGES_DEG_S for share in (1, 1.14688)):
            is_smooth = min(abs(fell), abs(rose)) > (2 - _SMOOTH_SHARE) * full
            if is_smooth and 0.97 * full < top <= 1.001 * full:
                return -np.sign(fell) * 2 * full
        return 0

    def watch(self, times_s: Floats, motion: Floats) -> None:
        every, count = max(1, round(self.rate_hz / _CHECKED_HZ)), _STUCK_S * _CHECKED_HZ
        whole = len(times_s[::every]) // count * count
        spans_s = times_s[::every][:whole].reshape(-1, count)[:, [0, -1]]
        windows = motion[::every][:whole].T.reshape(6, -1, count)
        spreads = np.ptp(windows, axis=2)
        is_moving = (spreads[:3] > _MOVING_DEG_S).sum(axis=0) >= 2  # a bare hinge turns about one

        def note(fault: str, is_faulty: Bools) -> None:
            for first, stop in runs(is_faulty & is_moving):
                since_s = self.faults.get(fault, (spans_s[first, 0] - _STUCK_S,))[0]
                self.faults[fault] = float(since_s), float(spans_s[stop - 1, 1] + 2 * _STUCK_S)

        if is_moving.any():
            for axis in range(self.axes):
                note(f"{_AXES[axis]} is stuck at one value", spreads[axis] == 0)
            for one, other in ((0, 1), (0, 2), (1, 2), (3, 4), (3, 5), (4, 5))[: self.axes]:
                is_copy = (np.abs(windows[one]) == np.abs(windows[other])).all(axis=1)
                note(f"{_AXES[other]} is a copy of another", is_copy & (spreads[one] > 0))

    def tell(self, name: str, notes: Notes) -> None:
        if count := self.mended[Code.SPIKES_MENDED]:
            cause = f"it has {counted(count, 'spike')} of a single sample, now replaced"
            notes.doubt(Code.SPIKES_MENDED, cause, source=name)
        if count := self.mended[Code.WRAPS_MENDED]:
            cause = f"the gyro wrapped round at the end of its range {counted(count, 'time')}"
            notes.doubt(Code.WRAPS_MENDED, f"{cause}, which is undone", source=name)
        for fault, span_s in self.faults.items():
            cause = (
                f"{fault} while the sensor moves, so lengths, angles and contacts are left empty"
            )
            notes.doubt(Code.AXIS_FAULTY, cause, source=name, span_s=span_s)
