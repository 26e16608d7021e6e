"""Which local date and time of day a table's stamps stand for."""

import re
from collections.abc import Iterable
from dataclasses import dataclass
from datetime import UTC, datetime, timedelta, timezone, tzinfo

import numpy as np
import pandas as pd

from footfall.errors import InputError
from footfall.model.calendar import DAY_S, HOUR_S, Calendar, zone_named
from footfall.model.doubts import Code
from footfall.model.notes import Notes

from . import cells
from .headings import Column
from .table import Table

_OUR_YEARS_S = (1.0e9, 2.5e9)  # Unix times from 2001 to 2049
# For each way of counting, the seconds from its zero to 1970, and whether it counts in UTC.
_EPOCHS = (
    (0, True),  # Unix
    (25_569 * DAY_S, False),  # spreadsheets
    (11_644_473_600, True),  # Windows
    (62_135_596_800, False),  # .NET
)


@dataclass(frozen=True)
class Clock:
    """A column that shows the time of day, and perhaps the date."""

    column: Column
    epoch_s: float | None  # the stamp of the start of 1970; None if it has no dates
    zone: tzinfo | None  # None if the stamps are the wall clock's own
    may_be_local: bool  # some loggers write their local time as if it were UTC

    def calendar(
        self,
        table: Table,
        span_s: tuple[float, float],
        changes: list[tuple[float, float]],
        zone: str | None,
        notes: Notes,
    ) -> Calendar | None:
        """`changes` are the wall clock's steps that were taken out: when, and by how much."""
        if self.epoch_s is None:
            return None
        epoch_s, is_long = self.epoch_s, span_s[1] - span_s[0] > HOUR_S
        if table.last_time_cell:
            first = table.first_cell(self.column)
            error_s, is_sure = cells.day_month_error(first, table.last_time_cell)
            epoch_s += error_s
            if not is_sure:
                if is_long:
                    cause = (
                        f"its date, {first!r}, could have its day or its month first, so "
                        "it has no days"
                    )
                    notes.doubt(Code.UNDATED, cause, option="give --started-at", source=table.name)
                return None
        start_s, end_s = span_s[0] - epoch_s, span_s[1] - epoch_s
        if len(table.utc_offsets) > 1 and not zone:
            since_s, offsets_s = zip(*table.utc_offsets, strict=True)
            notes.assume(
                f"{table.name}: days and hours follow its stamps' changing offset from UTC"
            )
            return Calendar(since_s, offsets_s, "as stamped")
        if self.zone and not changes:
            if not zone and self.zone is UTC and is_long:
                notes.assume(f"{table.name}: days and hours are in UTC. Give --time-zone for local")
            found = Calendar.in_zone(zone_named(zone) if zone else self.zone, start_s, end_s)
            return found.counted_from(-epoch_s)
        if zone and not changes:  # a logger's clock runs on through a change of the wall clock
            start = datetime.fromtimestamp(start_s, UTC).replace(tzinfo=None).isoformat()
            return Calendar.starting_at(start, zone, end_s - start_s).counted_from(-span_s[0])
        since_s, steps_s = zip((span_s[0], -epoch_s), *changes, strict=True)
        return Calendar(since_s, tuple(np.cumsum(steps_s).tolist()), zone or "")


def clock_of(table: Table, column: Column, stamp_s: float) -> Clock | None:
    """`stamp_s` is one of its first stamps. None if they count from an unknown moment."""
    first = table.first_cell(column)
    is_text = not cells.is_number(first)
    for epoch_s, is_utc in _EPOCHS:
        if _OUR_YEARS_S[0] < stamp_s - epoch_s < _OUR_YEARS_S[1]:
            known = _written_zone(first) if is_text else table.layout.zone
            if isinstance(known, tzinfo):
                return Clock(column, epoch_s, known, False)
            return Clock(column, epoch_s, UTC if is_utc and not (is_text or known) else None, True)
    return Clock(column, None, None, True) if is_text else None


def _written_zone(cell: str) -> tzinfo | None:
    (offset_s,) = cells.utc_offsets_s(pd.Series([cell]))
    if np.isnan(offset_s):
        return None
    return timezone(timedelta(seconds=offset_s)) if offset_s else UTC


def as_iso(cell: str, column: Iterable[str]) -> str:
    """A date, with or without a time, as a spreadsheet saves it. The others show day from month."""
    if re.fullmatch(r"[3-6]\d{4}([.,]\d+)?", cell):  # its count of days
        since = timedelta(seconds=round(float(cell.replace(",", ".")) * DAY_S))
        return (datetime(1899, 12, 30) + since).isoformat()
    if re.match(r"\d{4}-\d\d-\d\d", cell):
        return cell
    moments = cells.moments_of(cell, [other for other in column if not re.match(r"\d{4}|$", other)])
    if len(moments) > 1:
        one, other = moments
        raise InputError(
            f"{cell!r} may be {one:%d %B} or {other:%d %B}. Write it as {one:%Y-%m-%d} or as "
            f"{other:%Y-%m-%d}"
        )
    return moments[0].isoformat() if moments else cell
