"""What the inputs showed, on their own clock, before anything is joined."""

from dataclasses import dataclass, field, replace
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

from footfall.analysis.apps import app_records
from footfall.analysis.legs.strides import reconstruct
from footfall.analysis.legs.tremor import can_show_tremor, tremor_windows
from footfall.analysis.plausibility import check_on_a_trunk
from footfall.analysis.trunk.proposals import proposals
from footfall.analysis.trunk.steps import seems_to_walk, trunk_steps
from footfall.analysis.trunk.transitions import transitions
from footfall.analysis.trunk.turns import trunk_turns
from footfall.model.calendar import Calendar
from footfall.model.detections import Detections
from footfall.model.doubts import Code
from footfall.model.flags import Flag, add_flag
from footfall.model.notes import Notes
from footfall.model.periods import PERSON_AS_OPTIONS, Person, Session, Trial
from footfall.model.records import Run, Timeline
from footfall.model.tables import moments
from footfall.options import HIGHEST_BACK_M, Options
from footfall_edge.detector.config import LEG_SITES
from footfall_edge.link import layout, packets


@dataclass(frozen=True)
class InputFindings:
    """What one site, headset or set of markers showed. `facts` go to the summary as they are."""

    site: str
    span_s: tuple[float, float]
    facts: dict[str, Any]
    detected: Detections
    has_clock: bool = True  # without one, its times are counted from its own first row
    calendar: Calendar | None = None
    extremes: dict[str, dict[str, int]] = field(default_factory=dict)  # of markers, by leg
    taps_s: tuple[float, ...] = ()  # knocks, by which loggers that were started apart are lined up

    def later_by(self, seconds: float) -> "InputFindings":
        return replace(
            self,
            span_s=(self.span_s[0] + seconds, self.span_s[1] + seconds),
            detected=self.detected.counted_from(-seconds),
            taps_s=tuple(tap_s + seconds for tap_s in self.taps_s),
        )


@dataclass(frozen=True)
class Declared:
    """What a capture was told, beyond its hubs' records."""

    trials: list[Trial] = field(default_factory=list)
    sessions: list[Session] = field(default_factory=list)
    person: Person = field(default_factory=Person)
    zero_s: float | None = None  # from which times are counted, if not from the first row
    details: dict[str, Any] = field(default_factory=dict)  # for the summary

    @property
    def is_simulated(self) -> bool:
        return bool(self.details.get("simulated"))

    def completing(self, options: Options) -> Options:
        """The options, filled in with what the capture knows of the person."""
        person = replace(self.person, back_height_m=_believable(self.person.back_height_m))
        known = {
            name: getattr(options, name) or getattr(person, key)
            for key, name in PERSON_AS_OPTIONS.items()
        }
        return replace(
            options,
            participant=self.details.get("participant") or options.participant,
            swap_sides=options.swap_sides or self.person.sides_swapped,
            **known,
        )


def _believable(back_height_m: float | None) -> float | None:
    """A capture may have been told a body's height for the back's."""
    return back_height_m if back_height_m and back_height_m <= HIGHEST_BACK_M else None


@dataclass(frozen=True)
class Findings:
    """What detection gives, from files and from a capture alike."""

    inputs: list[InputFindings]
    paths: tuple[Path, ...] = ()  # that were read, and which no result may overwrite
    declared: Declared = field(default_factory=Declared)
    digests: list[dict[str, Any]] = field(default_factory=list)  # of all that was read


def detections_in(
    name: str, run: Run, options: Options, notes: Notes, may_be_loose: bool = True
) -> Detections:
    """The rows that one detector's records make. `name` is its file's or its hub's."""
    site, timeline = run.config.site, run.timeline
    gaps, stillness = run.all_gaps(), run.records(layout.STILLNESS)
    edges_s = timeline(np.array([[gap.start, gap.end] for gap in gaps]).reshape(-1, 2))
    still_s = timeline(np.cumsum(stillness.rows[:, :2], axis=1))
    triggers = run.records(layout.TRIGGER)
    postures = triggers["sample"][triggers["action"] == packets.NEW_POSTURE]
    detected = Detections(
        gaps=gaps_table(site, edges_s, [gap.cause for gap in gaps]),
        stillness=gaps_table(site, still_s, "still"),
        new_postures=pd.DataFrame({"site": site, "time_s": timeline(postures)}),
        app_records=app_records(run, notes),
    )
    if site in LEG_SITES:
        watched = pd.DataFrame({"site": [site] * can_show_tremor(run)})
        detected = replace(detected, tremor=tremor_windows(run), tremor_sites=watched)
        strides = reconstruct(run, options, notes)
        return detected if strides is None else replace(detected, strides=_timed(strides, timeline))
    is_back, moves, proposed = site == "lower_back", transitions(run), proposals(run)
    turns = _timed(trunk_turns(run), timeline)
    check_on_a_trunk(name, site, proposed, moves, may_be_loose, notes)
    steps = trunk_steps(run, proposed, moves)
    if is_back and steps.empty and seems_to_walk(proposed, moves):
        cause = "it rocks and bounces as in walking, but too irregularly for any step to be told"
        notes.doubt(Code.STEPS_UNCLEAR, cause, remedy="sensors on the feet would show", site=site)
    return replace(
        detected,
        transitions=moves if is_back else moves[:0],
        trunk_steps=steps,
        turns=turns,
        rotations=turns if is_back else turns[:0],
    )


def _timed(table: pd.DataFrame, timeline: Timeline) -> pd.DataFrame:
    """Add how uncertain each row's time is, against other hubs'."""
    if timeline.clock_sd_s is None:
        return table
    return table.assign(clock_sd_s=np.interp(moments(table), timeline.times_s, timeline.clock_sd_s))


def gaps_table(site: str | list[str], spans_s: Any, causes: str | list[str]) -> pd.DataFrame:
    start_s, end_s = np.asarray(spans_s, float).reshape(-1, 2).T
    return pd.DataFrame({"site": site, "start_s": start_s, "end_s": end_s, "cause": causes})


def one_after_another(parts: list[Detections]) -> Detections:
    """Join stretches of one input, such as a hub's between restarts, in order of time."""
    seen: set[str] = set()
    marked = []
    for part in parts:
        strides = part.strides.copy(deep=False)
        if len(strides):
            resumes = strides["site"].isin(seen) & ~strides["site"].duplicated()
            add_flag(strides, resumes, Flag.AFTER_GAP)
            seen |= set(strides["site"].unique())
        marked.append(replace(part, strides=strides))
    return Detections.joining(marked)
