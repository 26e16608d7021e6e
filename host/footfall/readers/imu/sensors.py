"""Each sensor of a recording, with the unit that it is in and the level at which it clips."""

from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from footfall.model.arrays import Floats, G
from footfall.model.doubts import Code
from footfall.model.notes import Notes
from footfall.readers.table.headings import size_of

from . import units
from .file import ImuFile
from .spool import Follower

_USUAL_RANGES: dict[str, list[float]] = {
    "gyr": [250, 500, 1000, 2000],
    "acc": [2 * G, 4 * G, 6 * G, 8 * G, 16 * G],
}


@dataclass(frozen=True)
class Sensor:
    kind: str  # gyr, acc, mag, or gravity, which is added to acc
    file: ImuFile
    unit: str | None
    scales: Floats  # from each axis's values to deg/s or m/s^2

    @cached_property
    def clip_levels(self) -> Floats:
        """For each axis, in the file's own unit; infinite if it was never clipped."""
        if self.kind not in _USUAL_RANGES:
            return np.full(3, np.inf)
        ranges = [size / abs(self.scales[0]) for size in _USUAL_RANGES[self.kind]]
        return self.file.extremes[self.kind].clip_levels(ranges)

    def follower(self) -> Follower:
        return Follower(self.file.spool, self.file.place(self.kind))


def with_units(
    files: dict[str, ImuFile], is_trunk: bool, gyr_scale: float, notes: Notes
) -> dict[str, Sensor]:
    """The sensors that are of use. An accelerometer without gravity is not."""
    sensors = {kind: Sensor(kind, file, None, np.ones(3)) for kind, file in files.items()}
    gyro, gravity, acc = files["gyr"], sensors.pop("gravity", None), sensors.pop("acc", None)
    stated, scales = gyro.stated_unit("gyr") or (None, None)
    scale = None if scales is None else scales[0]
    seen = units.Evidence(
        name=gyro.name,
        time_s=gyro.excerpt[:, 0],
        gyr=gyro.excerpt[:, 1:4] * gyr_scale,
        acc=None,
        gyr_peak=float(gyro.extremes["gyr"].largest.max()) * gyr_scale,
        is_trunk=is_trunk,
        rate_hz=1 / gyro.grid.period_s,
        stated_deg_s=scale,
    )
    if acc and (found := _accelerometer(acc, gravity, gyro, seen, notes)):
        sensors |= {sensor.kind: sensor for sensor in found}
        seen = replace(seen, acc=summed(found, gyro, gyro.excerpt))
    unit = units.gyr_unit(seen, stated, scale, notes)
    scales = np.full(3, size_of("gyr", unit)) if scales is None else scales
    return sensors | {"gyr": Sensor("gyr", gyro, unit, scales * gyr_scale)}


def summed(sensors: list[Sensor], gyro: ImuFile, rows: Floats) -> Floats:
    """Their values at these rows of the gyro's file, in the files' own unit.

    Rows may share a stamp, so a sensor of the same file is taken from the rows themselves.
    """
    values = [
        rows[:, 1:][:, gyro.place(s.kind)] if s.file is gyro else s.follower().at(rows[:, 0])[0]
        for s in sensors
    ]
    return np.sum(values, axis=0)


def _accelerometer(
    acc: Sensor, gravity: Sensor | None, gyro: ImuFile, seen: units.Evidence, notes: Notes
) -> list[Sensor]:
    """The sensors that add up to the total acceleration; none if there is no gravity to be had."""
    name = acc.file.name
    stated, scales = acc.file.stated_unit("acc") or (None, None)
    for parts in ([acc], [acc, gravity]) if gravity else ([acc],):
        own = replace(seen, name=name, acc=summed(parts, gyro, gyro.excerpt))
        if unit := units.acc_unit(own, stated, None if scales is None else scales[0], notes):
            if len(parts) > 1:
                notes.assume(f"{name}: gravity was added back from its own columns")
            scales = np.full(3, size_of("acc", unit)) if scales is None else scales
            scales = -scales if acc.file.is_inverted() else scales
            return [replace(part, unit=unit, scales=scales) for part in parts]
    notes.doubt(
        Code.NO_GRAVITY,
        "gravity has been removed from the accelerometer, so there is timing only",
        remedy="for lengths and turns, export the total acceleration",
        source=name,
    )
    return []
