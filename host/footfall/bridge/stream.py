"""Take one hub's packets into the capture: in order, once each, and stored before acknowledged."""

import asyncio
import random
import struct
from collections.abc import Callable

from footfall.capture.database import SAMPLE_BYTES, Boot, Capture, Sync
from footfall.model.decoder import split_packets
from footfall_edge.link import messages, packets

from .channel import Channel, Interrupted
from .greeting import Status
from .health import SILENCE_S, Health
from .log_fetcher import LogFetcher
from .samples import SampleCollector

_PING_S = 1.0
_DETECTOR_LAG_S = 1.0  # by which a stride or a step is sent after its contact
_LOG_POLL_S = 0.15
_NOTE_PART_BYTES = 17
_NOTE_PAUSE_S = 0.03  # a hub has room for only a few writes between its polls
_AHEAD = 512  # packets held while an earlier one is missing; a hub's window is smaller
_FIRST_SYNCS_S = (0.0, 2.0, 2.0, 2.0, 4.0)
_SYNC_S = 10.0  # the quickest ping of each such period is kept


class Reorderer:
    """Messages of packets in; each packet out once, in order, with its number."""

    def __init__(self, wanted: int) -> None:
        self.wanted, self.repeated = wanted, 0
        self._early: dict[int, bytes] = {}

    def add(self, message: bytes) -> None:
        for packet in split_packets(message):
            ahead = (packet[1] + (packet[2] << 8) - self.wanted) & packets.SEQUENCE_MASK
            if ahead < _AHEAD and self.wanted + ahead not in self._early:
                self._early[self.wanted + ahead] = packet
            else:
                self.repeated += 1

    def skip_to(self, number: int) -> None:
        """The hub no longer has anything before this."""
        if number > self.wanted:
            self.wanted, self._early = number, {}

    def take(self) -> list[tuple[int, bytes]]:
        ready = []
        while self.wanted in self._early:
            ready.append((self.wanted, self._early.pop(self.wanted)))
            self.wanted += 1
        return ready


class Stream:
    def __init__(
        self,
        channel: Channel,
        capture: Capture,
        boot: Boot,
        health: Health,
        clock: Callable[[], float],
        collector: SampleCollector | None,
        fetcher: LogFetcher,
    ) -> None:
        self._fetcher = fetcher
        self._channel, self._capture, self._boot = channel, capture, boot
        self._health, self._clock, self._collector = health, clock, collector
        self._settled = False  # the first clock readings have been taken
        self._order = Reorderer(capture.next_number(boot))
        self._pings: dict[int, float] = {}
        self._random = random.Random(f"{boot.hub} {health.connections}")
        self._token = random.getrandbits(16)  # so that no reply to an earlier bridge matches
        self._best: Sync | None = None
        self._sync_periods, self._sync_due = iter(_FIRST_SYNCS_S), 0.0
        self._streaming = False
        self._ready = False  # a status has shown where the hub's packets begin

    async def run(
        self, stored: Callable[[list[bytes], list[Sync]], None], ailing: Callable[[str], None]
    ) -> None:
        """Go on until the link fails or the hub restarts. `ailing` hears what is wrong with it."""
        loop = asyncio.get_running_loop()
        heard = ping_due = loop.time()
        try:
            while loop.time() - heard < SILENCE_S:
                if loop.time() >= ping_due - 1e-6:
                    # The pings are unevenly spaced, so that some reach the hub just as it wakes,
                    # and come back quickly.
                    period_s = _PING_S if self._streaming and self._settled else _PING_S / 3
                    ping_due = loop.time() + period_s * self._random.uniform(0.5, 1)
                    await self._ping()
                    if self._health.note and self._ready and not self._health.has_log:
                        await self._send_note(self._health.note.encoded)
                    if self._health.held_bytes or not self._streaming:
                        await self._acknowledge()
                patience_s = min(ping_due - loop.time(), _LOG_POLL_S if self._health.has_log else 9)
                for arrived_s, message in await self._channel.receive(patience_s):
                    heard = loop.time()
                    if message[0] >= messages.FIRST_PACKET_BYTE and self._ready:
                        self._order.add(message)
                    elif message[0] == messages.SAMPLES and self._collector:
                        self._collector.add(message, heard)
                    elif message[0] in (messages.LOG_STATUS, messages.LOG_DATA):
                        self._fetcher.add(message, heard)
                    elif (status := Status.parse(message)) and self._note(status, arrived_s):
                        ailing(self._health.ailments)
                await self._store(loop.time(), stored)
                await self._ask_for_more(loop.time())
        finally:
            if self._collector and (samples := self._collector.take()):
                self._capture.store(self._boot, [], [], samples)
        raise Interrupted("the hub has gone silent")

    async def _store(self, now: float, stored: Callable[[list[bytes], list[Sync]], None]) -> None:
        new, syncs, health = self._order.take(), self._due_syncs(now), self._health
        samples = self._collector.take(now) if self._collector else []
        if new or syncs or samples:
            self._capture.store(self._boot, new, syncs, samples)
        if new or syncs:
            await self._acknowledge()
            stored([packet for _, packet in new], syncs)
        health.packets += len(new)
        health.samples += sum(len(data) for _, data in samples) // SAMPLE_BYTES
        health.repeated += self._order.repeated
        self._order.repeated = 0

    async def _ask_for_more(self, now: float) -> None:
        if self._health.wants_blink:
            self._health.wants_blink = False
            await self._channel.send(bytes([messages.BLINK]))
        if self._collector and self._streaming and (request := self._collector.request(now)):
            await self._channel.send(request)
        if self._ready and self._health.has_log and not self._health.note:
            for request in self._fetcher.requests(now):
                await self._channel.send(request)
            self._health.log_progress = self._fetcher.progress

    async def _send_note(self, note: bytes) -> None:
        """Send the wear period's note. The hub's log is empty, so a log appearing confirms it."""
        for start in range(0, len(note), _NOTE_PART_BYTES):
            head = bytes([messages.NOTE, start, len(note)])
            await self._channel.send(head + note[start : start + _NOTE_PART_BYTES])
            await asyncio.sleep(_NOTE_PAUSE_S)

    async def _ping(self) -> None:
        self._token = (self._token + 1) & 0xFFFF
        self._pings.pop((self._token - 20) & 0xFFFF, None)
        self._pings[self._token] = self._clock()
        await self._channel.send(struct.pack(messages.PING_FORMAT, messages.PING, self._token))

    async def _acknowledge(self) -> None:
        if self._ready and (self._streaming or not self._health.has_log or self._fetcher.is_ours):
            boot, wanted = self._boot.settings["boot"], self._order.wanted
            await self._channel.send(struct.pack(messages.ACK_FORMAT, messages.ACK, boot, wanted))

    def _note(self, status: Status, arrived_s: float) -> bool:
        """Take in a status. Return False if it does not answer one of our pings."""
        if (sent_s := self._pings.pop(status.token, None)) is None:
            return False
        if status.boot != self._boot.settings["boot"]:
            raise Interrupted("the hub has restarted")
        self._order.skip_to(status.oldest)
        self._ready, self._streaming = True, bool(status.health & messages.STREAMING)
        health = self._health
        health.take_status(status, sent_s, arrived_s)
        if health.is_empty and not status.health & (messages.NO_SAMPLES | messages.OVERFLOWING):
            health.fetched_s = sent_s - _DETECTOR_LAG_S
        if not self._best or 0 <= health.round_trip_s < self._best[2]:
            self._best = (sent_s + arrived_s) / 2, status.ticks_ms, max(0.0, health.round_trip_s)
        return True

    def _due_syncs(self, now: float) -> list[Sync]:
        if not self._best or now < self._sync_due:
            return []
        best, self._best = self._best, None
        period_s = next(self._sync_periods, _SYNC_S)
        self._sync_due, self._settled = now + period_s, period_s == _SYNC_S
        self._health.last_sync = best
        return [best]
