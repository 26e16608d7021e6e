"""What poses and markers share: loading whole, the unit of length, and which way is up."""

import numpy as np

from footfall.errors import InputError
from footfall.model.arrays import Floats
from footfall.model.doubts import Code
from footfall.model.notes import Notes
from footfall.options import Options

from .devices import keep_one
from .table.headings import Column, size_of
from .table.stamps import Stamps
from .table.table import Table

_LENGTH_UNITS = ("m", "cm", "mm")
_LONGEST_HOLE_S = 0.3


def load(table: Table, columns: list[Column], options: Options, notes: Notes) -> Floats:
    """Time in seconds, then these columns, with one row a time stamp."""
    keep_one(table, columns, "", options, notes)
    rows = np.concatenate(list(Stamps(table, options, notes, columns[0]).chunks(columns)))
    steps = np.diff(rows[:, 0])
    if np.mean(steps == 0) > 0.3:
        raise InputError(f"{table.name}: many rows share a time stamp. Export finer stamps")
    return rows[np.append(True, steps > 0)]


def mean_rate(name: str, time_s: Floats, least_hz: float) -> float:
    if len(time_s) < 10:
        raise InputError(f"{name} has only {len(time_s)} usable rows")
    steps = np.diff(time_s)
    rate = 1 / steps[steps <= max(_LONGEST_HOLE_S, float(np.median(steps)))].mean()
    if not 0.9 * least_hz <= rate <= 5000:
        raise InputError(
            f"{name} is sampled at {rate:.4g} Hz, and {least_hz:g} to 5000 Hz is needed. If that "
            "is not its rate, give --time-unit"
        )
    return float(rate)


def stated_length_unit(table: Table, columns: list[Column], options: Options) -> str | None:
    stated = {column.unit for column in columns if column.quantity == "length"}
    if len(stated) > 1 and not options.length_unit:
        raise InputError(f"the positions are in several units: {', '.join(sorted(stated))}")
    if any(column.unit.lower() in ("px", "pixel", "pixels") for column in columns):
        raise in_pixels(table.name)
    return options.length_unit or next(iter(stated), None) or table.title_length_unit()


def in_pixels(name: str) -> InputError:
    return InputError(
        f"{name}: the positions seem to be pixels of an image, which no length unit fits. Export "
        "3D or world coordinates, or scale them to metres"
    )


def check_resolution(name: str, positions_m: Floats, most_m: float, notes: Notes) -> None:
    """Refuse positions that are rounded to more than `most_m`, and warn well before that."""
    steps = [np.diff(np.unique(axis[~np.isnan(axis)])) for axis in positions_m.T]
    finest = min((float(step.min()) for step in steps if len(step) > 2), default=0.0)
    finding = f"positions are rounded to {100 * finest:.2g} cm"
    if finest > most_m:
        raise InputError(
            f"{name}: {finding}, too coarse to show a step. Export them with more decimals"
        )
    if finest > most_m / 4:
        cause = f"{finding}. A length may be off by as much, and contacts cannot be timed"
        notes.doubt(Code.MARKERS_COARSE, cause, source=name)


def metres_per_unit(
    name: str, stated: str | None, sizes: list[tuple[str, float, float, float]], notes: Notes
) -> float:
    """`sizes` are things measured in the file: what, how large, and its least and most in
    metres.
    """
    fitting = [
        unit
        for unit in _LENGTH_UNITS
        if sizes
        and all(low <= size * size_of("length", unit) <= high for _, size, low, high in sizes)
    ]
    if stated and fitting and stated not in fitting:
        raise InputError(
            f"{name}: read as {stated}, {sizes[0][0]} comes to "
            f"{sizes[0][1] * size_of('length', stated):.3g} m. Give --length-unit {fitting[0]}"
        )
    if not stated:
        if len(fitting) != 1:
            raise InputError(f"{name}: the unit of the positions is unclear. Give --length-unit")
        stated = fitting[0]
        notes.assume(f"{name}: positions are in {stated}, judging by {sizes[0][0]}")
    return size_of("length", stated)


def to_z_up(positions: Floats, up: str) -> Floats:
    """Turn the axes, without mirroring them, so that `up` ("y", "-z", ...) becomes z."""
    axis, sign = "xyz".index(up[-1]), -1 if up[0] == "-" else 1
    return positions[..., [(axis + 1) % 3, (axis + 2) % 3, axis]] * [1, sign, sign]
