"""Score a trial while its capture is still being recorded."""

import asyncio
import bisect
from collections.abc import Awaitable, Callable, Mapping
from dataclasses import replace
from pathlib import Path
from typing import Any

from footfall.capture.database import Capture
from footfall.errors import FootfallError
from footfall.model.doubts import Code
from footfall.model.notes import Notes
from footfall.model.periods import Trial
from footfall.model.tables import as_rows
from footfall.options import Options
from footfall.pipeline.analyze import results_of
from footfall.pipeline.captures import detection, reading

from .events import Event
from .visit import Visit

_APART_S = 10
_LEAD_S = 20  # of what came before a trial, which shows whether its first steps are its own


class Bookmarks:
    """How many packets of each boot had been stored by when."""

    def __init__(self, now_s: float, counts: Mapping[int, int]) -> None:
        self._counts = dict(counts)
        self._times_s, self._kept = [now_s], [dict(counts)]

    def add(self, now_s: float, boot: int, count: int) -> None:
        self._counts[boot] = count
        if now_s > self._times_s[-1] + _APART_S:
            self._times_s.append(now_s)
            self._kept.append(dict(self._counts))

    def before(self, trial: Trial) -> dict[int, int]:
        if trial.start_s < self._times_s[0]:
            return {}
        return self._kept[max(0, bisect.bisect(self._times_s, trial.start_s - _LEAD_S) - 1)]


class Scorer:
    """Scores each test of a visit in the background, once `fetch` has its last records stored."""

    def __init__(
        self,
        capture: Capture,
        visit: Visit,
        now_s: float,
        fetch: Callable[[float], Awaitable[None]],
        tell: Callable[[Event], None],
    ) -> None:
        self._path, self._visit, self._fetch, self._tell = capture.path, visit, fetch, tell
        counts = {boot.id: capture.next_number(boot) for boot in capture.boots()}
        self.bookmarks = Bookmarks(now_s, counts)
        self.tasks: list[asyncio.Task[None]] = []

    def begin(self, *, earlier_too: bool = False) -> None:
        """Begin to score the tests that have just ended; or all, as when a visit is resumed."""
        trials = self._visit.take_unscored(earlier_too)
        self.tasks += [asyncio.create_task(self._score(trial)) for trial in trials]

    @property
    def is_busy(self) -> bool:
        return not all(task.done() for task in self.tasks)

    async def _score(self, trial: Trial) -> None:
        await self._fetch(trial.end_s)
        bookmarks = self.bookmarks.before(trial)
        if values := await asyncio.to_thread(live_score, self._path, trial, bookmarks):
            self._tell(self._visit.add_score(trial, values))


def live_score(capture: Path, trial: Trial, bookmarks: Mapping[int, int]) -> dict[str, Any] | None:
    """Its row of trials.csv and its `warnings`, by the analysis that will be run afterwards."""
    options, notes = Options(), Notes()
    try:
        contents = reading.read_excerpt(capture, bookmarks, notes)
        named = contents.declared.trials
        own = sorted(named, key=lambda other: abs(other.marked_s - trial.marked_s))[:1]
        contents = replace(contents, declared=replace(contents.declared, trials=own))
        results = results_of(detection.detect(contents, options, notes), options, notes)
    except FootfallError:
        return None  # it is no reason to stop recording, and `analyze` will name the cause
    for row in as_rows(results.trials):
        # The rest of the excerpt has gaps of its own making. One in the trial is among its flags.
        doubts = [doubt for doubt in notes.doubts if doubt.code not in (Code.GAP, Code.NO_WALKING)]
        row |= {"warnings": [d.sentence for d in doubts], "doubts": [d.as_stored() for d in doubts]}
        return row if row["test"] else None
    return None
