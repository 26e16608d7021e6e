"""Fetch all that hubs hold, and leave them a note of whose week has begun or ended."""

from __future__ import annotations

import asyncio
from collections.abc import Callable
from typing import TYPE_CHECKING

from footfall.model.custody import Purpose

from .health import LinkState
from .keeper import Intent
from .wear import WearNote

if TYPE_CHECKING:
    from .recorder import Recorder

_LAST_RECORDS_S = 2


async def collect(
    recorder: Recorder, patience_s: float, tell: Callable[[], None] = lambda: None
) -> list[str]:
    """Return the hubs that were not done. It gives up after `patience_s` without any progress."""
    loop, waiting = asyncio.get_running_loop(), list(recorder.health)
    progress, deadline = None, 0.0
    while loop.time() < deadline or progress is None:
        recorder.raise_failure()
        waiting = [address for address in waiting if not _is_done(recorder, address)]
        tell()
        if all(recorder.health[address].state == LinkState.FAILED for address in waiting):
            break
        now = [
            len(waiting),
            len(recorder.met_s),
            *(h.log_progress for h in recorder.health.values()),
        ]
        if progress != now:
            progress, deadline = now, loop.time() + patience_s
        await asyncio.sleep(0.2)
    await recorder.finish(0, min(recorder.met_s.values(), default=None))
    return waiting


def _is_done(recorder: Recorder, address: str) -> bool:
    health = recorder.health[address]
    if health.note:
        if health.has_log:  # which was empty, so the hub has taken the note
            health.wear = health.note
            if recorder.intent == Intent.START_WEEK:
                recorder.keeper.confirm_week(health.name)
        return health.has_log
    if not (health.last_sync and health.is_empty):
        return False
    if health.heard_s < recorder.met_s[address] + _LAST_RECORDS_S:
        return False
    health.note = _note_for(recorder, address)
    return not health.note


def _note_for(recorder: Recorder, address: str) -> WearNote | None:
    health = recorder.health[address]
    if recorder.intent == Intent.START_WEEK and health.last_sync:
        week, (host_s, ticks_ms, round_trip_s) = (
            recorder.keeper.week_begun(health.name),
            health.last_sync,
        )
        sync = round(host_s, 4), ticks_ms, round(round_trip_s, 4)
        return WearNote(
            week.participant, week.taken_s, recorder.zone, sync, recorder.boot_of(address)
        )
    last = recorder.visit.journal.last_custody(health.name)
    is_told = health.wear and health.wear.until
    if last and last.purpose == Purpose.WEEK and last.until and not is_told:
        return WearNote(last.participant, last.taken_s, until=round(last.until_s, 3))
    return None
