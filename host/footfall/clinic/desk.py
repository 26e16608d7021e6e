"""All that the page shows and does. Every tab is a view of this one state."""

import asyncio
from collections.abc import AsyncIterator, Coroutine, Mapping
from concurrent.futures import Executor
from contextlib import asynccontextmanager, closing, suppress
from dataclasses import replace
from pathlib import Path
from typing import Any

from footfall.bridge.correcting import Correction, correcting_marks
from footfall.bridge.keeper import cut_short
from footfall.bridge.link import Link
from footfall.bridge.recorder import Recorder
from footfall.capture.database import Capture
from footfall.capture.journal import Statement
from footfall.capture.trials import checked
from footfall.errors import FootfallError, InputError
from footfall.model.custody import SAME_VISIT_S, Purpose

from .analyses import Analyses
from .folder import Folder, Record
from .home import Home
from .hubs import Hubs
from .open_visit import OpenVisit
from .room import Room

_LAST_RECORDS_S = 20


class Desk:
    def __init__(self, folder: Folder, room: Room, worker: Executor) -> None:
        self.folder, self.room, self.hubs = folder, room, Hubs(room)
        self.home, self.analyses = Home(folder, self.hubs, room), Analyses(folder, worker)
        self._visit: OpenVisit | None = None
        self._trouble = ""  # why the last visit broke off
        self._last_visit: Path | None = None
        self._tasks: set[asyncio.Task[None]] = set()

    @asynccontextmanager
    async def running(self) -> AsyncIterator["Desk"]:
        self._spawn(self.hubs.run())
        try:
            yield self
        finally:
            if self._visit:
                self._visit.recorder.leave_unfinished()
            tasks = [*self._tasks, *(t.task for t in self.home.transfers.values() if t.task)]
            for task in tasks:
                task.cancel()
            await asyncio.gather(*tasks, return_exceptions=True)

    def _spawn(self, job: Coroutine[Any, Any, None]) -> None:
        task = asyncio.create_task(job)
        self._tasks.add(task)
        task.add_done_callback(self._tasks.discard)

    def described(self) -> dict[str, Any]:
        visit = self._visit
        state = {
            "now_s": (visit.recorder if visit else self.room).clock(),
            "hubs": self.hubs.described(visit.hubs if visit else self.hubs.ticked),
            "trouble": [text for text in (self._trouble, self.hubs.trouble) if text],
            "visit": visit and visit.described(),
        }
        if not (visit and visit.is_testing):  # which nothing may hold up, not even a large folder
            state |= {"home": self.home.described(), "unfinished": self._unfinished()}
            state["last_visit"] = self._last_visit_described()
        return state

    def _unfinished(self) -> list[dict[str, Any]]:
        return [
            {"record": record.name, "participant": record.participant}
            | {"when": record.local(record.began_s), "can_resume": self._can_resume(record)}
            for record in self.folder.records()
            if record.counts and record.open_custodies and not record.is_week
            if not (self._visit and self._visit.recorder.path == record.path)
        ]

    def _can_resume(self, record: Record) -> bool:
        is_recent = self.room.clock.afresh()() - record.heard_s < SAME_VISIT_S
        return is_recent and record.journal.is_simulated == self.room.is_simulated

    def _last_visit_described(self) -> dict[str, Any] | None:
        for record in self.folder.records():
            if record.path == self._last_visit:
                custodies = record.journal.custodies
                behind = {c.site for c in custodies if record.fetched_s[c.hub] < c.until_s - 1}
                lacks = [site.replace("_", " ") for site in sorted(behind)]
                return {"record": record.name, "counts": record.counts, "lacks": lacks}
        return None

    def visit(self, record: str | None = None) -> OpenVisit:
        """A tab names the visit that it shows, which may have been finished in another."""
        if not self._visit or record not in (None, self._visit.recorder.path.stem):
            raise InputError("no visit is under way" if not self._visit else "that visit is over")
        return self._visit

    def use(self, address: str, is_used: bool) -> None:
        """In a visit, a spare takes over only from a hub that has stopped."""
        link, visit = self.hubs.at(address), self._visit
        if visit and is_used and address not in visit.hubs:
            rivals = [a for a in visit.hubs if self.hubs.at(a).health.site == link.health.site]
            if any(self.hubs.is_connected(self.hubs.at(rival)) for rival in rivals):
                raise InputError(
                    "the hub that is worn there still works. Switch that one off first"
                )
            visit.swap(rivals, link)
        self.hubs.tick(address, is_used)

    def start_visit(self, participant: str, person: Mapping[str, Any], hubs: list[str]) -> None:
        self._require_no_visit()
        participant, person = self.folder.identifier(participant), checked(person)
        path = self.folder.new_path(participant, Purpose.VISIT, self.room.clock.afresh()())
        self._open(path, participant, self.hubs.chosen(hubs), person)

    def resume_visit(self, name: str) -> None:
        self._require_no_visit()
        record = self.folder.named(name)
        if record.is_week or not (record.open_custodies and self._can_resume(record)):
            raise InputError("that visit can no longer be resumed")
        links = [self.hubs.named(custody.hub) for custody in record.open_custodies]
        self._open(record.path, record.participant, links, {})

    def close_visit(self, name: str) -> None:
        """One that broke off, and is not to be resumed."""
        if self._visit and self._visit.recorder.path.stem == name:
            raise InputError("that visit is under way")
        with closing(Capture(self.folder.named(name).path, writing=True)) as capture:
            capture.prepare()
            cut_short(capture, self.room.clock.afresh()())

    def _require_no_visit(self) -> None:
        if self._visit:
            raise InputError("a visit is already under way. Finish it first")

    def _open(
        self, path: Path, participant: str, links: list[Link], person: Mapping[str, Any]
    ) -> None:
        recorder = Recorder(links, path, self.room.clock, participant)
        self._visit, self._trouble, self._last_visit = OpenVisit(recorder, self.room), "", None
        self._spawn(self._hold(self._visit, person))

    async def _hold(self, visit: OpenVisit, person: Mapping[str, Any]) -> None:
        recorder = visit.recorder
        try:
            async with recorder.running():
                recorder.declare_person(person)
                recorder.scorer.begin(earlier_too=True)
                self._spawn(self._recall(visit))
                await visit.attend()
                await recorder.finish(_LAST_RECORDS_S)
                if not (recorder.visit.trials or recorder.visit.journal.person.note):
                    withdrawal = Statement(recorder.clock(), {"is_withdrawn": True}, None, True)
                    recorder.add_marks(withdrawal.mark)
        except FootfallError as error:
            self._trouble = f"The visit has stopped: {error.plainly}. What was stored is safe."
        finally:
            self._visit, self._last_visit = None, recorder.path

    async def _recall(self, visit: OpenVisit) -> None:
        earlier = []
        for record in self.folder.visits(
            visit.recorder.visit.journal.participant, self.room.is_simulated
        ):
            if record.path != visit.recorder.path:
                with suppress(FootfallError):  # its own record will say what is wrong with it
                    earlier.append(
                        (record.local(record.began_s), await self.analyses.analysed(record))
                    )
        visit.earlier = earlier

    def dismiss(self) -> None:
        self._trouble, self._last_visit = "", None

    async def correct(self, name: str, correction: Correction) -> None:
        path, said = self.folder.named(name).path, dict(correction.of_record)
        if "participant" in said:
            said["participant"] = self.folder.identifier(said["participant"])
        correction, now_s = replace(correction, of_record=said), self.room.clock.afresh()()
        marks = await asyncio.to_thread(correcting_marks, path, correction, now_s)
        if (visit := self._visit) and visit.recorder.path == path:
            visit.recorder.add_marks(*marks)
            if said:
                visit.recorder.visit.scores.clear()
                visit.recorder.scorer.begin(earlier_too=True)
                self._spawn(self._recall(visit))
            return
        with closing(Capture(path, writing=True)) as capture:
            capture.prepare()
            capture.add_marks(*marks)
