"""The fourth step: the figures of the whole recording, and of its trials, bouts and days."""

from dataclasses import dataclass, replace

import numpy as np
import pandas as pd

from footfall.analysis.daily import days
from footfall.analysis.daily.bouts import bouts_table
from footfall.analysis.daily.wear import worn_spans
from footfall.analysis.measure import walker
from footfall.analysis.measure.affected import by_affected_side
from footfall.analysis.measure.metrics import Figures
from footfall.analysis.measure.withholding import withheld, withhold_sides
from footfall.model import tables
from footfall.model.arrays import merged_spans
from footfall.model.calendar import Calendar
from footfall.model.notes import Notes

from . import checks
from .labelling import Labelled
from .trials import trials_table


@dataclass(frozen=True)
class Measured:
    """The labelled rows, and all that is worked out from them."""

    labelled: Labelled
    trials: pd.DataFrame
    bouts: pd.DataFrame
    days: pd.DataFrame
    figures: Figures  # of summary.json


def measure(labelled: Labelled, notes: Notes) -> Measured:
    checks.check_rows(labelled, notes)
    labelled = replace(labelled, detected=withheld(labelled.detected, notes.doubts))
    detected, periods, spans = labelled.detected, labelled.periods, labelled.spans
    figures = walker.summarise(detected, "head_pose" in spans)
    for of_a_span in (figures, *figures["bouts"]):
        withhold_sides(of_a_span, notes.doubts)
    figures |= by_affected_side(figures, periods.options.affected_side)
    figures |= periods.summarise(detected, "lower_back" in spans, notes)
    trials, figures["trials"] = trials_table(labelled.trials, detected, periods, spans, notes)
    for given in labelled.findings.inputs:
        if given.extremes:
            from footfall.analysis.markers.strides import leg_totals

            figures["markers"] = leg_totals(detected.strides, given.extremes)
    bouts = bouts_table(detected, labelled.calendar, "lower_back" in spans)
    by_day = pd.DataFrame()
    if labelled.calendar:
        for trial in figures["trials"]:
            trial["local_time"] = labelled.calendar.written(np.array([trial["start_s"]]))[0][11:]
        by_day, of_week = _days(labelled, tables.conform("bouts", bouts), labelled.calendar)
        figures |= of_week
    checks.check_figures(labelled, figures, bouts, by_day, notes)
    return Measured(labelled, trials, bouts, by_day, figures)


def _days(
    labelled: Labelled, bouts: pd.DataFrame, calendar: Calendar
) -> tuple[pd.DataFrame, Figures]:
    """Wear is that of the sensors that the walking is measured by."""
    detected, periods, spans = labelled.detected, labelled.periods, labelled.spans
    sites = set(walker.walking_rows(detected)["site"].unique()) & spans.keys()
    worn = worn_spans(detected, {site: spans[site] for site in sites} or spans)
    start_s, end_s = periods.span_s
    # What has no date was put before or after all the rest, and is on no day.
    for first_s, last_s in merged_spans(detected.undated[["start_s", "end_s"]].to_numpy(float), 61):
        if last_s >= periods.last_s - 1:
            end_s = max(start_s + 1, min(end_s, first_s - 60))
        else:
            start_s = min(end_s - 1, max(start_s, last_s + 60))
    hours = days.hours_table(bouts, worn, calendar, (start_s, end_s))
    rises = days.rise_dates(detected.transitions, calendar) if "lower_back" in spans else None
    table = days.days_table(bouts, hours, rises)
    if len(detected.tremor_sites):
        table = days.with_freezes(table, detected.freezes, calendar)
    return table, {
        "start_local": calendar.written(np.array([start_s]))[0],
        "time_zone": calendar.zone or None,
        "week": days.week_figures(tables.conform("days", table)),
        "hours": hours.to_dict("records"),
    }
