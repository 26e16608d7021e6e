"""Where several hubs were recorded as one site, a spare takes over only from one that stopped."""

import copy
import itertools
import math

import numpy as np

from footfall.errors import InputError, WhoseHubError
from footfall.model.arrays import within
from footfall.model.notes import Notes

from .hub_runs import HubRun

STRAPPING_ON_S = 5  # before its first stride, a hub that takes over is taken to be worn
_FEWEST_RECORDS = 4  # a hub that is only handled may make fewer strides or steps than this


def worn_in_turn(hub_runs: list[HubRun], notes: Notes) -> list[HubRun]:
    """In order of time, with no two of one site at once."""
    worn = []
    for site in dict.fromkeys(run.site for run in hub_runs):
        of_site = sorted((run for run in hub_runs if run.site == site), key=lambda run: run.start_s)
        worn += _chosen(of_site, notes) if _has_rivals(of_site) else of_site
    return sorted(worn, key=lambda run: run.start_s)


def _has_rivals(of_site: list[HubRun]) -> bool:
    for one, other in itertools.combinations(of_site, 2):
        if one.boot.hub != other.boot.hub:
            if min(one.due_s[1], other.due_s[1]) - max(one.due_s[0], other.due_s[0]) > 1:
                return True
        elif one.boot.id != other.boot.id and _were_on_line_at_once(one, other):
            raise InputError(f"two hubs named {one.boot.hub} both recorded the {one.site} at once")
    return False


def _were_on_line_at_once(one: HubRun, other: HubRun) -> bool:
    first_s = max(run.pinged_s.min(initial=math.inf) for run in (one, other))
    return bool(min(run.pinged_s.max(initial=-math.inf) for run in (one, other)) > first_s + 1)


def _chosen(of_site: list[HubRun], notes: Notes) -> list[HubRun]:
    site, counts = of_site[0].site, dict.fromkeys((run.boot.hub for run in of_site), 0)
    for run in of_site:
        counts[run.boot.hub] += len(run.walked_s)
    moved = [hub for hub in counts if counts[hub] >= _FEWEST_RECORDS]
    moved = moved or [max(counts, key=counts.__getitem__)]
    for hub in sorted(counts.keys() - set(moved)):
        notes.assume(f"{hub} is left out: it was a second {site} hub, and did not walk")
    of_site = [run for run in of_site if run.boot.hub in moved]
    if len(moved) == 1:
        return of_site

    walked = sorted(
        ((t, run) for run in of_site for t in run.walked_s.tolist()), key=lambda r: r[0]
    )
    turns = [(run, [t for t, _ in same]) for run, same in itertools.groupby(walked, lambda r: r[1])]
    for (before, _), (after, times_s) in itertools.pairwise(turns):
        if before.boot.hub != after.boot.hub and _was_sampling(before, times_s[0]):
            raise WhoseHubError(
                f"{' and '.join(moved)} both walked as the {site}, and nothing says whose they "
                "were. Say which was worn, or in which order, with footfall correct --worn HUB",
                site,
                tuple(moved),
            )
    pieces = [copy.deepcopy(run) for run, _ in turns]
    for i, (before, after) in enumerate(itertools.pairwise(pieces)):
        if before.boot.hub != after.boot.hub:
            last_s, first_s = turns[i][1][-1], turns[i + 1][1][0]
            before.limit(-math.inf, last_s)
            after.limit(max(last_s, first_s - STRAPPING_ON_S), math.inf)
            notes.assume(f"{after.boot.hub} took over from {before.boot.hub} as {site}")
    return pieces


def _was_sampling(hub_run: HubRun, time_s: float) -> bool:
    gaps = np.array([(gap.start, gap.end) for gap in hub_run.run.gaps]).reshape(-1, 2)
    in_a_gap = within(np.array([time_s]), hub_run.run.timeline(gaps))[0]
    return time_s < hub_run.end_s and not in_a_gap
