"""Record several hubs at once. Each reconnects by itself, and fails by itself."""

import asyncio
import itertools
import os
import time
from collections import deque
from collections.abc import AsyncIterator, Callable, Iterable, Mapping
from contextlib import AbstractAsyncContextManager, asynccontextmanager, closing, suppress
from importlib.metadata import version
from pathlib import Path
from typing import Any, Protocol

from footfall.capture.database import Boot, Capture, Mark, Sync
from footfall.capture.excerpt import CONTEXT_PACKETS
from footfall.capture.marks import checked, declaring
from footfall.errors import InputError, LinkError, OutputError
from footfall.model.calendar import local_zone
from footfall.model.periods import Trial

from .channel import Channel, Interrupted
from .events import Event, LiveDecoder
from .greeting import greet
from .health import Health
from .keys import load_keys
from .log_fetcher import LogFetcher
from .over_bluetooth import Bluetooth
from .over_serial import is_serial, serial_channel
from .samples import SampleCollector
from .scores import Bookmarks, live_score
from .stream import Stream
from .visit import Visit

_Live = tuple[LiveDecoder, SampleCollector | None]
_RETRY_S = 0.5
_STALE_S = 0.5  # a contact that is any older would be a false cue
_MOST_EVENTS = 10_000  # a slow reader loses the oldest events; the capture loses nothing
_LAST_RECORDS_S = 4.0  # the wait, on leaving a recording, for what its hubs still hold
_SCORE_PATIENCE_S = 60
_TRANSITION_LAG_S = 3.0  # by which a sitting down is sent later than a step would be


def record(
    hubs: Iterable[str],
    capture: str | os.PathLike[str],
    *,
    participant: str = "",
    raw: bool = False,
) -> AbstractAsyncContextManager["Recording"]:
    """Record hubs (Bluetooth names or addresses, or serial ports) to a capture, and yield events.

        async with footfall.record(["left_foot-1a2b"], "walk.db") as events:
            events.start_trial("10 m")
            async for event in events: ...

    Iterating raises `OutputError` if the capture cannot be written, and `LinkError` once every hub
    has failed for good. One hub's failure is a "link" event. `raw` also stores the samples.
    """
    addresses = [hubs] if isinstance(hubs, str) else list(hubs)
    return Recorder(addresses, Path(capture), participant=participant, raw=raw).running()


class Recording(Protocol):
    """What `record` gives: the events, and the means to mark the capture."""

    def __aiter__(self) -> AsyncIterator[Event]: ...
    async def __anext__(self) -> Event: ...
    def start_trial(
        self,
        name: str = "",
        *,
        course_m: float | None = None,
        condition: str = "",
        practice: bool = False,
    ) -> None: ...
    def stop_trial(self) -> None: ...
    def name_trial(self, name: str) -> None: ...
    def note(self, text: str) -> None: ...
    def blink(self, hub: str) -> None: ...


class Recorder:
    def __init__(
        self,
        addresses: list[str],
        path: Path,
        bluetooth: Bluetooth | None = None,
        keys: Mapping[str, bytes] | None = None,
        clock: Callable[[], float] = time.time,
        participant: str = "",
        raw: bool = False,
        purpose: str = "record",
    ) -> None:
        """`purpose` is "record", or "collect" where nobody is walking for this recording."""
        if not addresses or len(set(addresses)) < len(addresses):
            raise InputError("name each hub once; footfall scan lists them")
        self.health = {address: Health() for address in addresses}
        self._path, self._bluetooth, self._clock = path, bluetooth or Bluetooth(), clock
        self._keys = (
            load_keys() if keys is None and not all(map(is_serial, addresses)) else keys or {}
        )
        self._events: deque[Event] = deque(maxlen=_MOST_EVENTS)
        self._stirred = asyncio.Event()
        self.visit, self._raw = Visit(str(participant or "").strip()), raw
        self.course_m: float | None = None  # for each trial that is started without one
        self.listeners: list[Callable[[Event], None]] = []  # each hears every event at once
        self._started_s = clock()
        self._tasks: list[asyncio.Task[None]] = []
        self._scoring: list[asyncio.Task[None]] = []
        self._purpose, self._has_finished = purpose, False
        self._boots: dict[str, Boot] = {}  # each hub's latest

    @asynccontextmanager
    async def running(self) -> AsyncIterator["Recorder"]:
        with closing(Capture(self._path, writing=True)) as capture:
            self._capture, self.visit = capture, Visit(self.visit.participant, capture.marks())
            if stranger := self.visit.stranger:
                raise OutputError(
                    f"{self._path} is of the participant {stranger}, not {self.visit.participant}. "
                    "It is left as it is: record to another file"
                )
            capture.prepare()
            self._started_s = self._clock()
            self._mark("record" if self._purpose == "record" else "collect", self.visit.participant)
            self._mark("version", version("footfall"))
            if self._raw:
                self._mark("raw")
            if self._purpose == "record":
                self._mark("zone", local_zone())
            counts = {boot.id: capture.next_number(boot) for boot in capture.boots()}
            self._bookmarks = Bookmarks(self._started_s, counts)
            for address in self.health:
                self.add_hub(address)
            try:
                yield self
                await self.finish(_LAST_RECORDS_S)
            finally:
                for task in (*self._tasks, *self._scoring):
                    task.cancel()
                await asyncio.wait([*self._tasks, *self._scoring])
                with suppress(OutputError):
                    self._mark_end(self._clock())
                    self._mark_fetched()
            self._raise_failure()

    def add_hub(self, address: str) -> None:
        """Record one more, such as a spare."""
        self.health.setdefault(address, Health())
        self._tasks.append(asyncio.create_task(self._follow(address, self._capture)))
        self._tasks[-1].add_done_callback(lambda _: self._stirred.set())

    async def finish(self, patience_s: float, ended_s: float | None = None) -> None:
        """End the recording, and wait up to so long for what the hubs detected before that."""
        if not self._has_finished:
            self._mark_end(ended_s or self._clock())
            await self._fetched(self._ended_s, patience_s)
            if self._scoring:
                await asyncio.wait(self._scoring, timeout=patience_s)

    @property
    def behind(self) -> list[Health]:
        """The hubs that may still hold something from before the recording's end."""
        return self._behind(self._ended_s if self._has_finished else self._clock())

    def _behind(self, time_s: float) -> list[Health]:
        return [h for h in self.health.values() if h.connections and h.fetched_s < time_s]

    async def _fetched(self, time_s: float, patience_s: float) -> None:
        with suppress(TimeoutError):
            async with asyncio.timeout(patience_s):
                while any(health.state != "failed" for health in self._behind(time_s)):
                    await asyncio.sleep(0.1)

    def _mark_end(self, ended_s: float) -> None:
        if not self._has_finished:
            self._has_finished, self._ended_s = True, ended_s
            self.stop_trial()
            absent = [address for address, health in self.health.items() if not health.connections]
            self._capture.add_mark(Mark(ended_s, "end", " ".join(absent)))

    def _mark_fetched(self, *addresses: str) -> None:
        for address in addresses or self._boots:
            if address in self._boots and (fetched_s := self.health[address].fetched_s):
                self._capture.add_mark(Mark(fetched_s, "fetched", str(self._boots[address].id)))

    async def _score(self, trial: Trial) -> None:
        has_back = any(health.site == "lower_back" for health in self.health.values())
        await self._fetched(trial.end_s + _TRANSITION_LAG_S * has_back, _SCORE_PATIENCE_S)
        self._mark_fetched()
        bookmarks = self._bookmarks.before(trial)
        if values := await asyncio.to_thread(live_score, self._path, trial, bookmarks):
            self._tell(self.visit.add_score(trial, values))

    def score(self, *, earlier_too: bool = False) -> None:
        """Begin to score the tests that have just ended; or all, as when a visit is resumed."""
        trials = self.visit.take_unscored(earlier_too)
        self._scoring += [asyncio.create_task(self._score(trial)) for trial in trials]

    @property
    def is_scoring(self) -> bool:
        return not all(task.done() for task in self._scoring)

    def marks(self) -> list[Mark]:
        """All that the capture holds, those from hubs' logs included."""
        return self._capture.marks()

    def fetched_until(self, address: str) -> float:
        """Up to when earlier recordings or collections had fetched this hub into the capture."""
        name, marks = self.health[address].name, self.visit.marks
        boots = {str(boot.id) for boot in self._capture.boots() if boot.hub == name}
        return max(
            (m.time_s for m in marks if m.action == "fetched" and m.text in boots), default=0
        )

    def begin_handover(self) -> None:
        """What the hubs hold may then be an earlier wearer's, as long as none of it is in a log."""
        self._purpose = "start"

    @property
    def now_s(self) -> float:
        return self._clock()

    def add_mark(self, mark: Mark) -> None:
        self._capture.add_mark(mark)
        self._follow_trials(mark, "")

    @property
    def elapsed_s(self) -> float:
        return self._clock() - self._started_s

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
        self.start_declared(name, self._clock(), {key: said[key] for key in said if said[key]})

    def start_declared(self, name: str, time_s: float, said: Mapping[str, Any]) -> None:
        said = checked(said)
        self.add_mark(Mark(time_s, "start", str(name).strip()))
        if said:
            self.add_mark(declaring(time_s, {"trial_s": time_s, **said}))

    def declare_person(self, said: Mapping[str, Any]) -> None:
        """Fields of a `Person`. Those that are None stay as they were."""
        if said := {key: value for key, value in checked(said).items() if value is not None}:
            self.add_mark(declaring(self._clock(), said))

    def stop_trial(self) -> None:
        if self.visit.running:
            self._mark("stop")

    def name_trial(self, name: str) -> None:
        """Rename the trial that is running, or else the last one."""
        self._mark("name", name)

    def note(self, text: str) -> None:
        self._mark("note", text)

    def blink(self, hub: str) -> None:
        """Make a hub blink. `hub` is its name, its address or its site."""
        found = [h for address, h in self.health.items() if hub in (address, h.name, h.site)]
        if not found:
            raise InputError(f"{hub} is not among the hubs being recorded")
        for health in found:
            health.wants_blink = True

    def _mark(self, action: str, text: str = "") -> None:
        self.add_mark(Mark(self._clock(), action, str(text).strip()))

    def _follow_trials(self, mark: Mark, hub: str) -> None:
        self._tell(*self.visit.add(mark, hub))
        self.score()

    def __aiter__(self) -> "Recorder":
        return self

    async def __anext__(self) -> Event:
        while not self._events:
            self._raise_failure()
            await self._stirred.wait()
            self._stirred.clear()
        return self._events.popleft()

    def _raise_failure(self) -> None:
        for task in self._tasks:
            if task.done() and not task.cancelled() and (error := task.exception()):
                raise error
        if all(health.state == "failed" for health in self.health.values()):
            raise LinkError("; ".join(dict.fromkeys(h.detail for h in self.health.values())))

    async def _follow(self, address: str, capture: Capture) -> None:
        health = self.health[address]
        open_channel = serial_channel if is_serial(address) else self._bluetooth.channel
        live: dict[int, _Live] = {}
        fetcher = LogFetcher(capture, self._clock, self.visit.participant)
        while True:
            try:
                async with open_channel(address, self._clock, health.connections > 0) as channel:
                    await self._converse(address, channel, live, fetcher)
            except Interrupted as reason:
                self._report(
                    address, "reconnecting" if health.connections else "connecting", str(reason)
                )
            except LinkError as error:
                health.connections *= bool(health.packets)  # it was refused before it gave anything
                self._report(address, "failed", str(error))
                return
            await asyncio.sleep(_RETRY_S)

    async def _converse(
        self, address: str, channel: Channel, live: dict[int, _Live], fetcher: LogFetcher
    ) -> None:
        settings, health = await greet(channel, self._keys), self.health[address]
        capture = self._capture
        if not health.note:  # else it may already be the new period's
            health.wear = settings.get("wear")
        if health.wear and self._purpose == "start":
            fetcher.last_wear = health.wear
        elif health.wear and (self._purpose == "collect" or settings.get("home")):
            fetcher.take_wear(settings["name"], health.wear)
        boot = capture.add_boot(settings)
        if self._boots.get(address, boot).id != boot.id:  # it has restarted
            self._mark_fetched(address)
            health.fetched_s, health.note, health.last_sync = 0, b"", None
        self._boots[address], health.name, health.site = boot, boot.hub, boot.config.site
        health.connections += 1
        health.fault = settings.get("fault") or ""
        remarks = _remarks(settings)
        self._report(address, "recording", "; ".join(remarks))
        if boot.id not in live:
            live.clear()
            collector = SampleCollector(capture.next_sample(boot)) if self._raw else None
            live[boot.id] = _resumed(capture, boot), collector
        decoder, collector = live[boot.id]

        def stored(packets: list[bytes], syncs: list[Sync]) -> None:
            decoder.syncs += syncs
            self._bookmarks.add(self._clock(), boot.id, capture.next_number(boot))
            stale_s = self._clock() - _STALE_S
            self._tell(
                *(e for e in decoder.feed(packets) if e.kind != "contact" or e.time_s > stale_s)
            )
            if collector:
                collector.follow(decoder.newest)
            while decoder.marks:
                self._follow_trials(decoder.marks.pop(0), boot.hub)

        def ailing(detail: str) -> None:
            self._report(address, "recording", "; ".join(filter(None, [detail, *remarks])))

        stream = Stream(channel, capture, boot, health, self._clock, collector, fetcher)
        await stream.run(stored, ailing)

    def _report(self, address: str, state: str, detail: str) -> None:
        health = self.health[address]
        if (state, detail) != (health.state, health.detail):
            health.state, health.detail = state, detail
            values = {"state": state, "detail": detail}
            name = health.name or address
            self._tell(
                Event(kind="link", hub=name, site=health.site, time_s=self._clock(), values=values)
            )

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


def _resumed(capture: Capture, boot: Boot) -> LiveDecoder:
    decoder = LiveDecoder(boot, capture.syncs(boot))
    recent = capture.packets(boot, capture.next_number(boot) - CONTEXT_PACKETS)
    decoder.feed([packet for _, packet in recent])
    decoder.marks.clear()
    return decoder
