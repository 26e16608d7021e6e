"""Keep the records that lie inside a custody, and no others."""

import copy
import math

from footfall.capture.clock import time_of
from footfall.model.custody import Custody, Edge

from .hub_runs import HubRun


def in_custody(hub_runs: list[HubRun], custodies: list[Custody]) -> list[HubRun]:
    """A piece of each run for each custody that it overlaps."""
    pieces = []
    for custody in custodies:
        of_hub = [
            run for run in hub_runs if (run.boot.hub, run.site) == (custody.hub, custody.site)
        ]
        since_s = _on_the_runs(custody.since, of_hub, -math.inf)
        until_s = _on_the_runs(custody.until, of_hub, math.inf)
        for run in of_hub:
            span_s = since_s, until_s
            if run.between_s:
                # Custodies change only with a host near, so an unseen run is in one whole, or not.
                after_s, before_s = run.between_s
                if after_s == -math.inf and not _boot_of(custody.since, of_hub):
                    after_s = before_s
                if not (since_s <= after_s + 1 and before_s <= until_s + 1):
                    continue
                span_s = -math.inf, math.inf
            if run.start_s < span_s[1] and max(run.end_s, run.fetched_s) > span_s[0]:
                pieces.append(copy.deepcopy(run))
                pieces[-1].limit(*span_s)
                pieces[-1].custody, pieces[-1].due_s = custody, (since_s, until_s)
    return pieces


def _boot_of(edge: Edge | None, of_hub: list[HubRun]) -> HubRun | None:
    return next((run for run in of_hub if edge and run.boot.settings["boot"] == edge.boot), None)


def _on_the_runs(edge: Edge | None, of_hub: list[HubRun], otherwise_s: float) -> float:
    if not edge:
        return otherwise_s
    if run := _boot_of(edge, of_hub):
        return time_of(edge, run.run.timeline)
    # Where the hub's clock did not keep pace with the host's, the host's time places nothing.
    return edge.unix_s if all(run.in_step for run in of_hub) else otherwise_s
