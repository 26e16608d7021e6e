"""From rows at the files' own stamps to blocks of even samples, in three steps.

The steps hand on arrays with the columns below, each column in one piece of memory.
"""

import math
from collections.abc import Iterator

import numpy as np

from footfall.model.arrays import Bools, Floats, interpolate, runs
from footfall.model.calibration import Calibration
from footfall.model.recordings import Block

from .channels import Channels
from .grid import LONGEST_BRIDGE_S, Grid
from .sensors import Sensor
from .spool import Follower

_TIME, _GYR, _ACC, _FIELD, _CLIPPED, _FILLED = 0, slice(1, 4), slice(4, 7), slice(7, 10), 10, 11
_MOTION, _COLUMNS = slice(1, 7), 12
_PLACES = {"gyr": _GYR, "acc": _ACC, "gravity": _ACC, "mag": _FIELD}

_SHORTEST_HOLD_S = 0.035  # a briefer one may be a sensor that is polled faster than it samples
_MOVING_DEG_S = 20
_NOISY_SHARE = 0.3  # a sensor that repeats itself less often than this at rest has noise


def aligned(
    sensors: dict[str, Sensor],
    span_s: tuple[float, float],
    calibration: Calibration | None,
    channels: Channels,
    gyro_lag_s: float,
) -> Iterator[Floats]:
    """Every sensor at the gyro's stamps, in deg/s and m/s^2, where all have readings."""
    gyro = sensors["gyr"].file
    others = {
        kind: own.follower()
        for kind, own in sensors.items()
        if own.file is not gyro or (gyro_lag_s and kind != "gyr")
    }
    for stamps, values in gyro.spool:
        times = stamps - gyro_lag_s
        rows = np.zeros((len(times), _COLUMNS), order="F")
        rows[:, _TIME], usable = times, (times >= span_s[0]) & (times <= span_s[1])
        for kind, sensor in sensors.items():
            if kind in others:
                part, largest, apart_s = _at_the_gyros_rate(others[kind], sensor, times, gyro.grid)
                if kind != "mag":
                    usable &= apart_s <= max(LONGEST_BRIDGE_S, sensor.file.grid.gap_s)
                    rows[apart_s > 2.5 * sensor.file.grid.period_s, _FILLED] = 1
            else:
                part = largest = values[:, gyro.place(kind)]
            if sensor.clip_levels.min() < np.inf:
                rows[(np.abs(largest) >= sensor.clip_levels).any(axis=1), _CLIPPED] = 1
            rows[:, _PLACES[kind]] += part * sensor.scales
        usable &= ~_is_filled_in(rows, "acc" in sensors, gyro.grid.period_s)
        rows[channels.mend(rows[:, _MOTION]), _CLIPPED] = 0
        channels.watch(times, rows[:, _MOTION])
        if calibration:
            rows[:, _MOTION] = calibration.applied(rows[:, _MOTION])
            rows[:, _ACC] *= "acc" in sensors
        if usable.any():
            yield rows if usable.all() else rows[usable]


def _at_the_gyros_rate(
    follower: Follower, sensor: Sensor, times: Floats, grid: Grid
) -> tuple[Floats, Floats, Floats]:
    """The mean and the largest size over each period, and the time between the rows behind them.

    Picking single rows of a faster sensor would hit or miss each impact.
    """
    count = max(1, round(grid.period_s / sensor.file.grid.period_s))
    within_s = (np.arange(count) - (count - 1) / 2) * grid.period_s / count
    values, apart_s = follower.at(np.add.outer(times, within_s).ravel())
    values = values.reshape(len(times), count, 3)
    return values.mean(axis=1), np.abs(values).max(axis=1), apart_s.reshape(-1, count).max(axis=1)


def _is_filled_in(rows: Floats, has_acc: bool, period_s: float) -> Bools:
    """The rows in which an exporter covered a dropout with the last reading, or with zeros.

    A quiet sensor with coarse steps repeats itself too, but never while it moves.
    """
    gyr, acc = _repeats(rows[:, _GYR]), _repeats(rows[:, _ACC])
    either, both = gyr | (acc & has_acc), gyr & acc
    found = np.zeros(len(rows), bool)
    edges = np.flatnonzero(np.diff(either, prepend=False, append=False)).reshape(-1, 2)
    long = edges[np.diff(edges)[:, 0] * period_s >= _SHORTEST_HOLD_S]
    if not len(long):
        return found
    is_moving = np.abs(rows[:, _GYR]).max(axis=1) > _MOVING_DEG_S
    is_noisy = is_moving.all() or both[~is_moving].mean() < _NOISY_SHARE
    for first, stop in long.tolist():
        is_frozen = (stop - first) * period_s > LONGEST_BRIDGE_S and both[first:stop].all()
        if (
            (is_frozen and is_noisy)
            or is_moving[stop - 1]
            or (both[stop - 1] and _leaps(rows, stop))
        ):
            found[first - (not rows[first, _MOTION].any()) : stop] = True
    return found


def _leaps(rows: Floats, at: int) -> bool:
    """Whether the gyro is in full swing in this row, though it was at rest in the one before."""
    return bool((np.abs(rows[at : at + 1, _GYR]) > 4 * _MOVING_DEG_S).any())


def _repeats(axes: Floats) -> Bools:
    same = axes[1:] == axes[:-1]
    return np.append(False, same[:, 0] & same[:, 1] & same[:, 2])


def evenly_spaced(pieces: Iterator[Floats], grid: Grid) -> Iterator[tuple[int, Floats]]:
    """Runs of consecutive samples, each with the number of its first."""
    last: Floats = np.empty((0, _COLUMNS))
    position, wanted = 0.0, 0
    for rows in pieces:
        rows = np.concatenate([last.T, rows.T], axis=1).T
        places = grid.places(rows[:, _TIME], position)
        last, position = rows[-1:], places[-1]
        for first, stop in runs(np.diff(rows[:, _TIME]) <= grid.gap_s):
            known, part = places[first : stop + 1], rows[first : stop + 1]
            start = max(wanted, math.ceil(known[0]))
            wanted = max(wanted, math.floor(known[-1]) + 1)
            if np.all(np.diff(known) == 1) and known[0] % 1 == 0:
                yield start, part[start - int(known[0]) :]
            elif wanted > start:
                numbers = np.arange(start, wanted, dtype=float)
                even = interpolate(numbers, known, part)
                after = np.searchsorted(known, numbers).clip(1)
                lost = known[after] - known[after - 1] > (1.5 if grid.kind == "even" else 2.5)
                even[lost & (numbers != known[after]) & (numbers != known[after - 1]), _FILLED] = 1
                yield start, even


def in_blocks(
    pieces: Iterator[tuple[int, Floats]], factor: int, has_field: bool
) -> Iterator[Block]:
    """With each `factor` samples averaged into one, which keeps every integral as it was."""
    left: Floats = np.empty((0, _COLUMNS))
    end = 0
    for start, rows in pieces:
        if factor > 1:
            if start == end:
                start, rows = start - len(left), np.concatenate([left, rows])
            end, skipped = start + len(rows), -start % factor
            whole = max(0, len(rows) - skipped) // factor * factor
            left = rows[skipped + whole :]
            rows = rows[skipped : skipped + whole].reshape(-1, factor, _COLUMNS).mean(axis=1)
            start = (start + skipped) // factor
        if len(rows):
            field = rows[:, _FIELD] if has_field else None
            clipped, filled = rows[:, _CLIPPED] > 0, rows[:, _FILLED] > 0
            yield Block(start, rows[:, _TIME], rows[:, _MOTION], field, clipped, filled)
