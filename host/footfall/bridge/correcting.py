"""Work out the marks that correct a capture, and add them to one that is not being recorded."""

import itertools
import math
import time
from collections.abc import Iterator, Mapping, Sequence
from contextlib import closing
from dataclasses import dataclass, field, replace
from pathlib import Path
from typing import Any

from footfall.analysis.clinical.scoring import understood
from footfall.capture.database import Capture
from footfall.capture.journal import Journal, Mark, Statement, custody_mark
from footfall.capture.trials import checked, trial_marked_at
from footfall.errors import InputError
from footfall.model.calendar import local_zone, unix_time
from footfall.model.custody import Edge, Purpose
from footfall.model.notes import Notes
from footfall.model.periods import Trial
from footfall.options import Options
from footfall.output.text import duration
from footfall.pipeline.captures.hub_runs import HubRun
from footfall.pipeline.captures.keeping import in_custody
from footfall.pipeline.captures.reading import CaptureContents, contents_of, dated_runs
from footfall.pipeline.captures.spares import STRAPPING_ON_S

_SLACK_S = 1.0  # by which a typed time may lie outside its visit


@dataclass(frozen=True, kw_only=True)
class Correction:
    trial: str | float | None = None  # its name in trials.csv, or its identity
    of_trial: Mapping[str, Any] = field(default_factory=dict)  # with times as trials.csv has them
    of_record: Mapping[str, Any] = field(default_factory=dict)  # of a `Person`; or `participant`
    worn: Sequence[str] = ()  # of the hubs that walked as one site, these, in this order
    ended_s: float | None = None  # when the week ended, in Unix time
    restarts: Sequence[str] = ()  # local times


def correct(path: Path, correction: Correction) -> None:
    marks = correcting_marks(path, correction, time.time())
    with closing(Capture(path, writing=True)) as capture:
        capture.prepare()
        capture.add_marks(*marks)


def correcting_marks(path: Path, correction: Correction, now_s: float) -> list[Mark]:
    marks = []
    with closing(Capture(path)) as capture:
        journal = capture.journal
        if not journal.held:
            raise InputError(f"{path} holds nothing to correct")
        if said := checked(correction.of_record):
            if said.get("participant") == "":
                raise InputError("give the participant an identifier")
            marks.append(Statement(now_s, said, is_correction=True).mark)
        if correction.trial is not None:
            contents = contents_of(capture, Options(), Notes(), merges_anyone=True)
            marks += _of_trial(contents, correction, now_s)
        if correction.worn:
            marks += _choosing(journal, dated_runs(capture, Notes()), correction.worn, now_s)
        if correction.ended_s is not None:
            marks += _ending(journal, correction.ended_s, now_s)
        if correction.restarts:
            marks += _dating(journal, dated_runs(capture, Notes()), correction.restarts, now_s)
    return marks


def _of_trial(contents: CaptureContents, correction: Correction, now_s: float) -> Iterator[Mark]:
    trials, zero_s, wanted = contents.declared.trials, contents.declared.zero_s, correction.trial
    by_name = {trial.name: trial for trial in trials}
    trial = by_name.get(wanted) if isinstance(wanted, str) else trial_marked_at(wanted, trials)
    if not trial:
        known = ", ".join(by_name) or "none"
        raise InputError(f"{contents.path.name} has no trial {wanted!r}. Its trials are: {known}")
    changes = checked(correction.of_trial)
    changes |= {key: changes[key] + zero_s for key in ("start_s", "end_s") if key in changes}
    if "name" in changes and (known_as := understood(trial)).test:
        # What its old name said of it stays true, so that a rename changes only the name.
        kept = {name: getattr(known_as, name) for name in ("test", "condition", "practice")}
        yield Statement(now_s, kept, trial.marked_s).mark
    changed = replace(trial, **changes)
    understood(changed)  # which refuses an unknown test
    _check_fits(changed, changes, [other for other in trials if other is not trial], contents)
    if changed.start_s != trial.start_s:
        changes["starts_at_go"] = False
    yield Statement(now_s, changes, trial.marked_s, is_correction=True).mark


def _check_fits(
    trial: Trial, changes: Mapping[str, Any], others: list[Trial], contents: CaptureContents
) -> None:
    if not trial.name or trial.name in (other.name for other in others):
        raise InputError("a trial needs a name that no other trial has")
    if not changes.keys() & {"start_s", "end_s"}:
        return
    if not trial.start_s < trial.end_s:
        raise InputError("a trial must end after it starts")
    spans_s = [(s.start_s - _SLACK_S, s.end_s + _SLACK_S) for s in contents.declared.sessions]
    for key, edge in (("start_s", "start"), ("end_s", "end")):
        if key in changes and not any(first <= changes[key] <= last for first, last in spans_s):
            raise InputError(f"that {edge} is outside the visit")
    for other in others:
        if trial.start_s < other.end_s < math.inf and other.start_s < trial.end_s:
            raise InputError(f"it would overlap the trial {other.name}")


def _choosing(
    journal: Journal, hub_runs: list[HubRun], worn: Sequence[str], now_s: float
) -> Iterator[Mark]:
    """Each hub has its site until the next begins to walk. One that is not named was not worn."""
    sites = {custody.hub: custody.site for custody in journal.held.values()}
    for hub in set(worn) - sites.keys():
        raise InputError(f"there is no hub {hub} in it. Its hubs are: {', '.join(sites)}")
    for site in dict.fromkeys(sites[hub] for hub in worn):
        in_turn = [hub for hub in worn if sites[hub] == site]
        of_site = [custody for custody in journal.held.values() if custody.site == site]
        pieces, edges_s = in_custody(hub_runs, of_site), [-math.inf]
        for pair in itertools.pairwise(in_turn):
            before_s, after_s = (
                [t for run in pieces if run.boot.hub == hub for t in run.walked_s] for hub in pair
            )
            first_s = min(after_s, default=now_s)
            edges_s.append(max([first_s - STRAPPING_ON_S, *(t for t in before_s if t < first_s)]))
        spans_s = dict(zip(in_turn, itertools.pairwise([*edges_s, math.inf]), strict=True))
        for custody in of_site:
            since_s, until_s = spans_s.get(custody.hub, (-math.inf, math.inf))
            since = Edge(since_s + 0.01) if since_s > custody.since_s else custody.since
            until = Edge(until_s + 0.01) if until_s < custody.until_s else custody.until
            is_void = custody.hub not in in_turn
            yield custody_mark(now_s, replace(custody, since=since, until=until, is_void=is_void))
    yield Statement(now_s, {"worn": ", ".join(worn)}, is_correction=True).mark


def _ending(journal: Journal, ended_s: float, now_s: float) -> Iterator[Mark]:
    weeks = [custody for custody in journal.custodies if custody.purpose == Purpose.WEEK]
    if not weeks:
        raise InputError("only a week at home can be ended")
    for week in (week for week in weeks if week.session == weeks[-1].session):
        # Once it has ended, the hub may have been somebody else's, so it can only be shortened.
        if not week.since_s < ended_s <= week.until_s:
            raise InputError("that time is outside the week")
        yield custody_mark(now_s, replace(week, until=Edge(ended_s)))
    yield Statement(now_s, {"ended_s": ended_s}, is_correction=True).mark


def _dating(
    journal: Journal, hub_runs: list[HubRun], restarts: Sequence[str], now_s: float
) -> Iterator[Mark]:
    """A local time for each run that is undated and has walking in it, in order."""
    by_id = {run.boot.id: run for run in hub_runs}
    logged = [by_id[boot] for boot in journal.logged_s if boot in by_id]
    undated = [run for run in logged if not run.is_dated or run.boot.id in journal.restarts_s]
    wanting = [run for run in undated if len(run.walked_s)]
    if len(restarts) != len(wanting):
        lengths = "".join(f"; one ran for {duration(run.end_s - run.start_s)}" for run in wanting)
        raise InputError(
            f"give --restarted-at once for each undated restart. There are {len(wanting)}{lengths}"
        )
    typed = dict(zip(wanting, restarts, strict=True))
    starts_s = {run: unix_time(typed[run], journal.zone or local_zone()) for run in wanting}
    for run, written in typed.items():
        for other in hub_runs:
            is_placed = other.is_dated or other in starts_s
            if other is run or other.boot.hub != run.boot.hub or not is_placed:
                continue
            first, second = (other, run) if other in logged[: logged.index(run)] else (run, other)
            ended_s = starts_s.get(first, first.start_s) + first.end_s - first.start_s
            if ended_s > starts_s.get(second, second.start_s):
                raise InputError(
                    f"at {written}, that run of {duration(run.end_s - run.start_s)} would not fit "
                    "between those before and after it. Check the diary's date"
                )
        said = {"boot": run.boot.id, "unix_s": starts_s[run], "restarted_at": written}
        yield Statement(now_s, said, is_correction=True).mark
