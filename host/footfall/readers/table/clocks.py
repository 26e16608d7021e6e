"""Which column is a table's clock, and in what unit it counts."""

import re

from footfall.errors import InputError
from footfall.model.notes import Notes
from footfall.options import Options
from footfall.readers.vendors import catalogue

from . import cells
from .headings import Column, size_of
from .table import Table

_COUNTER = re.compile(r"(packet|sample|frame)?(counter|count|index|number|no|nr|id)?")
_TIME = re.compile(r"time|epoc|elapsed|^(t|ts|date|zeit|temps|tiempo|seconds|millis|micros|ticks)$")
_RATE = re.compile(r"(?:rate|frequency)\W*(\d+(?:[.,]\d+)?)\s*hz", re.IGNORECASE)
_SAME_RATE = 0.05
_PLAUSIBLE_HZ = (4, 4000)  # spans at most a factor of 1,000, so only one unit can fit
# Today's dates, in the ticks of .NET and of Windows.
_TICK_EPOCHS = ((6.2e17, 6.6e17), (1.2e17, 1.5e17))


def choose(table: Table, options: Options, notes: Notes, near: Column) -> Column | None:
    if options.columns and "time" in options.columns:
        return table.named(options.columns["time"])
    filled = [column for column in table.columns if column.words and table.first_cell(column)]
    rows = len(table.layout.sample)
    distinct = {c: len(set(table.sample_of(c))) for c in filled if _TIME.search(c.squashed)}
    times = [column for column, count in distinct.items() if count > 1 or rows < 2]

    def rank(column: Column) -> tuple[bool, ...]:
        is_coarse = 2 * distinct[column] < max(distinct.values())
        # An epoch aligns files with each other, which the time elapsed in each does not.
        is_text = not cells.is_number(table.first_cell(column))
        return column.owner != near.owner, is_coarse, "elapsed" in column.squashed, is_text

    times.sort(key=rank)
    if len(times) > 1:
        notes.assume(
            f"{table.name}: of its {len(times)} time columns, {times[0].heading!r} is used"
        )
    return next(iter(times + [c for c in filled if _COUNTER.fullmatch(c.squashed)]), None)


def subframes(table: Table, clock: Column | None) -> tuple[Column, int] | None:
    """The column that counts a faster device's rows within each frame, and how many there are."""
    for column in table.columns:
        if clock and (clock.squashed, column.squashed) == ("frame", "subframe"):
            count = len(set(table.sample_of(column)))
            return (column, count) if count > 1 else None
    return None


def unit_of(
    table: Table,
    column: Column | None,
    options: Options,
    notes: Notes,
    step: float,
    row_step: float,
    stamp: float,
) -> tuple[float, str, bool]:
    """The seconds in one unit, its name, and whether it counts samples.

    `step` is the usual one between stamps that differ, and `row_step` the mean between rows.
    """
    unit = options.time_unit or (column.unit if column and column.quantity == "time" else None)
    if column and not cells.is_number(table.first_cell(column)):
        unit = "s"
    if unit := unit or (table.vendor.units.get("time") if column else None):
        return size_of("time", unit), unit, False
    if not column or _COUNTER.fullmatch(column.squashed) or step == 1:
        rate = _stated_rate(table, column, options)
        return 1 / rate, f"counted at {rate:g} Hz", True
    seconds, unit = _unit_at(options.rate, row_step) or _plausible_unit(
        table, column, row_step, stamp
    )
    notes.assume(f"{table.name}: {column.heading!r} is in {unit}, judging by its steps")
    return seconds, unit, False


def check_rate(name: str, found_hz: float, options: Options, notes: Notes) -> None:
    """A typed rate that the file's own contradicts is never passed over in silence."""
    off = abs(options.rate / found_hz - 1) if options.rate else 0
    if off > _SAME_RATE:
        raise InputError(
            f"{name}: its time stamps give {found_hz:.4g} Hz, not the {options.rate:g} of --rate. "
            "Leave --rate out, or correct --time-unit"
        )
    if off > 1e-3:
        notes.assume(
            f"{name}: its own {found_hz:.4g} Hz is used, and not the {options.rate:g} given"
        )


def _unit_at(rate_hz: float | None, step: float) -> tuple[float, str] | None:
    """The unit in which this step is the given rate's."""
    for unit in ("s", "ms", "100us", "us", "100ns", "ns") if rate_hz else ():
        if rate_hz and abs(rate_hz * step * size_of("time", unit) - 1) < _SAME_RATE:
            return size_of("time", unit), unit
    return None


def _stated_rate(table: Table, column: Column | None, options: Options) -> float:
    titles = table.preamble_text()
    usual = _RATE.search(titles)
    stated = catalogue.stated(table.vendor.rate, titles) or (usual and usual[1])
    if rate := options.rate or (stated and float(stated.replace(",", "."))):
        return rate
    clock = f"only a counter, {column.heading!r}" if column else "no time column"
    raise InputError(
        f"{table.name} has {clock}, and does not state its sample rate. Give it with "
        "--rate, or name the time column with --column time=NAME and --time-unit"
    )


def _plausible_unit(table: Table, column: Column, step: float, stamp: float) -> tuple[float, str]:
    for vendor in catalogue.VENDORS:
        if (tick_s := vendor.ticks.get(column.squashed)) and step * tick_s < 0.2:
            return tick_s, f"{vendor.name}'s ticks of {1000 * tick_s:g} ms"
    if 20_000 < stamp < 80_000 and step < 1e-5:
        return 86_400, "days, as spreadsheets count them"
    may_be_ticks = "tick" in column.squashed or any(
        low < stamp < high for low, high in _TICK_EPOCHS
    )
    for unit in ["100ns"] * may_be_ticks + ["s", "ms", "us", "ns"]:
        if _PLAUSIBLE_HZ[0] <= 1 / (step * size_of("time", unit)) < _PLAUSIBLE_HZ[1]:
            return size_of("time", unit), unit
    raise InputError(f"{table.name}: the unit of {column.heading!r} is unclear. Give --time-unit")
