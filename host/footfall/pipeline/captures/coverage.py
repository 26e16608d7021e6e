"""Find the times in custody for which a site's hubs have not shown that nothing is missing."""

import itertools
import math

import numpy as np
import pandas as pd

from footfall.capture.journal import Journal
from footfall.model.arrays import Floats, merged_spans
from footfall.model.periods import Trial
from footfall.model.tables import joined
from footfall.pipeline.findings import gaps_table

from .hub_runs import HubRun

_SLACK_S = 0.25
_CLOCK_RECORD_S = 12  # a capture with no version shows a hub's presence only by a record this often


def due_spans(hub_runs: list[HubRun]) -> Floats:
    """The times in which some hub of this site was in custody."""
    return merged_spans(np.array([run.due_s for run in hub_runs]), _SLACK_S)


def unaccounted(hub_runs: list[HubRun], journal: Journal, trials: list[Trial]) -> pd.DataFrame:
    """For one site's runs, in order: the gaps between them, before them, and after them."""
    site, gaps = hub_runs[0].site, []
    for since_s, until_s in due_spans(hub_runs).tolist():
        runs = [run for run in hub_runs if since_s <= run.due_s[0] <= until_s]
        for before, after in itertools.pairwise(runs):
            cause = "reboot" if before.boot.hub == after.boot.hub else "hub_changed"
            if before.boot.id != after.boot.id:
                known_s = _known_until(before)
                gaps.append(gaps_table(site, [known_s, max(known_s, after.start_s)], cause))
        dated = [run for run in runs if run.is_dated and len(run.pinged_s)]
        if not dated or not all(run.in_step for run in dated):
            continue  # its clock cannot be set against the marks
        first_s, known_s = dated[0].start_s, _known_until(dated[-1])
        if early_s := [t.start_s for t in trials if since_s <= t.start_s < first_s - _SLACK_S]:
            gaps.append(gaps_table(site, [min(early_s), first_s], "not_recording"))
        if until_s == math.inf:  # it goes on, so it is due as far as anything was marked
            marked_s = (t.end_s if t.end_s < math.inf else t.start_s for t in trials)
            until_s = max([journal.ended_s, *marked_s])
        is_cut_short = dated[-1].custody and dated[-1].custody.is_cut_short
        if is_cut_short or until_s > known_s + (_SLACK_S if journal.versions else _CLOCK_RECORD_S):
            gaps.append(gaps_table(site, [min(known_s, until_s), until_s], "not_fetched"))
    return joined(gaps)


def _known_until(hub_run: HubRun) -> float:
    return max(hub_run.end_s, hub_run.fetched_s)
