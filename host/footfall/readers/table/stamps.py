"""Give a table's rows in time order with the stamps in seconds."""

from collections.abc import Iterator, Sequence

import numpy as np

from footfall.errors import InputError
from footfall.model.arrays import Floats
from footfall.model.calendar import HOUR_S, Calendar
from footfall.model.doubts import Code
from footfall.model.notes import Notes
from footfall.options import Options

from . import clocks, dates, limits
from .headings import Column
from .table import Table

_WRAPS = (2**8, 2**16, 2**24, 2**30, 2**31, 2**32)
_CLOCK_WRAPS = (3600, 86_400)
_LONGEST_PATTERN = 16  # rows
_LEAP_ROWS = 10
_STRAY_STEPS = 50  # a stamp this far from its neighbours is wrong, not merely out of order
_HELD_BACK = 256  # rows kept over from one chunk, so that order is mended across chunks


class Stamps:
    """Reads `columns` of a table, with time before them. Rows with no values are left out."""

    def __init__(self, table: Table, options: Options, notes: Notes, near: Column) -> None:
        """`near` is one of the columns to be read, for a table with a clock for each sensor."""
        self.column = clocks.choose(table, options, notes, near)
        self._subframes = clocks.subframes(table, self.column)
        self._origin, self._counts_a_row = 0, 0.0
        self._last_count: tuple[float, float] | None = None
        self.description = ""
        self.repeated = self.mended = 0
        self._table, self._options, self._notes = table, options, notes
        self._seconds = 0.0  # in one unit of the stamps
        self._step = 0.0
        self._wrapped = 0.0
        self.is_counted = False  # so that its times have no meaning outside this table
        self._clock: dates.Clock | None = None
        self._changes: list[tuple[float, float]] = []  # of the wall clock: when, and by how much

    def calendar(self, start_s: float, end_s: float) -> Calendar | None:
        """The local dates of the times that `chunks` gave, if the stamps tell them."""
        if not (self.column and self._clock):
            return None
        span_s, zone = (start_s, end_s), self._options.time_zone
        return self._clock.calendar(self._table, span_s, self._changes, zone, self._notes)

    def chunks(self, columns: Sequence[Column]) -> Iterator[Floats]:
        held: Floats = np.empty((0, len(columns) + 1))
        pending = self._numbered(columns)
        raw, first, last_time = next(pending, None), True, -np.inf
        while raw is not None:
            following = next(pending, None)
            if following is not None and len(following) < _HELD_BACK:
                raw = np.concatenate([raw, following])
                continue
            if first:
                self._find_unit(raw[:, 0])
            rows = self._mend(raw, held[-1:, 0], first, following is None)
            rows = self._in_order(np.concatenate([held.T, rows.T], axis=1).T, last_time)
            split = len(rows) if following is None else max(0, len(rows) - _HELD_BACK)
            ready, held = rows[:split], rows[split:].copy()
            if len(ready):
                last_time = ready[-1, 0]
                if self._counts_a_row:
                    ready[:, 0] = self._renumbered(ready[:, 0])
                ready[:, 0] = (ready[:, 0] - self._origin) * self._seconds
                yield ready
            raw, first = following, False
        if first:
            raise InputError(f"{self._table.name} has no values in {columns[0].heading!r}")

    def _numbered(self, columns: Sequence[Column]) -> Iterator[Floats]:
        count = 0
        clock = [self.column] if self.column else []
        within = [self._subframes[0]] if self._subframes else []
        for rows in self._table.chunks([*within, *clock, *columns], self._notes):
            if self._subframes:
                rows[:, 1] = (rows[:, 1] - 1) * self._subframes[1] + rows[:, 0]
                rows = rows[:, 1:]
            if not clock:
                rows = np.column_stack([np.arange(count, count + len(rows)), rows])
                count += len(rows)
            empty = np.isnan(rows)
            if empty.any():
                rows = rows[~empty[:, 0] & ~empty[:, 1:].all(axis=1)]
            if len(rows):
                yield rows

    def _find_unit(self, stamps: Floats) -> None:
        name, column = self._table.name, self.column
        steps = np.diff(stamps)
        if len(steps) < 2:
            raise InputError(f"{name} has only {len(stamps)} rows of data")
        if (steps < 0).sum() > (steps > 0).sum():
            raise InputError(f"{name}: time runs backwards. Sort the rows by time")
        if not (steps > 0).any():
            raise InputError(f"{name}: every row has the same time")
        self._step = float(np.median(steps[steps > 0]))
        row_step = self._step * float(np.mean(steps != 0))
        self._seconds, unit, counts = clocks.unit_of(
            self._table, column, self._options, self._notes, self._step, row_step, stamps[1]
        )
        self.description = f"{column.heading if column else 'row number'}: {unit}"
        self.is_counted = counts
        if column and not counts:
            self._clock = dates.clock_of(self._table, column, stamps[1] * self._seconds)
        if counts and column:
            self._origin = self._table.vendor.first_count * (not self._subframes)
            skips = float(np.mean(steps > 1))
            if self._table.vendor.shared_counter or _skips_regularly(steps):
                self._counts_a_row = float(steps[(steps > 0) & (steps < 10 * self._step)].mean())
                cause = (
                    f"{column.heading!r} skips numbers in {skips:.0%} of the rows. They are taken "
                    "to have gone to packets of other kinds, and not to lost samples"
                )
                if self._table.vendor.shared_counter:
                    self._notes.assume(f"{name}: {cause}")
                else:
                    self._notes.doubt(Code.STAMPS_MENDED, cause, source=name)

    def _renumbered(self, counts: Floats) -> Floats:
        """One sample a row, except where the counter leaps."""
        count, number = self._last_count or (counts[0], -1)
        steps = np.diff(counts, prepend=count) / self._counts_a_row
        numbers = number + np.cumsum(np.where(steps > _LEAP_ROWS, np.rint(steps), 1))
        self._last_count = counts[-1], numbers[-1]
        return numbers

    def _mend(self, rows: Floats, before: Floats, first: bool, last: bool) -> Floats:
        """Replace stray stamps and undo wraps. `before` is the stamp that came before, if any."""
        far = _STRAY_STEPS * self._step
        stamps = np.concatenate([before - self._wrapped, rows[:, 0]])
        if np.abs(np.diff(stamps)).max(initial=0) > far:
            stray = _strays(stamps, far)
            stray[0] = (
                first and abs(stamps[1] - stamps[0]) > far and stamps[0] == 0 and not stray[1]
            )
            stray[-1] = (
                abs(stamps[-1] - stamps[-2]) > far and not stray[-2] and (last or not stamps[-1])
            )
            for i in np.flatnonzero(stray):
                inside = 0 < i < len(stamps) - 1
                if inside and 0 < stamps[i + 1] - stamps[i - 1] < 2.5 * self._step:
                    stamps[i], stray[i] = (stamps[i - 1] + stamps[i + 1]) / 2, False
                self.mended += 1
            rows, stamps = rows[~stray[len(before) :]], stamps[~stray]
            wraps = np.cumsum(self._wraps(stamps))
            wraps += np.cumsum(self._clock_changes(stamps + wraps + self._wrapped))
            stamps = stamps + wraps + self._wrapped
            self._wrapped += wraps[-1]
        else:
            stamps += self._wrapped
        rows[:, 0] = stamps[len(before) :]
        return rows

    def _wraps(self, stamps: Floats) -> Floats:
        """What to add from each stamp on. A wrap goes from the top of a range to its bottom."""
        added = np.zeros(len(stamps))
        written_as_clock = self.column and ":" in self._table.first_cell(self.column)
        for i in np.flatnonzero(np.diff(stamps) < -_STRAY_STEPS * self._step) + 1:
            for size in _CLOCK_WRAPS if written_as_clock else _WRAPS:
                step = stamps[i] + size - stamps[i - 1]
                if stamps[i - 1] < size and 0 < step < min(size / 8, 1000 * self._step):
                    added[i] = size
        return added

    def _clock_changes(self, stamps: Floats) -> Floats:
        """What to add from each stamp on, to undo the steps of daylight saving time."""
        added = np.zeros(len(stamps))
        if not (self._clock and self._clock.may_be_local):
            return added
        steps_s = np.diff(stamps) * self._seconds
        slack_s = max(_STRAY_STEPS * self._step * self._seconds, 2)
        for i in np.flatnonzero(np.abs(np.abs(steps_s) - HOUR_S) < slack_s):
            change_s = HOUR_S * np.sign(steps_s[i])
            before_s = (stamps[i] + added.sum()) * self._seconds
            # A pause of just an hour can happen. Clocks go forward on a quarter of an hour.
            if change_s < 0 or abs((before_s + 450) % 900 - 450) < slack_s:
                added[i + 1] = -change_s / self._seconds
                self._changes.append((before_s, change_s))
                self._notes.assume(
                    f"{self._table.name}: the clock goes {'forward' if change_s > 0 else 'back'} "
                    "by an hour for daylight saving time, while the recording runs on"
                )
        return added

    def _in_order(self, rows: Floats, not_before: float) -> Floats:
        name, steps = self._table.name, np.diff(rows[:, 0])
        if steps.min(initial=0) < -_STRAY_STEPS * self._step:
            i = steps.argmin()
            raise InputError(
                f"{name}: time goes back from {rows[i, 0]:.15g} to {rows[i + 1, 0]:.15g}. "
                "If two recordings were joined, give them one at a time"
            )
        if steps.max(initial=0) * self._seconds > limits.MAX_GAP_S:
            i = steps.argmax()
            raise InputError(
                f"{name}: time jumps by {steps[i] * self._seconds / 86_400:.0f} days after "
                f"{rows[i, 0]:.15g}, and the limit is {limits.MAX_GAP_S // 86_400}. Split the file"
            )
        if (steps < 0).any():
            self.mended += int((steps < 0).sum())
            rows = rows[np.argsort(rows[:, 0], kind="stable")]
            rows = rows[rows[:, 0] >= not_before]
            steps = np.diff(rows[:, 0])
        same = np.flatnonzero(steps == 0)
        a, b = rows[same], rows[same + 1]
        repeats = same[((a == b) | (np.isnan(a) & np.isnan(b))).all(axis=1)]
        # Where many rows share a stamp, equal rows come from a quiet sensor, and are not
        # duplicates.
        if len(repeats) and 2 * len(repeats) > len(same):
            self.repeated += len(repeats)
            rows = np.delete(rows, repeats, axis=0)
        return rows


def _skips_regularly(steps: Floats) -> bool:
    """Whether a counter skips in a fixed rhythm, which means other packets and not losses."""
    skips = steps > 1
    if skips.mean() < 1 / _LONGEST_PATTERN or len(skips) < 4 * _LONGEST_PATTERN:
        return False
    lags = range(1, _LONGEST_PATTERN + 1)
    return any(skips[lag:][skips[:-lag]].mean() > 0.95 for lag in lags)


def _strays(stamps: Floats, far: float) -> np.ndarray:
    """The stamps that are far from their running median.

    That median leaves an ordered series as it is, gaps and wraps included.
    """
    windows = np.lib.stride_tricks.sliding_window_view(np.pad(stamps, 3, mode="edge"), 7)
    stray = np.abs(stamps - np.median(windows, axis=1)) > far
    # Next to a stray, the median may land across a gap; such a stamp still has a close neighbour.
    close = np.abs(np.diff(stamps)) <= far
    moving = close & (np.diff(stamps) != 0)
    return stray & ~np.append(moving, False) & ~np.append(False, moving)
