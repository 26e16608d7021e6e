"""Record several hubs at once. Each reconnects by itself, and fails by itself."""

import asyncio
import itertools
from collections import deque
from collections.abc import AsyncIterator, Callable, Iterable, Mapping
from contextlib import asynccontextmanager, closing, suppress
from dataclasses import replace
from functools import partial
from pathlib import Path
from typing import Any

from footfall.capture.database import Boot, Capture, Sync
from footfall.capture.journal import Action, Mark, Statement
from footfall.capture.trials import checked
from footfall.errors import InputError, LinkError, OutputError
from footfall.model.calendar import local_zone
from footfall.model.custody import TICKS_WRAP_MS, Edge
from footfall.version import version

from .clock import Clock
from .collecting import collect
from .events import Event
from .health import Health, LinkState
from .keeper import Intent, Keeper, Owed
from .link import Link, Meeting
from .live_boot import LiveBoot
from .log_fetcher import LogFetcher
from .over_bluetooth import Bluetooth
from .scores import Scorer
from .stream import Stream
from .visit import Visit

_OWED_PATIENCE_S = 90
_MOST_DRIFT = 0.01  # of a hub's clock, even asleep; beyond it, the host's clock was set
_MOST_EVENTS = 10_000  # a slow reader loses the oldest events; the capture loses nothing
_LAST_RECORDS_S = 4.0  # the wait, on leaving a recording, for what its hubs still hold
_SCORE_PATIENCE_S = 60
_TRANSITION_LAG_S = 3.0  # by which a sitting down is sent later than a step would be


def links_to(addresses: Iterable[str]) -> list[Link]:
    bluetooth = Bluetooth()
    return [Link(address, bluetooth) for address in addresses]


class Recorder:
    def __init__(
        self,
        links: list[Link],
        path: Path,
        clock: Clock | None = None,
        participant: str = "",
        raw: bool = False,
        intent: Intent = Intent.RECORD,
        zone: str = "",
    ) -> None:
        self.health = {link.address: Health() for link in links}
        if not links or len(self.health) < len(links):
            raise InputError("name each hub once; footfall scan lists them")
        self.path, self.intent, self.zone = path, intent, zone
        self.clock = clock.afresh() if clock else Clock()
        self._links = links
        self._events: deque[Event] = deque(maxlen=_MOST_EVENTS)
        self._stirred = asyncio.Event()
        self.visit, self._raw = Visit(str(participant or "").strip()), raw
        self.course_m: float | None = None  # for each trial that is started without one
        self.listeners: list[Callable[[Event], None]] = []  # each hears every event at once
        self.met_s: dict[str, float] = {}  # when each hub's custody was settled
        self.settled: list[Path] = []  # other captures, which got what the hubs held for them
        self._started_s = self.clock()
        self._tasks: dict[str, asyncio.Task[None]] = {}
        self._has_finished = False
        self._boots: dict[str, Boot] = {}  # each hub's latest
        self._wanted_s: dict[str, float] = {}

    @asynccontextmanager
    async def running(self) -> AsyncIterator["Recorder"]:
        with closing(Capture(self.path, writing=True)) as capture:
            self._open(capture)
            for link in self._links:
                self.add_hub(link)
            try:
                yield self
                await self.finish(_LAST_RECORDS_S)
            finally:
                tasks = [*self._tasks.values(), *self.scorer.tasks]
                for task in tasks:
                    task.cancel()
                with suppress(OutputError):
                    self._mark_end(self.clock())
                    self._mark_fetched()
                await asyncio.wait(tasks)
            self.raise_failure()

    def _open(self, capture: Capture) -> None:
        participant, journal = self.visit.participant, capture.journal
        if participant and journal.participant not in ("", participant):
            raise OutputError(
                f"{self.path} is of the participant {journal.participant}, not {participant}. "
                "It is left as it is: record to another file"
            )
        capture.prepare()
        self.capture, self.visit = capture, Visit(participant, journal)
        self.keeper = Keeper(capture, self.intent, participant, self.clock)
        # Within a capture, time never runs backwards.
        self.clock.shift(max(0, max(journal.ended_s, capture.heard_s()) - self.clock()))
        self._started_s = self.clock()
        self.scorer = Scorer(capture, self.visit, self._started_s, self._fetch_trial, self._tell)
        is_visit = self.intent == Intent.RECORD
        self._mark(Action.RECORD if is_visit else Action.COLLECT, participant)
        self._mark(Action.VERSION, version())
        if self._raw:
            self._mark(Action.RAW)
        if zone := self.zone or (local_zone() if is_visit else ""):
            self._mark(Action.ZONE, zone)

    def add_hub(self, link: Link) -> None:
        """Record one more, such as a spare."""
        health = self.health.setdefault(link.address, Health())
        health.refusal = None
        self.keeper.forget(health.name)
        health.on_report = partial(self._tell_of_link, link.address)
        self._wanted_s[link.address] = self.clock()
        task = self._tasks[link.address] = asyncio.create_task(self._follow(link, health))
        task.add_done_callback(lambda _: self._stirred.set())

    def release(self, address: str, time_s: float | None = None) -> None:
        """End a hub's part in the visit. What it saw until then is still fetched."""
        self.keeper.release(self.health[address].name, time_s or self.clock())

    def leave_unfinished(self) -> None:
        """Stop as if killed, so that the visit can be resumed."""
        self._has_finished, self._ended_s = True, self.clock()

    async def finish(self, patience_s: float, ended_s: float | None = None) -> None:
        """End the recording, and wait up to so long for what the hubs detected before that."""
        if not self._has_finished:
            self._mark_end(ended_s or self.clock())
            await self._fetched(self._ended_s, patience_s)
            if self.scorer.tasks:
                await asyncio.wait(self.scorer.tasks, timeout=patience_s)

    @property
    def behind(self) -> list[Health]:
        """The hubs that may still hold something from before the recording's end."""
        return self._behind(self._ended_s if self._has_finished else self.clock())

    def _behind(self, time_s: float) -> list[Health]:
        return [
            health
            for health in self.health.values()
            if (custody := self.visit.journal.last_custody(health.name))
            and health.connections
            and health.fetched_s < min(time_s, custody.until_s)
        ]

    async def _fetched(self, time_s: float, patience_s: float) -> None:
        with suppress(TimeoutError):
            async with asyncio.timeout(patience_s):
                while any(health.state != LinkState.FAILED for health in self._behind(time_s)):
                    await asyncio.sleep(0.1)

    def _mark_end(self, ended_s: float) -> None:
        if not self._has_finished:
            self._has_finished, self._ended_s = True, ended_s
            self.stop_trial()
            absent = [address for address, health in self.health.items() if not health.connections]
            if self.intent == Intent.RECORD:
                for custody in self.visit.journal.custodies:
                    self.keeper.release(custody.hub, ended_s)
            self.capture.add_marks(Mark(ended_s, Action.END, " ".join(absent)))

    def _mark_fetched(self, *addresses: str) -> None:
        for address in addresses or self._boots:
            if address in self._boots and (fetched_s := self.health[address].fetched_s):
                self.capture.add_marks(
                    Mark(fetched_s, Action.FETCHED, str(self._boots[address].id))
                )

    async def _fetch_trial(self, end_s: float) -> None:
        has_back = any(health.site == "lower_back" for health in self.health.values())
        await self._fetched(end_s + _TRANSITION_LAG_S * has_back, _SCORE_PATIENCE_S)
        self._mark_fetched()

    def add_marks(self, *marks: Mark) -> None:
        self.capture.add_marks(*marks)
        self._follow_trials(marks[0].time_s, "")

    @property
    def elapsed_s(self) -> float:
        return self.clock() - self._started_s

    def start_trial(
        self,
        name: str = "",
        *,
        course_m: float | None = None,
        condition: str = "",
        practice: bool = False,
    ) -> None:
        """Start a trial, and end any that is running. One without a name gets its number."""
        said = {"course_m": course_m or self.course_m, "condition": condition, "practice": practice}
        self.start_declared(name, self.clock(), {key: said[key] for key in said if said[key]})

    def start_declared(self, name: str, time_s: float, said: Mapping[str, Any]) -> None:
        declared = [Statement(time_s, checked(said), time_s).mark] if said else []
        self.add_marks(Mark(time_s, Action.START, str(name).strip()), *declared)

    def declare_person(self, said: Mapping[str, Any]) -> None:
        """Fields of a `Person`. Those that are None stay as they were."""
        if said := {key: value for key, value in checked(said).items() if value is not None}:
            self.add_marks(Statement(self.clock(), said).mark)

    def stop_trial(self) -> None:
        if self.visit.running:
            self._mark(Action.STOP)

    def name_trial(self, name: str) -> None:
        """Rename the trial that is running, or else the last one."""
        self._mark(Action.NAME, name)

    def note(self, text: str) -> None:
        self._mark(Action.NOTE, text)

    def blink(self, hub: str) -> None:
        """Make a hub blink. `hub` is its name, its address or its site."""
        found = [h for address, h in self.health.items() if hub in (address, h.name, h.site)]
        if not found:
            raise InputError(f"{hub} is not among the hubs being recorded")
        for health in found:
            health.wants_blink = True

    def _mark(self, action: Action, text: str = "") -> None:
        self.add_marks(Mark(self.clock(), action, str(text).strip()))

    def _follow_trials(self, time_s: float, hub: str) -> None:
        self._tell(*self.visit.update(time_s, hub))
        self.scorer.begin()

    def __aiter__(self) -> "Recorder":
        return self

    async def __anext__(self) -> Event:
        while not self._events:
            self.raise_failure()
            await self._stirred.wait()
            self._stirred.clear()
        return self._events.popleft()

    def raise_failure(self) -> None:
        for task in self._tasks.values():
            if task.done() and not task.cancelled() and (error := task.exception()):
                raise error
        refusals = [health.refusal for health in self.health.values() if health.refusal]
        if len(refusals) == len(self.health):
            raise LinkError("; ".join(dict.fromkeys(map(str, refusals))), refusals[0].plainly)

    async def _follow(self, link: Link, health: Health) -> None:
        live: dict[int, LiveBoot] = {}
        while True:
            fetcher = LogFetcher(self.capture, self.clock)
            talk = partial(self._converse, link.address, live, fetcher)
            try:
                return await link.follow(talk, health, self.clock)
            except Owed as debt:
                try:
                    await self._settle(link, health, debt)
                except LinkError as error:
                    return health.refuse(error)

    async def _settle(self, link: Link, health: Health, debt: Owed) -> None:
        """Give the hub's last wearer what it still holds of theirs."""

        def show_progress() -> None:
            health.log_progress = theirs.health[link.address].log_progress

        theirs = Recorder([link], debt.path, self.clock, intent=debt.intent)
        link.hand_on()
        health.report(LinkState.CONNECTING, "fetching what it holds of its last wearer")
        async with theirs.running():
            if await collect(theirs, _OWED_PATIENCE_S, show_progress):
                raise LinkError(f"{health.name} could not be emptied into its last wearer's record")
        self.settled.append(debt.path)
        self._wanted_s[link.address] = self.clock()

    def _keep_the_hubs_time(self, meeting: Meeting) -> Meeting:
        """If the host's clock was set since this capture last met the hub, go on as before."""
        boots = (b for b in self.capture.boots() if b.settings["boot"] == meeting.status.boot)
        sync = next((self.capture.last_sync(boot) for boot in boots), None)
        if self._boots or not sync:
            return meeting
        expected = Edge(sync[0], ticks_ms=sync[1]).moved_to(meeting.moment.unix_s)
        half = TICKS_WRAP_MS // 2
        behind_s = (
            (meeting.status.ticks_ms - expected.ticks_ms + half) % TICKS_WRAP_MS - half
        ) / 1000
        if abs(behind_s) < 1 + _MOST_DRIFT * (meeting.moment.unix_s - sync[0]):
            return meeting
        self.clock.shift(behind_s)
        self._started_s += behind_s
        self._wanted_s = {address: s + behind_s for address, s in self._wanted_s.items()}
        return replace(
            meeting, moment=replace(meeting.moment, unix_s=meeting.moment.unix_s + behind_s)
        )

    async def _converse(
        self, address: str, live: dict[int, LiveBoot], fetcher: LogFetcher, meeting: Meeting
    ) -> None:
        capture, health, meeting = (
            self.capture,
            self.health[address],
            self._keep_the_hubs_time(meeting),
        )
        if not (self._has_finished and self.intent == Intent.RECORD):
            self.keeper.meet(meeting, self._wanted_s[address])
        self.met_s.setdefault(address, self.clock())
        boot = capture.add_boot(meeting.settings)
        if self._boots.get(address, boot).id != boot.id:  # it has restarted
            self._mark_fetched(address)
            health.fetched_s, health.note, health.last_sync = 0, None, None
        self._boots[address] = boot
        health.connections += 1
        fetcher.resume(boot, lambda note: self.keeper.meet_note(note, meeting))
        remarks = _remarks(meeting.settings)
        health.report(LinkState.RECORDING, "; ".join(remarks))
        if boot.id not in live:
            live.clear()
            live[boot.id] = LiveBoot(capture, boot, self._raw)
        its_own = live[boot.id]

        def stored(packets: list[bytes], syncs: list[Sync]) -> None:
            self.scorer.bookmarks.add(self.clock(), boot.id, capture.next_number(boot))
            self._tell(*its_own.events(packets, syncs, self.clock()))
            for pressed in its_own.take_presses():
                if pressed.time_s > self._wanted_s[address]:
                    self.visit.pressed.append(pressed)
                    self._follow_trials(pressed.time_s, boot.hub)

        def ailing(detail: str) -> None:
            health.report(LinkState.RECORDING, "; ".join(filter(None, [detail, *remarks])))

        stream = Stream(
            meeting.channel, capture, boot, health, self.clock, its_own.collector, fetcher
        )
        await stream.run(stored, ailing)

    def boot_of(self, address: str) -> int:
        return self._boots[address].settings["boot"]

    def _tell_of_link(self, address: str, is_news: bool) -> None:
        if is_news:
            health = self.health[address]
            values = {"state": health.state.value, "detail": health.detail}
            hub, now_s = health.name or address, self.clock()
            self._tell(Event(kind="link", hub=hub, site=health.site, time_s=now_s, values=values))

    def _tell(self, *events: Event) -> None:
        for listener, event in itertools.product(self.listeners, events):
            listener(event)
        self._events += events
        self._stirred.set()


def _remarks(settings: Mapping[str, Any]) -> list[str]:
    remarks = ["its link is open: anyone in range can read it"] * (settings["link"] == "open")
    if fault := (settings.get("fault") or "").strip():
        when = (
            "it restarted after a fault" if settings["reset"] == "fault" else "it once had a fault"
        )
        remarks.append(f"{when}: {fault.splitlines()[-1]}")
    return remarks
