"""One pass over one IMU file: its rows go to a spool, and what they show is kept."""

from functools import partial
from pathlib import Path

import numpy as np

from footfall.errors import InputError
from footfall.model.arrays import Floats, G
from footfall.model.doubts import Code
from footfall.model.notes import Notes
from footfall.options import Options
from footfall.readers.devices import keep_one
from footfall.readers.table.headings import size_of
from footfall.readers.table.reader import Progress
from footfall.readers.table.stamps import Stamps
from footfall.readers.table.table import Table
from footfall_edge.detector.config import MIN_RATE_MHZ

from .clipping import Extremes
from .columns import SENSOR_NAMES, Triad
from .grid import Grid
from .physics import is_too_slow
from .spool import Spool

_EXCERPT_ROWS = 20_000
_COUNTS = 32_768
_FASTEST_HZ = 20_000
_STEADY_RATE = 1.12


class ImuFile:
    def __init__(
        self,
        table: Table,
        sensors: dict[str, Triad],
        site: str,
        options: Options,
        notes: Notes,
        progress: Progress,
    ) -> None:
        self.table, self.sensors, self.name = table, sensors, table.name
        self.spool = Spool()
        columns = [column for triad in sensors.values() for column in triad.columns]
        signs = [1, *(sign for triad in sensors.values() for sign in triad.signs)]
        keep_one(table, columns, site, options, notes)
        self.stamps = Stamps(table, options, notes, columns[0])
        self.extremes = {sensor: Extremes() for sensor in sensors}
        self._options, self._notes = options, notes
        self._rates_hz: list[float] = []
        self._sparse: dict[str, float] = {}  # the share of rows that have a slower sensor
        grid, liveliest = None, -1.0
        for rows in self.stamps.chunks(columns):
            rows = self._complete(rows)
            if not len(rows):
                continue
            if -1 in signs:
                rows *= signs
            if not self.spool.rows:
                grid = Grid.fit(rows[:, 0]) if len(np.unique(rows[:, 0])) > 2 else None
                self.opening = rows[:_EXCERPT_ROWS].copy()
            self.spool.add(rows)
            self._rates_hz += grid.extreme_rates(rows[:, 0]) if grid else []
            for sensor, extremes in self.extremes.items():
                extremes.add(rows[:, 1:][:, self.place(sensor)])
            for start in range(0, max(1, len(rows) - _EXCERPT_ROWS // 2), _EXCERPT_ROWS):
                excerpt = rows[start : start + _EXCERPT_ROWS]
                if (spread := float(excerpt[::4, 1:4].var(axis=0).sum())) > liveliest:
                    liveliest, self.excerpt = spread, excerpt.copy()
            progress(f"Reading {Path(self.name).name}", table.done)
        if not grid:
            empty = [repr(column.heading) for column in columns if not table.first_cell(column)]
            cause = f": {', '.join(empty)} is empty" if empty else ""
            raise InputError(f"{self.name} has fewer than three complete rows{cause}")
        self.grid = grid

    def place(self, sensor: str) -> slice:
        """Where a sensor's axes are among the spool's values."""
        start = 3 * list(self.sensors).index(sensor)
        return slice(start, start + 3)

    def _complete(self, rows: Floats) -> Floats:
        """Keep the rows that have the first sensor; a slower one beside it is bridged."""
        empty = np.isnan(rows)
        if not empty.any():
            return rows
        keep = empty[:, 1:4].sum(axis=1) == 0
        for sensor in list(self.sensors)[1:]:
            values = rows[:, 1:][:, self.place(sensor)]
            known = np.isnan(values).sum(axis=1) == 0
            if sensor != "mag" and (known[keep].mean() if keep.any() else 1) > 0.6:
                keep &= known
            elif known.any():
                for axis in values.T:
                    axis[~known] = np.interp(rows[~known, 0], rows[known, 0], axis[known])
                if sensor != "mag":
                    self._sparse[sensor] = float(known.mean())
            elif sensor == "mag":
                values[:] = 0
            else:
                keep[:] = False
        return rows[keep]

    def stated_unit(self, sensor: str) -> tuple[str, Floats] | None:
        """The unit that an option, the headings or the vendor gives, and each axis's scale."""
        options, columns = self._options, self.sensors[sensor].columns
        quantity = "gyr" if sensor == "gyr" else "acc"
        if full := (options.gyr_range if sensor == "gyr" else options.acc_range):
            size = full / _COUNTS * (1 if sensor == "gyr" else G)
            return f"counts of +-{full:g} {'deg/s' if sensor == 'gyr' else 'g'}", np.full(3, size)
        given = options.gyr_unit if sensor == "gyr" else options.acc_unit
        stated = [column.unit for column in columns if column.quantity == quantity]
        if not given and len(stated) == 3:
            return stated[0], np.array([size_of(quantity, unit) for unit in stated])
        if unit := given or next(iter(stated), None) or self._vendor_unit(quantity):
            return unit, np.full(3, size_of(quantity, unit))
        return None

    def _vendor_unit(self, quantity: str) -> str | None:
        vendor = self.table.vendor
        if unit := vendor.units.get(quantity):
            units = " and ".join(vendor.units[q] for q in ("acc", "gyr") if q in vendor.units)
            self._notes.assume(f"{self.name}: units are {units}, as {vendor.name} writes them")
        return unit

    def is_inverted(self) -> bool:
        """Whether the accelerometer reads -1 g upwards. That mirrors turns; no signal shows it."""
        is_reversed = self.table.vendor.is_reversed
        return self._options.invert_acc or bool(is_reversed and is_reversed(self.name, self._notes))

    def check_rate(self) -> None:
        rate_hz, how = 1 / self.grid.period_s, self.stamps.description
        if rate_hz * 1000 < MIN_RATE_MHZ:
            raise InputError(
                f"{self.name} is sampled at {rate_hz:.3g} Hz ({how}). At "
                "least 50 Hz is needed: slower sampling misses toe off and the heel's impact"
            )
        if rate_hz > _FASTEST_HZ:
            raise InputError(
                f"{self.name} would be sampled at {rate_hz:.0f} Hz ({how}). "
                "Give the true unit with --time-unit"
            )
        if self.grid.kind == "batched":
            self._notes.assume(
                f"{self.name}: rows share time stamps, so they are taken as evenly spaced at "
                f"{rate_hz:.4g} Hz; a few lost rows would go unseen"
            )
        doubt = partial(self._notes.doubt, source=self.name)
        if self.stamps.mended:
            doubt(Code.STAMPS_MENDED, f"{self.stamps.mended} time stamps were out of place")
        for sensor, share in self._sparse.items():
            cause = f"the {SENSOR_NAMES[sensor]} has values in only {share:.0%} of the rows"
            if is_too_slow(share * rate_hz):
                doubt(Code.RATE_LOW, f"{cause}, which is too few for lengths")
            else:
                doubt(Code.READINGS_HELD, f"{cause}, and was interpolated between them")
        slowest, fastest = min(self._rates_hz, default=rate_hz), max(self._rates_hz, default=0)
        varies = f"its rows come at a rate of {slowest:.0f} to {fastest:.0f} Hz"
        if fastest > _STEADY_RATE * slowest and self.grid.kind == "batched":
            doubt(
                Code.RATE_UNSTEADY,
                f"{varies}, which such stamps cannot follow. Lengths and times are left empty",
            )
        elif fastest > _STEADY_RATE * slowest and is_too_slow(slowest):
            doubt(Code.RATE_LOW, f"{varies}. Below 50 Hz, lengths cannot be measured")
        elif fastest > _STEADY_RATE * slowest:
            self._notes.assume(f"{self.name}: {varies}, so they are resampled by their time stamps")
