"""Give the lower back's steps their lengths, by the best model that there is for this walker."""

from dataclasses import dataclass, replace
from pathlib import Path

import numpy as np
import pandas as pd

from footfall.analysis.clinical.attempts import misfit
from footfall.analysis.clinical.performance import Performance
from footfall.analysis.clinical.scoring import known_distances
from footfall.analysis.label.rows import label_steps
from footfall.analysis.leg_shares import Spans
from footfall.analysis.trunk import lengths, teaching
from footfall.errors import InputError
from footfall.model.detections import Detections
from footfall.model.doubts import Code
from footfall.model.notes import Notes
from footfall.model.periods import Trial
from footfall.model.step_model import StepModel
from footfall.model.tables import joined
from footfall.options import Options
from footfall.pipeline.findings import Declared

from .periods import Periods
from .trials import performance_in

_USUAL_HEIGHT_M = 1.0  # a model's factor makes up for a height that is not known
_TAPE_MISFIT = 1.6
_FAR = 1.5  # times the speeds that a model saw
_FAR_SHARE = 0.25  # of the steps


@dataclass(frozen=True)
class StepModels:
    used: StepModel | None = None
    taught: StepModel | None = None  # by this recording


def with_back_lengths(
    detected: Detections,
    trials: list[Trial],
    periods: Periods,
    spans: Spans,
    declared: Declared,
    notes: Notes,
) -> tuple[Detections, StepModels]:
    """The steps are labelled already. Their phases depend on their lengths, and are found again."""
    options = periods.options
    given = StepModel.load(Path(options.step_model)) if options.step_model else None
    if given:
        _check_owner(given, options, declared.is_simulated, notes)
    if detected.back_steps.empty:
        return detected, StepModels()
    height_m = options.back_height or (given.back_height_m if given else None)
    # A course or a measured distance is checked against these, before it may teach anything.
    rough = lengths.with_lengths(detected.back_steps, height_m or _USUAL_HEIGHT_M, given)
    known = {"rough_length_m": rough["length_m"]}
    if height_m:
        known |= dict(lengths.with_ranges(rough, given)[["length_m", "length_range_m"]].items())
    detected = replace(detected, trunk_steps=detected.trunk_steps.assign(**known))
    steps, performances = (
        detected.back_steps,
        [performance_in(t, detected, periods, spans) for t in trials],
    )
    taught = _taught(detected, performances, height_m or _USUAL_HEIGHT_M, options, notes)
    taught = taught and replace(taught, simulated=declared.is_simulated)
    used = given or taught
    if not (height_m := used.back_height_m if used else height_m):
        return detected, StepModels()
    steps = label_steps(lengths.with_lengths(steps, height_m, used), detected.turns)
    steps = lengths.with_ranges(steps, used)
    if used:
        _check_speeds(steps, used, notes)
    elif steps["surge_m_s2"].isna().any():
        notes.doubt(
            Code.WIDE_RANGE,
            "its hub sent steps without sums, so their lengths are a pendulum's, with "
            "a wider range",
            remedy="the hub needs newer firmware",
            option="run footfall deploy again",
            site="lower_back",
        )
    others = detected.trunk_steps[detected.trunk_steps["site"] != "lower_back"]
    every = joined([steps, others]).sort_values("time_s", kind="stable", ignore_index=True)
    return replace(detected, trunk_steps=every), StepModels(
        used, None if declared.person.is_withdrawn else taught
    )


def _taught(
    detected: Detections,
    performances: list[Performance],
    height_m: float,
    options: Options,
    notes: Notes,
) -> StepModel | None:
    steps = detected.back_steps
    lessons = teaching.from_feet(steps, detected.strides)
    for performance in [] if lessons else performances:
        trial = performance.trial
        if trial.measured_m and performance.sites_with_gaps({"lower_back"}):
            notes.doubt(
                Code.NOT_TAUGHT, "it has a gap, so it cannot teach the step model", trial=trial.name
            )
        elif trial.measured_m and _rules_out(performance, trial.measured_m):
            walked_m = performance.steps["travel_m"].sum()
            cause = (
                f"its steps went about {walked_m:.0f} m, and cannot have done the measured "
                f"{trial.measured_m:g} m. That teaches no step model"
            )
            notes.doubt(Code.NOT_TAUGHT, cause, remedy="check it, and its unit", trial=trial.name)
        elif trial.measured_m:
            known = trial.start_s, trial.end_s, trial.measured_m
            lessons.append(teaching.from_distance(steps, *known, "a measured distance"))
        elif trial.course_m and not performance.sites_with_gaps({"lower_back"}):
            for known in known_distances(performance):
                lessons.append(teaching.from_distance(steps, *known, "a marked course"))
    if not lessons and detected.strides["length_m"].isna().all():
        return None
    try:
        return teaching.taught(steps, lessons, height_m, options.participant or "")
    except teaching.NotTaught as reason:
        cause = f"the lower back has learnt no step model: {reason}"
        if len(detected.strides):
            notes.assume(cause)
        else:
            notes.doubt(Code.NOT_TAUGHT, cause)
        return None


def _rules_out(performance: Performance, measured_m: float) -> bool:
    """A tape is trusted further than a course, since it is there for those whom the model fails."""
    return misfit(performance.steps, measured_m) > _TAPE_MISFIT


def _check_owner(model: StepModel, options: Options, is_simulated: bool, notes: Notes) -> None:
    if model.simulated and not is_simulated:
        raise InputError("the step model was taught by a simulation, and this recording is real")
    if model.participant and options.participant and model.participant != options.participant:
        raise InputError(
            f"the step model is of {model.participant}, and this recording is of "
            f"{options.participant}. Another person's model gives wrong lengths"
        )
    if not (model.participant and options.participant):
        whose = f" of {model.participant}" * bool(model.participant)
        notes.assume(f"the step model{whose} is this walker's own")


def _check_speeds(steps: pd.DataFrame, model: StepModel, notes: Notes) -> None:
    speeds = lengths.bout_speeds(steps)
    is_far = (speeds < model.slowest_m_s / _FAR) | (speeds > model.fastest_m_s * _FAR)
    if is_far.mean() > _FAR_SHARE:
        notes.doubt(
            Code.WIDE_RANGE,
            f"the step model saw {model.slowest_m_s:.2f} to {model.fastest_m_s:.2f} m/s, and "
            f"{is_far.mean():.0%} of these steps are far outside that, at about "
            f"{np.median(speeds[is_far]):.2f} m/s. Their range is wider for it",
            remedy="teach it at such a speed too",
        )
