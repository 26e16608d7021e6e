"""Derive the custodies of a capture of format 1 or 2. Nothing else knows that they lacked them."""

import itertools
import math
from collections.abc import Iterator, Mapping
from dataclasses import dataclass, replace

from footfall.model.custody import SAME_VISIT_S, Custody, Edge, Purpose

from .journal import Action, Mark

_WEAR, _HANDOVER = "wear", "handover"  # marks that only these formats have
_RESTART_S = 60  # a recorder that is back within this, to the same hubs, was only interrupted
_SYNC_LAG_S = 5  # from the start of an unmarked recording to its first ping
_SYNC_S = 15  # a recording went on for up to this long after its last ping


@dataclass(frozen=True)
class _Sitting:
    participant: str
    purpose: Purpose
    start_s: float
    last_ping_s: float


def derived_custodies(
    marks: list[Mark], sites: Mapping[str, str], pings_s: list[list[float]]
) -> Iterator[Custody]:
    """`sites` is by hub. `pings_s` has, for each boot, the times at which a host was in touch."""
    sittings = _sittings(marks, pings_s)
    handovers = [(m.time_s, m.text.split(" ", 1)) for m in marks if m.action == _HANDOVER]
    if not (sittings or handovers):  # only collected, from hubs that had no wear period
        name = next((mark.text for mark in marks if mark.action == Action.COLLECT), "")
        sittings = [_Sitting(name, Purpose.WEEK, -math.inf, math.inf)]
    next_starts_s = [*(sitting.start_s for sitting in sittings[1:]), math.inf]
    for number, (sitting, next_s) in enumerate(zip(sittings, next_starts_s, strict=False), 1):
        until_s = _end_s(sitting, marks, next_s)
        for hub, site in sites.items():
            # A handover says since when the hub had not been this participant's.
            taken_back_s = [
                float(since)
                for time_s, (since, name) in handovers
                if name == hub and time_s > sitting.start_s < float(since)
            ]
            hub_until_s = min([until_s, *taken_back_s])
            yield Custody(
                participant=sitting.participant,
                hub=hub,
                taken_s=max(sitting.start_s, 0),
                site=site,
                purpose=sitting.purpose,
                session=number,
                since=Edge(sitting.start_s) if sitting.start_s > -math.inf else None,
                until=Edge(hub_until_s) if hub_until_s < math.inf else None,
                is_simulated=hub.endswith("-sim"),
            )


def _end_s(sitting: _Sitting, marks: list[Mark], next_s: float) -> float:
    if sitting.purpose == Purpose.WEEK:
        return next_s
    framing = (Action.RECORD, Action.END)
    own = [m for m in marks if m.action in framing and sitting.start_s <= m.time_s <= next_s]
    own = [m for m in own if m.action == Action.END or m.time_s < next_s]
    for before, last in list(itertools.pairwise(own))[::-1]:
        if before.action == Action.RECORD and last.action == Action.END:
            return last.time_s
        if last.action == Action.RECORD:
            break
    return min(next_s, sitting.last_ping_s + _SYNC_S) if next_s < math.inf else next_s


def _sittings(marks: list[Mark], pings_s: list[list[float]]) -> list[_Sitting]:
    pinged_s = sorted(itertools.chain(*pings_s))
    purposes = {Action.RECORD.value: Purpose.VISIT, _WEAR: Purpose.WEEK}
    starts = [(m.time_s, m.text, purposes[m.action]) for m in marks if m.action in purposes]
    marked_s = min((m.time_s for m in marks if m.action != Action.CORRECT), default=math.inf)
    # Format 1 has no marks. There, a long silence on every link parts two recordings.
    starts += [
        (time_s - _SYNC_LAG_S, "", Purpose.VISIT)
        for before_s, time_s in itertools.pairwise([-math.inf, *pinged_s])
        if time_s < marked_s and time_s - before_s > 10 * _RESTART_S
    ]
    sittings: list[_Sitting] = []
    for (start_s, participant, purpose), (next_s, *_) in itertools.pairwise(
        [*sorted(starts), (math.inf, "", Purpose.VISIT)]
    ):
        last_s = max([start_s, *(time_s for time_s in pinged_s if time_s < next_s)])
        stayed_on = any(boot[0] < start_s < boot[-1] for boot in pings_s if boot)
        patience_s = SAME_VISIT_S if participant else _RESTART_S * stayed_on
        before = sittings[-1] if sittings else None
        if before and start_s == last_s:  # it reached no hub
            continue
        is_same = before and (before.participant, before.purpose) == (participant, purpose)
        goes_on = purpose == Purpose.VISIT and is_same
        if before and goes_on and start_s - before.last_ping_s < patience_s:
            sittings[-1] = replace(before, last_ping_s=last_s)
        else:
            sittings.append(_Sitting(participant, purpose, start_s, last_s))
    return sittings
