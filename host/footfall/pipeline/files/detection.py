"""Read one input, and run the method that its kind needs."""

import itertools
from pathlib import Path
from typing import TypeAlias

import pandas as pd

from footfall.errors import InputError
from footfall.model.arrays import Floats, runs
from footfall.model.detections import Detections
from footfall.model.notes import Notes
from footfall.model.tables import joined
from footfall.options import Options
from footfall.pipeline.findings import InputFindings, detections_in, gaps_table, one_after_another
from footfall.readers.imu.recording import ImuRecording, recordings_in
from footfall.readers.table.clocks import check_rate
from footfall.readers.table.reader import Progress, open_table, read_head, silently
from footfall_edge.detector.config import SITES

from .replay import replay

Source: TypeAlias = Path | pd.DataFrame
_COUNTS = ("repeated_rows", "samples", "interpolated", "clipped", "gaps")


def detect_in_input(
    site: str, sources: list[Source], options: Options, notes: Notes, progress: Progress = silently
) -> InputFindings:
    its_notes = Notes()
    findings = _detect(site, sources, options, its_notes, progress)
    if site not in SITES:
        check_rate(findings.facts["source"], findings.facts["rate_hz"], options.at(site), its_notes)
    if offset_s := options.at(site).offset:
        findings = findings.later_by(offset_s)
        its_notes.raised = [doubt.counted_from(-offset_s) for doubt in its_notes.raised]
    notes.take(its_notes, site)
    return findings


def _detect(
    site: str, sources: list[Source], options: Options, notes: Notes, progress: Progress
) -> InputFindings:
    if site == "head_pose":
        return _in_pose(sources[0], options, notes)
    if site == "markers":
        return _in_markers(sources[0], options.at(site), notes)
    recordings = recordings_in(sources, site, options, notes, progress)
    parts = [detect_in_imu(site, own, options, notes, progress) for own in recordings]
    return parts[0] if len(parts) == 1 else _in_turn(parts)


def _in_turn(parts: list[InputFindings]) -> InputFindings:
    """One site's files as one recording, with a gap between each and the next."""
    first, span_s = parts[0], (parts[0].span_s[0], parts[-1].span_s[1])
    between_s = [(one.span_s[1], other.span_s[0]) for one, other in itertools.pairwise(parts)]
    gaps = Detections(gaps=gaps_table(first.site, between_s, "missing_samples"))
    facts = dict(first.facts)
    facts["source"] = " + ".join(part.facts["source"] for part in parts)
    facts["duration_s"] = span_s[1] - span_s[0]
    facts |= {name: sum(part.facts[name] for part in parts) for name in _COUNTS}
    facts["gaps"] += len(between_s)
    calendar = first.calendar
    for part in parts[1:]:
        calendar = calendar and part.calendar and calendar.then(part.calendar, part.span_s[0])
    detected = one_after_another([*(part.detected for part in parts), gaps])
    return InputFindings(first.site, span_s, facts, detected, calendar=calendar)


def detect_in_imu(
    site: str, recording: ImuRecording, options: Options, notes: Notes, progress: Progress
) -> InputFindings:
    run = replay(recording, site, options, progress)
    detected = detections_in(recording.name, run, options, notes, not recording.swings)
    span_s = recording.start_s, recording.end_s
    return InputFindings(
        site,
        span_s,
        recording.facts(),
        detected,
        recording.has_clock,
        recording.calendar,
        taps_s=tuple(recording.taps_s()),
    )


def _in_pose(source: Source, options: Options, notes: Notes) -> InputFindings:
    from footfall.analysis.headset.steps import analyse_pose
    from footfall.readers.pose.headset import read_pose

    pose = read_pose(open_table(source, "the head_pose table"), options.at("head_pose"), notes)
    walk = analyse_pose(pose, options)
    path = walk.path if len(walk.steps) else pd.DataFrame()
    detected = Detections(steps=walk.steps, straights=walk.straights, gaps=walk.gaps, path=path)
    facts = _facts(pose.name, pose.rate_hz, pose.time_s, pose.columns)
    return InputFindings("head_pose", (pose.time_s[0], pose.time_s[-1]), facts, detected)


def _in_markers(source: Source, options: Options, notes: Notes) -> InputFindings:
    from footfall.analysis.markers.strides import analyse_markers
    from footfall.readers.markers import feet, files

    if isinstance(source, Path) and (
        files.is_c3d(read_head(source)) or source.suffix.lower() == ".c3d"
    ):
        tracks = files.from_c3d(source, options)
    else:
        tracks = files.from_table(
            open_table(source, "the markers table", "markers"), options, notes
        )
    stretches = feet.prepare(tracks, options, notes)
    if not stretches:
        raise InputError(f"{tracks.name}: no leg marker is seen for ten rows in a row")
    holes_s = [(a.time_s[-1], b.time_s[0]) for a, b in itertools.pairwise(stretches)]
    gaps, legs = [gaps_table("markers", holes_s, "missing_samples")], []
    for stretch in stretches:
        for site, foot in stretch.feet.items():
            lost_s = [stretch.time_s[[first, stop - 1]] for first, stop in runs(foot.lost)]
            gaps.append(gaps_table(site, lost_s, "marker_lost"))
        legs += analyse_markers(stretch, options, notes)
    extremes = {leg.site: {"peaks": 0, "troughs": 0} for leg in legs}
    for leg in legs:
        extremes[leg.site]["peaks"] += leg.peaks
        extremes[leg.site]["troughs"] += leg.troughs
    parts = [Detections(strides=leg.strides) for leg in legs]
    detected = one_after_another([*parts, Detections(gaps=joined(gaps))])
    facts = _facts(tracks.name, stretches[0].rate_hz, tracks.time_s, tracks.labels)
    span_s = tracks.time_s[0], tracks.time_s[-1]
    return InputFindings("markers", span_s, facts, detected, extremes=extremes)


def _facts(name: str, rate_hz: float, time_s: Floats, columns: object) -> dict[str, object]:
    duration_s = time_s[-1] - time_s[0]
    return {"source": name, "rate_hz": rate_hz, "duration_s": duration_s, "columns": columns}
