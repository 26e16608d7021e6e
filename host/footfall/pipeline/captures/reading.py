"""The first step, for a capture: its hubs' records on one clock, and what it was told."""

import itertools
from collections.abc import Mapping
from contextlib import closing
from dataclasses import dataclass, fields, replace
from functools import partial
from pathlib import Path
from typing import Any

from footfall.capture.corrections import corrections_in_words
from footfall.capture.database import Capture
from footfall.capture.excerpt import Excerpt
from footfall.capture.journal import Journal
from footfall.capture.trials import pin_marks, trials_of
from footfall.errors import InputError
from footfall.model.custody import Custody, Purpose
from footfall.model.doubts import Code
from footfall.model.notes import Notes
from footfall.model.periods import Session
from footfall.options import READING, Options, flag
from footfall.output.text import counted, duration
from footfall.pipeline.findings import Declared
from footfall_edge.link import layout, packets

from .dating import place_unseen
from .hub_runs import HubRun, load_hub_runs
from .keeping import in_custody
from .spares import worn_in_turn


@dataclass(frozen=True)
class CaptureContents:
    path: Path
    hub_runs: list[HubRun]  # what counts, in order of time
    held: list[HubRun]  # what lies inside a custody, which is the same unless more was asked for
    journal: Journal
    declared: Declared


def read(path: Path, options: Options, notes: Notes) -> CaptureContents:
    for given in (options, *map(options.at, options.per_site or {})):
        for option in fields(Options):
            if option.metadata["group"] == READING and getattr(given, option.name):
                raise InputError(
                    f"{flag(option.name)} is for files of samples; a capture has packets"
                )
    with closing(Capture(path)) as capture:
        contents = contents_of(capture, options, notes)
        note_damage(capture, notes)
        if not contents.hub_runs and (capture.damage.total() or capture.missing_bytes):
            raise InputError(f"{path} is damaged, and nothing in it can be used")
    if not contents.hub_runs:
        cause = "it holds no packets yet from while anyone had its hubs"
        notes.doubt(Code.NO_WALKING, cause, source=str(path))
    return contents


def read_excerpt(path: Path, bookmarks: Mapping[int, int], notes: Notes) -> CaptureContents:
    """Of the session that is being recorded."""
    with closing(Excerpt(path, bookmarks)) as capture:
        session = max((custody.session for custody in capture.journal.custodies), default=None)
        contents = contents_of(capture, Options(session=session), notes)
    if not contents.hub_runs:
        raise InputError(f"{path} holds no packets yet")
    return contents


def dated_runs(capture: Capture, notes: Notes) -> list[HubRun]:
    """All that the hubs sent, whoever had them."""
    hub_runs = load_hub_runs(capture, notes)
    place_unseen(hub_runs, capture.journal)
    return hub_runs


def contents_of(
    capture: Capture, options: Options, notes: Notes, merges_anyone: bool = False
) -> CaptureContents:
    """`merges_anyone` is for a reader that works out no figures."""
    journal, every_run = capture.journal, dated_runs(capture, notes)
    if options.participant and journal.participant not in ("", options.participant):
        raise InputError(
            f"{capture.path} is of the participant {journal.participant}, not "
            f"{options.participant}. If the capture is wrong, use footfall correct --participant"
        )
    custodies = _of_session(journal.custodies, options.session)
    held = hub_runs = worn_in_turn(in_custody(every_run, custodies), notes)
    if not (merges_anyone or options.participant):
        _refuse_strangers(journal, held)
    if not options.skip_earlier:
        hub_runs = worn_in_turn(in_custody(every_run, _widened(journal, custodies)), notes)
    elif not options.session and (outside := _walking(every_run) - _walking(held)):
        notes.assume(
            f"what the hubs saw while they were not this participant's is left out "
            f"({counted(outside, 'record')} of walking)"
        )
    _note_mishaps(hub_runs, notes)
    # Times keep one zero whatever is asked for: a visit's first sample, or the start of a week.
    counted_from = every_run if journal.purpose == Purpose.VISIT else hub_runs
    zero_s = min((run.start_s for run in counted_from), default=0)
    declared = _declared(journal, hub_runs, held, zero_s, notes)
    return CaptureContents(capture.path, hub_runs, held, journal, declared)


def _walking(hub_runs: list[HubRun]) -> int:
    return sum(len(run.walked_s) for run in hub_runs)


def _of_session(custodies: list[Custody], session: int | None) -> list[Custody]:
    if session and session > (count := max((c.session for c in custodies), default=0)):
        raise InputError(f"--session is too high: there are {count}")
    return [custody for custody in custodies if session in (None, custody.session)]


def _refuse_strangers(journal: Journal, held: list[HubRun]) -> None:
    """Sessions are of one person only if each of them names that person."""
    walked = [run.custody for run in held if run.custody and len(run.walked_s)]
    wearers = {custody.session: journal.wearer(custody) for custody in walked}
    if len(wearers) > 1 and (len(set(wearers.values())) > 1 or not all(wearers.values())):
        listed = "; ".join(f"{n}: {name or 'no name'}" for n, name in sorted(wearers.items()))
        raise InputError(
            f"it holds {len(wearers)} sessions, which may be of different people ({listed}). "
            f"Give --session {max(wearers)} for the last alone, or --participant if all are of "
            "one person"
        )


def _widened(journal: Journal, wanted: list[Custody]) -> list[Custody]:
    """Each takes in what its hub brought along, and the last what came after it."""
    widened = []
    for custody in wanted or journal.held.values():
        rivals = [other for other in journal.custodies if other.site == custody.site]
        before = [other for other in rivals if other.until_s <= custody.since_s]
        own = [other.until for other in before if other.hub == custody.hub]
        since = own[-1] if own else custody.since if before else None
        is_last = all(other.until_s <= custody.until_s for other in rivals)
        widened.append(replace(custody, since=since, until=None if is_last else custody.until))
    return widened


def _note_mishaps(hub_runs: list[HubRun], notes: Notes) -> None:
    if most_s := max((abs(shift_s) for run in hub_runs for shift_s in run.shifts_s), default=0):
        notes.assume(
            "a hub restarted more than once with no host near. What it saw in between is placed "
            f"by what came before and after, to within {duration(most_s)}"
        )
    for run in hub_runs:
        hub, settings = run.boot.hub, run.boot.settings
        doubt = partial(notes.doubt, Code.HUB_FAULT, site=run.site)
        if fault := (settings.get("fault") or "").strip():
            doubt(f"{hub} has had a fault: {fault.splitlines()[-1]}")
        if settings.get("reset") == "brownout":
            doubt(f"{hub} was restarted by a dip in its supply, or by its reset line")
        last_mv = run.run.records(layout.BATTERY)["millivolts"][-1:]
        if any(0 < millivolts < packets.EMPTY_MV for millivolts in last_mv):
            doubt(f"the battery of {hub} ran out, and it switched itself off")


def _declared(
    journal: Journal, hub_runs: list[HubRun], held: list[HubRun], zero_s: float, notes: Notes
) -> Declared:
    pressed = (mark for run in hub_runs if run.is_dated for mark in pin_marks(run.run))
    trial_marks, sessions = [*journal.trial_marks, *pressed], []
    in_order = sorted(
        ((run.custody.session, run) for run in held if run.custody), key=lambda p: p[0]
    )
    for number, pairs in itertools.groupby(in_order, lambda pair: pair[0]):
        runs = [run for _, run in pairs]
        wearer = journal.wearer(runs[0].custody) if runs[0].custody else ""
        end_s = max(max(run.end_s, run.fetched_s) for run in runs)
        sessions.append(Session(number, wearer, min(run.start_s for run in runs), end_s))
    details: dict[str, Any] = {
        "start_unix_s": zero_s,
        "participant": journal.participant,
        "record": journal.purpose and journal.purpose.value,
        "simulated": journal.is_simulated,
        "withdrawn": journal.person.is_withdrawn,
        "note": journal.person.note,
        "notes": [{"time_s": note.time_s - zero_s, "text": note.text} for note in journal.notes],
        "corrections": corrections_in_words(journal, trial_marks),
        "recorded_with": journal.versions,
    }
    if journal.unreached:
        notes.assume(f"the last recording never reached {journal.unreached}")
    trials, details = (
        trials_of(trial_marks, journal.statements),
        {k: v for k, v in details.items() if v},
    )
    return Declared(trials, sessions, journal.person, zero_s, details)


def note_damage(capture: Capture, notes: Notes) -> None:
    found = [
        f"{counted(count, 'row')} of its {table}" for table, count in (+capture.damage).items()
    ]
    if capture.missing_bytes:
        found.insert(
            0, f"its last {capture.missing_bytes:,} bytes are missing, as in a copy cut short"
        )
    if found or not capture.is_intact():
        notes.doubt(
            Code.DAMAGED,
            f"the capture is damaged ({', '.join(found) or 'in its structure'}). What is sound is "
            "used, so strides or trials may be missing",
            remedy="use a backup if you have one",
        )
    if capture.version == 1:
        notes.assume("the capture has format 1, in which not all damage can be detected")
