"""A capture's raw samples, on the clock of its results."""

from collections.abc import Iterator
from contextlib import closing
from pathlib import Path

import numpy as np
import pandas as pd

from footfall.capture.database import SAMPLE_BYTES, Boot, Capture
from footfall.errors import InputError
from footfall.model.arrays import Floats, Ints
from footfall.model.calibration import Calibration, count_sizes
from footfall.model.doubts import Code
from footfall.model.notes import Notes
from footfall.model.records import Timeline
from footfall.options import Options
from footfall.output import files
from footfall.output.text import counted
from footfall.pipeline.captures.hub_runs import HubRun
from footfall.pipeline.captures.reading import contents_of, note_damage
from footfall_edge.detector.config import SITES

_RECORD, _LOST = "export.json", "lost.csv"
_CONNECTING_S = 5  # samples missing for less than this, at either end, are not counted as lost
_Lost = tuple[str, float, float, int]
_ROWS_AT_ONCE = 100_000
_HEADINGS = [f"{s}_{a} ({u})" for s, u in (("acc", "m/s^2"), ("gyr", "deg/s")) for a in "xyz"]


def uncorrected(capture: Capture, boot: Boot) -> Iterator[tuple[Ints, Floats]]:
    """Sample numbers in order, with rows of gyro and accelerometer in deg/s and m/s^2."""
    sizes = count_sizes(boot.config.gyro_udps, boot.config.acc_ug)
    numbers: list[int] = []
    data, end = bytearray(), 0
    for first, run in capture.samples(boot):
        start, end = max(first, end), max(first + len(run) // SAMPLE_BYTES, end)
        numbers += range(start, end)
        data += run[(start - first) * SAMPLE_BYTES :]
        if len(numbers) >= _ROWS_AT_ONCE:
            yield np.array(numbers), np.frombuffer(data, "<i2").reshape(-1, 6) * sizes
            numbers, data = [], bytearray()
    if numbers:
        yield np.array(numbers), np.frombuffer(data, "<i2").reshape(-1, 6) * sizes


def signal_of(capture: Capture, hub_run: HubRun, zero_s: float) -> Iterator[tuple[Ints, Floats]]:
    """Sample numbers, and rows of time and motion as the hub's detector saw it."""
    config = hub_run.run.config
    for numbers, motion in uncorrected(capture, hub_run.boot):
        if config.calibration:
            chip = Calibration.from_hub(list(config.calibration), config.gyro_udps, config.acc_ug)
            motion = chip.applied(motion)
        time_s = hub_run.run.timeline(numbers)
        worn = (time_s >= hub_run.worn_s[0]) & (time_s <= hub_run.worn_s[1])
        rows = np.column_stack([time_s - zero_s, motion if config.acc_ug else motion[:, :3]])
        yield numbers[worn], rows[worn]


def export(path: Path, folder: Path, notes: Notes) -> dict[str, int]:
    """Write SITE.csv and lost.csv, and return the number of samples at each site."""
    names = [*(f"{site}.csv" for site in SITES), _LOST, _RECORD]
    files.check_writable(folder, [_LOST, _RECORD], _RECORD, [path])
    counts: dict[str, int] = {}
    lost: list[_Lost] = []
    with closing(Capture(path)) as capture, files.staged(folder, names, _RECORD) as stage:
        contents = contents_of(capture, Options(), notes, merges_anyone=True)
        hub_runs, zero_s = contents.hub_runs, contents.declared.zero_s or 0
        for hub_run in hub_runs:
            site = hub_run.site
            # Samples were due from when a host first asked for them, until the last record.
            asked_s = max(hub_run.start_s, capture.journal.raw_since_s)
            timeline, due = hub_run.run.timeline, []
            if asked_s < hub_run.end_s:
                due = timeline.samples_at(np.array([asked_s, hub_run.end_s])).tolist()
            ends: list[int] = []  # the first sample that came, and the last
            for numbers, rows in signal_of(capture, hub_run, zero_s):
                _append(rows, stage / f"{site}.csv")
                counts[site] = counts.get(site, 0) + len(rows)
                lost += _holes(site, np.append(ends[1:], numbers), timeline, zero_s)
                if len(numbers):
                    ends = [ends[0] if ends else numbers[0], numbers[-1]]
            for edges in np.reshape([*due[:1], *ends, *due[1:]] if due else [], (-1, 2)):
                if edges[1] - edges[0] > _CONNECTING_S * timeline.rate_hz:
                    lost += _holes(site, edges, timeline, zero_s)
        note_damage(capture, notes)
        if not counts:
            raise InputError(f"{path} holds no raw samples: they are stored only by record --raw")
        table = pd.DataFrame(sorted(lost), columns=["site", "start_s", "end_s", "samples"])
        files.write_csv(table, stage / _LOST)
        about = {"start_unix_s": zero_s, "samples": counts}
        files.write_record(about, stage / _RECORD)
    for site, count in table.groupby("site")["samples"].sum().items():
        cause = f"it lacks {counted(count, 'sample')}, lost on the way"
        notes.doubt(Code.GAP, cause, option=f"see {_LOST}", site=site)
    for site in sorted({hub_run.run.config.site for hub_run in hub_runs} - counts.keys()):
        notes.doubt(Code.GAP, "it has no raw samples", site=site)
    return counts


def _holes(site: str, numbers: Ints, timeline: Timeline, zero_s: float) -> list[_Lost]:
    edges = [numbers[i : i + 2] for i in np.flatnonzero(np.diff(numbers) > 1)]
    times_s = [(timeline(edge) - zero_s).round(4).tolist() for edge in edges]
    return [(site, a, b, int(j - i - 1)) for (a, b), (i, j) in zip(times_s, edges, strict=True)]


def _append(rows: Floats, path: Path) -> None:
    is_new, has_acc = not path.exists(), rows.shape[1] == 7
    with path.open("a", encoding="utf-8") as file:
        if is_new:
            file.write(",".join(["time (s)", *_HEADINGS[0 if has_acc else 3 :]]) + "\n")
        np.savetxt(file, rows[:, [0, 4, 5, 6, 1, 2, 3]] if has_acc else rows, "%.5f", ",")
