"""The samples behind the results, for drawing."""

from collections.abc import Callable, Iterator
from contextlib import closing
from pathlib import Path

import numpy as np

from footfall.capture.database import Capture
from footfall.errors import InputError
from footfall.model.arrays import Floats
from footfall.model.doubts import Code
from footfall.model.notes import Notes
from footfall.options import Options
from footfall.pipeline.analyze import results_of
from footfall.pipeline.captures import detection, reading
from footfall.pipeline.files.detection import detect_in_imu
from footfall.pipeline.files.inputs import Inputs, resolve
from footfall.pipeline.findings import Findings
from footfall.pipeline.results.output import Results
from footfall.readers.imu.recording import ImuRecording
from footfall.readers.table.reader import Progress
from footfall_edge.detector.config import SITES

from .export import signal_of

Between = Callable[[float, float], dict[str, Floats]]


def open_signals(
    inputs: Path | Inputs, options: Options, notes: Notes, progress: Progress
) -> tuple[Results, Between]:
    """The results, and a function that gives each site's rows of time and motion in a span."""
    if isinstance(inputs, Path):
        return _of_capture(inputs, options, notes)
    sources = resolve(inputs)
    if sources.keys() - set(SITES):
        raise InputError("plot draws IMU recordings; the report shows poses and markers")
    recordings = {s: ImuRecording(own, s, options, notes, progress) for s, own in sources.items()}
    detected = [detect_in_imu(s, own, options, notes, progress) for s, own in recordings.items()]
    zero_s = min(recording.start_s for recording in recordings.values())

    def between(start_s: float, end_s: float) -> dict[str, Floats]:
        found = {}
        for site, recording in recordings.items():
            rows = (np.column_stack([b.time_s - zero_s, b.motion]) for b in recording.blocks())
            found[site] = _inside(rows, start_s, end_s)[:, : 7 if recording.has_acc else 4]
        return found

    return results_of(Findings(detected), options, notes), between


def _of_capture(path: Path, options: Options, notes: Notes) -> tuple[Results, Between]:
    contents = reading.read(path, options, notes)
    hub_runs, zero_s = contents.hub_runs, contents.declared.zero_s or 0

    def between(start_s: float, end_s: float) -> dict[str, Floats]:
        found = {}
        with closing(Capture(path)) as capture:
            for site in sorted({own.site for own in hub_runs}, key=SITES.index):
                own = [hub_run for hub_run in hub_runs if hub_run.run.config.site == site]
                parts = (part for s in own for part in signal_of(capture, s, zero_s))
                found[site] = _inside((rows for _, rows in parts), start_s, end_s)
                if not len(found[site]):
                    cause = "it has no raw samples there, so only its events are drawn"
                    notes.doubt(
                        Code.GAP, cause, option="they are stored by record --raw", site=site
                    )
        return found

    return results_of(detection.detect(contents, options, notes), options, notes), between


def _inside(parts: Iterator[Floats], start_s: float, end_s: float) -> Floats:
    kept = [rows[(rows[:, 0] >= start_s) & (rows[:, 0] <= end_s)] for rows in parts]
    return np.concatenate(kept) if kept else np.empty((0, 4))
