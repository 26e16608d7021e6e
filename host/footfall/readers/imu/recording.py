"""An IMU recording, from one file or one file a sensor, as even samples in deg/s and m/s^2."""

import itertools
import math
from collections.abc import Iterator, Sequence
from dataclasses import replace
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

from footfall.errors import InputError
from footfall.model.arrays import Floats, interpolate
from footfall.model.calibration import Calibration
from footfall.model.notes import Notes
from footfall.model.recordings import Block
from footfall.options import Options
from footfall.readers.table import limits
from footfall.readers.table.clocks import check_rate
from footfall.readers.table.reader import Progress, open_table, silently
from footfall_edge.detector.config import MAX_RATE_MHZ, TRUNK_SITES

from . import physics, resampling
from .channels import Channels
from .columns import SENSOR_NAMES, naming
from .excerpt import Excerpt
from .file import ImuFile
from .gravity import still_levels
from .sensors import summed, with_units
from .sources import assign, each_has_a_gyro, expand

_LONGEST_STEP, _EVEN_ENOUGH = 4, 0.02  # in sample periods


class ImuRecording:
    def __init__(
        self,
        sources: Sequence[Path | pd.DataFrame],
        site: str,
        options: Options,
        notes: Notes,
        progress: Progress = silently,
    ) -> None:
        options = options.at(site)
        tables = [open_table(s, f"the {site} table", "imu") for s in expand(sources)]
        self.name = " + ".join(table.name for table in tables)
        files: dict[str, ImuFile] = {}
        for table, triads in assign(self.name, tables, site, options, notes):
            files |= dict.fromkeys(triads, ImuFile(table, triads, site, options, notes, progress))
        self._gyro = files["gyr"]
        self.start_s = max(file.spool.start_s for file in files.values())
        self.end_s = min(file.spool.end_s for file in files.values())
        if self.start_s >= self.end_s:
            raise InputError(f"{self.name}: these files do not overlap in time")
        for kind in ("gyr", "acc"):
            if kind in files:
                files[kind].check_rate()
        self._file_rate_hz = 1 / self._gyro.grid.period_s
        check_rate(self._gyro.name, self._file_rate_hz, options, notes)
        self._factor = math.ceil(self._file_rate_hz * 1000 / MAX_RATE_MHZ)
        self.rate_hz = self._file_rate_hz / self._factor
        self.has_clock = not self._gyro.stamps.is_counted
        self.stamps_are_exact = self._gyro.grid.kind != "batched"
        self.calendar = self._gyro.stamps.calendar(self.start_s, self.end_s)

        self._sensors = with_units(files, site in TRUNK_SITES, options.gyr_scale or 1, notes)
        self.has_acc = "acc" in self._sensors
        stored = (options.calibration or {}).get(site)
        self._calibration = None if stored is None else Calibration.load(Path(stored))
        self._notes, is_typed = notes, self._gyro.stamps.is_counted and bool(options.rate)
        excerpt = self._excerpt(site, is_typed)
        repair = physics.check(excerpt, notes)
        self.swings = site in TRUNK_SITES and physics.swings(excerpt)
        gyro, self._gyro_lag_s = self._sensors["gyr"], repair.gyro_lag_s
        self._sensors["gyr"] = replace(gyro, scales=gyro.scales * repair.gyro_scale)
        self._tally = dict.fromkeys(["samples", "interpolated", "clipped", "gaps"], 0)

    def blocks(self) -> Iterator[Block]:
        tally, end = dict.fromkeys(self._tally, 0), None
        span_s, channels = (self.start_s, self.end_s), self._channels()
        rows = resampling.aligned(
            self._sensors, span_s, self._calibration, channels, self._gyro_lag_s
        )
        even = resampling.evenly_spaced(rows, self._gyro.grid)
        for block in resampling.in_blocks(even, self._factor, "mag" in self._sensors):
            tally["samples"] += len(block.time_s)
            tally["interpolated"] += int(block.filled.sum())
            tally["clipped"] += int(block.clipped.sum())
            tally["gaps"] += end is not None and block.start > end
            end = block.start + len(block.time_s)
            yield block
        self._tally = tally
        channels.tell(self.name, self._notes)

    def taps_s(self) -> Floats:
        """When it was tapped, in its first minutes."""
        if not self.has_acc:
            return np.empty(0)
        opening = self._gyro.opening
        return opening[physics.taps(self._motion(opening, False), self._file_rate_hz), 0]

    def _motion(self, rows: Floats, mended: bool = True) -> Floats:
        parts = [self._sensors[kind] for kind in ("acc", "gravity") if kind in self._sensors]
        found = np.zeros((len(rows), 6))
        found[:, :3] = rows[:, 1:4] * self._sensors["gyr"].scales
        if parts:
            found[:, 3:] = summed(parts, self._gyro, rows) * parts[0].scales
        if mended:
            self._channels().mend(found)
        return self._calibration.applied(found) if self._calibration else found

    def _channels(self) -> Channels:
        return Channels(self._file_rate_hz, 6 if self.has_acc else 3)

    def clip_levels(self) -> list[Floats]:
        """Where each axis of gyro and accelerometer was clipped, in deg/s and m/s^2; or inf."""
        margin = self._calibration.least_share if self._calibration else 1
        return [
            own.clip_levels * np.abs(own.scales) * margin if own else np.full(3, np.inf)
            for own in map(self._sensors.get, ("gyr", "acc"))
        ]

    def facts(self) -> dict[str, Any]:
        """What was understood. The counts are those of the last whole pass over `blocks`."""
        sensors, selected = {}, self._gyro.table.selected
        for kind in (kind for kind in SENSOR_NAMES if kind in self._sensors):
            own = self._sensors[kind]
            level = own.clip_levels.min()
            sensors[SENSOR_NAMES[kind]] = {
                "columns": [column.heading for column in own.file.sensors[kind].columns],
                "unit": own.unit,
                "clipped_from": float(f"{level:.4g}") if level < np.inf else None,
            }
        return {
            "source": self.name,
            "time": self._gyro.stamps.description,
            "rate_hz": round(self._file_rate_hz, 3),
            "duration_s": round(self.end_s - self.start_s, 3),
            "sensors": sensors,
            **({"rows": ", ".join(selected.values())} if selected else {}),
            "repeated_rows": self._gyro.stamps.repeated,
            **self._tally,
        }

    def _excerpt(self, site: str, is_rate_typed: bool) -> Excerpt:
        def renaming(order: list[int], signs: list[int]) -> str:
            gyro = self._gyro.sensors["gyr"]
            signs = [sign * gyro.signs[i] for i, sign in zip(order, signs, strict=True)]
            return naming(site, "gyr", [gyro.columns[i] for i in order], signs)

        lively, rate_hz = self._motion(self._gyro.excerpt), self._file_rate_hz
        if self.stamps_are_exact:
            lively = _at_an_even_rate(self._gyro.excerpt[:, 0], lively, rate_hz)
        both = np.concatenate([self._motion(self._gyro.opening), lively])
        acc = lively[:, 3:] if self.has_acc else None
        gravity = still_levels(both[:, 3:], rate_hz)
        return Excerpt(
            self.name, site, rate_hz, lively[:, :3], acc, gravity, renaming, is_rate_typed
        )


def _at_an_even_rate(times_s: Floats, motion: Floats, rate_hz: float) -> Floats:
    """A rate that changes would pass for a wrong gyro. Long gaps are closed up."""
    steps = np.minimum(np.diff(times_s, prepend=times_s[0]) * rate_hz, _LONGEST_STEP)
    if np.abs(steps[1:] - 1).mean() < _EVEN_ENOUGH:
        return motion
    places = np.cumsum(steps)
    # Held readings must stay as they are, to be seen.
    is_held = (motion[1:, :3] == motion[:-1, :3]).all(axis=1).mean() > 0.2
    return motion if is_held else interpolate(np.arange(places[-1]), places, motion)


def recordings_in(
    sources: Sequence[Path | pd.DataFrame],
    site: str,
    options: Options,
    notes: Notes,
    progress: Progress = silently,
) -> list[ImuRecording]:
    """In order of time. Files that each have a gyro are one after another, not side by side."""
    if not each_has_a_gyro(sources, site, options.at(site)):
        return [ImuRecording(sources, site, options, notes, progress)]
    found = [ImuRecording([source], site, options, notes, progress) for source in sources]
    found.sort(key=lambda recording: recording.start_s)
    for one, other in itertools.pairwise(found):
        names, apart_s = f"{one.name} + {other.name}", other.start_s - one.end_s
        if apart_s < 0 or not (one.has_clock and other.has_clock):
            raise InputError(
                f"{names}: more than one of these files has the gyro, and their time stamps do not "
                "put one after the other"
            )
        if apart_s > limits.MAX_GAP_S:
            raise InputError(f"{names} are {apart_s / 86_400:.0f} days apart: give one at a time")
    return found
