"""trials.csv: each trial's figures, and its score if it is one of the clinical tests."""

import math
from dataclasses import replace

import numpy as np
import pandas as pd

from footfall.analysis.clinical.norms import usual_for
from footfall.analysis.clinical.performance import Performance
from footfall.analysis.clinical.scoring import scored, understood
from footfall.analysis.leg_shares import Spans
from footfall.analysis.measure.affected import by_affected_side
from footfall.analysis.measure.metrics import Figures
from footfall.analysis.measure.rows import members
from footfall.analysis.measure.walker import headlines
from footfall.analysis.measure.withholding import spoiler_of_scores, withhold_sides
from footfall.model.arrays import Floats, within
from footfall.model.detections import Detections
from footfall.model.doubts import Code
from footfall.model.flags import Flag
from footfall.model.notes import Notes
from footfall.model.periods import Trial, with_own_names
from footfall.model.tables import moments

from .periods import Periods

_DECLARED = ("condition", "practice", "course_m", "measured_m")
_UNSEEN_S = 0.5
_SLACK_S = 1.0  # by which a trial may overrun its recording, as times typed by hand do


def placed(trials: list[Trial], periods: Periods) -> list[Trial]:
    """Those that the options keep, each with an end and a name of its own."""
    kept = []
    for trial in with_own_names(trials):
        trial = replace(understood(trial), course_m=trial.course_m or periods.options.course)
        later_s = [s.end_s for s in periods.sessions if s.end_s > trial.start_s]
        if trial.end_s == math.inf:
            last_s = min(later_s, default=periods.last_s)
            trial = replace(trial, end_s=max(last_s, trial.start_s), was_stopped=False)
        is_of_session = trial.start_s < periods.last_s and trial.end_s > periods.first_s
        is_kept = periods.keeps(np.linspace(trial.start_s, trial.end_s, 50)).any()
        if is_kept and (is_of_session or not periods.options.session):
            kept.append(trial)
    return kept


def with_trial_names(detected: Detections, trials: list[Trial]) -> Detections:
    names = np.array([trial.name for trial in trials], object)

    def named(table: pd.DataFrame) -> pd.DataFrame:
        column = np.full(len(table), "", object)
        index, which = members(moments(table), spans_of(trials))
        column[index] = names[which]
        return table.assign(trial=column)

    return detected.with_movements(named) if trials else detected


def performance_in(
    trial: Trial, detected: Detections, periods: Periods, spans: Spans
) -> Performance:
    start_s, end_s = np.clip([trial.start_s, trial.end_s], *periods.span_s).tolist()
    return Performance(detected, replace(trial, start_s=start_s, end_s=end_s), frozenset(spans))


def spans_of(trials: list[Trial]) -> Floats:
    return np.array([(trial.start_s, trial.end_s) for trial in trials]).reshape(-1, 2)


def _is_unseen_for_a_while(detected: Detections, figures: Figures, span_s: Floats) -> bool:
    """Whether all the sensors that give a trial's totals had a gap in it at once."""
    gaps, times_s = detected.gaps, np.arange(span_s[0], span_s[1], _UNSEEN_S)
    sites = figures["legs"] or [figures["measured_by"]]
    edges_s = (
        gaps.loc[gaps["site"] == site, ["start_s", "end_s"]].to_numpy(float) for site in sites
    )
    return bool(len(gaps) and np.all([within(times_s, own) for own in edges_s], axis=0).sum() > 1)


def trials_table(
    trials: list[Trial], detected: Detections, periods: Periods, spans: Spans, notes: Notes
) -> tuple[pd.DataFrame, list[Figures]]:
    """The table, and the same trials with each leg's figures."""
    if not trials:
        return pd.DataFrame(), []
    spans_s = spans_of(trials)
    moved = set(members(moments(detected.transitions), spans_s)[1].tolist())
    gaps_s = detected.gaps[["start_s", "end_s"]].to_numpy(float)

    rows, figures = [], headlines(detected, spans_s, "lower_back" in spans)
    for i, (trial, own) in enumerate(zip(trials, figures, strict=True)):
        start_s, end_s = trial.start_s, trial.end_s
        participant = periods.options.participant if periods.sessions else None
        is_recorded = start_s > -_SLACK_S and end_s < periods.last_s + _SLACK_S
        conditions = {
            Flag.GAP: ((gaps_s[:, 0] < end_s) & (gaps_s[:, 1] > start_s)).any(),
            Flag.NEVER_STOPPED: not trial.was_stopped,
            Flag.CUT_OFF: not (
                periods.keeps(spans_s[i]).all() and (is_recorded or bool(periods.sessions))
            ),
            Flag.NO_WALKING: not (
                own["measured_by"] or i in moved or own["freezes"] or own["turns"]
            ),
        }
        flags = Flag(sum(flag for flag, is_set in conditions.items() if is_set))
        if flags:
            cause = ", ".join(flag.word for flag in flags).replace("_", " ")
            notes.doubt(Code.TRIAL_INCOMPLETE, cause, trial=trial.name)
        withhold_sides(own, notes.doubts)
        own |= by_affected_side(own, periods.options.affected_side)
        if _is_unseen_for_a_while(detected, own, spans_s[i]):
            own |= dict.fromkeys(("distance_m", "steps", "leg_steps"))
        own |= {"trial": trial.name, "start_s": start_s, "end_s": end_s}
        own |= {"marked_s": trial.marked_s} if trial.marked_s else {}
        row = own | {"duration_s": end_s - start_s, "participant": participant, "flags": int(flags)}
        row |= {name: getattr(trial, name) for name in _DECLARED}
        if trial.test:
            spoiler = spoiler_of_scores(notes.doubts)
            performance = performance_in(trial, detected, periods, spans)
            columns, remarks = scored(performance, spoiler.cause if spoiler else "")
            row |= columns | usual_for(trial, periods.options)
            if "no_score_reason" in row:
                notes.doubt(
                    Code.NO_SCORE, f"it has no score: {row['no_score_reason']}", trial=trial.name
                )
            for remark in remarks:
                notes.doubt(Code.TRIAL_UNUSUAL, remark, trial=trial.name)
        rows.append(row)
    return pd.DataFrame(rows), figures
