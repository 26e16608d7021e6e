"""Work out from a file's first rows where its headings, units and data are."""

import csv
import re
from collections import Counter
from dataclasses import dataclass
from datetime import tzinfo
from typing import Literal

from footfall.errors import InputError
from footfall.readers.vendors.catalogue import UNKNOWN, Vendor, vendor_of

from . import cells, names
from .headings import Column, known_unit

SPACES = r"\s+"
_SEPARATORS = (",", ";", "\t", "|", SPACES)
Rows = names.Rows
_SPACED_CELL = re.compile(r"\S+(?:\s+[(\[][^)\]]*[)\]])?")  # a unit stays with its heading
_MOST_HEADING_ROWS = 4


@dataclass(frozen=True)
class Layout:
    columns: list[Column]
    first_row: int  # of the data
    preamble: Rows  # whatever stands above the headings
    sample: Rows  # the first rows of data
    decimal: str
    vendor: Vendor = UNKNOWN
    zone: tzinfo | Literal["local"] | None = None  # of a column that was dates, and is now seconds


def split(lines: list[str]) -> tuple[str, Rows]:
    """The separator that makes the most of these lines into numbers, and the rows it gives."""

    def rows(separator: str, some: list[str]) -> Rows:
        if separator == SPACES:
            return [_SPACED_CELL.findall(re.sub(r"^\s*(#+|%+|//)\s", "", line)) for line in some]
        return [
            next(csv.reader([line], delimiter=separator, skipinitialspace=True)) for line in some
        ]

    def values(separator: str) -> tuple[float, int]:
        tail = [[cells.tidy(cell) for cell in row] for row in rows(separator, lines[-40:])]
        filled = [cell for row in tail if len(row) > 1 for cell in row if cell]
        return round(sum(map(_is_value, filled)) / (len(filled) or 1), 1), -_SEPARATORS.index(
            separator
        )

    separator = max(_SEPARATORS, key=values)
    return separator, [[cells.tidy(cell) for cell in row] for row in rows(separator, lines)]


def find_layout(name: str, rows: Rows, aligned: bool = True, titles: Rows | None = None) -> Layout:
    """`aligned`: an empty cell keeps its place. `titles` stand elsewhere, as on another sheet."""
    vendor = vendor_of([*(titles or []), *rows[:60]])
    if known := vendor.headings and vendor.headings(rows):
        columns = [Column.parse(i, heading) for i, heading in enumerate(known[0])]
        first = top = known[1]
    else:
        columns, top, first = _headings(name, rows, aligned)
    sample = [row for row in rows[first:] if any(map(_is_value, row))]
    sample = sample[:1] + ([row for row in sample[1:] if _is_data(row)] or sample[1:])
    decimal = cells.decimal_mark([c for row in sample for c in row if cells.is_number(c)])
    return Layout(columns, first, [*(titles or []), *rows[:top]], sample, decimal, vendor)


def _headings(name: str, rows: Rows, aligned: bool) -> tuple[list[Column], int, int]:
    """The columns, the row of their names, and the first row of data."""
    data = [i for i, row in enumerate(rows) if _is_data(row)]
    # A table of events may have as much text as numbers.
    data = data or [i for i, row in enumerate(rows) if any(map(_is_value, row))]
    if not data:
        raise InputError(f"{name}: no rows of numbers were found near the top of the file")
    while data[0] and _is_like(rows[data[0] - 1], rows[data[0]]):
        data.insert(0, data[0] - 1)
    width = Counter(_width(rows[i]) for i in data).most_common(1)[0][0]
    # Numbers among the title lines, as in a TRC file, have headings after them.
    headings = [
        i
        for i in range(data[min(5, len(data) - 1)])
        if i not in data and _is_heading(rows[i], width)
    ]
    first = next((i for i in data if not headings or i > headings[-1]), data[0])
    headings = [i for i in headings if i < first]
    units: list[str] = []
    if len(headings) > 1 and _is_units(rows[headings[-1]]):
        units = rows[headings.pop()]
    if not headings:
        return [Column.parse(i, str(i + 1)) for i in range(width)], first, first
    stack = [rows[headings[-1]]]
    for i in reversed(range(max(0, headings[-1] - _MOST_HEADING_ROWS + 1), headings[-1])):
        if not aligned or i in data or not (i in headings or len(rows[i]) >= width):
            break
        if _width(rows[i]) == 1 and _is_value(rows[i][0]):
            break  # a title line, such as a rate, that a spreadsheet has padded with empty cells
        stack.insert(0, rows[i])
    titles, owners = names.merge(stack)
    if width > len(titles):
        raise InputError(
            f"{name}: the rows have {width} cells under {len(titles)} headings. If commas are both "
            "separator and decimal mark, export it again with semicolons or decimal points"
        )
    units = [unit.strip("-") for unit in units] + [""] * len(titles)
    columns = [Column.parse(i, title, units[i], owners[i]) for i, title in enumerate(titles)]
    return columns, headings[-1], first


def _is_value(cell: str) -> bool:
    return cells.is_number(cell) or cells.is_time(cell) or cell in cells.FAILED_FORMULAS


def _width(row: list[str]) -> int:
    return max((i + 1 for i, cell in enumerate(row) if cell), default=0)


def _is_data(row: list[str]) -> bool:
    filled = [cell for cell in row if cell.lower() not in cells.MISSING]
    values = sum(map(_is_value, filled))
    return values >= 2 and 2 * values > len(filled)


def _is_like(row: list[str], data: list[str]) -> bool:
    """Whether `row` is data too.

    It may have so many empty cells that its text outnumbers its values.
    """
    pairs = zip(row, data, strict=False)
    both = [(a, b) for a, b in pairs if not {a.lower(), b.lower()} & cells.MISSING]
    alike = all(_is_value(a) == _is_value(b) for a, b in both)
    return len(row) == len(data) and alike and any(_is_value(a) for a, _ in both)


def _is_heading(row: list[str], width: int) -> bool:
    return sum(map(bool, row)) >= min(2, width) and _width(row) >= min(width / 2, width - 2)


def _is_units(row: list[str]) -> bool:
    filled = [cell for cell in row if cell.lower() not in cells.MISSING]
    return sum(known_unit(cell) is not None for cell in filled) >= min(3, len(filled))
