"""The third step: put the inputs' rows on one clock, and decide what each of them was."""

from dataclasses import dataclass, replace

import numpy as np
import pandas as pd

from footfall.analysis import leg_shares
from footfall.analysis.both_legs import with_both_legs
from footfall.analysis.label.rows import label_steps, label_strides
from footfall.analysis.leg_clocks import Tapped, check_leg_clocks, tapped_offset
from footfall.analysis.legs.freezes import freezes, with_frozen_phase
from footfall.analysis.legs.turns import walkers_turns
from footfall.analysis.measure.withholding import withheld
from footfall.analysis.path import leg_paths, with_walker
from footfall.analysis.straights import leg_straights
from footfall.analysis.timing import other_leg
from footfall.analysis.trunk import turns
from footfall.model.calendar import Calendar
from footfall.model.detections import Detections
from footfall.model.doubts import Code, Spoils
from footfall.model.flags import Flag, add_flag, has
from footfall.model.notes import Notes
from footfall.model.periods import Trial
from footfall.model.sites import INPUT_NAMES
from footfall.model.tables import completed, joined
from footfall.options import Options
from footfall.output.text import counted, duration
from footfall.pipeline.findings import Findings, InputFindings, gaps_table
from footfall.readers.trials import read_trials
from footfall_edge.detector.config import LEG_SITES

from .back_lengths import StepModels, with_back_lengths
from .periods import Periods
from .trials import placed, with_trial_names

_LONG_S = 6 * 3600  # whoever records for so long wants to know about days
_MISLEADING = Spoils.LENGTHS | Spoils.ANGLES | Spoils.ROWS
_OTHER_LEGS = {site: other_leg(site) for site in LEG_SITES}


@dataclass(frozen=True)
class Labelled:
    """Every input's rows, with what each row was. Times are counted from the first sample."""

    findings: Findings
    detected: Detections
    spans: leg_shares.Spans  # when each input was recording
    periods: Periods
    trials: list[Trial]
    calendar: Calendar | None
    step_models: StepModels


def label(findings: Findings, options: Options, notes: Notes) -> Labelled:
    options = findings.declared.completing(options)
    inputs = findings.inputs
    if options.swap_sides:
        notes.assume("left and right are exchanged, as was declared")
        inputs = [_with_sides_swapped(given) for given in inputs]
        notes.raised = [replace(d, site=_OTHER_LEGS.get(d.site, d.site)) for d in notes.raised]
    inputs = sorted(inputs, key=lambda given: INPUT_NAMES.index(given.site))
    declared, first_s = findings.declared, min((given.span_s[0] for given in inputs), default=0.0)
    zero_s = first_s if declared.zero_s is None or not inputs else declared.zero_s
    spans = {own.site: (own.span_s[0] - zero_s, own.span_s[1] - zero_s) for own in inputs}
    duration_s = max((end_s for _, end_s in spans.values()), default=0)
    sessions = [session.counted_from(zero_s) for session in declared.sessions]
    periods = Periods(options, first_s - zero_s, duration_s, sessions)
    calendar = next((own.calendar.counted_from(zero_s) for own in inputs if own.calendar), None)
    if options.started_at:
        calendar = Calendar.starting_at(options.started_at, options.time_zone, duration_s)
        notes.raised = [doubt for doubt in notes.raised if doubt.code != Code.UNDATED]
    if not calendar and duration_s > _LONG_S and Code.UNDATED not in (d.code for d in notes.raised):
        notes.doubt(
            Code.UNDATED,
            f"the recording lasts {duration(duration_s)}, but has no days: its stamps hold no "
            "date, or its clock was never set",
            option="give its start with --started-at",
        )
    trials = [trial.counted_from(zero_s) for trial in declared.trials]
    if options.trials is not None:
        trials = read_trials(options.trials, notes)
    trials = placed(trials, periods)

    detected = _on_one_clock(inputs, zero_s, periods)
    notes.raised = [doubt.counted_from(zero_s) for doubt in notes.raised]
    # What is already known to be spoilt must label nothing, and teach nothing.
    detected = withheld(detected, (d for d in notes.doubts if d.spoils & _MISLEADING))
    are_files = len({given.facts["source"] for given in inputs if given.site in LEG_SITES}) > 1
    tapped = tapped_offset({given.site: given.taps_s for given in inputs})
    detected = _with_labels(detected, spans, are_files, tapped, options, notes)
    detected = _with_freezes(detected, spans, periods)
    detected, step_models = with_back_lengths(detected, trials, periods, spans, declared, notes)
    detected = replace(with_trial_names(detected, trials), gaps=periods.touching(detected.gaps))
    findings = replace(findings, inputs=inputs)
    return Labelled(findings, detected, spans, periods, trials, calendar, step_models)


def _with_sides_swapped(given: InputFindings) -> InputFindings:
    def swapped(_: str, table: pd.DataFrame) -> pd.DataFrame:
        return table.assign(site=table["site"].replace(_OTHER_LEGS)) if "site" in table else table

    return replace(
        given,
        site=_OTHER_LEGS.get(given.site, given.site),
        detected=given.detected.with_each(swapped),
        extremes={_OTHER_LEGS[site]: counts for site, counts in given.extremes.items()},
    )


def _on_one_clock(inputs: list[InputFindings], zero_s: float, periods: Periods) -> Detections:
    """Every input's rows that the options keep, with times counted from `zero_s`."""
    detected = Detections.joining(given.detected for given in inputs).counted_from(zero_s)
    kept = replace(
        detected.with_movements(periods.selected),
        straights=periods.selected(detected.straights),
        path=periods.selected(detected.path),
    )
    return kept.with_each(completed)


def _with_freezes(detected: Detections, spans: leg_shares.Spans, periods: Periods) -> Detections:
    """With the walker's own turns, if there is no lower back to give them."""
    strides, tremor = detected.strides, detected.tremor
    if "lower_back" not in spans and len(turned := walkers_turns(strides, tremor)):
        detected = replace(detected, turns=completed("turns", joined([detected.turns, turned])))
    sites = detected.tremor_sites["site"].drop_duplicates().tolist()
    watched = gaps_table(sites, np.clip([spans[site] for site in sites], *periods.span_s), "")
    of_those = strides[strides["site"].isin(sites)]
    found = completed("freezes", freezes(of_those, tremor, detected.walkers_turns, periods.span_s))
    strides = with_frozen_phase(strides, found)
    return replace(detected, strides=strides, freezes=found, tremor_sites=watched)


def _with_labels(
    detected: Detections,
    spans: leg_shares.Spans,
    are_files: bool,
    tapped: Tapped | None,
    options: Options,
    notes: Notes,
) -> Detections:
    """Label each row, and add what takes several sites."""
    strides = with_both_legs(label_strides(detected.strides, notes))
    legs = [leg for _, leg in strides.groupby("site") if leg["yaw_deg"].notna().any()]
    turned = completed("turns", joined([detected.turns, *map(turns.leg_rotations, legs)]))
    is_published = options.turn_method == "published"
    if is_published and (long := int(has(turned, Flag.LONG).sum())):
        cause = f"the published method leaves out {counted(long, 'turn')} of over 10 s"
        notes.doubt(Code.PUBLISHED_METHOD, cause)
    if len(turned):
        turned = turns.relate(turned, strides, detected.trunk_steps, is_published)
    trunk_steps = label_steps(detected.trunk_steps, turned)

    steps_s = trunk_steps.loc[trunk_steps["site"] == "lower_back", "time_s"].to_numpy()
    revealed = leg_shares.revealed_gaps(strides, steps_s, detected.gaps, spans)
    gaps = completed("gaps", joined([detected.gaps, revealed]))
    outages = gaps[gaps["site"].isin(LEG_SITES) & (gaps["cause"] != "no_strides")]
    if check_leg_clocks(
        strides, outages[["start_s", "end_s"]].to_numpy(float), are_files, tapped, notes
    ):
        add_flag(strides, True, Flag.CLOCKS_DISAGREE)
        gaps = gaps[gaps["cause"] != "no_strides"]  # one leg only seemed to walk without the other
    straights = [leg_straights(leg, options) for leg in legs]
    path = joined([leg_paths(strides, options.least_rise), detected.path])
    return replace(
        detected,
        strides=leg_shares.with_shares(strides, gaps, spans),
        turns=turned,
        trunk_steps=trunk_steps,
        steps=label_steps(detected.steps, turned),
        gaps=gaps,
        straights=completed("straights", joined([detected.straights, *straights])),
        path=with_walker(path) if len(path) else path,
    )
