"""Where the home hubs are; and sending one out, or collecting it."""

import asyncio
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from footfall.bridge.collecting import collect
from footfall.bridge.health import LinkState
from footfall.bridge.keeper import Intent
from footfall.bridge.link import Link
from footfall.bridge.recorder import Recorder
from footfall.capture.trials import checked
from footfall.errors import FootfallError, InputError, LinkError
from footfall.model.calendar import local_zone, zone_named
from footfall.model.custody import SAME_VISIT_S, Custody, Purpose

from .folder import Folder, Record
from .hubs import Hubs
from .room import Room

_PATIENCE_S = 90
_SLACK_S = 1


@dataclass
class Transfer:
    """One hub's sending or collection, as the page shows it."""

    recorder: Recorder
    task: asyncio.Task[None] | None = None
    state: str = "working"  # and then "done" or "failed"
    words: str = ""
    record: str = ""

    def described(self) -> dict[str, Any]:
        (health,), words = self.recorder.health.values(), self.words
        fetched, size = health.log_progress
        if self.state == "working":
            is_reached = size or health.state == LinkState.RECORDING
            words = "Keep it near this computer." if is_reached else "Press the hub's front button."
        progress = fetched / size if size else None
        return {"state": self.state, "words": words, "progress": progress, "record": self.record}


class Home:
    def __init__(self, folder: Folder, hubs: Hubs, room: Room) -> None:
        self._folder, self._hubs, self._room = folder, hubs, room
        self.transfers: dict[str, Transfer] = {}  # by hub

    def _last_weeks(self) -> dict[str, tuple[Record, Custody]]:
        """By hub. A withdrawn record still says where its hub is."""
        weeks = [
            (record, custody)
            for record in self._folder.records()
            for custody in record.journal.custodies
            if custody.purpose == Purpose.WEEK and custody.is_simulated == self._room.is_simulated
        ]
        return {c.hub: (record, c) for record, c in sorted(weeks, key=lambda pair: pair[1].taken_s)}

    def described(self) -> list[dict[str, Any]]:
        """The folder knows of hubs that are far away, and a hub of a week begun elsewhere."""
        hubs: dict[str, dict[str, Any]] = {}
        for name, (record, week) in self._last_weeks().items():
            is_fetched = record.fetched_s[name] > week.until_s - _SLACK_S or week.is_cut_short
            hubs[name] = {
                "name": name,
                "site": week.site.replace("_", " "),
                "wearer": record.participant or "somebody",
                "since": record.local(week.taken_s or record.began_s),
                "until": week.until and record.local(week.until_s),
                "holds_their_week": not is_fetched,
                "record": record.name,
            }
        for card in self._hubs.described(()):
            if card["is_home"]:
                wear = self._hubs.at(card["address"]).health.wear
                known = hubs.setdefault(card["name"], {"name": card["name"], "site": card["site"]})
                known |= {name: card[name] for name in ("address", "battery_pct", "advice")}
                if wear and not wear.until and not self._holding(card["name"], wear.since):
                    known |= {"wearer": wear.participant, "holds_their_week": True}
                    known |= dict.fromkeys(("since", "until", "record"))
        for name, transfer in self.transfers.items():
            hubs.setdefault(name, {"name": name, "site": ""})["transfer"] = transfer.described()
        return [hubs[name] for name in sorted(hubs)]

    def _holding(self, hub: str, taken_s: float, even_void: bool = False) -> Record | None:
        for record in self._folder.records():
            if (week := record.journal.held.get((hub, taken_s))) and (
                even_void or not week.is_void
            ):
                return record
        return None

    def send(self, hub: str, participant: str, back_height_m: float | None, zone: str) -> None:
        """`zone` is the browser's, for a computer that does not name its own."""
        link, now_s = self._link(hub), self._room.clock.afresh()()
        participant = self._folder.identifier(participant)
        if link.health.site and not link.health.is_home:
            raise InputError("this hub was not set up for home")
        if not (zone := local_zone() or zone):
            raise InputError("this computer has no time zone, so a week would have no days. Set it")
        person = checked({"back_height_m": back_height_m})
        known_m = back_height_m or self._folder.back_height_m(participant, self._room.is_simulated)
        last = self._last_weeks().get(hub)
        if (link.health.site or (last and last[1].site)) == "lower_back" and not known_m:
            raise InputError("no visit gave the back hub's height. Measure it from the floor")
        # Hubs that go out with one person together, such as both feet's, make one record.
        together = (
            record.path
            for record, week in self._last_weeks().values()
            if record.participant == participant and record.counts and not week.until
            if now_s - week.taken_s < SAME_VISIT_S
            if all(c.hub != hub and c.site != link.health.site for c in record.journal.custodies)
        )
        path = next(together, None) or self._folder.new_path(participant, Purpose.WEEK, now_s)
        self._begin(hub, path, Intent.START_WEEK, participant, str(zone_named(zone)), person)

    def collect(self, hub: str, they_keep_it: bool) -> None:
        """The hub says whose week it holds, so nobody has to choose a file."""
        wear, last = self._link(hub).health.wear, self._last_weeks().get(hub)
        if wear and not wear.until and not (last and last[1].taken_s > wear.since):
            record = self._holding(hub, wear.since, even_void=True)
            path = (
                record.path
                if record
                else self._folder.new_path(wear.participant, Purpose.WEEK, wear.since)
            )
        elif last:
            path = last[0].path
        else:
            raise InputError("this hub has not been sent home with anyone")
        self._begin(hub, path, Intent.COLLECT if they_keep_it else Intent.END_WEEK, "", "", {})

    def cancel(self, hub: str) -> None:
        """Stop waiting for it, or put away the word of how that ended."""
        if (transfer := self.transfers.get(hub)) and transfer.task and not transfer.task.done():
            transfer.task.cancel()
        self.transfers.pop(hub, None)

    def _link(self, hub: str) -> Link:
        if hub not in (known["name"] for known in self.described()):
            raise InputError("that is no hub for home")
        if hub in self.transfers and self.transfers[hub].state == "working":
            raise InputError("wait until this hub is done")
        return self._hubs.named(hub)

    def _begin(
        self,
        hub: str,
        path: Path,
        intent: Intent,
        participant: str,
        zone: str,
        person: dict[str, Any],
    ) -> None:
        link = self._hubs.named(hub)
        recorder = Recorder([link], path, self._room.clock, participant, intent=intent, zone=zone)
        transfer = self.transfers[hub] = Transfer(recorder)
        self._room.press_button(hub)
        transfer.task = asyncio.create_task(self._carry_out(transfer, person))

    async def _carry_out(self, transfer: Transfer, person: dict[str, Any]) -> None:
        recorder = transfer.recorder
        try:
            async with recorder.running():
                recorder.declare_person(person)
                if await collect(recorder, _PATIENCE_S):
                    raise LinkError("it did not answer. Nothing is lost: try again")
        except FootfallError as error:
            transfer.state, transfer.words = "failed", error.plainly
            return
        wearer = recorder.visit.journal.participant
        said = {
            Intent.START_WEEK: f"It is ready for {wearer} to wear.",
            Intent.COLLECT: f"Everything so far is stored, and {wearer} keeps the hub.",
            Intent.END_WEEK: f"Everything is stored, and the week of {wearer} has ended.",
        }
        words = [said[recorder.intent]]
        if recorder.settled:
            words.append("What it still held has gone to its last wearer's record.")
        if any(health.log_was_full for health in recorder.health.values()):
            words.append("Its memory was full, so the last days may be missing.")
        transfer.state, transfer.words = "done", " ".join(words)
        transfer.record = "" if recorder.intent == Intent.START_WEEK else recorder.path.stem
