"""A table of trials."""

import itertools
import math
from pathlib import Path

import pandas as pd

from footfall.errors import InputError
from footfall.model.notes import Notes
from footfall.model.periods import Trial

from .table import cells, limits
from .table.headings import Column, known_unit, size_of
from .table.reader import read_text_rows

_MOST_TITLE_ROWS = 20
_YES = ("true", "yes", "y", "1", "1.0", "x", "practice", "wahr", "vrai")
_NO = ("false", "no", "n", "0", "0.0", "falsch", "faux")
_WORDS = {
    "trial": ("trial", "name", "id"),
    "start": ("start", "from"),
    "end": ("end", "stop", "to"),
    "test": ("test",),
    "measured": ("measured",),
    "course": ("course",),
    "condition": ("condition",),
    "practice": ("practice", "practise"),
}


def read_trials(source: object, notes: Notes) -> list[Trial]:
    """Times are those of the results. Trials may not overlap, as a stride is in one at most."""
    table = source if isinstance(source, pd.DataFrame) else Path(str(source))
    if isinstance(table, pd.DataFrame):
        timed = table.select_dtypes("timedelta")
        table = table.assign(**{str(name): timed[name].dt.total_seconds() for name in timed})
    title = str(table) if isinstance(table, Path) else "the table of trials"
    rows = [row for row in read_text_rows(table, notes) if any(row)]
    if len(rows) > limits.MAX_TRIALS + _MOST_TITLE_ROWS:
        raise InputError(f"{title} has {len(rows):,} rows, and the limit is {limits.MAX_TRIALS:,}")
    found, rows = _columns(title, [[cells.tidy(cell) for cell in row] for row in rows])
    trials = []
    for number, row in enumerate(rows, 1):
        own = {key: "".join(row[column.index :][:1]) for key, column in found.items()}
        start_s, end_s = (_seconds(own[key], found[key]) for key in ("start", "end"))
        if not 0 <= start_s < end_s:
            raise InputError(f"{title}: row {number} needs a start and a later end, in seconds")
        place = f"{title}: row {number}"
        if (practice := own.get("practice", "").casefold()) not in ("", *_YES, *_NO):
            raise InputError(f"{place}: practice is {own['practice']!r}, and not true or false")
        trial = Trial(
            own.get("trial", ""),
            start_s,
            end_s,
            own.get("test", ""),
            measured_m=_metres(place, own.get("measured", ""), found.get("measured")),
            course_m=_metres(place, own.get("course", ""), found.get("course")),
            condition=" ".join(own.get("condition", "").split()) or None,
            practice=practice in _YES if practice else None,
        )
        trials.append(trial)
    trials.sort(key=lambda trial: trial.start_s)
    for before, after in itertools.pairwise(trials):
        if after.start_s < before.end_s:
            raise InputError(f"{title}: two trials overlap at {after.start_s:g} s")
    if not trials:
        raise InputError(f"{title} has no trials")
    return trials


def _columns(title: str, rows: list[list[str]]) -> tuple[dict[str, Column], list[list[str]]]:
    """The columns by what they hold, and the rows under their headings."""
    for top, headings in enumerate(rows[:_MOST_TITLE_ROWS], 1):
        below = [] if top == len(rows) else rows[top]
        has_units = any(map(known_unit, below)) and not any(c[:1].isdigit() for c in below)
        units = [*(below if has_units else []), *[""] * len(headings)]
        columns = [Column.parse(i, heading, units[i]) for i, heading in enumerate(headings)]
        found = {
            key: column
            for key, words in _WORDS.items()
            for column in reversed(columns)
            if column.words[:1] and column.words[0] in words
        }
        if "test" in found and found["test"].words[1:] not in ((), ("name",), ("type",)):
            del found["test"]  # such as test_start_s
        if {"start", "end"} <= found.keys():
            return found, rows[top + has_units :]
    raise InputError(f"{title} needs the columns trial, start_s and end_s")


def _seconds(cell: str, column: Column) -> float:
    if cells.is_time(cell) and not cells.is_number(cell):
        return float(cells.to_seconds(pd.Series([cell]), cell)[0][0])
    value = float(cells.to_numbers(pd.Series([cell]), cells.decimal_mark([cell]))[0][0])
    return value * (size_of("time", column.unit) if column.quantity == "time" else 1)


def _metres(place: str, cell: str, column: Column | None) -> float | None:
    if not (cell and column):
        return None
    number = cell.removesuffix("m").strip()
    value = float(cells.to_numbers(pd.Series([number]), cells.decimal_mark([number]))[0][0])
    if not 0 < value < math.inf:
        raise InputError(f"{place}: {column.heading} is {cell!r}, which is no distance in metres")
    return value * (size_of("length", column.unit) if column.quantity == "length" else 1)
