"""Write down who has a hub, before anything is fetched from it."""

from collections.abc import Iterator
from contextlib import closing, suppress
from dataclasses import replace
from enum import Enum, auto
from pathlib import Path
from typing import NamedTuple

import numpy as np

from footfall.capture.clock import fit_timeline
from footfall.capture.database import Capture
from footfall.capture.excerpt import CONTEXT_PACKETS
from footfall.capture.journal import Action, Mark, custody_mark
from footfall.errors import FootfallError, LinkError
from footfall.model.custody import SAME_VISIT_S, Custody, Edge, Purpose
from footfall.model.records import Run

from .clock import Clock
from .link import Meeting
from .wear import WearNote

_RESTART_S = 60  # a recorder that is back within this, to the same hub, was only interrupted
_SLACK_S = 0.25


class Intent(Enum):
    RECORD = auto()  # a visit
    COLLECT = auto()  # fetch, and leave the hub with whoever has it
    END_WEEK = auto()
    START_WEEK = auto()


class Owed(Exception):
    """The hub holds walking that belongs in another capture, which must have it first."""

    def __init__(self, path: Path, intent: Intent) -> None:
        self.path, self.intent = path, intent


class _Neighbour(NamedTuple):
    """A custody in another capture of the same folder."""

    path: Path
    custody: Custody
    fetched_s: float


class Keeper:
    """Keeps the custodies of one recording or collection."""

    def __init__(self, capture: Capture, intent: Intent, participant: str, clock: Clock) -> None:
        self._capture, self._journal, self._clock = capture, capture.journal, clock
        self._intent, self._participant = intent, participant
        self._taken: dict[str, float] = {}  # by hub, `taken_s` of the custody that this one began
        self._met: dict[str, Edge] = {}  # each hub's latest meeting
        self._first_met: dict[str, Edge] = {}
        self._settled: set[tuple[Path, str]] = set()
        self._session: int | None = None

    def meet(self, meeting: Meeting, wanted_s: float) -> None:
        """`wanted_s` is since when this recording has wanted the hub. May raise `Owed`."""
        hub = meeting.hub
        self._met[hub] = meeting.moment
        is_simulated = bool(meeting.settings.get("simulated"))
        if self._journal.held and is_simulated != self._journal.is_simulated:
            raise LinkError("simulated and real hubs cannot share one record")
        if hub in self._first_met:
            return
        neighbours = sorted(self._neighbours(hub), key=lambda other: other.custody.taken_s)
        if stored := meeting.settings.get("wear"):
            self._honour(WearNote.from_hub(stored), meeting, neighbours)
        last = self._journal.last_custody(hub)
        latest = next((n for n in neighbours[::-1] if not n.custody.is_void), None)
        if latest and last and latest.custody.taken_s <= last.taken_s:
            latest = None
        if latest and _is_owed(latest, meeting):
            self._owe(latest.path, hub, Intent.COLLECT)
        self._first_met[hub] = meeting.moment
        if self._intent == Intent.RECORD:
            self._begin_visit(meeting, wanted_s, was_elsewhere=latest is not None)
            return
        is_known = stored or any(name == hub for name, _ in self._journal.held)
        if self._intent != Intent.START_WEEK and not is_known:
            # It has no wear period, so all that it holds is of whoever the collection names.
            self._store(replace(self._new(meeting, Purpose.WEEK, self._clock()), since=None))
        if self._intent != Intent.COLLECT:
            self._end_week(hub)
        if self._intent == Intent.START_WEEK:
            # It counts only once the hub has taken its note, so an interruption leaves it true.
            week = replace(self._new(meeting, Purpose.WEEK, self._clock()), is_void=True)
            self._taken[hub] = week.taken_s
            self._store(week)

    def meet_note(self, note: WearNote, meeting: Meeting) -> None:
        """For a note in the hub's log. The first firmware that had a log kept it only there."""
        if "wear" not in meeting.settings:
            self._honour(note, meeting, list(self._neighbours(meeting.hub)))
            if self._intent == Intent.END_WEEK:
                self._end_week(meeting.hub)

    def _honour(self, note: WearNote, meeting: Meeting, neighbours: list[_Neighbour]) -> None:
        hub, journal = meeting.hub, self._journal
        for other in journal.custodies:
            is_a_week = (other.hub, other.purpose) == (hub, Purpose.WEEK)
            if is_a_week and other.taken_s != note.since and not other.until:
                # The hub has been handed on since, so this one has had all that it will get.
                until_s = min(note.since, self._capture.fetched_s(hub) or note.since)
                self._store(replace(other, until=Edge(until_s), is_cut_short=True))
        if known := journal.held.get((hub, note.since)):
            until = known.until or (Edge(note.until) if note.until else None)
            self._store(replace(known, is_void=False, until=until))
            return
        if note.until:
            return
        wearer = note.participant
        theirs = [other.path for other in neighbours if other.custody.taken_s == note.since]
        if self._intent == Intent.START_WEEK and theirs:
            self._owe(theirs[0], hub, Intent.END_WEEK)
        owner = self._participant or journal.participant
        # A capture with no name may become the wearer's, but not by a visit with a live hub.
        may_adopt = not owner and (self._intent != Intent.RECORD or meeting.settings.get("home"))
        if self._intent == Intent.START_WEEK or not (owner == wearer or may_adopt):
            raise LinkError(
                f"{hub} holds the wear period of {wearer}, which has not been ended. First run "
                f"footfall collect {hub} --end, with --out the file of {wearer}",
                f"the week of {wearer} is still on this hub. Collect that first",
            )
        week = self._new(meeting, Purpose.WEEK, note.since)
        self._capture.add_marks(Mark(note.since, Action.ZONE, note.zone))
        self._store(replace(week, participant=wearer, since=note.start))

    def _owe(self, path: Path, hub: str, intent: Intent) -> None:
        if (path, hub) not in self._settled:
            self._settled.add((path, hub))
            raise Owed(path, intent)

    def _begin_visit(self, meeting: Meeting, wanted_s: float, was_elsewhere: bool) -> None:
        capture, hub = self._capture, meeting.hub
        last = self._journal.last_custody(hub)
        if last and not last.until and last.purpose == Purpose.WEEK:
            return  # they are wearing it already
        boot = next((b for b in capture.boots() if b.settings["boot"] == meeting.status.boot), None)
        if self._session is None and (custodies := self._journal.custodies):
            away_s = wanted_s - capture.heard_s()
            patience_s = SAME_VISIT_S if self._participant else _RESTART_S if boot else 0
            is_same = self._journal.wearer(custodies[-1]) == self._participant
            if is_same and custodies[-1].purpose == Purpose.VISIT and away_s < patience_s:
                self._session = custodies[-1].session
        if last and not last.until:  # its recorder was killed
            stored = capture.next_number(boot) if boot else 0
            was_elsewhere |= meeting.status.oldest > stored and not meeting.has_log
            if last.session == self._session and not was_elsewhere:
                self._taken[hub] = last.taken_s
                return
        if self._session is None:
            cut_short(capture, self._clock())
        elif last and not last.until:
            cut_short(capture, self._clock(), hub)
        visit = self._new(meeting, Purpose.VISIT, wanted_s)
        self._taken[hub] = visit.taken_s
        self._store(visit)

    def _new(self, meeting: Meeting, purpose: Purpose, since_s: float) -> Custody:
        if self._session is None:
            self._session = 1 + max((c.session for c in self._journal.custodies), default=0)
        return Custody(
            participant=self._participant,
            hub=meeting.hub,
            taken_s=round(since_s, 3),
            site=meeting.settings["detector"]["site"],
            purpose=purpose,
            session=self._session,
            since=meeting.moment.moved_to(since_s),
            is_simulated=bool(meeting.settings.get("simulated")),
        )

    def _end_week(self, hub: str) -> None:
        last = self._journal.last_custody(hub)
        if last and last.purpose == Purpose.WEEK and not last.until:
            self._store(replace(last, until=self._first_met[hub]))

    def forget(self, hub: str) -> None:
        """Its next meeting begins a new custody, as when a hub that was set aside is used again."""
        self._first_met.pop(hub, None)

    def week_begun(self, hub: str) -> Custody:
        return self._journal.held[hub, self._taken[hub]]

    def confirm_week(self, hub: str) -> None:
        self._store(replace(self.week_begun(hub), is_void=False))

    def release(self, hub: str, time_s: float) -> None:
        """End this hub's part in the visit, whether or not it can be reached."""
        visit = self._journal.last_custody(hub)
        if not visit or visit.purpose != Purpose.VISIT or visit.until:
            return
        if hub in self._first_met:
            self._store(replace(visit, until=self._met[hub].moved_to(time_s)))
        else:  # an earlier recorder had it, and this one never reached it
            cut_short(self._capture, time_s, hub)

    def _store(self, custody: Custody) -> None:
        if self._journal.held.get((custody.hub, custody.taken_s)) != custody:
            self._capture.add_marks(custody_mark(self._clock(), custody))

    def _neighbours(self, hub: str) -> Iterator[_Neighbour]:
        for path in self._capture.path.parent.glob("*.db"):
            if path.name != self._capture.path.name:
                with suppress(FootfallError), closing(Capture(path)) as other:
                    for custody in other.journal.held.values():
                        if custody.hub == hub:
                            yield _Neighbour(path, custody, other.fetched_s(hub))


def _is_owed(last: _Neighbour, meeting: Meeting) -> bool:
    """Whether the hub may still hold the end of its last wearer's walking."""
    until = last.custody.until
    if not until or last.custody.is_cut_short or last.fetched_s > until.unix_s - _SLACK_S:
        return False
    return until.boot == meeting.status.boot or meeting.has_log


def cut_short(capture: Capture, now_s: float, hub: str | None = None) -> None:
    """End a visit that broke off, at the last that it stored. Who had its hubs next is unknown."""
    for custody in capture.journal.custodies:
        if custody.purpose == Purpose.VISIT and not custody.until and hub in (None, custody.hub):
            until = _last_stored(capture, custody.hub) or custody.since
            if until and until.unix_s < custody.since_s:
                until = custody.since
            ended = replace(custody, until=until, is_cut_short=True)
            capture.add_marks(custody_mark(now_s, ended))


def _last_stored(capture: Capture, hub: str) -> Edge | None:
    pinged = [(sync, b) for b in capture.boots() if b.hub == hub and (sync := capture.last_sync(b))]
    if not pinged:
        return None
    sync, boot = max(pinged, key=lambda pair: pair[0])
    run, pinged_at = Run(boot.config, boot.version), Edge(sync[0], boot.settings["boot"], sync[1])
    for _, packet in capture.packets(boot, max(0, capture.next_number(boot) - CONTEXT_PACKETS)):
        run.add(packet)
    fitted = fit_timeline(run, [sync])
    return pinged_at.moved_to(fitted[0](np.array([run.newest + 1]))[0]) if fitted else pinged_at
